"""Links and nodes that fail and are repaired, on a schedule or at random."""

import heapq
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simnet.errors import InputError, suggestion
from simnet.network.topology import Topology


@dataclass(frozen=True)
class Element:
    """A link or a node, and the arcs that fail with it."""

    where: tuple[Hashable, ...] = field(compare=False)
    arcs: tuple[int, ...]
    node_index: int | None = None
    """Set for a node. It tells a leaf node from its only link, which has the same arcs."""

    @classmethod
    def node(cls, topology: Topology, node: Hashable) -> "Element":
        index = topology.index(node)
        arcs = np.flatnonzero((topology.tails == index) | (topology.heads == index))
        return cls((topology.nodes[index],), tuple(arcs.tolist()), index)

    @classmethod
    def between(cls, topology: Topology, a: Hashable, b: Hashable) -> "Element":
        """Every link that joins the two nodes."""
        ends = topology.index(a), topology.index(b)
        if ends not in topology.arcs_between:
            raise InputError(f"No link joins '{a}' and '{b}'. Name two neighbours.")
        arcs = tuple(arc ^ back for arc in topology.arcs_between[ends] for back in (0, 1))
        return cls((topology.nodes[ends[0]], topology.nodes[ends[1]]), arcs)

    @classmethod
    def link(cls, topology: Topology, index: int) -> "Element":
        link = topology.links[index]
        return cls((topology.nodes[link.a], topology.nodes[link.b]), (2 * index, 2 * index + 1))

    @classmethod
    def link_with_id(cls, topology: Topology, link_id: str) -> "Element":
        ids = [link.id for link in topology.links]
        if link_id not in ids:
            raise InputError(f"No link has the id '{link_id}'. {suggestion(link_id, ids)}")
        return cls.link(topology, ids.index(link_id))


class Change(NamedTuple):
    time: float
    element: Element
    fails: bool


@dataclass(frozen=True)
class Failures:
    scheduled: Sequence[tuple[Element, Sequence[float]]] = ()
    """Each with its time of failure and, if it has one, of repair."""
    at_random: Sequence[tuple[Element, float, float]] = ()
    """Each with its mean time to failure and to repair."""
    settled: bool = False
    """Whether those start in equilibrium, some of them down, and not all working."""

    def __bool__(self) -> bool:
        return bool(self.scheduled or self.at_random)

    @property
    def elements(self) -> list[Element]:
        return [entry[0] for entry in self.scheduled] + [entry[0] for entry in self.at_random]

    def changes(self, rng: np.random.Generator) -> Iterator[Change]:
        """Every failure and repair, in order of time. At one instant failures come first."""
        timelines = [_Timeline(element, list(times)) for element, times in self.scheduled]
        for (element, lifetime, repair), own in zip(self.at_random, rng.spawn(len(self.at_random)), strict=True):
            timeline = _Timeline(element, [], own, (lifetime, repair))
            if self.settled and rng.random() < repair / (lifetime + repair):
                timeline.start_down(repaired=rng.exponential(repair))
            timelines.append(timeline)
        return _Merged(timelines)


@dataclass
class _Timeline:
    """One element's failures and repairs in turn: first at the `listed` times, and then at random if it has `rng`."""

    element: Element
    listed: list[float]
    rng: np.random.Generator | None = None
    means: tuple[float, float] = (0.0, 0.0)
    """Of the time to failure, and of the time to repair."""
    _time_drawn: float = 0.0
    _draws: int = 0
    _fails_next: bool = True

    def start_down(self, repaired: float) -> None:
        """Fail at time 0. After the repair it keeps the times drawn for a working start, as exponential times allow."""
        fails = self._draw()
        self.listed = [0.0, repaired, fails] if repaired < fails else [0.0]

    def next_change(self) -> Change | None:
        if not self.listed and self.rng is None:
            return None
        change = Change(self.listed.pop(0) if self.listed else self._draw(), self.element, self._fails_next)
        self._fails_next = not self._fails_next
        return change

    def _draw(self) -> float:
        assert self.rng is not None
        self._time_drawn += self.rng.exponential(self.means[self._draws % 2])
        self._draws += 1
        return self._time_drawn


class _Merged(Iterator[Change]):
    """The changes of all the timelines in order. Unlike `heapq.merge` it can be copied, as an environment must be."""

    def __init__(self, timelines: list[_Timeline]) -> None:
        self._timelines = timelines
        self._heap: list[tuple[float, bool, int, Change]] = []
        for number in range(len(timelines)):
            self._push_next(number)

    def __next__(self) -> Change:
        if not self._heap:
            raise StopIteration
        *_, number, change = heapq.heappop(self._heap)
        self._push_next(number)
        return change

    def _push_next(self, number: int) -> None:
        if change := self._timelines[number].next_change():
            heapq.heappush(self._heap, (change.time, not change.fails, number, change))
