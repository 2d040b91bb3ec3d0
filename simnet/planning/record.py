"""The best plan so far, and what is left of the time and the iterations."""

import time
from dataclasses import dataclass, field
from threading import Event

from simnet.network.lightpaths import Lightpaths
from simnet.planning.bounds import Bound
from simnet.progress import Progress


@dataclass
class Record:
    best: Lightpaths
    bound: Bound
    enough: int
    seconds: float
    most_moves: int
    started: float
    stop: Event
    progress: Progress
    moves: int = 0
    wavelengths: int = field(init=False)

    def __post_init__(self) -> None:
        self.keep(self.best)

    def keep(self, plan: Lightpaths) -> None:
        self.best, self.wavelengths = plan, int(plan.wavelengths.max()) + 1

    def count(self, moves: int) -> None:
        self.moves += moves
        spent = max((time.monotonic() - self.started) / self.seconds, self.moves / self.most_moves)
        self.progress(f"{self.wavelengths} wavelengths; the bound is {self.bound.wavelengths}", spent, 1)

    def reason_to_stop(self) -> str | None:
        reasons = {
            "interrupt": self.stop.is_set(),
            "bound": self.wavelengths <= self.bound.wavelengths,
            "target": self.wavelengths <= self.enough,
            "iteration limit": self.moves >= self.most_moves,
            "time limit": time.monotonic() - self.started >= self.seconds,
        }
        return next((reason for reason, applies in reasons.items() if applies), None)
