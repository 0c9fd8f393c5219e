"""From when on the classes can be read from a population: its decoder in each window."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...._core.runtime.threads import thread_count
from ...._input.memory import require_memory
from ...._input.parameters import Seed
from ...._input.trials import TrialsLike, read_trials
from ...._results import LEVEL
from ....decoding._p_values import max_statistic
from ..._engine.design import read_design
from ..._engine.problem import Problem
from ..._engine.settings import CLUSTERING_OPTIONS, read_settings
from ..._output.storage import PathLike
from ..._runner.plan import Plan
from ..._runner.question import Question, Record, Records, stack
from ..._runner.run import run
from ..._runner.windows import Windows
from .accuracy import interval
from .decoder import each_neuron, read_population
from .evidence import gather
from .folds import make_folds, read_folds
from .over_time_result import PopulationTimeCourse
from .votes import assigned, confusion_of, neuron_shares, summed
from .weights import weigh
from .within import Shuffles


def population_time_course(
    trials: TrialsLike,
    step: Any,
    labels: Any = "stimulus",
    *,
    width: Any = None,
    n_folds: int = 10,
    metric: str | Callable[..., Any] = "victor_purpura",
    parameters: Mapping[str, Any] | None = None,
    window: Any = None,
    align: str | None = None,
    neurons: Any = None,
    blocks: Any = None,
    n_shuffles: int | str = 1000,
    null: Any = "shuffle",
    seed: Seed = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> PopulationTimeCourse:
    """Find from when on the classes can be read from many neurons, and when each joins in.

    Each window gets the decoder and the test of `decode_population`, with the same folds and the
    same shuffles. A window is compared with each shuffle's best window, so its p allows for all.

    Parameters
    ----------
    trials, labels, n_folds
        As in `decode_population`.
    step : Quantity
        The time from the end of one window to that of the next.
    width : Quantity, optional
        The length of windows that slide. Without it they all begin at the start, and grow.
    metric, parameters, window, align, neurons, blocks, n_shuffles, null, seed, n_jobs, progress
        As in `MetricSpaceAnalysis`. The metric must be one for a single neuron.
    executor, checkpoint
        As in `screen_neurons`. Each window is one task.

    Returns
    -------
    PopulationTimeCourse
        With ``accuracy``, ``p_values``, ``p_value``, ``latency`` and ``neuron_p_values``.

    See Also
    --------
    MetricSpaceAnalysis.time_course : The same question for one neuron.

    Examples
    --------
    The first of two neurons tells the classes apart, but only after 200 ms:

    >>> import quantities as pq
    >>> trials = [[[time + i] * pq.ms, [20 * i] * pq.ms] for time in (220, 260) for i in range(10)]
    >>> labels, window = [0] * 10 + [1] * 10, [0, 300] * pq.ms
    >>> course = population_time_course(trials, 100 * pq.ms, labels, window=window, seed=0)
    >>> course.latency, float(course.accuracy.sel(stop=0.3))
    (array(0.3) * s, 1.0)
    """
    settings = read_settings(
        metric=metric,
        parameters=parameters,
        window=window,
        align=align,
        n_shuffles=n_shuffles,
        null=null,
        seed=seed,
    ).without(*CLUSTERING_OPTIONS)
    windows, table = Windows(step, width), read_trials(trials)
    design = read_design(table, labels, blocks, settings)
    return run(
        DecodingInWindows(read_folds(n_folds, design)),
        read_population(table.select(neurons), design),
        over=[windows],
        executor=executor,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        progress=progress,
    )


class DecodingInWindows(Question[PopulationTimeCourse]):
    """A task is a window with all its neurons, so their scores of each trial need not be kept."""

    RESULT = PopulationTimeCourse
    COPIES = 1

    def __init__(self, n_folds: int) -> None:
        self.n_folds = n_folds

    def options(self) -> dict[str, Any]:
        """The number of folds."""
        return {"n_folds": self.n_folds}

    def prepare(self, plan: Plan) -> None:
        """Draw the folds and shuffles that all windows share."""
        [problem], design = plan.readable.values(), plan.design
        n_neurons, n_at_once = problem.responses.n_neurons, min(plan.size, thread_count(None))
        per_point = design.n_trials * len(design.labels.classes) + 100 * self.n_folds
        require_memory(
            8 * n_at_once * n_neurons * math.prod(problem.grid.shape) * per_point,
            f"Decoding {n_neurons} neurons in {n_at_once} window(s) at a time",
            "Use fewer threads, neurons or trials, or a smaller grid.",
        )
        self.folds = make_folds(design, self.n_folds)
        self.shuffles = Shuffles(design.draws.labelings())

    def record_size(self, problem: Problem) -> int:
        """A score for each neuron and shuffle."""
        return (1 + problem.responses.n_neurons) * (2 + problem.settings.n_shuffles)

    def compute(self, problem: Problem) -> Record:
        """One window's accuracy, and each labeling's largest score: of all neurons, and of each."""
        evidence, peaks, squares = [], [], np.zeros(())
        for neuron in each_neuron(problem):
            own, overall = gather(neuron, self.folds, self.shuffles)
            evidence.append(own)
            peaks.append(max_statistic(overall))
            squares = squares + np.maximum(overall, 0) ** 2
        weights = weigh(np.array([each.strength for each in evidence]))
        scores = summed(weights, (each.scores for each in evidence), self.folds.of_trials)
        confusion = confusion_of(assigned(scores), problem.labels)
        return {
            "accuracy": confusion.trace() / confusion.sum(),
            "weights": neuron_shares(weights),
            "scores": max_statistic(problem.design.draws.standardised(squares)),
            "neuron_scores": np.array(peaks),
        }

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """Compare each window with the largest score of any."""
        [problem], draws = plan.readable.values(), plan.design.draws
        accuracy, scores = stack(plan, records, "accuracy"), stack(plan, records, "scores")
        p_values = draws.p_values(scores[:, 0], scores)
        by_neuron = stack(plan, records, "neuron_scores").swapaxes(0, 1)
        neuron_p_values = np.array([draws.p_values(own[:, 0], own) for own in by_neuron])
        significant, stops = neuron_p_values <= LEVEL, np.array(plan.edges)[:, 1]
        firsts = stops[significant.argmax(axis=1)]
        return {
            "accuracy": accuracy,
            **interval(accuracy, plan.design.n_trials),
            "p_values": p_values,
            "p_value": p_values.min(),
            "neuron_p_values": neuron_p_values,
            "weights": stack(plan, records, "weights").T,
            "neuron_latency": np.where(significant.any(axis=1), firsts, np.nan),
            "neuron": xr.Variable("neuron", list(problem.responses.neurons)),
        }
