"""The object that users drive."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from .._core.packed import Floats
from .._core.runtime.threads import job, thread_count
from .._input.parameters import Seed
from .._input.trials import TrialsLike, read_trials
from ..geometry import Embedding, embed
from ._engine.design import read_design
from ._engine.measure import read_measure
from ._engine.problem import read_problem
from ._engine.settings import read_settings
from ._output.description import attributes, plain
from ._output.storage import PathLike
from ._questions import errors, pairwise, prediction, redundancy, sample_size
from ._questions.surrogates import Surrogates, SurrogateTest
from ._questions.time_course import TimeCourse, WhenTheyDiffer
from ._result.result import Analysis, AnalysisResult
from ._runner.plan import make_plan
from ._runner.question import Question, Result
from ._runner.run import run
from ._runner.windows import Windows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Bare = TypeVar("Bare", pd.DataFrame, xr.DataArray, xr.Dataset)


class MetricSpaceAnalysis:
    """Find out whether the timing of spikes tells the stimuli apart, and at what precision.

    The distances between all trials are computed at each point of a grid of the metric's
    parameters. Tests then ask whether the classes differ, whether timing adds to the spike count
    and on what time scale, and whether it matters which neuron fired. The trials are also
    clustered, and the information H in the confusion matrix says how well the classes can be told
    apart (Victor & Purpura 1996). The spike times are copied and checked here; `run` does the work.

    Parameters
    ----------
    trials : neo.Block, Segments, elephant.trials.Trials, SpikeTrains or lists of SpikeTrains
        One entry for each trial.
    labels : str, tuple of str, or sequence
        The name of the annotation that holds each trial's stimulus, several names for their
        combinations, or one label for each trial.
    metric : str or callable
        A metric's name without ``_distance`` or ``_dissimilarity``, or any function from a list
        of trials and scalar parameters to a square matrix.
    parameters : dict, optional
        Arguments of the metric. Each 1-D value is an axis of the grid, and those left out get a
        default axis: for ``cost_factor``, 0 and the powers of two from 0.25 to 512 Hz.
    window : pair of Quantity, optional
        The half-open stretch to analyse, in the trains' own time or, where trials are aligned,
        from their start. Without it all trials must have the same extent.
    align : {None, "start"}
        "start" counts time from each trial's ``t_start``. So does None if the trials are equally
        long and have no instant in common.
    neurons : int, str, sequence of them, or dict, optional
        The neurons to use: by position, by name, or by annotation as in ``{"quality": "good"}``.
    rule : {"average", "centroid", "template"}
        How a trial is assigned to a class; see `confusion_matrix`. The tests ignore it.
    exponent : float or "median"
        How the rule "average" averages the distances to a class.
    n_shuffles : int or "auto"
        The number of label shuffles. No p-value can be below ``1 / (1 + n_shuffles)``. With
        "auto", each test stops as soon as its p is plainly large, and otherwise after 1000.
    null : {"shuffle", "shift"} or callable
        What the labels are compared with. Shuffles assume that the trials are independent. If the
        recording drifts and the classes come in runs, "shift" rotates the labels in time instead.
        A function gets a `numpy.random.Generator`, and draws the labels as the task would have.
    blocks : str, tuple of str, or sequence, optional
        Given like `labels`. Shuffles and shifts then stay within blocks.
    bias_correction : {"shuffle", "treves_panzeri", "jackknife", None}
        Decides `AnalysisResult.corrected`, and nothing else.
    seed : int or numpy.random.Generator, optional
        Fixes every random draw. The result records it, or the one that was drawn in its place.
    n_jobs, progress
        See `elephant_metricspace.metrics`.

    See Also
    --------
    screen_neurons : The same for each neuron of a recording.

    References
    ----------
    Victor & Purpura (1996), *Journal of Neurophysiology* 76, 1310-1326.

    Examples
    --------
    >>> import quantities as pq
    >>> early = [[100 + jitter, 300] * pq.ms for jitter in range(12)]
    >>> late = [[200 + jitter, 300] * pq.ms for jitter in range(12)]
    >>> result = MetricSpaceAnalysis(early + late, ["early"] * 12 + ["late"] * 12, seed=0).run()
    >>> result.information.sel(cost_factor=[0, 16]).values
    array([0., 1.])
    >>> result.separation_p_value < 0.05, result.any_timing_p_value < 0.05
    (True, True)
    """

    def __init__(
        self,
        trials: TrialsLike,
        labels: Any = "stimulus",
        *,
        metric: str | Callable[..., Any] = "victor_purpura",
        parameters: Mapping[str, Any] | None = None,
        window: Any = None,
        align: str | None = None,
        neurons: Any = None,
        rule: str = "average",
        exponent: float | str = -2,
        n_shuffles: int | str = 1000,
        null: str | Callable[[np.random.Generator], Any] = "shuffle",
        blocks: Any = None,
        bias_correction: str | None = "shuffle",
        seed: Seed = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> None:
        settings = read_settings(
            metric=metric,
            parameters=parameters,
            window=window,
            align=align,
            rule=rule,
            exponent=exponent,
            n_shuffles=n_shuffles,
            null=null,
            bias_correction=bias_correction,
            seed=seed,
        )
        thread_count(n_jobs)
        table = read_trials(trials)
        design = read_design(table, labels, blocks, settings)
        self._problem = read_problem(table.select(neurons), design)
        self._n_jobs, self._progress = n_jobs, progress
        self._result: AnalysisResult | None = None

    def run(self) -> AnalysisResult:
        """Test, cluster and shuffle at every grid point.

        Returns
        -------
        AnalysisResult
            Print it for a summary. Later calls return the same object.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> round(analysis.run().separation_p_value, 3)
        0.001
        """
        if self._result is None:
            self._result = self._ask(Analysis())
        return self._result

    def pairwise(self, reference: Any = None) -> pd.DataFrame:
        """Find which classes differ, by the separation test on each pair of them.

        Parameters
        ----------
        reference : label, optional
            Test only each other class against this one, such as a blank. It is ``first`` in every
            row, and ``p_adjusted`` allows for those pairs alone.

        Returns
        -------
        pandas.DataFrame
            A row for each pair: the labels ``first`` and ``second``, their largest ``separation``
            on the grid, the ``p_value``, and ``p_adjusted``, which allows for the number of pairs.

        References
        ----------
        Holm (1979), *Scandinavian Journal of Statistics* 6, 65-70.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> analysis.pairwise()["p_adjusted"].le(0.05).tolist()
        [True, True, True, True, True, True]
        """
        options = {} if reference is None else {"reference": reference}
        return self._follow_up("Pairs of classes", pairwise.pairwise, **options)

    def time_course(
        self,
        step: Any,
        *,
        width: Any = None,
        executor: Any = None,
        checkpoint: PathLike | None = None,
    ) -> TimeCourse:
        """Find when the responses begin to differ, with a p that allows for trying every window.

        Windows end at the start of the analysed time plus `step`, twice `step`, and so on up to its
        end. A remainder shorter than a step is left out.

        Parameters
        ----------
        step : Quantity
            The time between the ends of successive windows. At most 10,000 windows may result.
        width : Quantity, optional
            Makes windows of this length slide; those that would begin before the start are left
            out. By default all windows begin at the start, and grow.
        executor, checkpoint
            As in `screen_neurons`, with a window in place of a neuron.

        Returns
        -------
        TimeCourse
            With ``information`` and ``separation`` for each window, ``p_values``, ``p_value`` and
            ``latency``.

        Examples
        --------
        >>> import quantities as pq
        >>> trains = [[50 + i, time + i] * pq.ms for time in (250, 350) for i in range(8)]
        >>> labels, window = [0] * 8 + [1] * 8, [0, 0.5] * pq.s
        >>> analysis = MetricSpaceAnalysis(trains, labels, window=window, seed=0)
        >>> print(analysis.time_course(100 * pq.ms).latency)
        0.3 s
        """
        over = [Windows(step, width)]
        return self._ask(WhenTheyDiffer(), over=over, executor=executor, checkpoint=checkpoint)

    def distances(self, **point: Any) -> Floats:
        """The distances between all trials, at one point.

        Parameters
        ----------
        **point
            Single values of the metric's arguments. Those left out are taken at the peak of H.

        Returns
        -------
        ndarray
            Shape ``(n, n)``.

        Examples
        --------
        >>> import quantities as pq
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> analysis.distances(cost_factor=8 * pq.Hz).shape
        (80, 80)
        """
        arguments = self._arguments(point)
        with self._job("Distances"):
            return self._problem.measure.distances(self._problem.responses, arguments)

    def embed(self, n_dimensions: int = 3, *, power: float = 1.0, **point: Any) -> Embedding:
        """The trials as points in space: `~elephant_metricspace.embed` applied to `distances`.

        Parameters
        ----------
        n_dimensions, power
            As in `~elephant_metricspace.embed`.
        **point
            Single values of the metric's arguments. Those left out are taken at the peak of H.

        Returns
        -------
        Embedding

        References
        ----------
        Victor & Purpura (1997), *Network* 8, 127-164.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> analysis.embed(2).coordinates.shape
        (80, 2)
        """
        return embed(self.distances(**point), n_dimensions, power=power)

    def predict(self, new_trials: TrialsLike, **point: Any) -> np.ndarray:
        """Label new trials, by the rule that clusters the labelled ones.

        Between tied classes a draw decides, which depends on the seed and that trial's spikes
        alone: equal trials get equal labels, however they are passed. The template rule gives the
        class that is most often the nearest.

        Parameters
        ----------
        new_trials : like ``trials``
            They are aligned and cut like the labelled ones.
        **point
            Single values of the metric's arguments. Those left out are taken at the peak of H.

        Returns
        -------
        ndarray
            A label for each new trial.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> analysis.predict(simulate.phase_discrimination(order=64, n_trials=1, seed=1)).tolist()
        [0.0, 90.0, 180.0, 270.0]
        """
        new = prediction.read_new_trials(self._problem, new_trials)
        arguments = self._arguments(point)
        with self._job("Predicting"):
            return prediction.predict(self._problem, new, arguments)

    def standard_error(self, *, method: str = "halves") -> xr.DataArray:
        """How much H would scatter if the experiment were repeated.

        Parameters
        ----------
        method : {"halves", "jackknife"}
            "halves" compares H between random halves of the trials, and needs four in each class.
            "jackknife" clusters again without each trial, and is usually several times too large.
            It needs three, and takes over with a warning where a class has no more.

        Returns
        -------
        xarray.DataArray
            In bits, over the grid.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> analysis.standard_error().dims
        ('cost_factor',)
        """
        return self._follow_up("Standard error", errors.standard_error, method=method)

    def peak_region(self) -> xr.DataArray:
        """The grid points that could be the true peak of H: the error bar on the best q.

        They are within two standard errors of their difference from the peak, by split halves.
        Every class needs four trials.

        Returns
        -------
        xarray.DataArray
            Booleans over the grid.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> region = analysis.peak_region()
        >>> bool(region.sel(cost_factor=0)), bool(region.sel(cost_factor=16))
        (False, True)
        """
        return self._follow_up("Peak region", errors.peak_region)

    def sample_size_curve(self, trials_per_class: Any, *, n_repeats: int = 20) -> xr.Dataset:
        """How H depends on the number of trials.

        Parameters
        ----------
        trials_per_class : int or sequence of int
            Sizes from 2 to that of the smallest class.
        n_repeats : int
            The number of random subsets of each size. Each is shuffled 20 times.

        Returns
        -------
        xarray.Dataset
            The mean ``information``, its ``chance`` level and their difference, ``corrected``,
            by ``trials_per_class`` and grid point.

        References
        ----------
        Victor & Purpura (1997), *Network* 8, 127-164.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> analysis.sample_size_curve([5, 10], n_repeats=2)["corrected"].shape
        (2, 13)
        """
        curve = partial(sample_size.sample_size_curve, trials_per_class=trials_per_class)
        return self._follow_up("Subsets", curve, n_repeats=n_repeats)

    def redundancy(self) -> xr.DataArray:
        """The redundancy index of a pair of neurons.

        It is ``(H1 + H2 - H_pair) / min(H1, H2)``, each H being the peak over time scales. It is
        0 if the neurons' information adds up, and 1 if the weaker neuron adds nothing.

        Returns
        -------
        xarray.DataArray
            The index for each value of what couples the neurons.

        References
        ----------
        Aronov, Reich, Mechler & Victor (2003), *Journal of Neurophysiology* 89, 3304-3327.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> pair = simulate.feedforward_pair(n_trials=4, seed=0)
        >>> MetricSpaceAnalysis(pair, metric="multineuron_van_rossum").redundancy().dims
        ('cos_angle',)
        """
        return self._follow_up("Redundancy", redundancy.redundancy)

    def surrogate_test(
        self, kind: str | Callable[[Any], Any], n_surrogates: int = 100
    ) -> SurrogateTest:
        """Compare the peak of H with those of surrogate data, made for each neuron on its own.

        Parameters
        ----------
        kind : {"poisson", "exchange", "count"} or callable
            "poisson" gives each spike to a random trial of its stimulus. "exchange" does so
            while each trial keeps its count. "count" keeps the counts and mixes all stimuli. With
            ``blocks``, none of them moves a spike out of its block. A function gets a SpikeTrain
            and returns one, and answers for its own seed; spikes that it moves out of the window
            are lost.
        n_surrogates : int
            The number of surrogate data sets.

        Returns
        -------
        SurrogateTest

        References
        ----------
        Victor & Purpura (1996), *Journal of Neurophysiology* 76, 1310-1326.

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> analysis.surrogate_test("count", 19).p_value
        0.05
        """
        return self._ask(Surrogates(kind, n_surrogates))

    def plot(self, **point: Any) -> "Figure":
        """Draw the answers, the rasters, H, the clustering, the embedding and the time scale.

        Parameters
        ----------
        **point
            Single values of the metric's arguments. Those left out are taken at the peak of H.
            The clustering and the embedding are drawn there.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> from elephant_metricspace import simulate
        >>> analysis = MetricSpaceAnalysis(simulate.phase_discrimination(order=4, seed=0), seed=0)
        >>> figure = analysis.plot()
        """
        from ._result.figure import draw_overview

        problem, arguments, result = self._problem, self._arguments(point), self.run()
        has_region = problem.grid.axes and problem.labels.sizes.min() >= errors.LEAST_FOR_HALVES
        region = self.peak_region() if has_region else None
        distances = self.distances(**point)
        return draw_overview(problem, result.dataset, region, distances, arguments)

    def __repr__(self) -> str:
        problem = self._problem
        return (
            f"<MetricSpaceAnalysis: {problem.measure.name}, "
            f"{problem.responses.n_trials} trials in {len(problem.labels.classes)} classes>"
        )

    def _ask(self, question: Question[Result], **where: Any) -> Result:
        return run(question, self._problem, n_jobs=self._n_jobs, progress=self._progress, **where)

    def _follow_up(self, label: str, function: Callable[..., Bare], **options: Any) -> Bare:
        """A bare table or array, with the settings that gave it in its ``attrs``."""
        with self._job(label):
            (plan := make_plan(self._problem)).warn_of_copies()
            found, settings = function(self._problem, **options), plan.describe()
        found.attrs.update(attributes(settings | {name: plain(options[name]) for name in options}))
        return found

    def _job(self, label: str) -> AbstractContextManager[None]:
        return job(label, self._n_jobs, self._progress)

    def _arguments(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """The metric's arguments at one point; the analysis runs only if the best is needed."""
        measure = self._problem.measure
        grid = measure.grid
        chosen = read_measure(measure.function, point).grid
        if swept := [name for name in point if name in chosen.axes]:
            raise ValueError(f"{swept[0]} must be a single value here; got {point[swept[0]]}.")
        if set(grid.axes) <= set(point):
            return grid.fixed | dict(point)
        return grid.at(grid.best(self.run().information.values)) | dict(point)
