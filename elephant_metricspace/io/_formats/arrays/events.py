"""Events whose times and labels are vectors in a file of arrays."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from ..._files import FileError
from .columns import labels_in
from .containers import open_variables
from .values import find, vector


def event_columns(
    path: Path, time_column: str, label_column: str | None
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The times; and by name the labels, and the other vectors beside the times that fit them."""
    with open_variables(path) as variables:
        value = find(variables, time_column, path)
        times = vector(value)
        if times is None or times.dtype.kind not in "iuf" or np.isinf(times).any():
            raise FileError(
                f"{time_column!r} is {value}, but must be a vector of times: finite numbers, and "
                "no text.",
                path,
            )
        columns = {}
        owner = "" if time_column in variables else time_column.rpartition(".")[0]
        for name, other in (find(variables, owner, path).fields() if owner else variables).items():
            name = f"{owner}.{name}" if owner else name
            if name != time_column and other.size == len(times):
                with suppress(FileError):
                    columns[name] = np.array(labels_in(name, variables, path))
        if label_column is not None:
            labels = labels_in(label_column, variables, path)
            if len(labels) != len(times):
                sizes = f"{len(labels)} labels for the {len(times)} times of {time_column!r}"
                raise FileError(f"{label_column!r} has {sizes}.", path)
            if any(isinstance(label, str) for label in labels):
                labels = ["" if label != label else label for label in labels]
            columns[label_column] = np.array(labels)
    return times.astype(np.float64), columns
