"""ALF folders, as the International Brain Laboratory and others keep their sessions.

A file named ``object.attribute.npy`` is one column of the table of that object, and
``object.table.pqt`` has several. Times are in seconds.
"""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from ..._core.packed import Floats, Integers
from ..._input.messages import listing, option, warn
from .._files import FileError
from .._objects import new_block, new_segment, new_train, recording_end, split_by
from . import npy
from .alf_files import REVISION, Attributes, find_objects, in_order, parse
from .alf_tables import Columns, read_columns
from .noise import IS_NOISE, labelled_noise, warn_of_noise

_PROBE = re.compile(r"probe\w+")
_NOT_EVENTS = re.compile(r"spikes.*|drift.*|.*[cC]amera")
_TIMED = re.compile(r"times|intervals|table|.+_times")


def matches(path: Path) -> bool:
    """Whether this is ``spikes.times.npy``, or a folder with that file at any depth."""
    return bool(_sortings(path))


def read_alf(path: Path, *, t_stop: Any = None) -> neo.Block:
    """One Segment with a train per cluster, and an Epoch or Event for each object that has times.

    The clusters' attributes are annotations. With several probes a name is as in "probe00#12".
    """
    probes = _probes(path)
    clusters = {
        f"{probe}#{cluster}" if len(probes) > 1 else str(cluster): (times, notes)
        for probe, folder in probes.items()
        for cluster, (times, notes) in _read_clusters(folder, probe, _revision(path)).items()
    }
    start = min(0.0, *(float(times[0]) for times, _ in clusters.values()))
    last = max(float(times[-1]) for times, _ in clusters.values())
    stop = recording_end(t_stop, last, last, path)
    segment = new_segment(
        new_train(times, start, stop, name, notes | ({"id": name} if len(probes) > 1 else {}))
        for name, (times, notes) in clusters.items()
    )
    for name, attributes in _timed_objects(_session(next(iter(probes.values())))).items():
        try:
            _add_events(segment, name, attributes)
        except FileError as error:  # The spikes may still be cut at other events.
            warn(f"{error} The object {name!r} was left out.")
    block = new_block([segment], path)
    warn_of_noise(block, path)
    return block


def _sortings(path: Path) -> list[Path]:
    """The folders that have spike times, themselves or in a revision."""
    files = path.rglob("*spikes.times*.npy") if path.is_dir() else [path]
    found = filter(None, map(parse, files))
    times = (each.path for each in found if (each.object, each.attribute) == ("spikes", "times"))
    folders = (each.parent for each in times if each.suffix == ".npy")
    return sorted({each.parent if REVISION.fullmatch(each.name) else each for each in folders})


def _probes(path: Path) -> dict[str, Path]:
    """The folder of each probe. Other sortings or sessions must not pass for further neurons."""
    folders = [each.absolute() for each in _sortings(path)]
    if not folders:
        raise FileError("has no spikes.times.npy.", path)
    probes = {
        next(filter(_PROBE.fullmatch, reversed(each.parts[-3:])), ""): each for each in folders
    }
    if len(folders) > 1 and (
        len(probes) < len(folders) or "" in probes or len(set(map(_session, folders))) > 1
    ):
        names = listing(each.relative_to(path.absolute()).as_posix() for each in folders)
        raise FileError(
            f"holds several sortings or sessions, in {names}. Pass one of their spikes.times.npy.",
            path,
        )
    return probes


def _session(folder: Path) -> Path:
    """The folder with the trials, which lies above those of the probes."""
    for each in (folder, *folder.parents[:2]):
        if each.name == "alf":
            return each
        if _PROBE.fullmatch(each.name) and "trials" not in find_objects(each):
            return each.parent
    return folder


def _revision(path: Path) -> str | None:
    """The revision that a path singles out. A file outside any revision gives the earliest, ""."""
    name = path.name if path.is_dir() else path.parent.name
    if REVISION.fullmatch(name):
        return name
    return None if path.is_dir() else ""


def _timed_objects(session: Path) -> dict[str, Attributes]:
    """The objects that may hold events. Each task of a session may have a folder of its own."""
    found = [
        (folder, name, attributes)
        for folder in (session, *sorted(filter(Path.is_dir, session.glob("task_*"))))
        for name, attributes in sorted(find_objects(folder).items())
        if not _NOT_EVENTS.fullmatch(name) and any(map(_TIMED.fullmatch, attributes))
    ]
    uses = Counter(name for _, name, _ in found)
    return {
        name if folder == session or uses[name] == 1 else f"{folder.name}/{name}": attributes
        for folder, name, attributes in found
    }


def _read_clusters(
    folder: Path, probe: str, revision: str | None
) -> dict[int, tuple[Floats, dict[str, Any]]]:
    """The spike times and the annotations of each cluster."""
    objects = find_objects(folder, revision)
    spikes = split_by(*_read_spikes(objects["spikes"], folder))
    columns = read_columns(objects.get("clusters", {}), key="cluster_id")
    annotations = _by_cluster(columns, list(spikes), folder)
    clusters = {}
    for cluster, times in spikes.items():
        notes = annotations[cluster]
        notes[IS_NOISE] = labelled_noise(notes) or notes.get("_phy_annotation") == 0
        notes |= {"cluster_id": cluster} | ({"probe": probe} if probe else {})
        clusters[cluster] = times, notes
    return clusters


def _read_spikes(attributes: Attributes, folder: Path) -> tuple[Integers, Floats]:
    """The cluster and the time of each spike."""
    if "clusters" not in attributes:
        raise FileError("has no spikes.clusters.npy.", folder)
    sources, paths = in_order(attributes["times"]), in_order(attributes["clusters"])
    parts = list(map(npy.read_numbers, sources))
    for part, path in zip(parts, sources, strict=True):
        if part.dtype.kind != "f" or not np.isfinite(part).all():
            raise FileError("must hold finite times in seconds, and not samples.", path)
    times = npy.joined(parts)
    return npy.read_clusters(paths, len(times), sources[0]), times


def _by_cluster(columns: Columns, numbers: list[int], folder: Path) -> dict[int, dict[str, Any]]:
    """A cluster's number is its row, but in the columns that go with a list of the numbers."""
    listed = {number: row for row, number in enumerate(columns.get("cluster_id", ()))}
    notes: dict[int, dict[str, Any]] = {number: {} for number in numbers}
    short = []
    for name, column in columns.items():
        if "cluster_id" in columns and len(column) == len(columns["cluster_id"]):
            rows = listed
        elif len(column) > max(numbers):
            rows = {number: number for number in numbers if number >= 0}
        else:
            short.append(name)
            continue
        for number in notes.keys() & rows.keys():
            notes[number][name] = column[rows[number]].item()
    if short:
        warn(
            f"{folder}: the clusters' attributes {listing(short)} were left out. They have "
            f"{len(columns[short[0]])} rows, but the clusters are numbered up to {max(numbers)}, "
            "so it is not known whose each row is. List the numbers in clusters.cluster_id.npy."
        )
    return notes


def _add_events(segment: neo.Segment, name: str, attributes: Attributes) -> None:
    columns = read_columns(attributes)
    for attribute, column in columns.items():
        if attribute.endswith(("_time", "_times")) and column.dtype.kind == "f":
            columns[attribute] = column * pq.s
    timed = sorted(each for each, column in columns.items() if isinstance(column, pq.Quantity))
    if {"intervals_0", "intervals_1"} <= columns.keys():
        starts, stops = (columns.pop(f"intervals_{side}") * pq.s for side in (0, 1))
        notes = columns | {"start_time": starts, "stop_time": stops}
        segment.epochs.append(neo.Epoch(starts, stops - starts, name=name, array_annotations=notes))
    elif "times" in columns:
        times = columns.pop("times") * pq.s
        segment.events.append(neo.Event(times, name=name, array_annotations=columns))
    elif timed:
        chosen = "stimOn_times" if "stimOn_times" in timed else timed[0]
        if len(timed) > 1 and chosen != "stimOn_times":
            warn(
                f"The events {name!r} have no times of their own, and take {chosen!r}. To cut at "
                f"another of {listing(timed)}, pass {option('time_column')}."
            )
        segment.events.append(neo.Event(columns[chosen], name=name, array_annotations=columns))
