"""The Python interface to questions that take many runs: `compare` and `capacity`, and what they return."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, ClassVar

from simnet import limits
from simnet.api.frames import data_frame
from simnet.errors import warn
from simnet.experiment.studies.capacity.goal import Goal
from simnet.experiment.studies.capacity.search import find_capacity
from simnet.experiment.studies.compare import run_comparison
from simnet.experiment.studies.metric_choice import metric_named
from simnet.experiment.studies.points import BaseScenario
from simnet.experiment.studies.vary import variants_of
from simnet.experiment.studies.workers import Workers
from simnet.files.results.output import require_free
from simnet.files.text.source import FileName
from simnet.policies.registry import Policy
from simnet.progress import Interrupted, silent
from simnet.scenario.any_network import AnyNetwork
from simnet.scenario.drafts import ScenarioSource, read_draft
from simnet.views import study_files
from simnet.views.progress_bar import progress_bar
from simnet.views.reports.page import Page, Reported
from simnet.views.reports.studies import capacity_report, comparison_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class _StudyResult(Reported):
    """What the results of `compare` and `capacity` share: a summary, a report, a table and a figure."""

    KIND: ClassVar[str]

    def __init__(self, summary: dict[str, Any], page: Page) -> None:
        self.summary = summary
        self._report = page

    def _page(self) -> Page:
        notes = [f"Note: {note}" for note in self.summary["notes"]]
        return Page(self._report.title, [*self._report.blocks, *notes])

    def table(self) -> list[dict[str, Any]]:
        """The rows of the CSV file.

        Returns
        -------
        list of dict
            A row for each setting of a comparison, or for each run of a search for capacity.
        """
        return study_files.study_table(self.KIND, self.summary)

    def to_pandas(self) -> "DataFrame":
        """The rows of `table` as a data frame.

        Returns
        -------
        pandas.DataFrame
            The rows and columns of the CSV file.

        Raises
        ------
        ImportError
            If pandas, which is an optional extra, is not installed.
        """
        return data_frame(self.table(), study_files.study_columns(self.KIND, self.summary))

    def figure(self) -> "Figure":
        """The figure that the command draws.

        Returns
        -------
        matplotlib.figure.Figure
            The metric with its intervals, for each setting or at each value that was tried.

        Raises
        ------
        InputError
            If no run was finished.
        """
        return study_files.study_figure(self.KIND, self.summary)

    def save(self, folder: FileName, *, formats: str | Iterable[str] = "png", overwrite: bool = False) -> None:
        """Write the summary, the table and the figure.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if it does not exist.
        formats : str or list of str, default "png"
            The formats of the figure: any of "png", "svg" and "pdf".
        overwrite : bool, default False
            Whether to replace earlier results, which are otherwise refused.
        """
        require_free(folder, study_files.FILES, overwrite)
        study_files.save_study(self.KIND, self.summary, folder, formats, overwrite)


class Comparison(_StudyResult):
    """What `compare` returns. It prints as its report.

    Attributes
    ----------
    summary : dict
        The content of summary.json.

    Examples
    --------
    >>> compared = compare("erlang", {"network.wavelengths": [10, 12]}, {"traffic.requests": 1000}, jobs=1)
    >>> compared.rows[1]["difference"]["high"] < 0
    True
    """

    KIND = study_files.COMPARISON

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each setting, with its `label`, metrics, `difference` from the first, `verdict` and `reliable`."""
        return list(self.summary["rows"])


class Capacity(_StudyResult):
    """What `capacity` returns. It prints as its report.

    Attributes
    ----------
    value : float, int or None
        The load in Erlang, or the fewest wavelengths, slots or fibres. None if none was found.
    low, high : float, int or None
        The ends of its 95% interval. None if the search stopped before it had one.
    reliable : bool
        Whether all the runs on which the answer rests have intervals that can be trusted.
    summary : dict
        The content of summary.json. Its "reason" says why a search stopped short.

    Examples
    --------
    >>> found = capacity("erlang", 0.3, vary="wavelengths", jobs=1)
    >>> found.low, found.high, found.reliable
    (7, 7, True)
    """

    KIND = study_files.CAPACITY

    def __init__(self, summary: dict[str, Any], page: Page) -> None:
        super().__init__(summary, page)
        self.value: float | None = summary["value"]
        self.low: float | None = summary["low"]
        self.high: float | None = summary["high"]
        self.reliable: bool = summary["reliable"]


def compare(
    scenario: ScenarioSource,
    vary: Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    metric: str = "blocking",
    network: AnyNetwork | None = None,
    routing: Policy | None = None,
    assignment: Policy | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Comparison:
    """Run several settings on the same requests, and judge each against the first.

    Parameters
    ----------
    scenario : str, path or dict
        A TOML file, a bundled scenario's name, a dict with the same keys, or the name or file of a network.
    vary : dict
        The settings: ``{key: [values]}`` for every combination, ``{key: {label: value}}``, or
        ``{label: {key: value}}``. Besides the scenario's keys it takes "routing", "assignment" and "network".
    overrides : dict, optional
        Values that replace the scenario's own in every setting, by dotted key.
    metric : {"blocking", "rate_blocking", "availability"}, default "blocking"
        What the differences and verdicts are about. "rate_blocking" needs a flexible grid. "availability" needs
        failures, and more of it is better.
    network, routing, assignment : optional
        A network and policies, as in `run`, for the settings that do not have their own.
    jobs : int, optional
        The number of local worker processes. By default there is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler whose workers are to be used instead.
    progress : bool, default True
        Whether to show progress on standard error.

    Returns
    -------
    Comparison
        A row for each setting. One that failed has its message in "error", and raises a warning.

    Raises
    ------
    InputError
        Before any run, if a setting is wrong, lacks the metric, or cannot be paired with the others.
    Interrupted
        On Ctrl-C. Its `result` compares what was finished.

    Examples
    --------
    >>> compared = compare("erlang", {"network.wavelengths": [10, 12]}, {"traffic.requests": 1000}, jobs=1)
    >>> [row["verdict"] for row in compared.rows]
    ['baseline', 'better']
    """
    base = BaseScenario(read_draft(scenario).with_overrides(overrides or {}), network, routing, assignment)
    variants = variants_of(vary)
    chosen_metric = metric_named(metric)
    with _open_workers(jobs, scheduler, progress) as workers:
        runs = run_comparison(base, variants, chosen_metric, workers)
    result = Comparison(runs.summary, comparison_report(runs.summary))
    if runs.interrupted:
        raise Interrupted(result)
    for error in runs.errors:
        warn(error)
    return result


def capacity(
    scenario: ScenarioSource,
    blocking: float,
    overrides: Mapping[str, Any] | None = None,
    *,
    metric: str = "blocking",
    vary: str = "traffic.load",
    precision: float = 0.01,
    max_requests: int = limits.SEARCH_REQUESTS,
    network: AnyNetwork | None = None,
    routing: Policy | None = None,
    assignment: Policy | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Capacity:
    """Find the load, or the fewest wavelengths, slots or fibres, at which a metric meets a target.

    Parameters
    ----------
    scenario : str, path or dict
        A TOML file, a bundled scenario's name, a dict with the same keys, or a network. Its traffic must be random.
    blocking : float
        The target of the chosen metric, as a share: 0.001 for a blocking of 0.1%, or 0.999 for an availability.
    overrides : dict, optional
        Values that replace the scenario's own, by dotted key. The search chooses the lengths of its runs itself.
    metric : {"blocking", "rate_blocking", "availability"}, default "blocking"
        What is to meet the target. "rate_blocking" needs a flexible grid. "availability" needs failures, and either
        restoration or shared protection.
    vary : {"traffic.load", "wavelengths", "slots", "fibres"}, default "traffic.load"
        What to search for. The search starts at the scenario's own value.
    precision : float, default 0.01
        The runs grow until both ends of the 95% interval are within this share of the answer.
    max_requests : int, default 1_000_000_000
        The most requests to simulate in all.
    network, routing, assignment : optional
        A network and policies that replace the scenario's own, as in `run`.
    jobs : int, optional
        The number of local worker processes. By default there is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler whose workers are to be used instead.
    progress : bool, default True
        Whether to show progress on standard error.

    Returns
    -------
    Capacity
        The answer and its interval. A search that finds none, or falls short of the precision, raises a warning.

    Raises
    ------
    InputError
        If the scenario or an argument is wrong, or the scenario does not allow such a search.
    Interrupted
        On Ctrl-C. Its `result` has the last interval.

    Examples
    --------
    >>> capacity("erlang", 0.05, vary="wavelengths", jobs=1).value
    11
    """
    base = BaseScenario(read_draft(scenario).with_overrides(overrides or {}), network, routing, assignment)
    goal = Goal.from_arguments(
        target=blocking, metric=metric, vary=vary, precision=precision, max_requests=max_requests
    )
    with _open_workers(jobs, scheduler, progress) as workers:
        summary = find_capacity(base, goal, workers).summary
    result = Capacity(summary, capacity_report(summary))
    if summary["interrupted"]:
        raise Interrupted(result)
    if summary["reason"]:
        warn(summary["reason"])
    elif not summary["reliable"]:
        warn(summary["notes"][-1])
    return result


@contextmanager
def _open_workers(jobs: int | None, scheduler: str | None, shows_progress: bool) -> Iterator[Workers]:
    """Yield the workers of a study, with a progress bar if one is wanted."""
    display = progress_bar() if shows_progress else nullcontext(silent)
    with display as progress, Workers(jobs, scheduler, progress) as workers:
        yield workers
