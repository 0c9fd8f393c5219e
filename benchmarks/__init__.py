"""Benchmarks of elephant-metricspace. Run ``python -m benchmarks --help`` from the checkout."""
