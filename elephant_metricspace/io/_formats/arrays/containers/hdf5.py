"""Plain HDF5: groups are structs, and their attributes are fields too."""

from pathlib import Path
from typing import Any

import numpy as np

from ..values import Value, from_array, on_demand, stored_array, struct, unreadable


def matches(path: Path) -> bool:
    """Whether this is an HDF5 file."""
    import h5py

    return bool(path.is_file() and h5py.is_hdf5(path))


def members(group: Any) -> dict[str, Any]:
    """What a group holds, without MATLAB's own bookkeeping and links to other files."""
    import h5py

    return {
        name: group[name]
        for name in group
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink)
    }


def fields(group: Any, path: Path) -> dict[str, Value]:
    """The members and the attributes of a group."""
    found = {name: _value(node, path) for name, node in members(group).items()}
    notes = (name for name in group.attrs if name not in found)
    return found | {name: from_array(np.asarray(group.attrs[name])) for name in notes}


def _value(node: Any, path: Path) -> Value:
    import h5py

    if isinstance(node, h5py.Group):
        return on_demand(
            "struct", (), lambda: struct(fields(node, path)).content, path, dense=False
        )
    if not isinstance(node, h5py.Dataset) or node.shape is None or h5py.check_ref_dtype(node.dtype):
        return unreadable("holds no data of its own.")
    if node.is_virtual or node.external:
        return unreadable("is stored in other files. Copy it into this one, as h5repack does.")
    dtype = np.dtype("S8") if h5py.check_vlen_dtype(node.dtype) in (str, bytes) else node.dtype
    return stored_array(node.shape, dtype, lambda: np.asarray(node[()]), path)
