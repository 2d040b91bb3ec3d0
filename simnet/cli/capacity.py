"""`simnet capacity`: find the load, or the spectrum, at which a metric meets a target."""

from pathlib import Path
from typing import Annotated

import typer

from simnet import limits
from simnet.cli.shared import (
    BAD_INPUT,
    FAILED,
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


def _parse_share(text: str | float) -> float:
    """A share that is written as 0.001 or as 0.1%. An option's default arrives as a number."""
    if not isinstance(text, str):
        return text
    try:
        number = float(text.strip().removesuffix("%"))
    except ValueError:
        raise typer.BadParameter(f"give a share, like 0.001 or 0.1%, and not '{text}'.") from None
    return number / 100 if "%" in text else number


def command(
    scenario: ScenarioName,
    target: Annotated[
        float,
        typer.Option(
            "--blocking",
            "--target",
            parser=_parse_share,
            metavar="SHARE",
            help="The metric's target, like 0.001 or 0.1%.",
        ),
    ],
    metric: Annotated[
        str, typer.Option(metavar="NAME", help="What to judge by: blocking, rate-blocking or availability.")
    ] = "blocking",
    vary: Annotated[
        str, typer.Option(metavar="KEY", help="traffic.load, or network.wavelengths, .slots or .fibres.")
    ] = "traffic.load",
    precision: Annotated[
        float,
        typer.Option(parser=_parse_share, metavar="SHARE", help="Stop when the interval is this near the answer."),
    ] = 0.01,
    max_requests: Annotated[
        float, typer.Option(metavar="N", help="The most requests to simulate in all.")
    ] = limits.SEARCH_REQUESTS,
    settings: Settings = None,
    out: OutFolder = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    formats: FigureFormats = None,
    as_json: AsJson = False,
    no_plots: NoPlots = False,
    overwrite: Overwrite = False,
) -> None:
    """Find the load, or the wavelengths, slots or fibres, at which a metric meets a target."""
    from simnet.experiment.studies.capacity.evaluations import StopCause
    from simnet.experiment.studies.capacity.goal import Goal
    from simnet.experiment.studies.capacity.search import find_capacity
    from simnet.experiment.studies.points import BaseScenario
    from simnet.experiment.studies.workers import Workers
    from simnet.files.results.output import new_folder, require_free
    from simnet.views.reports.studies import capacity_report
    from simnet.views.study_files import CAPACITY, FILES, has_runs, save_study

    figure_formats = chosen_formats(formats, no_plots)
    base = BaseScenario(load_draft(scenario, settings))
    goal = Goal.from_arguments(target=target, metric=metric, vary=vary, precision=precision, max_requests=max_requests)
    folder_name = f"{Path(scenario).stem}-{CAPACITY}"
    require_free(out or new_folder(folder_name), FILES, overwrite)
    with progress_bar() as progress, Workers(jobs, scheduler, progress) as workers:
        summary = find_capacity(base, goal, workers).summary

    folder = None
    if has_runs(summary):
        folder = out or new_folder(folder_name)
        save_study(CAPACITY, summary, folder, figure_formats, overwrite)
    status = 0
    if summary["interrupted"]:
        status = INTERRUPTED
    elif summary["stopped_by"] == StopCause.ERROR:
        status = BAD_INPUT
    elif summary["low"] is None:
        status = FAILED
    finish(summary, capacity_report(summary), as_json, summary["notes"], folder, status)
