"""Numba kernels and the thread driver. Plain arrays in seconds; no Neo, no units."""
