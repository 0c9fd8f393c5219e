"""Prints, as Markdown tables, how often each test fires on simulated data."""

import argparse
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from tqdm import tqdm

from . import chance, comparisons, designs, populations, studies, timing
from .studies import Measured

STUDIES = studies.STUDIES | timing.STUDIES | chance.STUDIES | comparisons.STUDIES | designs.STUDIES
STUDIES |= populations.STUDIES


def measure(key: str, row: str, index: int) -> Measured:
    """One data set. Its seed depends on nothing else that is run."""
    study, rng = STUDIES[key], np.random.default_rng([zlib.crc32(f"{key} {row}".encode()), index])
    return study.measure(*study.experiments[row](rng), rng)


def main() -> None:
    """Run the studies that the command line names."""
    parser = argparse.ArgumentParser("python -m benchmarks.power", description=__doc__)
    parser.add_argument("only", nargs="*", help=f"any of {', '.join(STUDIES)} (default: all)")
    parser.add_argument("--data-sets", type=int, help="for each row (default: each table's own)")
    parser.add_argument("--jobs", type=int, help="the number of processes (default: one per core)")
    arguments = parser.parse_args()
    if unknown := set(arguments.only) - set(STUDIES):
        parser.error(f"there is no study {unknown.pop()}; choose from {', '.join(STUDIES)}")
    if arguments.data_sets is not None and arguments.data_sets < 2:
        parser.error(f"--data-sets must be at least 2; got {arguments.data_sets}.")

    with ProcessPoolExecutor(arguments.jobs) as pool:
        for key in arguments.only or STUDIES:
            study = STUDIES[key]
            size = arguments.data_sets or study.n_data_sets
            print(f"\n{study.title}: {size} data sets a row\n")
            for position, row in enumerate(study.experiments):
                found = pool.map(partial(measure, key, row), range(size))
                cells = study.summarise(list(tqdm(found, row, size, leave=False, disable=None)))
                if position == 0:
                    print(f"| | {' | '.join(cells)} |\n{'|---' * (len(cells) + 1)}|")
                print(f"| {row} | {' | '.join(cells.values())} |", flush=True)


if __name__ == "__main__":
    main()
