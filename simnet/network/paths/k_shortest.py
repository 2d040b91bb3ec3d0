"""The k shortest simple paths, in one fixed order, for the routing policies and for detours round a failure.

NetworkX has this search too, but not for parallel links, and it leaves the order of ties open. The algorithm is in
`yen.py`. It runs as plain Python until there is enough work to pay for loading Numba, and is compiled from then on.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice

import numpy as np

from simnet import limits
from simnet.errors import SettingError
from simnet.network.arrays import Array, Path, PathSet, chunks, offsets_of
from simnet.network.paths import yen
from simnet.network.paths.shortest_way import NO_WAY, StepGraph, Workspace, shortest_way
from simnet.network.topology import Topology
from simnet.progress import Progress, postponed_interrupt, silent

FINDING_PATHS = "Finding paths"
"""The label of the progress bar."""

# Work is counted in first paths, which take about 10 µs each in Python. A later path takes this many times as long.
_WORK_OF_A_LATER_PATH = 6
_WORK_WORTH_COMPILING = 150_000
# A compiled call cannot be interrupted, so it is given no more work than this.
_WORK_PER_CALL = 50_000
# Compiled code adds two lengths in 64 bits.
_LARGEST_COMPILED_LENGTH = 2**62


class ShortestPaths:
    """Finds paths in order: by the metric ("hops" or "km"), then by the other metric, then by their nodes and links.

    Lengths are compared in whole metres, so that rounding never decides a tie.
    """

    def __init__(self, topology: Topology, metric: str = "hops") -> None:
        weights = arc_weights(topology, metric)
        arcs = np.lexsort((topology.heads, topology.tails))
        self._graph = StepGraph(
            first_step=np.searchsorted(topology.tails[arcs], np.arange(len(topology.nodes) + 1)).tolist(),
            heads=topology.heads[arcs].tolist(),
            arcs=arcs.tolist(),
            weights=[weights[arc] for arc in arcs.tolist()],
            infinity=2 * sum(weights) + 1,
        )
        self._step_of_arc: list[int] = np.argsort(arcs).tolist()
        self._distances: dict[int, list[int]] = {}
        self._idle_workspaces: list[Workspace] = []
        self._work_in_python = 0
        self._compiled: _CompiledSearch | None = None

    def first(self, source: int, target: int, k: int = 1) -> list[Path]:
        """Return the first k paths, or all if there are fewer."""
        if self.is_worth_compiling(1, k):
            return self._compiled_search().first(source, target, k)
        self._work_in_python += _work_of(k)
        with self._workspace() as space:
            paths = yen.k_shortest(self._graph, self._distances_to(target), space, source, k)
        arcs = self._graph.arcs
        return [tuple([arcs[step] for step in path[1:]]) for path in paths]

    def avoiding(self, source: int, target: int, arcs: Collection[int]) -> Path | None:
        """Return the first path that uses none of these arcs, or None if there is none."""
        graph = self._graph
        with self._workspace() as space:
            for arc in arcs:
                space.is_banned[self._step_of_arc[arc]] = True
            length, hops = shortest_way(graph, self._distances_to(target), space, source, graph.infinity - 1)
            for arc in arcs:
                space.is_banned[self._step_of_arc[arc]] = False
            return None if length == NO_WAY else tuple([graph.arcs[step] for step in space.way[:hops]])

    def is_worth_compiling(self, pairs: int, k: int) -> bool:
        """Whether the compiled search is the quicker way to find k paths for each of this many more pairs."""
        if self._compiled is not None:
            return True
        has_enough_work = self._work_in_python + pairs * _work_of(k) > _WORK_WORTH_COMPILING
        return has_enough_work and self._graph.infinity < _LARGEST_COMPILED_LENGTH

    def compiled_table(
        self, sources: Array, targets: Array, k: int, progress: Progress = silent
    ) -> tuple[Array, PathSet]:
        """The first k paths of many pairs, as `first, paths`. Pair p has `paths[first[p]:first[p + 1]]`."""
        progress(FINDING_PATHS, 0, len(sources))
        return self._compiled_search().table(sources, targets, k, progress)

    def _compiled_search(self) -> "_CompiledSearch":
        if self._compiled is None:
            self._compiled = _CompiledSearch(self._graph)
        return self._compiled

    def _distances_to(self, target: int) -> list[int]:
        if target not in self._distances:
            self._distances[target] = yen.distances_to(self._graph, target)
        return self._distances[target]

    @contextmanager
    def _workspace(self) -> Iterator[Workspace]:
        """Lend a clean workspace. One that Ctrl-C leaves half marked is not taken back."""
        space = self._idle_workspaces.pop() if self._idle_workspaces else _empty_workspace(self._graph)
        yield space
        self._idle_workspaces.append(space)


class _CompiledSearch:
    """The same search on arrays, by `yen_compiled.py`."""

    def __init__(self, graph: StepGraph) -> None:
        first_step, heads, arcs, weights = (np.array(column, np.int64) for column in graph[:-1])
        self._graph = StepGraph(first_step, heads, arcs, weights, graph.infinity)
        self._space = Workspace(*(np.array(column, np.int64) for column in _empty_workspace(graph)))
        self._distances: dict[int, Array] = {}

    def first(self, source: int, target: int, k: int) -> list[Path]:
        """Return the first k paths of one pair."""
        if target not in self._distances:
            self._distances[target] = self._distances_to(int(target))
        _, hops, arcs = self._paths_from(np.array([source]), self._distances[target], k)
        remaining = iter(arcs.tolist())
        return [tuple(islice(remaining, count)) for count in hops.tolist()]

    def table(self, sources: Array, targets: Array, k: int, progress: Progress) -> tuple[Array, PathSet]:
        """Search target by target, since the pairs of one target share its distances, and then restore the order."""
        by_target = np.argsort(targets, kind="stable")
        found = [(np.zeros(0, np.int32),) * 3]
        pairs_done = hops_found = 0
        for target, pair_count in enumerate(np.bincount(targets).tolist()):
            if not pair_count:
                continue
            distances = self._distances_to(target)
            its_sources = sources[by_target[pairs_done : pairs_done + pair_count]]
            for part in chunks(pair_count, _WORK_PER_CALL // _work_of(k)):
                found.append(self._paths_from(its_sources[part], distances, k))
                hops_found += len(found[-1][2])
                progress(FINDING_PATHS, pairs_done + part.stop, len(sources))
            pairs_done += pair_count
            _require_room(hops_found, share_done=pairs_done / len(sources))

        counts, hops, arcs = map(np.concatenate, zip(*found, strict=True))
        found.clear()
        return PathSet(offsets_of(hops), arcs).take_groups(offsets_of(counts), np.argsort(by_target))

    def _distances_to(self, target: int) -> Array:
        from simnet.network.paths.yen_compiled import distances_to

        # Numba turns a Ctrl-C into a SystemError if it comes while arrays are being returned.
        with postponed_interrupt():
            return distances_to(self._graph, target)

    def _paths_from(self, sources: Array, distances: Array, k: int) -> tuple[Array, Array, Array]:
        from simnet.network.paths.yen_compiled import paths_from

        with postponed_interrupt():
            return paths_from(self._graph, distances, self._space, sources.astype(np.int64), k)


def _work_of(k: int) -> int:
    """The work of finding k paths for one pair."""
    return 1 + _WORK_OF_A_LATER_PATH * (k - 1)


def _empty_workspace(graph: StepGraph) -> Workspace:
    """A workspace of lists, with no node closed and no step banned."""
    by_step = ([0] * (len(graph.arcs) + 1) for _ in Workspace._fields[1:])
    return Workspace([graph.infinity] * (len(graph.first_step) - 1), *by_step)


def _require_room(hops_found: int, share_done: float) -> None:
    """Refuse a table that is heading past the limit, once there is enough of it to tell."""
    if hops_found > limits.TABLE_HOPS / 50:
        what = "hops in the paths of all pairs, by an estimate,"
        limits.require(hops_found / share_done, limits.TABLE_HOPS, what, "Lower routing.k, or use a smaller network.")


def arc_weights(topology: Topology, metric: str) -> list[int]:
    """Return a whole-number weight for each arc, whose sums order paths by the metric and then by the other one.

    The metric is scaled until one unit of it outweighs all of the other on any path. If some link has no length,
    lengths break no ties.
    """
    unmeasured = [link for link in topology.links if link.km is None]
    if unmeasured and metric == "km":
        ends = f"'{topology.names[unmeasured[0].a]}' to '{topology.names[unmeasured[0].b]}'"
        raise SettingError(
            "routing.metric",
            f"{len(unmeasured)} of the links of {topology.name} have no length, such as {ends}. "
            'Give their lengths, or use metric = "hops".',
        )
    metres = [0] * len(topology.links) if unmeasured else topology.arc_metres[::2]
    if metric == "km":
        link_weights = [length * len(topology.nodes) + 1 for length in metres]
    else:
        hop_weight = sum(metres) + 1
        link_weights = [hop_weight + length for length in metres]
    return [weight for weight in link_weights for _direction in range(2)]
