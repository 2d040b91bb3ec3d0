"""Progress and notes on standard error, which leaves standard output to the report.

The commands and the Python studies open `progress_bar`, and pass the callback that it yields to the work.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from simnet.printing import for_stderr
from simnet.progress import Progress

_SECONDS_BETWEEN_LOG_LINES = 5
_SECONDS_FOR_THREAD_TO_END = 0.2
# Rich stops the clock of a bar that is full, and one bar serves every task in turn.
_NEARLY_FULL = 0.999


def print_to_stderr(text: str) -> None:
    """Print a line on standard error at once, with stand-ins for the characters that the stream lacks."""
    print(for_stderr(text), file=sys.stderr, flush=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a callback that shows progress: as a bar on a terminal, and elsewhere as a line every few seconds."""
    if _is_on_terminal():
        with _terminal_bar() as update:
            yield update
    else:
        yield _progress_log()


@contextmanager
def passing_message() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a line on a terminal, until its next call or the end. Empty text shows nothing.

    Unlike a bar, the line needs no thread, so the process may fork.
    """
    if not _is_on_terminal():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.live import Live

    with ExitStack() as shown:

        def say(text: str) -> None:
            shown.close()
            if text:
                line = Live(for_stderr(text), console=Console(stderr=True), auto_refresh=False, transient=True)
                shown.enter_context(line).refresh()

        yield say


def _is_on_terminal() -> bool:
    """Whether standard error is a terminal. A Windows program without a console has no standard error."""
    return sys.stderr is not None and sys.stderr.isatty()


def _progress_log() -> Progress:
    """Return a callback that prints the task and the share of it that is done, at most every few seconds."""
    last_printed = time.monotonic()

    def log(task: str, done: float, total: float) -> None:
        nonlocal last_printed
        if time.monotonic() - last_printed >= _SECONDS_BETWEEN_LOG_LINES:
            last_printed = time.monotonic()
            print_to_stderr(f"{task}: {min(done / total, 1):.0%}" if total else f"{task}…")

    return log


@contextmanager
def _terminal_bar() -> Iterator[Progress]:
    """Yield a callback that moves a bar, which is erased at the end. With a total of 0, the bar only pulses."""
    import rich.progress
    from rich.console import Console

    columns = (
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn(),
        rich.progress.TimeElapsedColumn(),
    )
    earlier_threads = set(threading.enumerate())
    with rich.progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        bar_threads = set(threading.enumerate()) - earlier_threads
        task_id = bar.add_task("Starting", total=None)

        def update(task: str, done: float, total: float) -> None:
            # `bar.update` takes a total of None to mean "unchanged".
            bar.tasks[0].total = total or None
            bar.update(task_id, description=for_stderr(task), completed=done * _NEARLY_FULL)

        yield update
    # Rich does not wait for the thread that redraws the bar, and a process that still has it may not fork.
    for thread in bar_threads:
        thread.join(_SECONDS_FOR_THREAD_TO_END)
