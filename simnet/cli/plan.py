"""`simnet plan`: search for a plan of routes and wavelengths and write its folder, or check a stored plan.

`experiment/plans.py` turns the options into a problem, and the planner's result into a summary.
"""

from typing import Annotated

import typer

from simnet.cli.shared import (
    FAILED,
    INTERRUPTED,
    NETWORK_HELP,
    AsJson,
    Columns,
    DemandsAmountUnit,
    DemandsColumns,
    DemandsFormat,
    DemandsMatrix,
    DemandsSheet,
    FigureOrFileFormats,
    LengthUnit,
    LinkModel,
    Links,
    NoLink,
    NoPlots,
    OutFolder,
    Overwrite,
    Rows,
    Seed,
    Sheet,
    demand_read_options,
    finish,
    split_formats,
    topology_read_options,
)
from simnet.errors import InputError, Note
from simnet.views.progress_bar import progress_bar

_ALL_TO_ALL = "No --demands were given, so they are all-to-all: one lightpath from each node to every other."
_OWN_DEMANDS = "The demands are those in the network's file. For one lightpath a pair, add --demands all-to-all."


def command(
    name: Annotated[str | None, typer.Argument(metavar="NETWORK", help=NETWORK_HELP)] = None,
    circulant: Annotated[tuple[int, int] | None, typer.Option(metavar="N S", help="Plan on C_N(1,S).")] = None,
    topology: Annotated[str | None, typer.Option(metavar="NETWORK", help="Another way to give the NETWORK.")] = None,
    demands: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A file, or all-to-all.  [default: the topology's own, or else all-to-all]"),
    ] = None,
    links: Links = LinkModel.DIRECTED,
    unit: Annotated[
        float,
        typer.Option(metavar="AMOUNT", help="The demand that one lightpath carries. A line rate like 100 is in Gb/s."),
    ] = 1,
    repeats: Annotated[
        str, typer.Option(metavar="HOW", help="add the rows that repeat a pair, or keep each separate.")
    ] = "add",
    both_ways: Annotated[bool, typer.Option("--both-ways", help="Add each demand's return direction.")] = False,
    duplex: Annotated[
        bool, typer.Option("--duplex", help="On shared links: one lightpath serves both directions of a pair.")
    ] = False,
    fibres: Annotated[
        str, typer.Option(metavar="COUNT", help="The fibres on each arc, or file for each link's own.")
    ] = "1",
    wavelengths: Annotated[
        str | None, typer.Option(metavar="W", help="Carry as many lightpaths as fit on W wavelengths.")
    ] = None,
    slots: Annotated[str | None, typer.Option(hidden=True)] = None,
    protection: Annotated[str | None, typer.Option(hidden=True)] = None,
    time_limit: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="[default: 60, or none with --iterations]")
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(min=0, metavar="COUNT", help="Stop after this many moves, with the same plan every time."),
    ] = None,
    seed: Seed = 1,
    check: Annotated[
        str | None, typer.Option(metavar="FILE", help="Check this plan, in place of searching for one.")
    ] = None,
    certificate: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="With --check: the proof of the bound.  [default: the one beside a plan.csv]"
        ),
    ] = None,
    out: OutFolder = None,
    as_json: AsJson = False,
    no_plots: NoPlots = False,
    overwrite: Overwrite = False,
    formats: FigureOrFileFormats = None,
    sheet: Sheet = None,
    columns: Columns = None,
    length_unit: LengthUnit = None,
    rows: Rows = None,
    no_link: NoLink = None,
    demands_format: DemandsFormat = None,
    demands_sheet: DemandsSheet = None,
    demands_columns: DemandsColumns = None,
    demands_amount_unit: DemandsAmountUnit = None,
    demands_matrix: DemandsMatrix = None,
) -> None:
    """Plan routes and wavelengths, and prove how near the best they are."""
    from simnet.circulant import Circulant
    from simnet.experiment import plans
    from simnet.files.results.output import new_folder, notes_on_earlier_figures, require_free, require_no_input_among
    from simnet.files.topologies import read_topology
    from simnet.planning.planner import find_plan
    from simnet.views.plan_files import PLAN_FIGURES, plan_files, save_plan
    from simnet.views.reports.plans import check_report, plan_report

    plans.refuse_unsupported(slots, protection)
    if certificate and not check:
        raise InputError("--certificate is checked together with its plan. Add --check plan.csv.")
    sources = [source for source in (name, topology) if source is not None]
    if circulant:
        sources.append(plans.source_of(Circulant(*circulant)))
    if len(sources) != 1:
        raise InputError(
            "Give one network, like `simnet plan nsfnet`, `plan my-network.gml` or `plan --circulant 25 5`."
        )
    source = sources[0]
    figure_formats, format = split_formats(formats, no_plots)
    options = topology_read_options(
        format=format, sheet=sheet, columns=columns, length_unit=length_unit, rows=rows, no_link=no_link
    )
    demand_options = demand_read_options(
        format=demands_format,
        sheet=demands_sheet,
        columns=demands_columns,
        amount_unit=demands_amount_unit,
        matrix=demands_matrix,
    )
    network = read_topology(source, **options.given)
    problem = plans.problem_of(
        network,
        demands,
        links,
        unit=unit,
        both_ways=both_ways,
        options=demand_options,
        fibres=fibres,
        wavelengths=wavelengths,
        duplex=duplex,
        repeats=repeats,
    )
    default_demands = [] if demands else [Note(_OWN_DEMANDS if network.demands else _ALL_TO_ALL)]
    if check:
        with progress_bar() as progress:
            summary = plans.check(problem, check, certificate, time_limit, progress)
        status = 0 if summary["valid"] else FAILED
        finish(summary, check_report(summary), as_json, notes=[*default_demands, *summary["notes"]], status=status)
        return
    out = out or new_folder(f"plan-{problem.topology.name}")
    files = plan_files(figure_formats)
    require_no_input_among(out, files, (source, demands))
    require_free(out, files, overwrite)
    with progress_bar() as progress:
        planned = find_plan(problem, time_limit, iterations, seed, progress)
        progress("Writing the plan", 0, 0)
        save_plan(planned, source, out, figure_formats, overwrite)
    summary = plans.summary(planned)
    status = INTERRUPTED if planned.stopped_by == "interrupt" else 0
    notes = [*default_demands, *summary["notes"], *notes_on_earlier_figures(out, PLAN_FIGURES, figure_formats)]
    finish(summary, plan_report(summary), as_json, notes=notes, wrote=out, status=status)
