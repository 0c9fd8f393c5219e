"""Whether classes differ, for distances that come from anywhere."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..._core.runtime.threads import job, steps
from ..._input.distances import read_distances
from ..._input.memory import require_memory
from ..._input.messages import warn
from ..._input.parameters import Seed
from ...decoding._class_means import symmetrised
from ...decoding._p_values import max_statistic
from ...decoding._separation import separations
from .._engine.design import LABELS, Design, read_blocks, read_classes
from .._engine.output import Output
from .._engine.settings import read_settings
from .._engine.sweep import points_per_block, sweep_bytes
from .._output.accessors import array, number
from .._output.description import attributes, describe_design, describe_settings
from .._output.report import Report, Rows
from .._output.wording import describe_difference
from .._statistics.separation import separation_scores

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SeparationTest(Report):
    """The outcome of `separation_test`. Print it for a summary.

    Its picture shows the score of the true labels against those of the shuffles.

    Attributes
    ----------
    dataset : xarray.Dataset
        ``separation``, ``p_value``, the largest ``score``, and that of each shuffle.
    """

    _TITLE = "Separation test"
    _KIND = "separation test"
    _OUTPUTS: ClassVar = dict.fromkeys(
        ("separation", "p_value", "score", "shuffled_score"), Output()
    )
    _COLUMNS = ("separation", "p_value")

    separation = array(
        "For each matrix, one minus the mean distance within classes over that of all pairs."
    )
    p_value = number("The p-value for the whole stack; NaN without shuffles.")

    def _draw(self) -> "Figure":
        from ...plot._tests import against_shuffles

        return against_shuffles(self.dataset)

    def _answers(self) -> Rows:
        separation, settings = self.separation, self.settings
        most = f", the largest of {separation.size} matrices" if separation.size > 1 else ""
        return [
            describe_difference(self.p_value, settings),
            ("Separation", f"{separation.max():.4f}{most}"),
        ]


def separation_test(
    distances: ArrayLike,
    labels: Any,
    *,
    blocks: Any = None,
    n_shuffles: int | str = 1000,
    null: Any = "shuffle",
    seed: Seed = None,
) -> SeparationTest:
    """Test whether trials are nearer to those of their own class than to the others.

    Two statistics are taken of each matrix: the mean distance within classes, and how many of a
    trial's nearest neighbours share its class. The largest standard score among them all is
    compared with the same for shuffled labels, so the p-value allows for trying several matrices.

    Parameters
    ----------
    distances : array_like
        Shape ``(n, n)``, or any stack ``(..., n, n)``. Where a pair's two entries differ, their
        mean counts.
    labels : sequence
        The class of each trial. There must be two classes or more, of at least two trials.
    blocks : sequence, optional
        The block of each trial. Shuffles then stay within blocks.
    n_shuffles, null
        As in `MetricSpaceAnalysis`. Shifts take the order of the trials for that in time.
    seed : int or numpy.random.Generator, optional
        Fixes the shuffles. They are those of a `MetricSpaceAnalysis` with the same seed.

    Returns
    -------
    SeparationTest
        With ``separation``, in the shape of the stack, and ``p_value``.

    See Also
    --------
    MetricSpaceAnalysis : Runs this test, and more, on spike trains.

    References
    ----------
    Mielke, Berry & Johnson (1976), *Communications in Statistics A* 5, 1409-1424.

    Rizzo & Székely (2010), *Annals of Applied Statistics* 4, 1034-1055.

    Examples
    --------
    >>> counts = np.array([1, 2, 2, 3, 3, 4, 7, 8, 8, 9, 9, 10])
    >>> test = separation_test(abs(counts[:, None] - counts), [0] * 6 + [1] * 6, seed=0)
    >>> round(float(test.separation), 3), test.p_value < 0.01
    (0.671, True)
    """
    matrices = read_distances(distances, stacked=True)
    shape, size = matrices.shape[:-2], matrices.shape[-1]
    classes = read_classes(labels, size)
    if not matrices.size:
        raise ValueError(f"distances holds no matrix: its shape is {matrices.shape}.")
    if matrices.diagonal(axis1=-2, axis2=-1).mean() > matrices.mean() * (1 + 1e-9):
        warn(
            "distances is larger on its diagonal than elsewhere, as similarities are. The test "
            "needs distances: for correlations r, pass 1 - r."
        )
    settings = read_settings(n_shuffles=n_shuffles, null=null, seed=seed)
    require_memory(
        sweep_bytes(size, 1, 2, settings.n_shuffles),
        f"Testing {size} trials with {settings.n_shuffles} shuffles",
        "Use fewer trials or shuffles.",
    )
    groups = None if blocks is None else read_blocks(blocks, classes)
    design = Design(settings, np.arange(size), {LABELS: classes}, groups).with_settings(settings)

    stack = matrices.reshape(-1, size, size)
    step = points_per_block(len(stack), (size, size), 2, settings.n_shuffles)
    draws, parts = design.draws, []
    with job("Separation test"):
        for start in steps(range(0, len(stack), step)):
            symmetric = symmetrised(stack[start : start + step])
            [own] = separation_scores(symmetric, draws, whole=step >= len(stack))
            parts.append((separations(symmetric, classes), own))
            del symmetric  # Or it would stay alive beside the next block.
    separation = np.concatenate([values for values, _ in parts]).reshape(shape)
    scores = max_statistic(np.concatenate([scores for _, scores in parts]))
    variables = {
        "separation": ([f"axis_{axis}" for axis in range(len(shape))], separation),
        "p_value": draws.p_value(scores),
        "score": scores[0] if draws.size else np.nan,
        "shuffled_score": ("shuffle", scores[1 : 1 + draws.n_used(scores)]),
    }
    options = describe_settings(settings)
    described = {name: options[name] for name in ("n_shuffles", "null", "seed")}
    described |= describe_design(design)
    return SeparationTest(xr.Dataset(variables, attrs=attributes(described, SeparationTest._KIND)))
