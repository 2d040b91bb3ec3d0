"""Runs the points of a study through the scheduler.

Points go to workers as portable copies, or all stay in this process if a policy may keep state. An error at one point
becomes a `PointFailure` with a message for the user, and the other points go on.
"""

import re
import sysconfig
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self, TypeVar

from simnet.errors import InputError
from simnet.experiment.parallel.scheduler import TaskResult, TaskScheduler
from simnet.experiment.studies.points import Point
from simnet.memory import OUT_OF_MEMORY, is_out_of_memory
from simnet.progress import Progress

Value = TypeVar("Value")
_STAYS_HERE = "So every point runs in this process, one after another, as it would with jobs=1."
_WORKER_DIED = "Its worker died, most often for want of memory. Use fewer workers or a smaller job."


@dataclass(frozen=True)
class PointFailure:
    """Why a point has no result."""

    message: str
    is_refusal: bool = False
    """Whether the point's settings were refused, as opposed to an accident while it ran."""


class Workers:
    """The workers of one study, which are kept for round after round of points until the `with` block ends."""

    def __init__(self, jobs: int | None, scheduler: str | None, progress: Progress) -> None:
        self._scheduler = TaskScheduler(jobs, scheduler, progress)
        self._progress = progress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._scheduler.__exit__()

    def run(
        self,
        task: Callable[[Point, Progress], Value],
        points: Sequence[Point],
        step: str,
        receive: Callable[[int, Value | PointFailure], None],
        is_partial: Callable[[Value], bool] = lambda value: False,
    ) -> bool:
        """Run the task on each point, and return whether Ctrl-C stopped the work.

        `receive` gets each point's index and its result as it arrives, and `step` labels the progress bar.
        `is_partial` recognises a result that Ctrl-C cut short.
        """

        def find_obstacle() -> str | None:
            return next(filter(None, (point.obstacle for point in points)), None)

        def receive_result(result: TaskResult[Value | PointFailure]) -> None:
            if result.error is not None:
                receive(result.index, PointFailure(_describe_accident(result.error)))
            elif result.value is not None:
                receive(result.index, result.value)

        try:
            spread = self._scheduler.may_spread(len(points), find_obstacle, _STAYS_HERE)
            items = [point.for_worker() for point in points] if spread else points
        except KeyboardInterrupt:
            return True
        return self._scheduler.run(
            partial(_run_or_refuse, task),
            items,
            spread=spread,
            receive=receive_result,
            report=lambda done: self._progress(step, done, len(points)),
            is_partial=lambda value: not isinstance(value, PointFailure) and is_partial(value),
        )


def _run_or_refuse(task: Callable[[Point, Progress], Value], point: Point, progress: Progress) -> Value | PointFailure:
    """Run the task on a point. Bad input is returned as a failure, since it is an answer and no accident."""
    try:
        return task(point, progress)
    except InputError as error:
        return PointFailure(str(error), is_refusal=True)


def _describe_accident(error: Exception) -> str:
    """One line for the user about an error that was not raised for bad input."""
    if is_out_of_memory(error):
        return OUT_OF_MEMORY
    # Dask's KilledWorker is known by name, because Dask need not be installed.
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
        return _WORKER_DIED
    first_line = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {first_line}{_place_in_users_code(error)}"


def _place_in_users_code(error: Exception) -> str:
    """The last line of the user's own code that an error passed through, like " (in my_policy, line 3)", or "".

    It is read from the text of the traceback, since that is all that comes back from a worker.
    """
    libraries = (str(Path(__file__).parents[2]), "<frozen", *sysconfig.get_paths().values())
    frames = re.findall(r'File "(.+)", line (\d+), in (.+)', "".join(traceback.format_exception(error)))
    places = [f" (in {function}, line {line})" for file, line, function in frames if not file.startswith(libraries)]
    return places[-1] if places else ""
