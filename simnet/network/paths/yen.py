"""Yen's algorithm for the k shortest simple paths, written so that it runs both as plain Python and compiled by Numba.

`k_shortest.py` calls these functions with lists, and `yen_compiled.py` compiles them for arrays.

Here a path is a list that holds its length and then its steps, which `shortest_way.py` defines. Comparing two such
lists puts the shorter path first, and breaks a tie by nodes and then by links.

J. Y. Yen, "Finding the K shortest loopless paths in a network", Management Science, 1971.
E. L. Lawler, "A procedure for computing the K best solutions to discrete optimization problems and its application to
the shortest path problem", Management Science, 1972.
"""

import heapq

from simnet.network.paths.shortest_way import (
    CLOSED,
    NO_WAY,
    Numbers,
    StepGraph,
    Workspace,
    first_way_of_length,
    shortest_way,
)


def distances_to(graph: StepGraph, target: int) -> list[int]:
    """Each node's distance to the target, or infinity if it has no path there, by Dijkstra's algorithm."""
    distances = [graph.infinity] * (len(graph.first_step) - 1)
    distances[target] = 0
    heap = [(0, target)]
    while heap:
        length, node = heapq.heappop(heap)
        if length == distances[node]:
            for step in range(graph.first_step[node], graph.first_step[node + 1]):
                head = graph.heads[step]
                if length + graph.weights[step] < distances[head]:
                    distances[head] = length + graph.weights[step]
                    heapq.heappush(heap, (distances[head], head))
    return distances


def k_shortest(graph: StepGraph, distances: Numbers, space: Workspace, source: int, k: int) -> list[list[int]]:
    """The first k paths from the source to the node that `distances` lead to, or all if there are fewer."""
    length = distances[source]
    # The list holds the paths that are settled, and after them the best candidates so far.
    paths = [[length]]
    if length == graph.infinity:
        return paths[:0]
    hops = first_way_of_length(graph, distances, space, source, length, 0)
    paths[0] = _joined(length, paths[0], 1, space.way, hops)
    settled = 1
    while settled < k and settled <= len(paths):
        _add_deviations(graph, distances, space, source, paths, settled, k)
        settled += 1
    return paths


def _add_deviations(
    graph: StepGraph, distances: Numbers, space: Workspace, source: int, paths: list[list[int]], settled: int, k: int
) -> None:
    """Add to the candidates the best path that leaves the last settled path at each of its nodes. Keep k in all.

    By Lawler's refinement, a path is left only at or after the node where it parted from the last of the earlier ones.
    """
    path = paths[settled - 1]
    parting = 1
    for earlier in range(settled - 1):
        parting = max(parting, _first_difference(path, paths[earlier]))
    for earlier in range(settled - 1):
        if _first_difference(path, paths[earlier]) == parting:
            space.is_banned[paths[earlier][parting]] = True

    node = source
    root_length = 0
    longest = paths[-1][0] if len(paths) == k else graph.infinity - 1
    for position in range(1, len(path)):
        step = path[position]
        if position >= parting:
            space.is_banned[step] = True
            length, hops = shortest_way(graph, distances, space, node, longest - root_length)
            if length != NO_WAY:
                _insert_in_order(paths, _joined(root_length + length, path, position, space.way, hops), k)
                longest = paths[-1][0] if len(paths) == k else longest
        space.reached[node] = CLOSED
        node = graph.heads[step]
        root_length += graph.weights[step]

    node = source
    for position in range(1, len(path)):
        space.reached[node] = graph.infinity
        for step in range(graph.first_step[node], graph.first_step[node + 1]):
            space.is_banned[step] = False
        node = graph.heads[path[position]]


def _joined(length: int, path: list[int], position: int, way: Numbers, hops: int) -> list[int]:
    """The path of this length that has the steps of `path` before `position`, and then the first `hops` of `way`."""
    joined = [length] * (position + hops)
    for place in range(1, position):
        joined[place] = path[place]
    for hop in range(hops):
        joined[position + hop] = way[hop]
    return joined


def _first_difference(path: list[int], other: list[int]) -> int:
    """The position of the first step in which two different paths between the same nodes differ."""
    position = 1
    while path[position] == other[position]:
        position += 1
    return position


def _insert_in_order(paths: list[list[int]], path: list[int], k: int) -> None:
    """Put a path in its place in a sorted list, which is never the first, and keep k of them."""
    place = len(paths)
    while path < paths[place - 1]:
        place -= 1
    paths.insert(place, path)
    if len(paths) > k:
        paths.pop()
