"""A request for a lightpath, the pair that it belongs to, and the routes open to that pair."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat

from simnet.network.topology import Topology
from simnet.simulation.arc import Arc

PENDING, WAITING, UP, BLOCKED, RELEASED, DROPPED = "pending", "waiting", "up", "blocked", "released", "dropped"


@dataclass(slots=True, eq=False)
class Route:
    arcs: tuple[Arc, ...]
    segments: tuple[tuple[Arc, ...], ...]
    """The arcs, cut at each node that converts."""
    wavelength: int = -1
    """The wavelength, if it is fixed in advance."""


@dataclass(slots=True, eq=False)
class Pair:
    topology: Topology
    source: int
    target: int
    routes: Sequence[Route]
    entry: int = -1
    """The pair's place in the run's demands."""
    turn: int = 0
    """How many of a plan's rows for this pair have been handed out."""

    def nodes(self, arcs: Sequence[Arc]) -> list[Hashable]:
        return [self.topology.nodes[node] for node in self.topology.nodes_along([arc.index for arc in arcs])]


class Lightpath:
    """One request and what became of it.

    `state` is "pending", "waiting", "up", "blocked", "released" or "dropped". `cause` says why it was blocked.
    `wavelength` is that of the first arc, and None while the request has none.
    """

    __slots__ = (
        "_converted", "_held", "_holding", "_on_settled", "_pair", "_rivals", "_route", "_since", "_turn",
        "cause", "id", "state", "wavelength",
    )  # fmt: skip
    _route: Route
    _since: float

    def __init__(self, number: int, pair: Pair, holding: float) -> None:
        self.id = number
        self.state = PENDING
        self.cause: str | None = None
        self.wavelength: int | None = None
        self._pair = pair
        self._holding = holding
        self._held = 0
        self._converted: list[int] | None = None
        self._turn: int | None = None
        self._rivals: set[int] | None = None
        self._on_settled: Callable[[Lightpath], object] | None = None

    def __repr__(self) -> str:
        where = "" if self.wavelength is None else f" on wavelength {self.wavelength}"
        return f"<Lightpath {self.id}: {self.source}→{self.target}{where}, {self.state}>"

    @property
    def source(self) -> Hashable:
        return self._pair.topology.nodes[self._pair.source]

    @property
    def target(self) -> Hashable:
        return self._pair.topology.nodes[self._pair.target]

    @property
    def blocked(self) -> bool:
        return self.state == BLOCKED

    @property
    def path(self) -> list[Hashable]:
        """The nodes passed; empty while the request has no route."""
        return [] if self.wavelength is None else self._pair.nodes(self._route.arcs)

    @property
    def wavelengths(self) -> list[int]:
        """The wavelength on each arc. They differ only where a node converts."""
        return [] if self.wavelength is None else [w for _, w in self._hops()]

    def _hops(self) -> Iterator[tuple[Arc, int]]:
        assert self.wavelength is not None
        return zip(self._route.arcs, self._converted or repeat(self.wavelength), strict=False)
