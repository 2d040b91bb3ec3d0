"""Timers with a rank, which orders what happens at one instant."""

from collections.abc import Callable
from typing import Any

import simpy
from simpy.events import URGENT, EventPriority

# Holding intervals are half-open: at one instant releases come first, then failures and repairs, and set-ups last.
FIRST, EARLY, LAST = EventPriority(-1), URGENT, EventPriority(2)


class Timer(simpy.Event):
    """Like a Timeout that is given its callback at once. The callback finds `subject` on the timer."""

    _ok = True
    _value = None

    def __init__(
        self,
        env: simpy.Environment,
        delay: float,
        rank: EventPriority,
        callback: Callable[["Timer"], None],
        subject: Any,
    ) -> None:
        self.env = env
        self.callbacks = [callback]
        self.subject = subject
        env.schedule(self, rank, delay)

    @classmethod
    def unset(cls, env: simpy.Environment) -> "Timer":
        """A timer for the caller to fill in and schedule."""
        timer = cls.__new__(cls)
        timer.env = env
        return timer
