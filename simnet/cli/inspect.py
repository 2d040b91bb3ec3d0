"""`simnet inspect`: read a topology, report what was found and what was assumed, and draw it."""

from pathlib import Path
from typing import Annotated

import typer

from simnet.cli.shared import (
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
    NoLink,
    NoPlots,
    Overwrite,
    Rows,
    Sheet,
    demand_read_options,
    finish,
    split_formats,
    topology_read_options,
)


def command(
    file: Annotated[str, typer.Argument(metavar="NETWORK", help=NETWORK_HELP)],
    demands: Annotated[str | None, typer.Option(metavar="FILE", help="Also read this file of demands.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="A folder, or a .png, .svg or .pdf, for the drawing.  [default: a new folder in results/]",
        ),
    ] = None,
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
    """Show what was read from a topology file or a named network, and draw it."""
    from simnet.files.inspection import inspect_topology
    from simnet.files.results.output import new_folder, require_free
    from simnet.views.reports.inspection import inspection_report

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
    topology, summary = inspect_topology(file, options, demands, demand_options)
    figure_file = None
    if not no_plots:
        from simnet.views.figures.network import draw_topology
        from simnet.views.saving import figure_path, save_figure

        figure_file = figure_path(out or new_folder(topology.name), "network", figure_formats[0])
        files = [figure_file]
        if formats and formats != [format]:
            files += [figure_file.with_suffix(f".{suffix}") for suffix in figure_formats]
        require_free(figure_file.parent, [path.name for path in files], overwrite)
        figure = draw_topology(topology)
        for path in dict.fromkeys(files):
            save_figure(figure, path, overwrite)
    finish(summary, inspection_report(summary), as_json, wrote=figure_file)
