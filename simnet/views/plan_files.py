"""Stores a plan's files together with its figure, for the command and for `save` in Python."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from simnet.experiment import plans
from simnet.files.results.output import figure_files, open_stage
from simnet.files.text.source import FileName
from simnet.planning.planner import PlanningResult
from simnet.progress import deferred_interrupt
from simnet.views.reports.plans import plan_caption

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLAN_FIGURES = ("occupancy",)


def plan_files(formats: Sequence[str]) -> list[str]:
    """Every file that a plan may write, if its figure is wanted in these formats."""
    return [*plans.FILES, *figure_files(PLAN_FIGURES, formats)]


def plan_figure(planned: PlanningResult) -> "Figure":
    """The spectrum of a plan. If it has too many lightpaths to tell apart, only its lowest wavelengths are drawn."""
    from simnet.views.figures.spectrum import MOST_BLOCKS, draw_spectrum
    from simnet.views.figures.style import with_caption

    lightpaths, total = planned.lightpaths, planned.wavelengths
    # Each hop of a lightpath is drawn as one block.
    blocks_up_to_wavelength = np.cumsum(np.bincount(lightpaths.wavelengths, lightpaths.paths.hops))
    shown = max(1, int(np.count_nonzero(blocks_up_to_wavelength <= MOST_BLOCKS // 4)))
    which = f"the plan's {total:,}"
    if shown < len(blocks_up_to_wavelength):
        which = f"the first {shown:,} of {which}"
    lightpaths = lightpaths.take(np.flatnonzero(lightpaths.wavelengths < shown))
    noun = "wavelength" if total == 1 else "wavelengths"
    when = f" on {which} {noun}"
    figure = draw_spectrum(planned.problem.topology, lightpaths, planned.problem.shared, when)
    return with_caption(figure, plan_caption(plans.summary(planned)))


def save_plan(
    planned: PlanningResult, source: str | None, folder: FileName, formats: Sequence[str], overwrite: bool
) -> None:
    """Write a plan's files and its figure, in each of these formats, in a folder.

    Call `require_free` before planning. If the folder has been filled since, the plan is kept in a subfolder.
    """
    with deferred_interrupt(), open_stage(folder) as stage:
        plans.write(planned, stage.folder, source)
        if formats:
            from simnet.views.figures.style import save

            figure = plan_figure(planned)
            for suffix in formats:
                save(figure, stage.folder / f"{PLAN_FIGURES[0]}.{suffix}")
        stage.publish(plan_files(formats), overwrite)
