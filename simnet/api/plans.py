"""`plan`, which plans routes and wavelengths for static demands, and the `Plan` that it returns.

`experiment/plans.py` turns the arguments into a problem, and `simnet.planning` solves it. A `Plan` only presents the
planner's result: as figures, tables, a report and files.
"""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from simnet.api.frames import data_frame
from simnet.circulant import Circulant
from simnet.experiment import plans
from simnet.files.results.output import figure_formats, require_free
from simnet.files.route_tables import lightpath_columns, lightpath_rows
from simnet.files.text.source import FileName
from simnet.network.building.read_options import Columns, ReadOptions
from simnet.planning.planner import PlanningResult, find_plan
from simnet.progress import Interrupted
from simnet.scenario.any_network import AnyNetwork
from simnet.scenario.building.topology import topology_of
from simnet.views.plan_files import plan_figure, plan_files, save_plan
from simnet.views.reports.page import Page, Reported
from simnet.views.reports.plans import plan_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Plan(Reported):
    """A route and a wavelength for each lightpath, with a proven lower bound, as `plan` returns them.

    It prints as its report. The objective that the plan makes least is the number of wavelengths used or, if `plan`
    was given `wavelengths`, the number of lightpaths left out.

    Examples
    --------
    >>> import simnet
    >>> ring = simnet.plan("ring:5")
    >>> ring.lightpaths, ring.wavelengths_used, ring.lower_bound, ring.optimal
    (20, 3, 3, True)
    """

    def __init__(self, planned: PlanningResult, source: str | None) -> None:
        self._planned = planned
        # The file or name by which a scenario can read the topology again, if there is one.
        self._source = source

    def _page(self) -> Page:
        return plan_report(self.summary)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json, as a dict. The manual's "Result files" describes its keys."""
        return plans.summary(self._planned)

    @property
    def lightpaths(self) -> int:
        """The number of lightpaths that the plan carries."""
        return int(self.summary["lightpaths"])

    @property
    def wavelengths_used(self) -> int:
        """The number of wavelengths that the plan uses."""
        return int(self.summary["wavelengths_used"])

    @property
    def lower_bound(self) -> int:
        """The least that any plan can reach, in wavelengths or, if they are limited, in lightpaths left out."""
        return int(self.summary["lower_bound"])

    @property
    def gap(self) -> int:
        """The plan's objective less `lower_bound`, which is the most that a better plan could save."""
        return int(self.summary["gap"])

    @property
    def optimal(self) -> bool:
        """Whether the plan meets `lower_bound`. A plan that does not may still be the best there is."""
        return bool(self.summary["optimal"])

    @property
    def max_arc_load(self) -> int:
        """The greatest number of lightpaths that cross one link in one direction."""
        return int(self.summary["max_arc_load"])

    @property
    def max_edge_load(self) -> int:
        """The greatest number of lightpaths that cross one link, in both directions together."""
        return int(self.summary["max_edge_load"])

    @property
    def notes(self) -> list[str]:
        """What was assumed about the network and the demands, and what in them the plan does not use."""
        return list(self.summary["notes"])

    def table(self) -> list[dict[str, Any]]:
        """Return the rows of plan.csv, one for each lightpath.

        Returns
        -------
        list of dict
            Each row has `source`, `target`, `wavelength` and `path`, and `links` if the network has parallel links.
            Nodes are given by name, and a path is one string, as in the file.
        """
        topology = self._planned.problem.topology
        header = lightpath_columns(topology)
        return [dict(zip(header, row, strict=True)) for row in lightpath_rows(topology, self._planned.lightpaths)]

    def to_pandas(self) -> "DataFrame":
        """Return the lightpaths as a pandas data frame.

        Returns
        -------
        pandas.DataFrame
            The rows and columns of `table`. Nodes keep their own type, a `path` is a tuple of nodes, and `links` is a
            tuple of the links' ids.

        Raises
        ------
        ImportError
            If pandas is not installed. It comes with the extra `simnet-optical[pandas]`.
        """
        topology = self._planned.problem.topology
        lightpaths = self._planned.lightpaths
        has_parallel_links = topology.has_parallel_links
        rows = []
        for index, wavelength in enumerate(lightpaths.wavelengths.tolist()):
            arcs = lightpaths.paths[index]
            path = tuple(topology.nodes[node] for node in topology.nodes_along(arcs))
            row = {"source": path[0], "target": path[-1], "wavelength": wavelength, "path": path}
            if has_parallel_links:
                row["links"] = tuple(topology.links[arc // 2].id for arc in arcs)
            rows.append(row)
        return data_frame(rows, lightpath_columns(topology))

    def left_out(self) -> list[dict[str, Any]]:
        """Return the rows of left_out.csv: the demands that did not fit in full on the given wavelengths.

        Returns
        -------
        list of dict
            Each row has a `source` and a `target`, by name, and the number of `lightpaths` that are missing.
        """
        return [dict(zip(plans.LEFT_OUT_COLUMNS, row, strict=True)) for row in plans.left_out_rows(self._planned)]

    def figure(self) -> "Figure":
        """Draw which wavelength each lightpath takes on each arc. A large plan shows only its lowest wavelengths.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which a notebook shows and `savefig` writes.
        """
        return plan_figure(self._planned)

    def save(
        self, folder: FileName, *, plots: bool = True, overwrite: bool = False, formats: str | Iterable[str] = "png"
    ) -> None:
        """Write the files that `simnet plan` writes, such as plan.csv, certificate.json and summary.json.

        Parameters
        ----------
        folder : str or path-like
            Where to write. It is made if it does not exist.
        plots : bool, default True
            Whether to write the figure too.
        overwrite : bool, default False
            Whether to replace earlier results in the folder.
        formats : str or list of str, default "png"
            The formats of the figure: any of "png", "svg" and "pdf".

        Raises
        ------
        InputError
            If the folder holds earlier results and `overwrite` is false.
        """
        suffixes = figure_formats(formats) if plots else []
        require_free(folder, plan_files(suffixes), overwrite)
        save_plan(self._planned, self._source, folder, suffixes, overwrite)


def plan(
    network: AnyNetwork,
    demands: FileName | Mapping[tuple[Any, Any], float] | None = None,
    *,
    links: str = "directed",
    duplex: bool = False,
    fibres: int | str = 1,
    wavelengths: int | None = None,
    slots: None = None,
    protection: None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    demands_format: str | None = None,
    demands_sheet: str | int | None = None,
    demands_columns: Columns | None = None,
    demands_amount_unit: str | None = None,
    demands_matrix: str | int | None = None,
) -> Plan:
    """Plan a route and a wavelength for each demanded lightpath, and prove how near the best the plan is.

    The plan uses as few wavelengths as the search can find or, given `wavelengths`, carries as many lightpaths. The
    search ends early if it meets the lower bound. The manual's "Bounds and the search" has the methods.

    Parameters
    ----------
    network : str, path-like, Topology, Circulant or networkx.Graph
        The network. A string is a file, or a name such as "ring:8".
    demands : str, path-like or dict, optional
        A file of demands, "all-to-all", or {(source, target): lightpaths}. The default is the demands in the
        topology's file, or else all-to-all.
    links : {"directed", "shared"}, default "directed"
        With "shared", a lightpath takes its wavelength in both directions of each link.
    duplex : bool, default False
        Whether one lightpath serves both directions of a pair of nodes. It needs shared links.
    fibres : int or "file", default 1
        The number of fibres on each arc. With "file", each link has its own number.
    wavelengths : int, optional
        The number of wavelengths on each fibre. Lightpaths that do not fit are left out.
    slots, protection : None
        Flexible-grid and protected plans are not supported, so any other value is refused.
    time_limit : float, optional
        The longest time to take, in seconds. The default is 60, or no limit if `iterations` is given.
    iterations : int, optional
        The most moves that the search may make. Without a time limit, the plan is then the same every time.
    seed : int, default 1
        The seed of the search's random choices.
    demands_format, demands_sheet, demands_columns, demands_amount_unit, demands_matrix : optional
        Each overrules one guess about a file of demands, as `format`, `sheet`, `columns`, `amount_unit` and `matrix`
        do under `[traffic]` in a scenario.

    Returns
    -------
    Plan
        The best plan that was found, with its lower bound.

    Raises
    ------
    InputError
        If the network or the demands cannot be read, or an argument is not valid.
    Interrupted
        On Ctrl-C during the search. Its `result` is the best `Plan` so far.

    Examples
    --------
    >>> import simnet
    >>> simnet.plan("ring:5").wavelengths_used
    3

    A node of a ring has two links, so one wavelength carries only two of its lightpaths.

    >>> simnet.plan("ring:5", {(0, 2): 3}, wavelengths=1).left_out()
    [{'source': '0', 'target': '2', 'lightpaths': 1}]
    """
    plans.refuse_unsupported(slots, protection)
    demand_options = ReadOptions.of(
        "traffic",
        {
            "format": demands_format,
            "sheet": demands_sheet,
            "columns": demands_columns,
            "amount_unit": demands_amount_unit,
            "matrix": demands_matrix,
        },
    )
    topology = topology_of(network)
    problem = plans.problem_of(
        topology, demands, links, options=demand_options, fibres=fibres, wavelengths=wavelengths, duplex=duplex
    )
    planned = find_plan(problem, time_limit, iterations, seed)
    result = Plan(planned, _source_of(network))
    if planned.stopped_by == "interrupt":
        raise Interrupted(result)
    return result


def _source_of(network: AnyNetwork) -> str | None:
    """Return the file or name by which a scenario can read the network, or None if it was given as a graph."""
    if isinstance(network, Circulant):
        return plans.source_of(network)
    if isinstance(network, str | os.PathLike):
        return os.fspath(network)
    return None
