"""`simnet sweep`: run a scenario at every combination of some values, and write the table and its curves."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from simnet.cli.shared import (
    BAD_INPUT,
    INTERRUPTED,
    AsJson,
    FigureFormats,
    Jobs,
    NoPlots,
    ScenarioName,
    Scheduler,
    Settings,
    TheoryShown,
    chosen_formats,
    finish,
    load_draft,
)
from simnet.views.progress_bar import progress_bar
from simnet.views.theory_choice import Theory

_ERRORS_SHOWN = 5


def command(
    scenario: ScenarioName,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=[A,B]",
            help='What to sweep, like "traffic.load=[100, 150, 200]", in place of the scenario\'s [sweep] table. '
            "Repeat it for every combination, or write KEY,KEY=[[A,B],[C,D]] to change keys together.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where to write. A rerun resumes from it.  [default: a new folder in results/]"
        ),
    ] = None,
    settings: Settings = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    formats: FigureFormats = None,
    theory: TheoryShown = Theory.CLOSE,
    as_json: AsJson = False,
    no_plots: NoPlots = False,
) -> None:
    """Run a scenario over a range of values, and draw curves such as blocking against load."""
    from simnet.experiment.studies.sweep import run_sweep
    from simnet.experiment.studies.sweep_grid import sweep_points
    from simnet.experiment.studies.vary import parse_axis
    from simnet.files.results.output import FORMAT, new_folder
    from simnet.views.reports.sweep import sweep_report
    from simnet.views.saving import FigureOptions, write_sweep_figures

    options = FigureOptions(chosen_formats(formats, no_plots), theory)
    draw = None if no_plots else partial(write_sweep_figures, options=options)
    points = sweep_points(load_draft(scenario, settings), axes=[parse_axis(option) for option in vary or ()])
    how_to_resume = "Run the same command again to resume."
    if out is None:
        out = new_folder(f"{Path(scenario).stem}-sweep")
        how_to_resume = f"To resume, run the same command again with --out {out}."
    with progress_bar() as progress:
        sweep = run_sweep(points, out, jobs, scheduler, progress, draw)

    errors = sweep.errors
    notes = sweep.notes + [f"This point failed: {error}" for error in errors[:_ERRORS_SHOWN]]
    notes += [f"{path} lacked the new points, and was removed." for path in sweep.outdated if not path.exists()]
    status = 0
    if sweep.interrupted:
        notes.append(f"Interrupted. {how_to_resume}")
        status = INTERRUPTED
    elif errors:
        status = BAD_INPUT
    summary = {
        "format": FORMAT,
        "keys": sweep.keys,
        "reused": sweep.reused,
        "failed": len(errors),
        "interrupted": sweep.interrupted,
        "rows": sweep.rows,
    }
    finish(summary, sweep_report(summary, theory), as_json, notes, out, status)
