"""What happens first at one instant, and which times are one instant.

Holding intervals are half-open. So releases come first, then failures and repairs, then the user's own SimPy events.
New requests follow, and then the set-ups under way take their next hop. Where requests may wait, those that wait try
again with the set-ups under way, and new ones queue behind them.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import simpy
from simpy.events import URGENT, EventPriority

RELEASE, FAILURE = EventPriority(-1), URGENT
ARRIVAL, UNDER_WAY, QUEUED_ARRIVAL = map(EventPriority, (2, 3, 4))
# 0.1 + 0.2 must be 0.3, which plain floats would miss.
DIGITS = 14


class Timer:
    """All that SimPy needs of an event that no process waits for. Each request takes two, so it is kept light."""

    __slots__ = ("action", "callbacks", "subject")
    action: Callable[[Any], object]
    callbacks: Any
    subject: Any
    _ok = True


def _ring(timer: Timer) -> None:
    timer.action(timer.subject)


_RING = (_ring,)


def set_timer(
    env: simpy.Environment, delay: float, rank: EventPriority, action: Callable[[Any], object], subject: Any
) -> None:
    """Call `action(subject)` after a delay. The rank orders the call among the events of that instant."""
    timer: Any = Timer()
    timer.callbacks, timer.action, timer.subject = _RING, action, subject
    env.schedule(timer, rank, delay)


SetTimer = Callable[[simpy.Environment, float, EventPriority, Callable[[Any], object], Any], None]


def tick_of(horizon: float) -> float:
    """The shortest time in a run of this length."""
    return math.ldexp(1, math.ceil(math.log2(horizon)) - 51)


def rounding_of(horizon: float) -> float:
    """The most by which `snap` moves a time: half of the last digit that it keeps."""
    return 0.5 * 10.0 ** (math.ceil(math.log10(horizon)) - DIGITS)


def snap(times: Any, horizon: float) -> Any:
    """A scenario's listed times, rounded to a grid on which adding and subtracting them is exact."""
    tick = tick_of(horizon)
    return np.round(np.round(times, DIGITS - math.ceil(math.log10(horizon))) / tick) * tick


def snap_late(time: float, horizon: float) -> float:
    """The same for a time that may be past the horizon, where the grid is coarser."""
    return float(snap(time, max(time, horizon)))


def timers_on_grid(horizon: float) -> SetTimer:
    """Timers that put on the grid the ends that were not listed: of a lightpath that waited, or of a restoration."""

    def set_on_grid(
        env: simpy.Environment, delay: float, rank: EventPriority, action: Callable[[Any], object], subject: Any
    ) -> None:
        if rank == RELEASE:
            delay = max(0.0, snap_late(env.now + delay, horizon) - env.now)
        set_timer(env, delay, rank, action, subject)

    return set_on_grid
