"""Repeats any question over neurons and windows, on any executor, with a checkpoint."""
