"""Symmetries of a problem. A plan that has one needs only one request of each orbit to be placed."""

from dataclasses import dataclass

import numpy as np

from simnet.network.arrays import Array
from simnet.planning.problem import Problem


@dataclass(frozen=True, eq=False)
class Symmetry:
    """A map of the network onto itself that returns every request and spectrum only after `order` steps."""

    next_node: Array
    next_arc: Array
    order: int

    def representatives(self, sources: Array, targets: Array) -> Array:
        """Which of these pairs are the least of their orbits."""
        n = len(self.next_node)
        least, own = np.arange(len(sources)), sources * n + targets
        for _ in range(self.order - 1):
            sources, targets = self.next_node[sources], self.next_node[targets]
            keep = own <= sources * n + targets
            least, own, sources, targets = least[keep], own[keep], sources[keep], targets[keep]
        return least

    def cycles(self, wavelengths: int) -> list[int]:
        """Split the wavelengths into cycles that the symmetry turns, each as long as it can be.

        A path on a cycle of full length never meets its own images, so long cycles constrain the search least.
        """
        lengths: list[int] = []
        for length in (k for k in range(self.order, 0, -1) if self.order % k == 0):
            lengths += [length] * ((wavelengths - sum(lengths)) // length)
        return lengths


def identity(problem: Problem) -> Symmetry:
    return Symmetry(np.arange(len(problem.topology.nodes)), np.arange(problem.topology.arc_count, dtype=np.int32), 1)


def symmetries(problem: Problem) -> list[Symmetry]:
    """For uniform traffic on a circulant: its rotations, and the maps x ↦ a·x + b that keep its jumps."""
    topology = problem.topology
    n = len(topology.nodes)
    if not (topology.jumps and problem.is_uniform):
        return []
    jumps = {sign * jump % n for jump in topology.jumps for sign in (1, -1)}
    maps = [(1, step) for step in range(1, n) if n % step == 0]
    maps += [(a, b) for a in range(2, n) if {a * jump % n for jump in jumps} == jumps for b in (0, 1)]
    found: dict[tuple[bool, int], Symmetry] = {}
    for a, b in maps:
        next_node = (a * np.arange(n) + b) % n
        if len(set(next_node.tolist())) == n and (symmetry := _if_free(problem, next_node)):
            found.setdefault((a == 1, symmetry.order), symmetry)
    return sorted(found.values(), key=lambda symmetry: -symmetry.order)


def _if_free(problem: Problem, next_node: Array) -> Symmetry | None:
    topology = problem.topology
    images = zip(next_node[topology.tails].tolist(), next_node[topology.heads].tolist(), strict=True)
    next_arc = np.array([topology.arcs_between[ends][0] for ends in images], np.int32)
    nodes, arcs, order = next_node, next_arc, 1
    while (fixed := np.count_nonzero(nodes == np.arange(len(nodes)))) < len(nodes):
        if fixed > 1 or np.any(arcs >> problem.shared == np.arange(len(arcs)) >> problem.shared):
            return None
        nodes, arcs, order = next_node[nodes], next_arc[arcs], order + 1
    return Symmetry(next_node, next_arc, order)
