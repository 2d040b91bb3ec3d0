"""Spreads the replications of a long run over this machine's cores.

Every run begins in this process. `Pace` times it, to tell whether workers would pay for the seconds that they take to
start. `on_cores` then cuts the remaining replications into tasks for the scheduler, and hands them back in order, so
that the result is that of one process.
"""

import math
import multiprocessing
import time
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import cached_property, partial

from simnet.analysis.statistics.tally import Tally
from simnet.experiment.parallel.scheduler import TaskResult, TaskScheduler
from simnet.policies.declarations import AgentAssignment, ArrayAssignment
from simnet.policies.portable import portable
from simnet.policies.selection import Policies
from simnet.progress import SIMULATING, Progress, silent
from simnet.scenario.setup import Setup
from simnet.scenario.workload import FEWEST_REPLICATIONS_FOR_PRECISION
from simnet.simulation.events import Listener

Replicate = Callable[[Setup, range], list[Tally]]
"""Runs the replications that have these numbers, and returns a tally for each."""

# A run is timed for this long before its pace is believed.
_SECONDS_TO_MEASURE = 0.5
# Workers take about half of this to start. The rest allows for cores that are slower when all are busy.
_SECONDS_FOR_WORKERS = 4
_SECONDS_A_TASK = 1
# These two bound the number of tallies that wait in memory for their turn.
_MAX_REPLICATIONS_PER_TASK = 200
_TASKS_PER_WORKER = 16
# Each task is sent the routes of all pairs, which takes too long beyond this.
_MAX_PAIRS = 200_000


class Pace:
    """The speed of a run in this process, and whether workers would finish the run sooner."""

    def __init__(self, setup: Setup, listener: Listener | None, jobs: int | None) -> None:
        self._setup = setup
        self._listener = listener
        self._jobs = jobs
        is_in_worker = multiprocessing.parent_process() is not None
        self._may_leave = jobs != 1 and not is_in_worker and len(setup.workload.demands) <= _MAX_PAIRS
        self._began = time.monotonic()
        self._timed_from: float | None = None
        self._requests_timed = 0

    def count(self, requests: int) -> None:
        """Note that these requests have just been simulated. The first are not timed, since they wait for compiling."""
        if self._timed_from is None:
            self._timed_from = time.monotonic()
        else:
            self._requests_timed += requests

    @property
    def seconds_per_replication(self) -> float:
        """How long a replication takes at the pace so far. Some requests must have been timed."""
        assert self._timed_from is not None
        return (time.monotonic() - self._timed_from) * _requests_per_replication(self._setup) / self._requests_timed

    def prefers_workers(self, replication: int, offered: int) -> bool:
        """Whether to hand the rest to workers, who would start this replication afresh after its `offered` requests.

        A caller who asked for several workers, and is denied them for a long run, gets a warning.
        """
        if not self._may_leave or self._timed_from is None or not self._requests_timed:
            return False
        if time.monotonic() - self._timed_from < _SECONDS_TO_MEASURE:
            return False
        left = self._expected_replications(replication) - replication
        left_here = left - offered / _requests_per_replication(self._setup)
        replications_saved = left_here - math.ceil(left / self._scheduler.local_workers)
        if replications_saved * self.seconds_per_replication <= self._seconds_for_workers(self._timed_from):
            return False
        self._may_leave = False
        consequence = None if self._jobs is None else "So the run stays in this process, as it would with jobs=1."
        obstacle = partial(_obstacle, self._setup.model.policies, self._listener)
        return self._scheduler.may_spread(left, obstacle, consequence)

    @cached_property
    def _scheduler(self) -> TaskScheduler:
        return TaskScheduler(self._jobs)

    def _expected_replications(self, done: int) -> int:
        """The replications of the whole run. If precision decides, it is taken to need as many again as are done."""
        traffic = self._setup.workload.traffic
        if not traffic.precision:
            return traffic.replications
        guess = max(FEWEST_REPLICATIONS_FOR_PRECISION, 2 * done)
        return max(traffic.replications, min(guess, traffic.max_replications))

    def _seconds_for_workers(self, timed_from: float) -> float:
        """What workers must save to be worth starting. Each compiles a user's policy again, as this process did."""
        compiles_again = self._setup.model.policies.assignment.is_compiled_afresh
        return _SECONDS_FOR_WORKERS + (timed_from - self._began if compiles_again else 0)


def _obstacle(policies: Policies, listener: Listener | None) -> str | None:
    """A sentence that says why a run cannot leave this process, or None if it can."""
    if listener is not None:
        return "Events are reported as they happen."
    if policies.has_python or isinstance(policies.assignment, AgentAssignment):
        return "A plain Python policy or an agent may keep notes that its author wants to read."
    if isinstance(policies.assignment, ArrayAssignment):
        return portable("assignment", policies.assignment.policy).obstacle
    return None


def on_cores(
    setup: Setup, replicate: Replicate, jobs: int | None, first: int, seconds_each: float
) -> Generator[Tally, None, None]:
    """Yield the tally of each replication from the number `first`, in order. One takes about `seconds_each`.

    After Ctrl-C come those that had begun, and then it is raised again.
    """
    traffic = setup.workload.traffic
    task_size = int(_SECONDS_A_TASK / seconds_each)
    task_size = min(max(1, task_size), _MAX_REPLICATIONS_PER_TASK)
    last = max(traffic.replications, traffic.max_replications if traffic.precision else 0)
    with TaskScheduler(jobs) as scheduler:
        one_task_each = task_size * scheduler.local_workers
        while first < last:
            if first < traffic.replications:
                stop = min(traffic.replications, first + one_task_each * _TASKS_PER_WORKER)
            else:
                # Precision decides the end from here on, so more than one task a worker may be in vain.
                stop = min(last, first + one_task_each)
            yield from _run_round(scheduler, setup, replicate, range(first, stop), task_size)
            first = stop


def _run_round(
    scheduler: TaskScheduler, setup: Setup, replicate: Replicate, numbers: range, task_size: int
) -> Generator[Tally, None, None]:
    """Run these replications on workers, `task_size` to a task, and then yield their tallies in order."""
    parts = [numbers[start : start + task_size] for start in range(0, len(numbers), task_size)]
    tallies: list[list[Tally]] = [[] for _ in parts]
    planned = setup.workload.traffic.replications

    def receive(result: TaskResult[list[Tally]]) -> None:
        if result.error is not None:
            raise result.error
        tallies[result.index] = result.value or []

    def report(tasks_done: float) -> None:
        done = min(numbers.stop, numbers.start + tasks_done * task_size)
        if done:
            setup.progress(SIMULATING, done, planned if done <= planned else 0)
        else:
            setup.progress("Starting workers", 0, 0)

    task = partial(_run_part, replicate, replace(setup, progress=silent))
    interrupted = scheduler.run(task, parts, spread=True, receive=receive, report=report)
    for part in tallies:
        yield from part
    if interrupted:
        raise KeyboardInterrupt


def _run_part(replicate: Replicate, setup: Setup, numbers: range, progress: Progress) -> list[Tally]:
    """Run some replications in a worker, and report progress as a share of them rather than of the whole run."""
    requests = _requests_per_replication(setup)
    earlier_requests = 0 if setup.workload.traffic.precision else numbers.start * requests

    def follow(step: str, done: float, total: float) -> None:
        progress(SIMULATING if total else step, done - earlier_requests, len(numbers) * requests)

    return replicate(replace(setup, progress=follow), numbers)


def _requests_per_replication(setup: Setup) -> int:
    """The requests of one replication, with those of its warm-up."""
    traffic = setup.workload.traffic
    return traffic.requests + (traffic.warmup or 0)
