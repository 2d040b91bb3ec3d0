"""`simnet run`: runs one scenario, writes its results in a folder, and prints its report."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from simnet.cli.shared import (
    FAILED,
    INTERRUPTED,
    AsJson,
    FigureFormats,
    NoPlots,
    OutFolder,
    Overwrite,
    ScenarioName,
    Settings,
    TheoryShown,
    chosen_formats,
    end,
    load_draft,
    print_notes,
    show,
)
from simnet.errors import split_by_weight
from simnet.progress import deferred_interrupt, share_done
from simnet.views.progress_bar import passing_message, print_to_stderr, progress_bar
from simnet.views.theory_choice import Theory

if TYPE_CHECKING:
    from simnet.experiment.results.outcome import Outcome
    from simnet.scenario.setup import Setup
    from simnet.simulation.events import Listener

# A run is long if its pace, once it has been judged, comes to this many seconds. So many events always do.
_LONG_RUN_SECONDS = 10
_SECONDS_TO_JUDGE = 2
_LONG_RUN_EVENTS = 1_000_000


def command(
    scenario: ScenarioName,
    settings: Settings = None,
    out: OutFolder = None,
    events: Annotated[bool, typer.Option("--events", help="Also write every event to events.csv.")] = False,
    export: Annotated[
        bool, typer.Option("--export", help="Also write the network with its loads as GraphML and JSON.")
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, metavar="J", help="Cores for replications and figures.  [default: all]"),
    ] = None,
    formats: FigureFormats = None,
    theory: TheoryShown = Theory.CLOSE,
    as_json: AsJson = False,
    no_plots: NoPlots = False,
    overwrite: Overwrite = False,
) -> None:
    """Run a scenario, or all-to-all on a network, and compare it with theory."""
    from simnet.experiment.results.tables import write_tables
    from simnet.experiment.run.running import run_setup
    from simnet.files.results.output import new_folder, notes_on_earlier_figures, require_no_input_among, staged_folder
    from simnet.scenario.combinations.situation import Use
    from simnet.scenario.preparation import prepare
    from simnet.views.reports.run import run_report
    from simnet.views.saving import RUN_FIGURES, FigureOptions, run_files, writing_run_figures

    options = FigureOptions(chosen_formats(formats, no_plots), theory)
    files = run_files(options.formats)
    draft = load_draft(scenario, settings)
    out = out or new_folder(Path(scenario).stem)
    with ExitStack() as until_stored:
        with progress_bar() as progress:
            setup = prepare(draft, progress=progress, use=Use.RUN_WITH_EVENTS if events else Use.RUN)
            require_no_input_among(out, files, setup.scenario.files)
            stage = until_stored.enter_context(staged_folder(out, overwrite, files))
            # Someone who sees here that the run is not the one they meant need not wait for its end.
            said_first, _ = split_by_weight(setup.notes)
            print_notes(said_first)
            with _event_log(stage / "events.csv") if events else nullcontext() as listener:
                outcome = run_setup(_with_advice_if_long(setup), listener, jobs)
            # From here on, Ctrl-C skips only the figures.
            stop = until_stored.enter_context(deferred_interrupt())
        with passing_message() as say, writing_run_figures(outcome, stage, options, stop, jobs):
            say("Writing results…")
            write_tables(outcome, stage, export)
            notes = [note for note in outcome.notes if note not in said_first]
            show_result = partial(show, outcome.summary, run_report(outcome, theory), as_json, notes)
            say("")
            # A reader need not wait for the figures. A program that reads JSON may expect the files to be there.
            is_shown = not (as_json or no_plots) and _succeeds(show_result)
            say("" if no_plots else "Drawing figures…")
    if not is_shown:
        show_result()
    print_notes(notes_on_earlier_figures(out, RUN_FIGURES, options.formats))
    has_skipped_figures = stop.is_set() and not no_plots
    if has_skipped_figures:
        print_to_stderr("note: Interrupted while drawing. The tables are whole, but some figures may be missing.")
    end(out, INTERRUPTED if has_skipped_figures else _exit_status(outcome))


def _succeeds(print_something: Callable[[], None]) -> bool:
    """Print, and return whether that worked. A closed pipe must not cost the results, which are not yet stored."""
    try:
        print_something()
    except (OSError, SystemExit):  # Rich exits when its pipe is closed.
        return False
    return True


def _with_advice_if_long(setup: "Setup") -> "Setup":
    """The setup with a `progress` that says once, if the run is long, that the compiled engine would be faster."""
    traffic = setup.workload.traffic
    # A run to a precision may go on for this many times its planned length.
    lengths = max(1, traffic.max_replications // traffic.replications) if traffic.precision else 1
    if setup.scenario.engine != "simpy" or not setup.gains_by_compiling(lengths):
        return setup
    began: float | None = None
    has_advised = False

    def progress(step: str, done: float, total: float) -> None:
        nonlocal began, has_advised
        share = share_done(step, done, total)
        # The clock starts with the first work that is done, so that it leaves out any compiling.
        if began is None and done:
            began = time.monotonic()
        seconds = 0 if began is None else time.monotonic() - began
        expected_seconds = seconds / share if share and seconds > _SECONDS_TO_JUDGE else seconds
        if not has_advised and (setup.estimated_events > _LONG_RUN_EVENTS or expected_seconds > _LONG_RUN_SECONDS):
            has_advised = True
            print_to_stderr("note: This is a long run. --set engine=compiled gives the same counts many times faster.")
        setup.progress(step, done, total)

    progress("Starting", 0, 0)
    return replace(setup, progress=progress)


@contextmanager
def _event_log(path: Path) -> Iterator["Listener"]:
    """Open a CSV file of events, and yield the listener that writes each event to it."""
    from simnet.experiment.results.tables import EVENT_COLUMNS, event_row
    from simnet.files.results.writers import csv_writer

    with csv_writer(path, EVENT_COLUMNS) as write_rows:
        yield lambda event: write_rows([event_row(event)])


def _exit_status(outcome: "Outcome") -> int:
    """The command's exit status: 0 unless the run was interrupted, or contradicts a formula beyond doubt."""
    if outcome.tally.interrupted:
        return INTERRUPTED
    # A statistical verdict is sometimes wrong by chance, so only an exact one can fail the command.
    if outcome.matches_analytic is False and not outcome.prediction:
        return FAILED
    return 0
