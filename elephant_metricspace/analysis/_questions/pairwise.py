"""Which classes differ: the separation test on each pair of them."""

import itertools
import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import quantities as pq

from ..._core.packed import Floats
from ..._core.runtime.threads import steps
from ..._input.label_values import class_key, plain_label
from ..._input.labels import Labels, read_labels
from ..._input.memory import require_memory
from ..._input.messages import glimpse, listing, option, warn
from ..._results import LEVEL, shuffles_needed
from ...decoding._p_values import holm, max_statistic
from ...decoding._separation import separations
from .._engine.design import LABELS, Design
from .._engine.problem import Problem
from .._engine.sweep import sweep, sweep_bytes
from .._output.description import label_array
from .._statistics.separation import separation_scores


def pairwise(problem: Problem, reference: Any = None) -> pd.DataFrame:
    """A row for each pair, with the shuffles that an analysis of those two classes would draw."""
    labels, design, settings = problem.labels, problem.design, problem.settings
    n_classes, n_shuffles = len(labels.classes), settings.n_shuffles
    common = None if reference is None else _position_of(reference, labels)
    n_pairs = math.comb(n_classes, 2) if common is None else n_classes - 1
    if settings.null == "function":  # Its draws give a pair other trials, with other responses.
        design = design.with_settings(replace(settings, null="shift", redrawing=None))
    require_memory(
        8 * n_pairs * (n_shuffles + 20 + 2 * math.prod(problem.grid.shape)),
        f"{n_pairs} pairs of classes with {n_shuffles} shuffles",
        "Merge classes, or use fewer shuffles.",
    )
    require_memory(
        sweep_bytes(design.n_trials, 1, 3 + problem.measure.n_copies, n_shuffles),
        f"{design.n_trials} trials with {n_shuffles} shuffles",
        "Use fewer trials or shuffles.",
    )
    if 0 < (n_counted := design.draws.n_counted) < shuffles_needed(n_pairs):
        remedy = f"Use {option('n_shuffles', shuffles_needed(n_pairs))} or more."
        warn(
            f"With {n_counted} shuffles, none of {n_pairs} pairs can reach an adjusted p of "
            f"{LEVEL}. {remedy if settings.null == 'shuffle' else 'Compare fewer pairs.'}"
        )
    if common is None:
        pairs = list(itertools.combinations(range(n_classes), 2))
    else:
        pairs = [(common, other) for other in range(n_classes) if other != common]
    peaks: list[Any] = [-np.inf] * n_pairs

    def design_of(pair: tuple[int, int]) -> Design:
        trials = np.flatnonzero(np.isin(labels.codes, pair))
        two = read_labels(labels.codes[trials], len(trials))
        return replace(design.take(trials), columns={LABELS: two})

    def visit(matrices: Floats) -> dict[str, Floats]:
        matrices, found = problem.measure.symmetric(matrices), np.empty((len(matrices), n_pairs))
        whole = len(matrices) == math.prod(problem.grid.shape)
        for index, own in enumerate(map(design_of, steps(pairs))):
            among = matrices.take(own.positions, axis=1).take(own.positions, axis=2)
            [scores] = separation_scores(among, own.draws, whole=whole)
            found[:, index] = separations(among, own.labels)
            peaks[index] = np.maximum(peaks[index], max_statistic(scores))
            del among  # Or it would stay alive beside the next pair's.
        return {"separation": found}

    work = n_shuffles / 500
    found = sweep(
        problem.measure, problem.responses, visit, work=work, copies=3, n_draws=n_shuffles
    )
    separation = found["separation"]
    p_values = np.array([design_of(x).draws.p_value(y) for x, y in zip(pairs, peaks, strict=True)])
    if untestable := _sharing_no_block(problem.design, pairs):
        names = [" and ".join(labels.names[code] for code in pairs[index]) for index in untestable]
        warn(f"Classes that share no block cannot be tested, and get NaN: {listing(names, 4)}.")
        p_values[untestable] = np.nan
    first, second = label_array(labels.classes)[np.transpose(pairs)]
    return pd.DataFrame(
        {
            "first": first,
            "second": second,
            "separation": separation.reshape(-1, n_pairs).max(axis=0),
            "p_value": p_values,
            "p_adjusted": holm(p_values),
        }
    )


def _position_of(reference: Any, labels: Labels) -> int:
    """Where a label is among the classes. One with a unit goes by its text, as "45 deg" does."""
    if isinstance(reference, pq.Quantity) and not reference.ndim:
        units = labels.names[0].partition(" ")[2]
        with suppress(LookupError, ValueError):  # The classes have another kind of unit, or none.
            reference = reference.rescale(units)
    with suppress(ValueError):  # It cannot be a label at all.
        label, name = plain_label(reference, (), {})
        keys = list(map(class_key, labels.classes))
        if class_key(label) in keys and not isinstance(reference, pq.Quantity):
            return keys.index(class_key(label))
        return labels.names.index(name)
    raise ValueError(
        f"reference is {glimpse(reference)}, which is no class. Pass one of "
        f"{listing(labels.names)}."
    )


def _sharing_no_block(design: Design, pairs: list[tuple[int, int]]) -> list[int]:
    """The positions of the pairs whose labels no shuffle can exchange."""
    if (strata := design.strata) is None:
        return []
    blocks = [set(strata[own].tolist()) for own in design.members]
    return [index for index, (a, b) in enumerate(pairs) if blocks[a].isdisjoint(blocks[b])]
