"""Opens a file of named arrays, whose content tells which container it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...._files import reading
from ..values import Value
from . import hdf5, json_text, matlab, npz


def holds_arrays(path: Path) -> bool:
    """Whether this is HDF5, an archive of NumPy's, or JSON with names in it."""
    return hdf5.matches(path) or npz.matches(path) or json_text.has_names(path)


@contextmanager
def open_variables(path: Path) -> Iterator[dict[str, Value]]:
    """The variables by name. They can be loaded until the context ends."""
    if hdf5.matches(path):
        import h5py

        kind = "a MATLAB file" if path.suffix.lower() == ".mat" else "HDF5"
        with reading(path, kind):
            file = h5py.File(path, "r")
        with file:
            with reading(path, kind):
                nodes = hdf5.members(file)
                if any("MATLAB_class" in node.attrs for node in nodes.values()):
                    variables = {name: matlab.from_hdf5(node, path) for name, node in nodes.items()}
                else:
                    variables = hdf5.fields(file, path)
            yield variables
        return
    if npz.matches(path):
        kind, read = "NumPy's archive", npz.variables
    elif json_text.matches(path):
        kind, read = "JSON", json_text.variables
    else:
        kind, read = "a MATLAB file", matlab.classic_variables
        if path.suffix.lower() != ".mat":
            kind = "MATLAB's, HDF5, .npz or JSON"
    with reading(path, kind):
        variables = read(path)
    yield variables
