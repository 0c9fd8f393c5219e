"""Readers that turn a lab's files into Neo objects.

No reader writes to a file, or runs or unpickles what is in it. A file that is damaged, or of
another kind, raises `ValueError` with its path and the cause.
"""

from ._statoolkit import read_statoolkit

__all__ = ["read_statoolkit"]
