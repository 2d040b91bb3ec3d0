"""`sweep`, which runs a scenario at every combination of some settings, and the list of rows that it returns."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simnet.api.frames import data_frame
from simnet.errors import InputError, warn
from simnet.experiment.studies.sweep import run_sweep
from simnet.experiment.studies.sweep_grid import sweep_points
from simnet.files.text.source import FileName
from simnet.policies.python_policies import RoutingPolicy, WavelengthPolicy
from simnet.progress import Interrupted
from simnet.scenario.any_network import AnyNetwork
from simnet.scenario.building.topology import replacement_topology
from simnet.scenario.drafts import ScenarioSource, read_draft
from simnet.views.captions import caption_of
from simnet.views.theory_choice import Theory

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class SweepRows(list[dict[str, Any]]):
    """What `sweep` returns: a list with a dict for each row of sweep.csv, which can also give a data frame or a figure.

    Attributes
    ----------
    notes : list of str
        What was assumed at any point, and what to know before trusting the figures.

    Examples
    --------
    >>> rows = sweep("trace", {"network.wavelengths": [2, 4]}, jobs=1)
    >>> [row["blocked"] for row in rows]
    [2, 0]
    """

    def __init__(
        self,
        rows: Iterable[dict[str, Any]] = (),
        *,
        swept_keys: Sequence[str] = (),
        title: str = "",
        notes: Iterable[str] = (),
        caption: str = "",
    ) -> None:
        super().__init__(rows)
        self.notes: list[str] = [str(note) for note in notes]
        self._swept_keys = list(swept_keys)
        self._title = title
        self._caption = caption

    def to_pandas(self) -> "DataFrame":
        """The rows as a data frame.

        Returns
        -------
        pandas.DataFrame
            A row for each point, with the columns of sweep.csv.

        Raises
        ------
        ImportError
            If pandas, which is an optional extra, is not installed.
        """
        return data_frame(self, list(dict.fromkeys(column for row in self for column in row)))

    def figure(self, *, theory: str = "close") -> "Figure":
        """The curves that `simnet sweep` draws.

        Parameters
        ----------
        theory : {"close", "all", "none"}
            Which predictions and lower bounds to draw. By default, only those that are exact or close.

        Returns
        -------
        matplotlib.figure.Figure
            Blocking against load, or against the first numeric key, with a curve for each setting of the other keys.

        Raises
        ------
        InputError
            If no point was finished.
        """
        from simnet.views.figures.sweep import draw_sweep

        if all(row["error"] is not None for row in self):
            raise InputError("No point was finished, so there is nothing to draw.")
        return draw_sweep(self._title, self._swept_keys, self, self._caption, Theory.named(theory))


def sweep(
    scenario: ScenarioSource,
    grid: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    network: AnyNetwork | None = None,
    routing: str | RoutingPolicy | type | None = None,
    assignment: str | WavelengthPolicy | type | None = None,
    out: FileName | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> SweepRows:
    """Run a scenario at every combination of some settings.

    Unless the scenario names an engine, a sweep with enough work takes the compiled one, which gives the same counts.

    Parameters
    ----------
    scenario : str, path or dict
        A TOML file, a bundled scenario's name, a dict with the same keys, or the name or file of a network.
    grid : dict, optional
        A list of values for each key, like ``{"traffic.load": [100, 140]}``. It replaces the scenario's [sweep] table.
    overrides : dict, optional
        Values that replace the scenario's own at every point, by dotted key.
    network, routing, assignment : optional
        A network and policies that replace the scenario's own, as in `run`.
    out : str or path, optional
        A folder for sweep.csv and for each finished point. A second sweep into it runs only the points that are new.
    jobs : int, optional
        The number of local worker processes. By default there is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler whose workers are to be used instead.

    Returns
    -------
    SweepRows
        A list with a dict for each point. A point that failed has its message in "error", and raises a warning.

    Raises
    ------
    InputError
        If the scenario cannot be read, or there is nothing to sweep.
    Interrupted
        On Ctrl-C. Its `result` has all the rows, with an "error" in those that were not run.

    Examples
    --------
    >>> [row["max_arc_load"] for row in sweep("all-to-all", {"network.circulant": [[25, 5], [25, 2]]}, jobs=1)]
    [15, 36]
    """
    draft = read_draft(scenario).with_overrides(overrides or {})
    if grid is not None:
        draft = draft.without_sweep().with_overrides({"sweep": grid})
    points = sweep_points(draft, replacement_topology(network, draft), routing, assignment)
    swept = run_sweep(points, None if out is None else Path(out), jobs, scheduler)
    rows = SweepRows(
        swept.rows,
        swept_keys=swept.keys,
        title=swept.title,
        notes=swept.notes,
        caption=caption_of(swept.scenarios, swept.keys),
    )
    if swept.interrupted:
        raise Interrupted(rows)
    for message in (*swept.errors, *swept.warnings()):
        warn(message)
    return rows
