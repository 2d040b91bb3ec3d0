"""Stores the tables and figures of a run or a sweep together, for the commands and for `save` in Python.

Files are written in a staging folder and then moved into place. Matplotlib is loaded only if figures are wanted.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from simnet.errors import InputError
from simnet.experiment.parallel.forks import in_background, share_among_forks
from simnet.experiment.results import tables
from simnet.experiment.results.outcome import Outcome
from simnet.files.results.output import FIGURE_FORMATS, figure_files, staged_file
from simnet.progress import deferred_interrupt, on_interrupt
from simnet.views.captions import caption_of
from simnet.views.theory_choice import Theory

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from simnet.experiment.studies.sweep import Sweep

_FIGURES_OF_COUNTS = ("network", "occupancy")
_FIGURES_WITH_THEORY = ("utilisation", "loads", "blocking")
RUN_FIGURES = (*_FIGURES_OF_COUNTS, *_FIGURES_WITH_THEORY)


class FigureOptions(NamedTuple):
    """How a result's figures are to be saved. With no formats, none is drawn."""

    formats: Sequence[str]
    theory: Theory = Theory.CLOSE


def run_files(formats: Sequence[str]) -> list[str]:
    """Every file that a run may write, if its figures are wanted in these formats."""
    return [*tables.FILES, *figure_files(RUN_FIGURES, formats)]


def write_run(outcome: Outcome, stage: Path, options: FigureOptions, exports: bool) -> None:
    """Write a run's tables, summary and figures in a staging folder. Ctrl-C skips only the figures."""
    with deferred_interrupt() as stop, writing_run_figures(outcome, stage, options, stop, jobs=1):
        tables.write_tables(outcome, stage, exports)


@contextmanager
def writing_run_figures(
    outcome: Outcome, stage: Path, options: FigureOptions, stop: Event, jobs: int | None
) -> Iterator[None]:
    """Write a run's figures in a staging folder by the end of the block, on up to `jobs` cores, until `stop` is set.

    The block is for writing the tables, which works out the theory. Figures that show none need not wait for that.
    After the block, every Ctrl-C only sets `stop`, so that none can cost the tables.
    """
    if not options.formats:
        yield
        return
    write = partial(_write_figures, outcome, stage, options, stop, jobs)
    with ExitStack() as drawing:
        # It is entered late, and ends last, after the wait for the figures that are drawn in the background.
        protection = drawing.enter_context(ExitStack())
        drawing.enter_context(in_background(partial(write, _FIGURES_OF_COUNTS), jobs))
        yield
        protection.enter_context(on_interrupt(stop.set))
        write(_FIGURES_WITH_THEORY)


def _write_figures(
    outcome: Outcome, stage: Path, options: FigureOptions, stop: Event, jobs: int | None, names: Iterable[str]
) -> None:
    """Write those of these figures that the run has something to show in."""
    from simnet.views.figures.run import is_uninformative, run_figures
    from simnet.views.figures.style import save

    drawers = run_figures(outcome, options.theory)

    def write(name: str) -> None:
        if not stop.is_set():
            with on_interrupt(stop.set):  # In a copy of the process too, no file is left half written.
                figure = drawers[name]()
                for suffix in options.formats:
                    save(figure, stage / f"{name}.{suffix}")

    wanted = [name for name in names if name in drawers and not is_uninformative(name, outcome)]
    share_among_forks([partial(write, name) for name in wanted], jobs)


def write_sweep_figures(sweep: "Sweep", stage: Path, options: FigureOptions) -> None:
    """Draw the curves in each format that is asked for, and in each format whose earlier figure is out of date."""
    from simnet.views.figures.style import save
    from simnet.views.figures.sweep import draw_sweep

    rows = sweep.rows
    if all(row["error"] is not None for row in rows):
        return
    figure = draw_sweep(sweep.title, sweep.keys, rows, caption_of(sweep.scenarios, sweep.keys), options.theory)
    names = [f"curves.{form}" for form in options.formats] + [path.name for path in sweep.outdated]
    for name in dict.fromkeys(names):
        save(figure, stage / name)


def figure_path(place: Path, name: str, suffix: str = "png") -> Path:
    """Where to save a figure: at `place` if that ends like a figure's file, or else in it under this name."""
    return place if place.suffix[1:].lower() in FIGURE_FORMATS else place / f"{name}.{suffix}"


def save_figure(figure: "Figure", path: Path, overwrite: bool) -> None:
    """Write one figure, in the format that the file's name ends in."""
    from simnet.views.figures.style import save

    if path.suffix[1:].lower() not in FIGURE_FORMATS:
        raise InputError(f"{path}: end the name in .png, .svg or .pdf, to choose the format.")
    with staged_file(path, overwrite) as file:
        save(figure, file)
