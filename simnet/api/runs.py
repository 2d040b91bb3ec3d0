"""`run`, which runs one scenario from Python, and the `Result` that it returns.

A result is a view of the run's outcome. Its attributes come from the table in `experiment/results/metrics.py`.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from simnet.analysis.statistics.intervals import Interval
from simnet.api.frames import data_frame
from simnet.errors import InputError, split_by_weight, suggestion
from simnet.experiment.results.metric_types import Metric
from simnet.experiment.results.metrics import METRICS
from simnet.experiment.results.outcome import Outcome
from simnet.experiment.results.tables import TABLES, Records
from simnet.experiment.run.running import run_setup
from simnet.files.results.output import figure_formats, require_no_input_among, staged_folder
from simnet.files.text.source import FileName
from simnet.policies.python_policies import RoutingPolicy, WavelengthPolicy
from simnet.progress import Interrupted
from simnet.scenario.any_network import AnyNetwork
from simnet.scenario.building.topology import replacement_topology
from simnet.scenario.combinations.situation import Use
from simnet.scenario.drafts import ScenarioSource, read_draft
from simnet.scenario.preparation import prepare
from simnet.simulation.events import Listener
from simnet.views.reports.page import Page, Reported
from simnet.views.reports.run import run_report
from simnet.views.saving import FigureOptions, run_files, write_run
from simnet.views.theory_choice import Theory

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Result(Reported):
    """The figures, tables and plots of a run, as `run` and `OpticalNetwork.result` return them.

    It prints as its report, and shows as tables in a notebook. Each figure of `summary` is also a read-only attribute
    of the same name, which is None where it does not apply to the run.

    Attributes
    ----------
    blocking, rate_blocking, availability : Interval
        Estimates with their 95% confidence intervals. Unless the traffic is random, they are exact and have no width.
    notes : list of str
        What was assumed, and what to know before trusting the figures.
    summary : dict
        All the figures and the scenario, as summary.json holds them.

    Examples
    --------
    >>> result = run("conflict")
    >>> result.conflicting_pairs, result.table("conflicts")[0]["wavelength"]
    (1, 32)
    >>> result.blocking.mean, result.availability
    (0.0, None)
    """

    # These declare, for editors and type checkers, the properties that are made from METRICS below.
    link_model: str
    """Whether each direction of a link has its own spectrum (directed) or both share one (shared)."""
    requests: int
    """The number of requests, over all replications and without the warm-up."""
    carried: int
    """The number of requests that were given a lightpath."""
    blocked: int
    """The number of requests that were refused."""
    blocking: Interval
    """The share of the requests that were blocked."""
    blocked_by_cause: dict[str, int]
    """The number of blocked requests for each cause."""
    blocked_by_hops: list[dict[str, int]]
    """The requests offered and blocked, by the hops of their pair's first path."""
    replications: int
    """The number of independent replications that were run."""
    offered_load: float | None
    """The mean number of lightpaths that random traffic would have kept up, had none been blocked."""
    rate_blocking: Interval | None
    """The share of the requested bit rate, or of the requested slots, that was blocked on a flexible grid."""
    blocked_by_size: list[dict[str, Any]] | None
    """The requests offered and blocked on a flexible grid, by their size."""
    fragmentation: float | None
    """The mean share of a fibre's free slots that lie outside its widest gap, on a flexible grid."""
    spare_capacity: float | None
    """The spectrum that protection reserves for backups, as a share of the working spectrum."""
    hit: int
    """How often a failure met a lightpath's path."""
    dropped: int
    """How often a failure ended a lightpath."""
    restored: int
    """How often a lightpath that was hit was set up again on another path."""
    switched: int
    """How often a lightpath that was hit moved to its backup."""
    interruptions: int
    """How often a lightpath went down without being dropped, as it does until it is restored."""
    survived: float | None
    """The share of hits after which the lightpath was restored or switched to its backup."""
    availability: Interval | None
    """The share of the time for which carried lightpaths were wanted that they were up, where there are failures."""
    waited: int
    """The number of requests that had to wait, whether they were then carried or blocked."""
    waiting_time: dict[str, float] | None
    """The mean wait, the mean among requests that waited, and the longest, where requests may wait."""
    completion_time: float | None
    """The time at which the last lightpath ended, in static traffic that waits."""
    completion_bound: float | None
    """The earliest completion time that the loads allow, with fixed holding times and no failures."""
    wavelengths_used: int
    """The number of different wavelengths or slots that were in use, guards and backups included."""
    max_arc_load: int
    """The most lightpaths that crossed one arc during the run."""
    max_edge_load: int
    """The most lightpaths that crossed one link, in either direction, during the run."""
    load_bound: int | None
    """A lower bound on the greatest load of a fibre under any routing, for static traffic."""
    mean_utilisation: float
    """The share of the network's wavelengths or slots that was in use, on average over time."""
    conflicting_pairs: int
    """The number of pairs of lightpaths that used the same wavelength on the same fibre at once."""
    correction_applied: bool
    """Whether the correction to Construction 4.1 removed conflicts on this graph."""
    prediction: dict[str, Any] | None
    """The blocking that theory predicts for random traffic, with its formula and whether it is exact."""
    blocking_bound: float | None
    """The blocking that no policy can beat in the long run, where that is proved."""
    checks: list[dict[str, Any]]
    """Each measured quantity beside what a formula gives for it."""
    matches_analytic: bool | None
    """Whether the run agrees with every exact formula, if any applies."""
    verdict: str
    """A sentence on how the run compares with theory."""
    interrupted: bool
    """Whether Ctrl-C cut the run short."""
    notes: list[str]
    """What was assumed, and what to know before trusting the figures."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    def _page(self) -> Page:
        page = run_report(self._outcome)
        before, after = ([f"Note: {note}" for note in notes] for notes in split_by_weight(self._outcome.notes))
        return Page(page.title, [*before, *page.blocks, *after])

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return self._outcome.summary

    def table(self, name: str) -> list[dict[str, Any]]:
        """The rows of one of the run's tables, as its CSV file holds them: nodes and paths are text.

        Parameters
        ----------
        name : {"links", "conflicts", "lightpaths", "pairs"}
            The table.

        Returns
        -------
        list of dict
            Each row's cells, by column.

        Raises
        ------
        InputError
            If there is no such table.
        """
        header, rows = self._records(name, as_objects=False)
        return [dict(zip(header, row, strict=True)) for row in rows]

    def to_pandas(self, table: str) -> "DataFrame":
        """One of the run's tables as a data frame, in which nodes keep their own type, so that it joins with a graph.

        Parameters
        ----------
        table : {"links", "conflicts", "lightpaths", "pairs"}
            The table.

        Returns
        -------
        pandas.DataFrame
            The columns of the table's CSV file, even if there are no rows. A path is a tuple of nodes. The `links` of
            a path are a tuple too, and so is the `wavelength` of a lightpath that is converted on its way.

        Raises
        ------
        InputError
            If there is no such table.
        ImportError
            If pandas is not installed. It is in the extra `simnet-optical[pandas]`.

        Examples
        --------
        >>> lightpaths = run({"network.ring": 5}).to_pandas("lightpaths")
        >>> lightpaths.set_index(["source", "target"]).at[(0, 2), "path"]
        (0, 1, 2)
        """
        header, rows = self._records(table, as_objects=True)
        return data_frame(rows, header)

    def _records(self, name: str, as_objects: bool) -> Records:
        """The header and rows of the table with this name."""
        if name not in TABLES:
            raise InputError(f"There is no table '{name}'. {suggestion(name, TABLES)}")
        return TABLES[name](self._outcome, as_objects)

    def figure(self, name: str = "network", *, theory: str = "close") -> "Figure":
        """Draw one of the run's figures.

        Parameters
        ----------
        name : {"network", "loads", "utilisation", "occupancy", "blocking"}
            The figure. A run has "blocking" only if a request was blocked.
        theory : {"close", "all", "none"}
            Which predictions and lower bounds to draw. By default, only those that are exact or close.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        InputError
            If the run has no such figure.
        """
        from simnet.views.figures.run import run_figures

        drawers = run_figures(self._outcome, Theory.named(theory))
        if name not in drawers:
            advice = suggestion(name, drawers) if drawers else "It has no lightpaths."
            raise InputError(f"This run has no figure '{name}'. {advice}")
        return drawers[name]()

    def save(
        self,
        folder: FileName,
        *,
        plots: bool = True,
        export: bool = False,
        overwrite: bool = False,
        formats: str | Iterable[str] = "png",
        theory: str = "close",
    ) -> None:
        """Write the files that `simnet run` writes.

        Parameters
        ----------
        folder : str or path
            Where to put them. It is made if it does not exist.
        plots : bool
            Whether to write the figures too.
        export : bool
            Whether to write the network with its loads, as GraphML and JSON.
        overwrite : bool
            Whether to replace earlier results in the folder.
        formats : str or list of str, default "png"
            The formats of the figures: any of "png", "svg" and "pdf".
        theory : {"close", "all", "none"}
            Which predictions and lower bounds the figures show, as in `figure`.

        Raises
        ------
        InputError
            If the files would replace one of the run's inputs or, without `overwrite`, earlier results.
        """
        options = FigureOptions(figure_formats(formats) if plots else [], Theory.named(theory))
        files = run_files(options.formats)
        require_no_input_among(folder, files, self._outcome.simulated.scenario.files)
        with staged_folder(folder, overwrite, files) as stage:
            write_run(self._outcome, stage, options, exports=export)


def _metric_property(metric: Metric) -> property:
    """The read-only attribute of `Result` that gives a metric's value."""
    return property(lambda result: metric.value(result._outcome), doc=metric.meaning)


for _key, _metric in METRICS.items():
    # `result.network` would suggest the network itself, and the summary has only its name and size.
    if _key != "network":
        setattr(Result, _key, _metric_property(_metric))


def run(
    scenario: ScenarioSource,
    overrides: Mapping[str, Any] | None = None,
    *,
    network: AnyNetwork | None = None,
    routing: str | RoutingPolicy | type | None = None,
    assignment: str | WavelengthPolicy | type | None = None,
    on_event: Listener | None = None,
    jobs: int | None = None,
) -> Result:
    """Run a scenario, and compare what it measures with theory.

    Parameters
    ----------
    scenario : str, path or dict
        A scenario file, the name of a bundled scenario, or a dict with a scenario's keys. Or only the name or file of
        a network, on which the traffic is then all-to-all.
    overrides : dict, optional
        Values that replace the scenario's, by dotted key, such as `{"traffic.load": 120}`.
    network : Circulant, networkx.Graph, Topology, str or path, optional
        A network, or its file or name, to take the place of the scenario's.
    routing, assignment : str, callable or class, optional
        A policy, by name or written in Python, to take the place of the scenario's.
    on_event : callable, optional
        Called with each `NetworkEvent` as it happens. It needs the SimPy engine.
    jobs : int, optional
        The most cores that a long run spreads its replications over; by default, all. It does not change the result.

    Returns
    -------
    Result
        The run's figures, tables and plots.

    Raises
    ------
    InputError
        If the scenario, a file that it names, or an argument is wrong.
    Interrupted
        On Ctrl-C. Its `result` covers the requests that were counted by then.

    Examples
    --------
    >>> run("all-to-all", {"network.circulant": [26, 5]}).wavelengths_used
    80
    """
    draft = read_draft(scenario).with_overrides(overrides or {})
    use = Use.RUN if on_event is None else Use.RUN_WITH_EVENTS
    setup = prepare(draft, replacement_topology(network, draft), routing, assignment, use=use)
    result = Result(run_setup(setup, on_event, jobs))
    if result.interrupted:
        raise Interrupted(result)
    return result
