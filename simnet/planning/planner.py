"""Finds a plan: a quick first one, a bound, and then a search that closes the gap."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from simnet import limits
from simnet.errors import InputError
from simnet.network.lightpaths import Lightpaths
from simnet.planning.bounds import Bound, distances_to, linear_programme_bound, quick_bound
from simnet.planning.checker import faults
from simnet.planning.first_plan import first_plan
from simnet.planning.problem import Problem
from simnet.planning.record import Record
from simnet.progress import Progress, deferred_interrupt, silent

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Planned:
    problem: Problem
    lightpaths: Lightpaths
    bound: Bound
    iterations: int
    stopped_by: str

    @property
    def wavelengths(self) -> int:
        return len(np.unique(self.lightpaths.wavelengths))


def find_plan(
    problem: Problem,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    progress: Progress = silent,
    enough: int = 0,
) -> Planned:
    """Search until the plan meets the bound or has `enough` wavelengths, or a limit or Ctrl-C ends it."""
    if not (seconds is None or seconds >= 0) or (iterations or 0) < 0 or seed < 0:
        raise InputError("The time limit, the iteration limit and the seed must each be 0 or more.")
    if seconds is None:
        seconds = DEFAULT_SECONDS if iterations is None else math.inf
    demands = problem.demands
    hops = distances_to(problem.topology, np.ones(problem.topology.arc_count))[demands.targets, demands.sources]
    limits.require(
        float(hops @ demands.amounts), limits.PLANNED_HOPS, "hops to plan", "Use a smaller network or fewer demands."
    )
    started, bound, first = time.monotonic(), quick_bound(problem), first_plan(problem, progress)
    with deferred_interrupt() as stop, suppress(KeyboardInterrupt):
        most_moves = 2**62 if iterations is None else min(iterations, 2**62)
        record = Record(first, bound, enough, seconds, most_moves, started, stop, progress)
        _improve(problem, record, seed)
    if wrong := faults(problem, record.best):
        raise RuntimeError(f"The search made a faulty plan, which is a bug in simnet: {wrong[0]}")
    return Planned(problem, record.best, record.bound, record.moves, record.reason_to_stop() or "interrupt")


def tightest_bound(problem: Problem, known: Bound, seconds: float, progress: Progress) -> Bound:
    if problem.circulant:
        return known
    progress("Solving the linear programme", 0, 0)
    solved = linear_programme_bound(problem, seconds)
    return solved if solved and solved.wavelengths >= known.wavelengths else known


def _improve(problem: Problem, record: Record, seed: int) -> None:
    if record.reason_to_stop() in (None, "iteration limit"):
        record.bound = tightest_bound(problem, record.bound, record.seconds / 2, record.progress)
    if record.reason_to_stop():
        return
    record.progress("Loading the search (compiled on first use)", 0, 0)
    loading = time.monotonic()
    from simnet.planning.portfolio import Portfolio

    portfolio = Portfolio(problem, record, seed)
    record.started += time.monotonic() - loading
    portfolio.search()
