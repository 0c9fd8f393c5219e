"""The text files of Klusters and KlustaKwik, which have a line for each spike.

For each group of electrodes, ``session.clu.1`` has the number of clusters and then each spike's
cluster. The spike's sample is in ``session.res.1``, and in the last column of ``session.fet.1``.
"""

import re
import warnings
from itertools import compress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import neo
import numpy as np

from ..._core.packed import Floats, Integers
from ..._input.messages import either, listing, option
from .._files import FileError, reading, visible
from .._objects import new_block, new_segment, new_train, one_rate, recording_end, split_by
from .noise import IS_NOISE, warn_of_noise

_NAME = re.compile(r"(?P<session>.+)\.(?:clu|res|fet)(?P<group>\.\d+|)")
_INTERIM = re.compile(r"\.(temp|initialclusters\.\d+)\.clu")
_ARTEFACTS, _NOISE = 0, 1


def matches(path: Path) -> bool:
    """Whether this is one of the files, or a folder with some."""
    return bool(_groups(path))


def read_klusters(path: Path, *, sampling_rate: Any = None, t_stop: Any = None) -> neo.Block:
    """One Segment with a train for each cluster, named as in "2#5" for cluster 5 of group 2.

    A folder gives all groups of electrodes, and a file its own group.
    """
    groups = _groups(path)
    if len(sessions := sorted({session for session, _ in groups})) != 1:
        raise FileError(
            "must have the .clu files of one session, but has those of: "
            f"{listing(sessions)}. Pass one .clu file.",
            path,
        )
    numbers = [int(group[1:] or 1) for _, group in groups]
    if twice := [number for number in numbers if numbers.count(number) > 1]:
        rivals = compress(groups, (number == twice[0] for number in numbers))
        names = listing(f"{session}.clu{group}" for session, group in rivals)
        raise FileError(f"has {names} for the same group of electrodes. Pass one of them.", path)
    base = (path if path.is_dir() else path.parent) / sessions[0]
    rate = _stated_rate(base) if sampling_rate is None else one_rate(sampling_rate, "sampling_rate")
    clusters = {
        (number, cluster): times
        for number, (_, group) in zip(numbers, groups, strict=True)
        for cluster, times in _read_group(base, group, rate).items()
    }
    if not clusters:
        raise FileError("holds no spikes.", path)
    start = min(0.0, *(times[0] for times in clusters.values()))
    last = max(times[-1] for times in clusters.values())
    stop = recording_end(t_stop, last + 1 / rate, last, path)
    trains = []
    for (group, cluster), times in sorted(clusters.items()):
        name = f"{group}#{cluster}"
        notes = {"id": name, "electrode_group": group, "cluster_id": cluster}
        notes[IS_NOISE] = cluster in (_ARTEFACTS, _NOISE)
        trains.append(new_train(times, start, stop, name, notes))
    block = new_block([new_segment(trains)], path)
    warn_of_noise(block, path)
    return block


def _groups(path: Path) -> list[tuple[str, str]]:
    """The session and the ending, such as ".1", of each group's files."""
    files = filter(_is_result, path.glob("*.clu*")) if path.is_dir() else [path]
    names = filter(None, (_NAME.fullmatch(each.name) for each in files))
    return sorted({(name["session"], name["group"]) for name in names})


def _is_result(path: Path) -> bool:
    """KlustaKwik leaves its interim clusters beside the final ones, with no times of their own."""
    times = (path.with_name(path.name.replace(".clu", kind)) for kind in (".res", ".fet"))
    return visible(path) and (not _INTERIM.search(path.name) or any(map(Path.is_file, times)))


def _stated_rate(base: Path) -> float:
    path = Path(f"{base}.xml")
    if path.is_file():
        with reading(path, "the parameters of Klusters"):
            text = ElementTree.parse(path).findtext("acquisitionSystem/samplingRate")
            if text and 0 < float(text) < np.inf:
                return float(text)
    raise FileError(
        f"the spike times are in samples, and no {path.name} states their rate. Pass "
        f"{option('sampling_rate')}, such as {either('20 * pq.kHz', '20000')}.",
        base.parent,
        needs="sampling_rate",
    )


def _read_group(base: Path, group: str, rate: float) -> dict[int, Floats]:
    clusters, samples, features = (Path(f"{base}.{kind}{group}") for kind in ("clu", "res", "fet"))
    if not clusters.is_file() or not (samples.is_file() or features.is_file()):
        raise FileError(
            f"needs {clusters.name}, and either {samples.name} or {features.name}.", base.parent
        )
    owners = _last_column(clusters, skip=1)
    source = samples if samples.is_file() else features
    times = _last_column(source, skip=0 if source is samples else 1) / rate
    if len(owners) != len(times):
        raise FileError(
            f"has {len(owners)} entries after its first line, for the {len(times)} spikes of "
            f"{source.name}. One is incomplete, or they come from different runs of the sorter.",
            clusters,
        )
    return split_by(owners, times)


def _last_column(path: Path, skip: int) -> Integers:
    with reading(path, "Klusters text"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "loadtxt: input contained no data")  # A silent group.
        values = np.loadtxt(path, skiprows=skip, usecols=-1, ndmin=1)
    if not (np.isfinite(values) & (values == values.round())).all():
        raise FileError("must end each line with a whole number: a sample or a cluster.", path)
    return values.astype(np.int64)
