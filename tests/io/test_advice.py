"""The error for a file that does not explain itself has a call that reads it."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import quantities as pq

import elephant_metricspace as ems

from .helpers import spike_counts

RNG = np.random.default_rng(0)
TRAINS = [np.sort(RNG.uniform(0, 4, size)).round(4) for size in (30, 9, 17, 12, 25, 8, 21, 14)]
SIZES = list(map(len, TRAINS))
ROWS = {"time": np.concatenate(TRAINS), "neuron": np.arange(8).repeat(SIZES)}
MARKS = {"the unit": "'s'", "when each": "4 * pq.s", "the variable with the neurons": "'neuron'"}


def follow(path, **marks):
    """What the first call in the error returns, with each mark filled by how it starts."""
    with pytest.raises(ValueError, match=path.name) as caught:
        ems.io.read_recording(path)
    call = re.search(r"ems\.io\.read_.*", str(caught.value))[0]
    for start, value in (MARKS | marks).items():
        call = re.sub(f"<{start}[^>]*>", value, call)
    found = eval(call, {"ems": ems, "pq": pq})
    return list(map(len, found)) if isinstance(found, list) else spike_counts(found)


def columns(path, **options):
    frame = pd.DataFrame({f"sig00{n}a": pd.Series(x) for n, x in enumerate(TRAINS)})
    frame.to_csv(path, index=False, **options)


WRITERS = {
    "rows.npz": lambda path: np.savez(path, **ROWS),
    "counts.npz": lambda path: np.savez(path, t=ROWS["time"], n=SIZES),
    "each.npz": lambda path: np.savez(path, *TRAINS),
    "units.npz": lambda path: np.savez(
        path, unit_ids=np.arange(8), **{f"unit{n}": x for n, x in enumerate(TRAINS)}
    ),
    "records.json": lambda path: path.write_text(json.dumps([{"t": list(x)} for x in TRAINS])),
    "rows.json": lambda path: pd.DataFrame(ROWS).to_json(path, orient="records"),
    "rows.csv.gz": lambda path: pd.DataFrame(ROWS).to_csv(path, index=False),
    "columns.txt": lambda path: columns(path, sep="\t", na_rep=" "),
    "columns.csv": lambda path: columns(path, na_rep="NaN"),
    "lines.txt": lambda path: path.write_text("\n".join(" ".join(map(str, x)) for x in TRAINS)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_advice_reads_every_spike(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert follow(tmp_path / name, what="'neuron'", the="None") == SIZES


def test_the_public_files(data):
    counts = follow(data / "labs" / "Wong1993_P0.h5", what="'neuron'")
    assert (len(counts), sum(counts)) == (39, 13336)
    [path] = (data / "labs" / "locust").glob("*Citral*")
    marks = {"the unit": "pq.s / 15000", "when each": "750 * pq.s"}
    assert follow(path, **marks) == [len(np.loadtxt(path))]
