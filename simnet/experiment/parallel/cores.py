"""Worker processes on this machine, for the scheduler.

Each worker writes how far it is to a file in a scratch folder, and looks there for a request to stop. If a worker dies,
the tasks that were lost with it are run again, so that only the one that killed it fails.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from simnet.memory import collect_garbage_seldom
from simnet.progress import Progress, share_done
from simnet.scratch import scratch_folder

Item = TypeVar("Item")
_SECONDS_BETWEEN_REPORTS = 0.2
_SECONDS_TO_STOP = 5
_SECONDS_BETWEEN_PARENT_CHECKS = 0.5
_STOP_FILE = "stop"


class Cores:
    """A pool of `jobs` worker processes, or one for each core. It starts when first used, and ends with the `with`."""

    def __init__(self, jobs: int | None) -> None:
        from loky import cpu_count

        self.count: int = jobs or cpu_count()
        self._pool: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._shut_down()

    def _shut_down(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool = None

    def run(
        self, task: Callable[[Item, Progress], Any], items: Mapping[int, Item], report: Callable[[float], None]
    ) -> Iterator[tuple[int, Callable[[], Any]]]:
        """Yield each item's index as its task finishes, with a function that returns the value or raises the error.

        `report` is told the sum of the shares that are done of the unfinished tasks.
        """
        if self._pool is None:
            self._pool = _start_pool(min(self.count, len(items)))
        lost = []
        for index, future in self._as_completed(task, items, report):
            if isinstance(future.exception(), BrokenExecutor):
                self._shut_down()
                if len(items) > 1:
                    lost.append(index)
                    continue
            yield index, future.result
        # A worker that dies takes the pool with it. Halving what is left finds the item that did it.
        for half in (lost[::2], lost[1::2]):
            if half:
                yield from self.run(task, {index: items[index] for index in half}, report)

    def _as_completed(
        self, task: Callable[[Item, Progress], Any], items: Mapping[int, Item], report: Callable[[float], None]
    ) -> Iterator[tuple[int, Future[Any]]]:
        """Submit every item, and yield its index and its future when it ends.

        On Ctrl-C the workers are asked to stop. What they return in time is yielded, and then Ctrl-C is raised again.
        """
        completed: SimpleQueue[Future[Any]] = SimpleQueue()
        # Files carry the reports and the request to stop, since a worker that is killed can leave a lock held.
        with scratch_folder() as folder:
            pending: dict[Future[Any], int] = {}
            future_of_file = {}
            for index, item in items.items():
                file = folder / f"{index}.done"
                future = self._pool.submit(_Watched(task, file), item)
                pending[future] = index
                future_of_file[file] = future
                future.add_done_callback(completed.put)
            try:
                while pending:
                    try:
                        future = completed.get(timeout=_SECONDS_BETWEEN_REPORTS)
                    except Empty:
                        # The file of a finished item is still there if its worker could not delete it.
                        files = [file for file in folder.glob("*.done") if future_of_file[file] in pending]
                        report(sum(map(_read_share, files)))
                    else:
                        yield pending.pop(future), future
            except KeyboardInterrupt:
                (folder / _STOP_FILE).touch()
                begun = [future for future in pending if future.running() or future.done()]
                for future in wait(begun, _SECONDS_TO_STOP).done:
                    if not future.exception():
                        yield pending[future], future
                raise


@dataclass
class _Watched:
    """A task as a worker runs it. It keeps the share that is done in `file`, and stops when the stop file appears."""

    task: Callable[[Any, Progress], Any]
    file: Path
    last_report_time: float = 0.0

    def __call__(self, item: Any) -> Any:
        if self._is_asked_to_stop():
            raise KeyboardInterrupt
        try:
            return self.task(item, self._report)
        finally:
            # Windows refuses while the parent is reading the file, and that must not cost the task's result.
            with suppress(OSError):
                self.file.unlink()

    def _is_asked_to_stop(self) -> bool:
        return os.path.exists(self.file.with_name(_STOP_FILE))

    def _report(self, step: str, done: float, total: float) -> None:
        if time.monotonic() - self.last_report_time < _SECONDS_BETWEEN_REPORTS:
            return
        self.last_report_time = time.monotonic()
        with suppress(OSError):
            self.file.write_text(str(share_done(step, done, total)), encoding="utf-8")
        if self._is_asked_to_stop():
            signal.raise_signal(signal.SIGINT)


def _read_share(file: Path) -> float:
    """The share of its task that a worker last reported, or 0 if the file is gone or half written."""
    try:
        return float(file.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return 0.0


def _start_pool(workers: int) -> Any:
    """Start a pool of worker processes, each of which keeps its numerical libraries to one thread."""
    # Unlike multiprocessing, loky needs no __main__ guard, and can send policies that were defined in a notebook.
    from loky import ProcessPoolExecutor

    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return ProcessPoolExecutor(workers, initializer=_set_up_worker, initargs=(os.getpid(),), env=one_thread)


def _set_up_worker(parent_id: int) -> None:
    """Let Ctrl-C stop a simulation and nothing else, and end if the parent is killed."""
    signal.signal(signal.SIGINT, lambda *_: None)
    collect_garbage_seldom()

    def exit_with_parent() -> None:
        while os.getppid() == parent_id:
            time.sleep(_SECONDS_BETWEEN_PARENT_CHECKS)
        os._exit(1)

    # On Windows a launcher may stand between the two, and a dead parent's id does not change.
    if os.name == "posix":
        threading.Thread(target=exit_with_parent, daemon=True).start()
