"""Records a release's promises: ``python -m tests.promises.record FOLDER``, with it installed."""

import json
import sys
from pathlib import Path

import numpy as np

import elephant_metricspace as ems

from . import observe


def record(folder):
    folder.mkdir(parents=True)
    for name, found in {"interface": observe.interface(), "flags": observe.flags()}.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in found.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    np.savez_compressed(folder / "numbers.npz", **observe.numbers())
    for name, result in observe.results().items():
        result.save(folder / f"{name}.nc")
    checkpoint = folder / "checkpoint.jsonl"
    ems.screen_neurons(observe.noisy(6, 3), checkpoint=checkpoint, n_jobs=1, **observe.SCREEN)
    custom = observe.SCREEN | {"metric": observe.scaled, "parameters": None, "n_jobs": 1}
    ems.screen_neurons(observe.noisy(6, 3), checkpoint=folder / "custom.jsonl", **custom)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
