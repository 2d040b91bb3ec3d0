"""Progress and notes, on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from simnet.printing import for_stderr
from simnet.progress import Progress

_SECONDS_BETWEEN_LOG_LINES = 5


def tell(text: str) -> None:
    print(for_stderr(text), file=sys.stderr, flush=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere, a line every few seconds."""
    # A Windows program without a console has no standard error.
    if sys.stderr is None or not sys.stderr.isatty():
        last = time.monotonic()

        def log(task: str, done: float, total: float) -> None:
            nonlocal last
            if time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
                last = time.monotonic()
                tell(f"{task}: {min(done / total, 1):.0%}" if total else f"{task}…")

        yield log
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
        rich.TaskProgressColumn(),
        rich.TimeElapsedColumn(),
    )
    with rich.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        line = bar.add_task("Starting", total=None)

        def update(task: str, done: float, total: float) -> None:
            bar.tasks[0].total = total or None
            bar.update(line, description=for_stderr(task), completed=done * 0.999)

        yield update
