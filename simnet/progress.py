"""Reporting the progress of long work, and stopping it cleanly on Ctrl-C.

Runs, sweeps and plans take a `Progress` callback, which the command line draws. They work inside `deferred_interrupt`,
so that Ctrl-C stops them at a safe point, and the Python API then raises `Interrupted` with what was finished.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Progress = Callable[[str, float, float], None]
"""A callback `(task, done, total)`: a label for the work, how much of it is finished, and how much there is."""


class MainStep(str):
    """The label of a step that stands for a whole job: when the step is half done, so is the job.

    Steps with plain labels, such as finding paths, count for nothing where the progress of several jobs is added up.
    """


SIMULATING = MainStep("Simulating")
"""The step in which a run offers its requests, counted over all its replications."""


def share_done(step: str, done: float, total: float) -> float:
    """The share of a whole job that is finished, from 0 to 1, by one of its reports of progress."""
    if isinstance(step, MainStep) and total:
        return min(1.0, done / total)
    return 0.0


def silent(task: str, done: float, total: float) -> None:
    """The `Progress` callback that shows nothing."""


class Interrupted(KeyboardInterrupt):
    """The `KeyboardInterrupt` with which Ctrl-C stops long work. It holds what had been finished.

    Attributes
    ----------
    result : object
        What the interrupted function would have returned, for the part of the work that was done: a `Result` from
        `run`, for example, or the best `Plan` so far from `plan`.

    Examples
    --------
    >>> import simnet
    >>> try:
    ...     result = simnet.run("all-to-all")
    ... except simnet.Interrupted as stopped:
    ...     result = stopped.result
    """

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return Interrupted, (self.result,)


@contextmanager
def on_interrupt(action: Callable[[], None], once: bool = False) -> Iterator[None]:
    """Inside the block, let Ctrl-C call `action` in place of its usual effect: every time, or only `once`.

    Nothing changes outside the main thread, which alone receives signals, or if Python is not handling Ctrl-C, as in a
    background job.
    """
    previous_handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous_handler):
        yield
        return

    def handle(*_: object) -> None:
        action()
        if once:
            signal.signal(signal.SIGINT, previous_handler)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous_handler)


@contextmanager
def deferred_interrupt() -> Iterator[threading.Event]:
    """Yield a flag that the first Ctrl-C sets, so that work can stop at a point where its counts are consistent.

    A second Ctrl-C interrupts as usual.
    """
    stop = threading.Event()
    with on_interrupt(stop.set, once=True):
        yield stop


@contextmanager
def postponed_interrupt() -> Iterator[None]:
    """Let Ctrl-C have its effect only when the block has ended. It is for a short call that must not be broken into."""
    with deferred_interrupt() as stop:
        yield
    if stop.is_set():
        signal.raise_signal(signal.SIGINT)
