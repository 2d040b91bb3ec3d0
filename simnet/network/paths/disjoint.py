"""Paths that no single failure takes down together, from which protection takes its backups.

A backup is usually the shortest path that avoids the working path. Where the working path leaves no room for one (a
trap topology), the shortest disjoint pair is found instead, as a minimum-cost flow of two units.

J. W. Suurballe, "Disjoint paths in a network", Networks, 1974.
"""

from collections.abc import Iterable
from functools import cached_property

from simnet.network import lazy_networkx as nx
from simnet.network.arrays import Path
from simnet.network.paths.k_shortest import ShortestPaths, arc_weights
from simnet.network.topology import Topology


class DisjointPaths:
    """Finds disjoint paths: paths that share no link and, with `by_node`, no node but their ends."""

    def __init__(self, topology: Topology, metric: str, by_node: bool) -> None:
        self._topology = topology
        self._by_node = by_node
        self._search = ShortestPaths(topology, metric)
        self._weights = arc_weights(topology, metric)

    def risks(self, path: Path) -> list[int]:
        """Return what can fail under a path: its links and, with `by_node`, its inner nodes, numbered after links."""
        topology = self._topology
        inner_nodes = topology.nodes_along(path)[1:-1] if self._by_node else ()
        return [*(arc >> 1 for arc in path), *(len(topology.links) + node for node in inner_nodes)]

    def first_disjoint_from(self, path: Path, others: Iterable[Path]) -> Path | None:
        """Return the first of `others` that is disjoint from the path, or None if none is."""
        risks = set(self.risks(path))
        return next((other for other in others if risks.isdisjoint(self.risks(other))), None)

    def shortest_disjoint_from(self, path: Path) -> Path | None:
        """Return the shortest path between the same ends that is disjoint from this one, or None if there is none."""
        source, *inner_nodes, target = self._topology.nodes_along(path)
        banned = {*path, *(arc ^ 1 for arc in path)}
        if self._by_node:
            banned.update(arc for node in inner_nodes for arc in self._arcs_into[node])
        return self._search.avoiding(source, target, banned)

    def shorter_of_best_pair(self, source: int, target: int) -> Path | None:
        """Return the shorter of the two disjoint paths of least total length, or None if no two are disjoint."""
        if self._components_of[source].isdisjoint(self._components_of[target]):
            return None
        graph = self._flow_network.copy()
        graph.nodes[source, "out"]["demand"] = -2
        graph.nodes[target, "in"]["demand"] = 2
        _, flow = nx.network_simplex(graph)
        used_arcs_from = {
            node: [arc for parallel in flow[node, "out"].values() for arc, units in parallel.items() if units]
            for node in range(len(self._topology.nodes))
        }
        pair = []
        for _ in range(2):
            path = []
            node = source
            while node != target:
                path.append(used_arcs_from[node].pop())
                node = self._topology.heads.item(path[-1])
            pair.append(tuple(path))
        return min(pair, key=lambda path: (sum(self._weights[arc] for arc in path), path))

    @cached_property
    def _arcs_into(self) -> list[list[int]]:
        """For each node, the arcs that end at it."""
        arcs_into: list[list[int]] = [[] for _ in self._topology.nodes]
        for arc, head in enumerate(self._topology.heads.tolist()):
            arcs_into[head].append(arc)
        return arcs_into

    @cached_property
    def _flow_network(self) -> "nx.MultiDiGraph":
        """The network with room for one path on each arc. Each node is split in two, to limit the paths through it."""
        topology = self._topology
        graph = nx.MultiDiGraph()
        for node in range(len(topology.nodes)):
            graph.add_edge((node, "in"), (node, "out"), capacity=1 if self._by_node else 2, weight=0)
        for arc, (tail, head) in enumerate(zip(topology.tails.tolist(), topology.heads.tolist(), strict=True)):
            graph.add_edge((tail, "out"), (head, "in"), key=arc, capacity=1, weight=self._weights[arc])
        return graph

    @cached_property
    def _components_of(self) -> list[set[int]]:
        """For each node, the 2-connected components that it is in. Two nodes in one have two disjoint paths."""
        # An extra node, with a negative number, in the middle of each link keeps parallel links apart.
        links = self._topology.links
        graph = nx.Graph((end, -1 - number) for number, link in enumerate(links) for end in (link.a, link.b))
        components = nx.biconnected_components(graph) if self._by_node else nx.k_edge_components(graph, 2)
        components_of: list[set[int]] = [set() for _ in self._topology.nodes]
        for number, component in enumerate(components):
            for node in component:
                if node >= 0:
                    components_of[node].add(number)
        return components_of
