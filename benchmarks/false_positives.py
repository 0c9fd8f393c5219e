"""How often each test finds information in data that hold none.

Run it as ``python -m benchmarks.false_positives``. Every data set is a Poisson neuron that ignores
its labels, so a test at the 5% level should fire on about 5% of them.
"""

import argparse

import quantities as pq
from scipy.stats import binomtest
from tqdm import trange

import elephant_metricspace as ems

LEVEL = 0.05
RATE = 10 * pq.Hz
N_CLASSES = 4
TRIALS_PER_CLASS = 16


def analyse_null(seed: int) -> ems.AnalysisResult:
    """The default analysis of trials that all come from one process."""
    trials = ems.simulate.rate_discrimination(
        [RATE], n_trials=N_CLASSES * TRIALS_PER_CLASS, seed=seed
    )
    labels = list(range(N_CLASSES)) * TRIALS_PER_CLASS
    return ems.MetricSpaceAnalysis(trials, labels, seed=seed, progress=False).run()


def verdicts(result: ems.AnalysisResult) -> dict[str, bool]:
    """Whether each rule calls the result significant."""
    best = result.dataset.sel(cost_factor=float(result.best_parameters["cost_factor"]))
    shuffled = best["shuffled_information"]
    return {
        f"Whole-grid p <= {LEVEL}": result.p_value <= LEVEL,
        "H above mean + 2 SD at the best q": bool(
            best["information"] > shuffled.mean() + 2 * shuffled.std(ddof=1)
        ),
        f"Pointwise p <= {LEVEL} at the best q": bool(best["p_values"] <= LEVEL),
    }


def main() -> None:
    """Print each rule's rate of false positives, with its exact 95% confidence interval."""
    parser = argparse.ArgumentParser(description="Measure the rates of false positives.")
    parser.add_argument("--data-sets", type=int, default=1000, help="default: %(default)s")
    size = parser.parse_args().data_sets
    if size < 1:
        parser.error(f"--data-sets must be at least 1; got {size}.")

    results = (analyse_null(seed) for seed in trange(size, disable=None, leave=False))
    outcomes = [(verdicts(each), each.peak, each.corrected_peak) for each in results]
    fired, peaks, corrected = zip(*outcomes, strict=True)
    print(f"{size} data sets of {N_CLASSES} x {TRIALS_PER_CLASS} trials, with no stimulus effect")
    for rule in fired[0]:
        count = sum(each[rule] for each in fired)
        low, high = binomtest(count, size).proportion_ci()
        print(f"{rule:<40}{count:>5}  {count / size:6.1%}  ({low:.1%} to {high:.1%})")
    print(f"Mean peak {sum(peaks) / size:.3f} bits; corrected {sum(corrected) / size:.3f} bits")


if __name__ == "__main__":
    main()
