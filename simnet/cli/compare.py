"""`simnet compare`: run several settings on the same requests, and judge each against the first."""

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
    OutFolder,
    Overwrite,
    ScenarioName,
    Scheduler,
    Settings,
    chosen_formats,
    finish,
    load_draft,
)
from simnet.views.progress_bar import progress_bar


def command(
    scenario: ScenarioName,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=[A,B]",
            help='What to compare, like "policy=[KSP-FF, FF-KSP]"; the first is the baseline. '
            "Repeat it for every combination, or write KEY,KEY=[[A,B],[C,D]] to change keys together.",
        ),
    ],
    metric: Annotated[
        str, typer.Option(metavar="NAME", help="What to judge by: blocking, rate-blocking or availability.")
    ] = "blocking",
    settings: Settings = None,
    out: OutFolder = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    formats: FigureFormats = None,
    as_json: AsJson = False,
    no_plots: NoPlots = False,
    overwrite: Overwrite = False,
) -> None:
    """Run policies or settings on the same requests, and say which do better."""
    from simnet.experiment.studies.compare import run_comparison
    from simnet.experiment.studies.metric_choice import metric_named
    from simnet.experiment.studies.points import BaseScenario
    from simnet.experiment.studies.vary import parse_axis, variants_along
    from simnet.experiment.studies.workers import Workers
    from simnet.files.results.output import new_folder, require_free
    from simnet.views.reports.studies import comparison_report
    from simnet.views.study_files import COMPARISON, FILES, has_runs, save_study

    figure_formats = chosen_formats(formats, no_plots)
    base = BaseScenario(load_draft(scenario, settings))
    variants = variants_along([parse_axis(option) for option in vary])
    chosen_metric = metric_named(metric)
    folder_name = f"{Path(scenario).stem}-{COMPARISON}"
    require_free(out or new_folder(folder_name), FILES, overwrite)
    with progress_bar() as progress, Workers(jobs, scheduler, progress) as workers:
        runs = run_comparison(base, variants, chosen_metric, workers)

    summary = runs.summary
    folder = None
    if has_runs(summary):
        folder = out or new_folder(folder_name)
        save_study(COMPARISON, summary, folder, figure_formats, overwrite)
    notes = summary["notes"] + [f"This setting failed: {error}" for error in runs.errors]
    status = 0
    if runs.interrupted:
        status = INTERRUPTED
    elif runs.errors:
        status = BAD_INPUT
    finish(summary, comparison_report(summary), as_json, notes, folder, status)
