"""Readers that turn a lab's files into Neo objects.

No reader writes to a file. Two formats can run code, and are read only if ``reader=`` names them:
a pickle, and Plexon's ``.pl2`` as long as Neo would have to download its library. A file that is
damaged, or of another kind, raises `ValueError` with its path and the cause.
"""

from ._formats.arrays import read_arrays, read_matlab
from ._formats.event_table import read_event_table
from ._formats.nwb import read_nwb
from ._formats.phy import read_phy
from ._formats.spike_table import read_spike_table
from ._formats.spike_text import read_spike_text
from ._formats.statoolkit import read_statoolkit
from ._joining import join
from ._recording import read_recording

__all__ = [
    "join",
    "read_arrays",
    "read_event_table",
    "read_matlab",
    "read_nwb",
    "read_phy",
    "read_recording",
    "read_spike_table",
    "read_spike_text",
    "read_statoolkit",
]
