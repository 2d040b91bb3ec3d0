"""Runs points in this process, on local cores, or on a Dask cluster. Each is handed back as it finishes."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from functools import partial
from typing import Any

from simnet.errors import InputError
from simnet.experiment.points import Point, run_point

Finished = Generator[tuple[Point, dict[str, Any]], None, None]
_CONNECT_SECONDS = 10


def run_points(
    points: Sequence[Point], jobs: int | None, scheduler: str | None, waiting: Callable[[str], None]
) -> Finished:
    """A point that fails comes back as {"error": message}. Close the generator to stop the workers."""
    if scheduler:
        return _on_cluster(points, scheduler, waiting)
    from loky import cpu_count

    workers = min(jobs or cpu_count(), len(points))
    if workers > 1:
        return _on_cores(points, workers)
    return ((point, _outcome(partial(run_point, point))) for point in points)


def _outcome(result: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    try:
        return result()
    except Exception as error:  # Whatever went wrong at one point must not lose the others.
        return {"error": f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"}


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # On Windows a launcher may stand between the two, and a dead parent's id does not change.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _on_cores(points: Sequence[Point], workers: int) -> Finished:
    # Unlike multiprocessing, loky needs no __main__ guard, and can send policies that were defined in a notebook.
    from loky import ProcessPoolExecutor

    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    pool = ProcessPoolExecutor(workers, initializer=_serve, initargs=(os.getpid(),), env=one_thread)
    orphaned = []
    try:
        futures = {pool.submit(run_point, point): point for point in points}
        for future in as_completed(futures):
            if isinstance(future.exception(), BrokenExecutor) and len(points) > 1:
                orphaned.append(futures[future])
            else:
                yield futures[future], _outcome(future.result)
    finally:
        pool.shutdown(kill_workers=True)
    # A worker that dies takes the pool with it. Halving what is left finds the point that did it.
    for half in (orphaned[::2], orphaned[1::2]):
        if half:
            yield from _on_cores(half, min(workers, len(half)))


def _on_cluster(points: Sequence[Point], scheduler: str, waiting: Callable[[str], None]) -> Finished:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs an extra: pip install ".[cluster]" in the checkout.') from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {scheduler}. Give its address, like tcp://HOST:8786."
        ) from None
    with client:
        if not client.nthreads():
            waiting("Waiting for a worker to join")
        futures = {client.submit(run_point, point, pure=False): point for point in points}
        for future in distributed.as_completed(list(futures), loop=client.loop):
            yield futures.pop(future), _outcome(future.result)
