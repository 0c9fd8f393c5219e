"""Whether a decoder that was trained in one condition works in another."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...._core.clustering.labelings import TIE
from ...._core.packed import Floats, Integers
from ...._core.runtime.threads import steps
from ...._input.labels import Labels, read_labels
from ...._input.messages import listing, spelled
from ...._input.parameters import Seed, count
from ...._input.trials import TrialsLike, read_trials
from ....decoding._p_values import holm
from ..._engine.design import LABELS, Design, design_of, read_blocks, read_classes
from ..._engine.problem import Problem
from ..._engine.settings import CLUSTERING_OPTIONS, read_settings
from ..._output.description import label_array
from ..._output.storage import PathLike
from ..._runner.plan import Experiment, Neurons, Plan
from ..._runner.question import Question, Record, Records
from ..._runner.run import run
from .across_result import CrossDecoding
from .evidence import fit, gather, score
from .folds import Folds, make_folds, one_fold, read_folds
from .votes import assigned, neuron_shares, summed
from .weights import weigh
from .within import Shuffles


def decode_across(
    trials: TrialsLike,
    conditions: Any,
    labels: Any = "stimulus",
    *,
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
) -> CrossDecoding:
    """Train the population's decoder in each condition, and test it in each.

    For a transfer, the decoder is fitted to all trials of one condition and assigns those of
    another. Its p comes from shuffling the labels of the test trials, with no new fit. Within a
    condition, the accuracy and the p are those of `decode_population` on its trials.

    Parameters
    ----------
    trials, labels, n_folds
        As in `decode_population`. Every condition must have every class.
    conditions : str, tuple of str, or sequence
        Each trial's condition, given like `labels`.
    metric, parameters, window, align, neurons, blocks, n_shuffles, null, seed, n_jobs, progress
        As in `MetricSpaceAnalysis`. The metric must be one for a single neuron. Shuffles and shifts
        stay within each condition, and within any blocks.
    executor, checkpoint
        As in `screen_neurons`.

    Returns
    -------
    CrossDecoding
        With ``accuracy`` and ``p_values`` by ``train`` and ``test``, and the ``p_value`` of the
        mean transfer.

    See Also
    --------
    learn.PopulationClassifier : The same decoder, for any other division of the trials.

    Examples
    --------
    A neuron tells two classes apart by day and by night, but with the opposite code:

    >>> import quantities as pq
    >>> trials = [[time + i] * pq.ms for time in (100, 300, 300, 100) for i in range(10)]
    >>> conditions, labels = ["day"] * 20 + ["night"] * 20, ([0] * 10 + [1] * 10) * 2
    >>> decode_across(trials, conditions, labels, seed=0).accuracy.values
    array([[1., 0.],
           [0., 1.]])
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
    settings.measure.require_one_neuron("The population decoder")
    table, n_folds = read_trials(trials), count(n_folds, "n_folds", minimum=2)
    annotations = table.annotations()
    classes = read_classes(labels, table.n_trials, annotations)
    groups = read_labels(conditions, table.n_trials, "conditions", annotations)
    _require_every_class(groups, classes)
    design = design_of(
        annotations, {LABELS: classes}, _strata(groups, blocks, classes, annotations), settings
    )
    for name, members in zip(groups.names, _members(groups), strict=True):
        try:
            read_folds(n_folds, design.take(members))
        except ValueError as error:
            raise ValueError(f"The condition {name!r} has too few trials. {error}") from None
    return run(
        DecodingAcross(groups, n_folds),
        Experiment(table.select(neurons), design),
        over=[Neurons(independent=False)],
        executor=executor,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        progress=progress,
    )


def _members(conditions: Labels) -> list[Integers]:
    return [np.flatnonzero(conditions.codes == code) for code in range(len(conditions.classes))]


def _require_every_class(conditions: Labels, classes: Labels) -> None:
    if len(conditions.classes) < 2:
        raise ValueError(
            f"{spelled('conditions')} has only {listing(conditions.names)}, so there is no other "
            "condition to test in. Pass two or more."
        )
    for name, members in zip(conditions.names, _members(conditions), strict=True):
        sizes = classes.take(members).sizes
        if sizes.min() < 2:
            raise ValueError(
                f"The condition {name!r} has {sizes.min() or 'no'} trial of the class "
                f"{classes.names[sizes.argmin()]!r}, and needs at least two of each. Leave out "
                "that class or that condition; the labels must not include the condition."
            )


def _strata(
    conditions: Labels, blocks: Any, classes: Labels, annotations: Sequence[Mapping[str, Any]]
) -> Labels:
    """The blocks of the design: a label is never moved to another condition."""
    if blocks is None:
        return conditions
    own = read_labels(blocks, len(classes.codes), "blocks", annotations)
    return read_blocks(own.codes * len(conditions.classes) + conditions.codes, classes)


class _Condition(NamedTuple):
    """What all neurons share of one condition."""

    members: Integers
    others: Integers
    design: Design
    folds: Folds
    whole: Folds
    shuffles: Shuffles


class DecodingAcross(Question[CrossDecoding]):
    """A condition is divided into folds, and the trials of all others make one fold more."""

    RESULT = CrossDecoding
    COPIES = 1

    def __init__(self, conditions: Labels, n_folds: int) -> None:
        self.conditions, self.n_folds = conditions, n_folds

    def options(self) -> dict[str, Any]:
        """The folds and the conditions."""
        return {
            "n_folds": self.n_folds,
            "condition_names": list(self.conditions.names),
            "condition_order": list(self.conditions.order),
            "trial_conditions": self.conditions.codes.tolist(),
        }

    def prepare(self, plan: Plan) -> None:
        """Draw each condition's folds and shuffles."""
        self.each = []
        for members in _members(self.conditions):
            design, others = plan.design.take(members), np.delete(plan.design.positions, members)
            folds = make_folds(design, self.n_folds), one_fold(design)
            shuffles = Shuffles(design.draws.labelings())
            self.each.append(_Condition(members, others, design, *folds, shuffles))

    def record_size(self, problem: Problem) -> int:
        """For each condition, a score for each trial and class, and one for each shuffle."""
        scores = problem.design.n_trials * len(problem.labels.classes) + problem.settings.n_shuffles
        n_fits = len(self.conditions.classes) * math.prod(problem.grid.shape)
        return n_fits * (scores + 50 * self.n_folds)

    def compute(self, problem: Problem) -> Record:
        """For each training condition, one neuron's strengths and its scores of all trials."""
        record: dict[str, Floats] = {}
        trials = problem.responses.take_trials
        for index, condition in enumerate(steps(self.each)):
            own = replace(problem, responses=trials(condition.members), design=condition.design)
            held_out, overall = gather(own, condition.folds, condition.shuffles)
            learnt = fit(own, condition.whole)
            transfer = score(own, condition.whole.centroids, learnt, trials(condition.others))
            record |= {
                f"strength {index}": np.hstack([held_out.strength, learnt.strength]),
                f"scores {index}": np.hstack([held_out.scores, transfer]),
                f"squares {index}": np.maximum(overall, 0) ** 2,
            }
        return record

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """Assign the trials once for each training condition, and count hits in every draw."""
        design, neurons = plan.design, [records[neuron] for neuron in range(plan.size)]
        draws, trials = design.draws, np.arange(design.n_trials)
        codes = draws.rearranged(design.labels.codes)
        rows, weights = [], []
        for index in steps(range(len(self.each))):
            shares, own = self._assign(index, neurons)
            hits = shares[trials, codes]
            rows.append([hits[:, test.members].mean(axis=1) for test in self.each])
            weights.append(own)
        accuracy = np.array(rows)  # (train, test, draw)
        p_values = np.array([[draws.p_value(cell) for cell in row] for row in accuracy])
        # Within a condition the labels also trained the decoder, so those draws would not do.
        for index, condition in enumerate(self.each):
            total: Any = sum(each[f"squares {index}"] for each in neurons)
            within = condition.design.draws
            p_values[index, index] = within.p_value(within.standardised(total))
        classes = label_array(self.conditions.classes)
        names = np.array(self.conditions.names) if classes.dtype == object else classes
        return {
            "accuracy": accuracy[..., 0],
            "p_values": holm(p_values.ravel()).reshape(p_values.shape),
            "p_value": draws.p_value(_mean_transfer(accuracy, np.array(weights))),
            "weights": np.array(weights),
            **{side: xr.Variable(side, names) for side in ("train", "test")},
        }

    def _assign(self, index: int, neurons: Sequence[Record]) -> tuple[Floats, Floats]:
        """Each trial's share in each class, and each neuron's in the transfers' weight."""
        members, others, _, folds, *_ = self.each[index]
        weights = weigh(np.array([each[f"strength {index}"] for each in neurons]))
        of_trials = np.append(folds.of_trials, np.full(len(others), self.n_folds))
        scores = summed(weights, (each[f"scores {index}"] for each in neurons), of_trials)
        shares = np.empty_like(scores)
        shares[members], shares[others] = map(assigned, np.split(scores, [len(members)]))
        return shares, neuron_shares(weights[..., -1:])


def _mean_transfer(accuracy: Floats, weights: Floats) -> Floats:
    """The mean accuracy between conditions, and its draws.

    A likeness of two conditions by chance helps the transfer in both directions, as far as both
    decoders use the same neurons. Draws with no new fit miss that, so they are widened by it.
    """
    between = ~np.eye(len(accuracy), dtype=bool)
    mean = accuracy[between].mean(axis=0)
    if len(drawn := mean[1:]) < 2 or np.ptp(drawn) < TIE:
        return mean
    lengths = np.linalg.norm(weights, axis=1, keepdims=True)
    directions = np.divide(weights, lengths, out=np.zeros_like(weights), where=lengths > 0)
    spreads = accuracy[..., 1:].std(axis=-1)
    covariance = (directions @ directions.T * spreads * spreads.T)[between].mean() / between.sum()
    widening = np.sqrt(1 + covariance / drawn.var())
    return np.append(mean[0], drawn.mean() + widening * (drawn - drawn.mean()))
