"""`simnet design`: choose a circulant C_n(1,s) for all-to-all traffic.

Given N, it ranks every skip s. Given --wavelengths, it looks for the largest circulant that fits them, and writes its
plan. `planning/design.py` does both searches.
"""

from pathlib import Path
from typing import Annotated

import typer

from simnet.cli.shared import (
    INTERRUPTED,
    AsJson,
    LinkModel,
    Links,
    NoPlots,
    OutFolder,
    Overwrite,
    Seed,
    finish,
)
from simnet.errors import InputError
from simnet.progress import Interrupted
from simnet.views.progress_bar import progress_bar


def command(
    n: Annotated[int | None, typer.Argument(metavar="[N]", help="Rank every s for this many nodes.")] = None,
    wavelengths: Annotated[
        int | None,
        typer.Option(min=1, metavar="W", help="Find the largest network whose all-to-all fits W wavelengths."),
    ] = None,
    links: Links = LinkModel.DIRECTED,
    time_limit: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="With --wavelengths: the time for each graph.")
    ] = 5,
    seed: Seed = 1,
    out: OutFolder = None,
    as_json: AsJson = False,
    no_plots: NoPlots = False,
    overwrite: Overwrite = False,
) -> None:
    """Choose which circulant to build."""
    if n is not None and not wavelengths:
        _rank_skips(n, links, out=out, as_json=as_json, plots=not no_plots, overwrite=overwrite)
    elif wavelengths and n is None:
        _find_largest_network(
            wavelengths,
            links,
            time_limit=time_limit,
            seed=seed,
            out=out,
            as_json=as_json,
            plots=not no_plots,
            overwrite=overwrite,
        )
    else:
        raise InputError("Give either nodes or wavelengths: simnet design 100, or simnet design --wavelengths 96.")


def _rank_skips(n: int, links: LinkModel, *, out: Path | None, as_json: bool, plots: bool, overwrite: bool) -> None:
    """Rate every skip for n nodes, and report and draw the ranking. Ctrl-C reports those rated, with no figure."""
    from simnet.experiment.plans import BOTH_DIRECTIONS
    from simnet.files.results.output import FORMAT, new_folder, require_free
    from simnet.planning.design import rank_skips
    from simnet.views.reports.plans import design_report
    from simnet.views.saving import figure_path, save_figure

    shared = links == LinkModel.SHARED
    figure_file = None
    if plots:
        figure_file = figure_path(out or new_folder(f"design-{n}"), "design")
        require_free(figure_file.parent, [figure_file.name], overwrite)
    interrupted = False
    try:
        with progress_bar() as progress:
            ratings = rank_skips(n, shared, progress)
    except Interrupted as stopped:
        ratings = stopped.result
        interrupted = True
        figure_file = None
    if figure_file:
        from simnet.views.figures.design import draw_design

        save_figure(draw_design(n, ratings), figure_file, overwrite)
    notes = [BOTH_DIRECTIONS] if shared else []
    summary = {
        "format": FORMAT,
        "n": n,
        "link_model": links,
        "candidates": [rating._asdict() for rating in ratings],
        "interrupted": interrupted,
        "notes": notes,
    }
    status = INTERRUPTED if interrupted else 0
    finish(summary, design_report(summary), as_json, notes=notes, wrote=figure_file, status=status)


def _find_largest_network(
    wavelengths: int,
    links: LinkModel,
    *,
    time_limit: float,
    seed: int,
    out: Path | None,
    as_json: bool,
    plots: bool,
    overwrite: bool,
) -> None:
    """Search for the largest circulant whose all-to-all fits the wavelengths, write its plan, and report it."""
    from simnet.experiment import plans
    from simnet.files.results.output import new_folder, require_free
    from simnet.planning.design import largest_network
    from simnet.views.plan_files import plan_files, save_plan
    from simnet.views.reports.plans import largest_network_report

    shared = links == LinkModel.SHARED
    out = out or new_folder(f"design-{wavelengths}-wavelengths")
    formats = ["png"] if plots else []
    require_free(out, plan_files(formats), overwrite)
    with progress_bar() as progress:
        c, planned, largest_possible_n = largest_network(wavelengths, shared, time_limit, seed, progress)
        save_plan(planned, plans.source_of(c), out, formats, overwrite)
    summary = plans.summary(planned)
    summary |= {"wavelengths": wavelengths, "n": c.n, "s": c.s, "largest_possible_n": largest_possible_n}
    finish(summary, largest_network_report(summary), as_json, notes=summary["notes"], wrote=out)
