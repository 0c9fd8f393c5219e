"""A log of finished parts, from which a killed call resumes.

It is JSON, one object a line: a header, then a line for each record. Lines are only appended, so
a kill can tear only the last one, which is then dropped.
"""

import base64
import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..._input.messages import glimpse
from ..._version import __version__
from .._output.description import describe_settings
from .._output.storage import PathLike, naming, replacing
from .lock import locked
from .plan import Plan
from .question import Question, Record

WAY_OUT = "Delete it to start afresh, or pass another path as the checkpoint."

_FORMAT = "elephant-metricspace checkpoint"
_FORMAT_VERSION = 3
# What earlier versions of the format left unsaid.
_FIRST_RELEASE, _FIRST_QUESTION = "0.1.0", "screening"
_FIRST_SETTINGS = {"rule": "average", "null": "shuffle"}
_LONGEST_HEADER = 2**24


class Checkpoint:
    """The log at `path`; with no path, one that remembers nothing."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._logged = _read_header(path) if path and path.exists() and path.stat().st_size else {}
        self._header: dict[str, Any] = {}
        self._versions: set[str] = set()
        self._n_whole_bytes = 0

    @property
    def seed(self) -> int | None:
        """The seed of the call that wrote the log."""
        return self._logged["settings"]["seed"] if self._logged else None

    @property
    def earlier_versions(self) -> list[str]:
        """The other releases that computed some of the records."""
        return sorted(self._versions - {__version__})

    def read(self, question: Question[Any], plan: Plan) -> dict[int, Record]:
        """The finished records, provided that the log is of this very call. It is not changed."""
        if self.path is None:
            return {}
        windows = plan.windows.describe() if plan.windows else {}
        self._header = {
            "format": _FORMAT,
            "format_version": _FORMAT_VERSION,
            "question": question.RESULT._KIND,
            "settings": describe_settings(plan.settings) | windows | question.options(),
            "data": _data_digest(plan),
        }
        if not self._logged:
            return {}
        if difference := _difference(self._header, self._logged):
            raise ValueError(f"The checkpoint {self.path} is from {difference} {WAY_OUT}")
        return self._read_records(self.path, plan)

    def begin(self) -> None:
        """Start a new log, or drop the torn last line of one that was accepted."""
        if self.path is None:
            return
        if not self._logged:
            with replacing(self.path) as temporary:
                temporary.write_text(json.dumps(self._header) + "\n")
        elif self.path.stat().st_size > self._n_whole_bytes:
            with naming(self.path):
                os.truncate(self.path, self._n_whole_bytes)

    def add(self, position: int, record: Record) -> None:
        """Log a finished record."""
        if self.path is None:
            return
        encoded = {name: _encoded(values) for name, values in record.items()}
        entry = {"part": position, "library_version": __version__, "record": encoded}
        with naming(self.path), self.path.open("a") as file:
            file.write(json.dumps(entry) + "\n")
            file.flush()
            os.fsync(file.fileno())

    def _read_records(self, path: Path, plan: Plan) -> dict[int, Record]:
        records = {}
        with path.open("rb") as file:
            self._n_whole_bytes = len(file.readline())
            for number, line in enumerate(file, start=2):
                if not line.endswith(b"\n"):
                    break
                self._n_whole_bytes += len(line)
                try:
                    entry = json.loads(line)
                    if "changing_inputs" not in entry:  # Version 2 has such lines too.
                        position, records[position] = _read_entry(entry, plan)
                        self._versions.add(entry.get("library_version", _FIRST_RELEASE))
                except (AttributeError, KeyError, TypeError, ValueError):
                    raise ValueError(
                        f"The checkpoint {path} is damaged in line {number}. {WAY_OUT}"
                    ) from None
        return records


@contextmanager
def open_checkpoint(path: PathLike | None) -> Iterator[Checkpoint]:
    """The log, which no other call can use meanwhile."""
    if path is None:
        yield Checkpoint(None)
        return
    file = Path(path).expanduser()
    with locked(file):
        yield Checkpoint(file)


def _data_digest(plan: Plan) -> str:
    """Of the spikes, neurons and design. Released files hold it, so a screen's must not change."""
    digest = hashlib.sha256()
    for position, problem in plan.readable.items():
        responses, (classes, columns) = problem.responses, problem.design.contents()
        digest.update(json.dumps([position, responses.neurons, *classes, problem.extent]).encode())
        neurons = [responses.trains.neurons] if responses.n_neurons > 1 else []
        baseline = () if problem.baseline is None else problem.baseline.trains[:2]
        for array in (*responses.trains[:2], *columns, *neurons, *baseline):
            digest.update(np.asarray(array, dtype="<f8").tobytes())
    return digest.hexdigest()


def _difference(header: dict[str, Any], logged: dict[str, Any]) -> str | None:
    """How the call that wrote the log differs from this one, if it does."""
    if header["question"] != (question := logged.get("question", _FIRST_QUESTION)):
        return f"another question: {glimpse(question)}."
    before = _comparable(_FIRST_SETTINGS | logged["settings"])
    for name, value in _comparable(header["settings"]).items():
        if json.dumps(value) != json.dumps(earlier := before.get(name)):
            advice = "Use that again to resume. Otherwise:"
            return f"other settings: {name} was {glimpse(earlier)}. {advice}"
    if header["data"] != logged["data"]:
        return "other data: its spikes, neurons, labels or blocks differ."
    return None


def _comparable(settings: dict[str, Any]) -> dict[str, Any]:
    """A `partial` of one of this library's metrics goes by its name, since releases move them."""
    path = str(settings.get("metric")).split(".")
    if path[0] != __name__.partition(".")[0]:
        return settings
    return settings | {"metric": f"{path[0]}.{path[-1]}"}


def _read_header(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        line = file.readline(_LONGEST_HEADER)
    try:
        header = json.loads(line)
        ours = header["format"] == _FORMAT and line.endswith(b"\n")
        newer = header["format_version"] > _FORMAT_VERSION
        ours = ours and (newer or ("data" in header and "seed" in header["settings"]))
    except (KeyError, TypeError, ValueError):
        ours = False
    if not ours:
        raise ValueError(
            f"{path} is not a checkpoint, or is cut short in its first line. {WAY_OUT}"
        )
    if newer:
        raise ValueError(
            f"The checkpoint {path} has format version {header['format_version']}, from a newer "
            "release. Upgrade elephant-metricspace."
        )
    return header


def _read_entry(entry: dict[str, Any], plan: Plan) -> tuple[int, Record]:
    if "neuron" in entry:  # Versions 1 and 2 have an object for each metric, under its prefix.
        position, nested = entry["neuron"], entry["record"].items()
        record = {prefix + name: each[name] for prefix, each in nested for name in each}
    else:
        position, record = entry["part"], entry["record"]
    if position not in plan.parts:
        raise KeyError(position)
    return position, {name: _decoded(values) for name, values in record.items()}


def _encoded(values: Any) -> Any:
    """Arrays go as their bytes, which is exact and far quicker than as decimals."""
    if not (array := np.asarray(values)).ndim:
        return array.item()
    text = base64.b64encode(array.tobytes()).decode()
    return {"dtype": array.dtype.str, "shape": array.shape, "base64": text}


def _decoded(values: Any) -> np.ndarray:
    if not isinstance(values, dict):
        return np.asarray(values)
    content = base64.b64decode(values["base64"], validate=True)
    return np.frombuffer(content, values["dtype"]).reshape(values["shape"])
