"""Links and nodes that fail and are repaired, on a schedule or at random."""

import heapq
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, chain, cycle, repeat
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
        timelines: list[tuple[Element, Iterable[float]]] = list(self.scheduled)
        for (element, *means), own in zip(self.at_random, rng.spawn(len(self.at_random)), strict=True):
            times: Iterator[float] = accumulate(map(own.exponential, cycle(means)))
            if self.settled and rng.random() < means[1] / sum(means):
                times = _down_at_first(times, rng.exponential(means[1]))
            timelines.append((element, times))
        each = (map(Change, times, repeat(element), cycle((True, False))) for element, times in timelines)
        return heapq.merge(*each, key=lambda change: (change.time, not change.fails))


def _down_at_first(times: Iterator[float], repaired: float) -> Iterator[float]:
    """It joins the timeline that began working as soon as the two agree, which forgetful times allow."""
    fails = next(times)
    return chain((0.0, repaired, fails) if repaired < fails else (0.0,), times)
