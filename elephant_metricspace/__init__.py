"""Metric-space analysis of spike trains for Neo and Elephant.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so a script
that only computes distances does not wait for xarray, matplotlib or Elephant.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
