"""The search of `yen.py`, compiled for large networks. Importing this module loads Numba."""

import numpy as np

from simnet.compiling.jit import compile_when_called, entry_point
from simnet.network.arrays import Array
from simnet.network.paths import shortest_way, yen
from simnet.network.paths.shortest_way import StepGraph, Workspace

compile_when_called(shortest_way, allocates=False)
compile_when_called(yen, allocates=True)


@entry_point
def distances_to(graph: StepGraph, target: int) -> Array:
    """Each node's distance to the target, or `graph.infinity` if it has no path there."""
    return np.array(yen.distances_to(graph, target))


@entry_point
def paths_from(
    graph: StepGraph, distances: Array, space: Workspace, sources: Array, k: int
) -> tuple[Array, Array, Array]:
    """The first k paths from each source: how many each has, the hops of each path, and all their arcs end to end."""
    counts = np.empty(len(sources), np.int32)
    hops = []
    arcs = []
    for position in range(len(sources)):
        paths = yen.k_shortest(graph, distances, space, sources[position], k)
        counts[position] = len(paths)
        for path in paths:
            hops.append(len(path) - 1)
            for place in range(1, len(path)):
                arcs.append(graph.arcs[path[place]])
    return counts, np.array(hops, np.int32), np.array(arcs, np.int32)
