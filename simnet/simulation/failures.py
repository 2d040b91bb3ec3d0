"""Links and nodes that fail and are repaired, on a schedule or at random."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from simnet.errors import InputError, suggestion
from simnet.network.topology import Topology
from simnet.simulation.clock import EARLY, Timer
from simnet.simulation.network import Network


@dataclass(frozen=True)
class Element:
    """A link or a node, and the arcs that fail with it."""

    where: tuple[Hashable, ...]
    arcs: tuple[int, ...]

    @classmethod
    def node(cls, topology: Topology, node: Hashable) -> "Element":
        index = topology.index(node)
        arcs = np.flatnonzero((topology.tails == index) | (topology.heads == index))
        return cls((topology.nodes[index],), tuple(arcs.tolist()))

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

    def fail(self, network: Network) -> None:
        network.emit("failed", where=self.where)
        network.fail(self.arcs)

    def repair(self, network: Network) -> None:
        network.repair(self.arcs)
        network.emit("repaired", where=self.where)


@dataclass(frozen=True)
class Failures:
    scheduled: Sequence[tuple[Element, float, float | None]] = ()
    """Each with its time of failure and of repair."""
    at_random: Sequence[tuple[Element, float, float]] = ()
    """Each with its mean time to failure and to repair."""

    def __bool__(self) -> bool:
        return bool(self.scheduled or self.at_random)

    def start(self, network: Network, rng: np.random.Generator) -> None:
        for element, at, until in self.scheduled:
            _alternate(network, element, iter([at] if until is None else [at, until - at]))
        for (element, *means), own in zip(self.at_random, rng.spawn(len(self.at_random)), strict=True):
            _alternate(network, element, _exponential_spells(own, means))


def _exponential_spells(rng: np.random.Generator, means: Sequence[float]) -> Iterator[float]:
    return (rng.exponential(means[spell % 2]) for spell in count())


def _alternate(network: Network, element: Element, spells: Iterator[float]) -> None:
    """Let the element work for one spell and be down for the next, until the spells run out."""

    def change(timer: Timer) -> None:
        (element.fail if timer.subject else element.repair)(network)
        wait(not timer.subject)

    def wait(working: bool) -> None:
        if (spell := next(spells, None)) is not None:
            Timer(network.env, spell, EARLY, change, working)

    wait(True)
