"""Shares a few short tasks, such as drawing a run's figures, among forked copies of this process.

A worker takes seconds to start and has to be sent its data, while a fork has both at once. But forking is safe only on
Linux, and only in a process with one thread. Anywhere else the tasks are done one after another.
"""

import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

Task = Callable[[], None]
"""Work whose only effect is to write a file, so that it may be done in another process, or done twice."""


@contextmanager
def in_background(task: Task, jobs: int | None) -> Iterator[None]:
    """Have a copy of this process do a task while the block runs. The task is done when the block has ended.

    If there can be no copy, or it fails, or it has a note to print, this process does the task after the block. Errors
    and notes are therefore the same as without a copy. `jobs` is the most cores to use, or None for all.
    """
    process_id = _fork(task) if _usable_processes(jobs) > 1 else None
    try:
        yield
        is_done = process_id is not None and _wait_for(process_id)
    except BaseException:
        if process_id is not None:
            with suppress(ProcessLookupError):
                os.kill(process_id, signal.SIGKILL)
            _wait_for(process_id)
        raise
    if not is_done:
        task()


def share_among_forks(tasks: Sequence[Task], jobs: int | None) -> None:
    """Do the tasks on up to `jobs` cores, or on all if that is None."""
    count = max(1, min(len(tasks), _usable_processes(jobs)))
    with ExitStack() as copies:
        for first in range(1, count):
            copies.enter_context(in_background(partial(_do, tasks[first::count]), jobs))
        _do(tasks[::count])


def _usable_processes(jobs: int | None) -> int:
    """How many processes may work at once, this one included."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return 1
    return jobs or len(os.sched_getaffinity(0))


def _fork(task: Task) -> int | None:
    """Start a copy of this process that does a task and ends. Return its id, or None if the system has no room."""
    try:
        process_id = os.fork()
    except OSError:
        return None
    if process_id:
        return process_id
    status = 1
    try:
        sys.stderr = notes = io.StringIO()
        task()
        status = 1 if notes.getvalue() else 0
    finally:
        # The copy must not run the clean-up code of the process that it was copied from.
        os._exit(status)


def _wait_for(process_id: int) -> bool:
    """Wait until a copy has ended, and return whether it is known to have done its task."""
    try:
        return os.waitpid(process_id, 0)[1] == 0
    except ChildProcessError:  # A process that ignores SIGCHLD is not told how its children ended.
        return False


def _do(tasks: Sequence[Task]) -> None:
    for task in tasks:
        task()
