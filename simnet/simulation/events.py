"""What subscribers are told."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from simnet.simulation.lightpath import Lightpath

EVENT_KINDS = (
    "established",
    "blocked",
    "waiting",
    "released",
    "conflict",
    "hit",
    "dropped",
    "restored",
    "failed",
    "repaired",
)


@dataclass(frozen=True)
class NetworkEvent:
    """`where` holds the two nodes of a conflict's arc or of a failed link, or a failed node alone.

    In a conflict, `lightpath` is the newcomer and `other` already held `wavelength`.
    """

    time: float
    kind: str
    lightpath: Lightpath | None = None
    other: Lightpath | None = None
    where: tuple[Hashable, ...] = ()
    wavelength: int | None = None


Listener = Callable[[NetworkEvent], object]
