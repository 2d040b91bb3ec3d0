"""The candidate paths of each pair of nodes.

`Routes` is the interface. The SimPy engine asks it for one pair at a time, and the compiled engine and the theory ask
for a table of all pairs at once. Nodes are indices, and a path is a tuple of arcs.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simnet.circulant.graph import Circulant
from simnet.circulant.routing import step_counts, walk, walks
from simnet.network.arrays import Array, Path, PathSet, offsets_of
from simnet.network.flexible_grid import FlexibleGrid
from simnet.network.paths.k_shortest import FINDING_PATHS, ShortestPaths
from simnet.network.paths.ties import TiedPaths
from simnet.network.topology import Topology
from simnet.progress import Progress, silent

_PAIRS_BETWEEN_REPORTS = 200


class Routes(ABC):
    """A source of candidate paths. A subclass gives `paths`, and overrides the others where it has a faster way."""

    @abstractmethod
    def paths(self, source: int, target: int) -> Sequence[Path]:
        """The pair's candidate paths, in order of preference."""

    def table(self, sources: Array, targets: Array, progress: Progress = silent) -> tuple[Array, PathSet]:
        """The candidates of many pairs, as `first, paths`. Pair p has `paths[first[p]:first[p + 1]]`."""
        counts: list[int] = []
        paths: list[Path] = []
        for done, (source, target) in enumerate(zip(sources.tolist(), targets.tolist(), strict=True)):
            if done % _PAIRS_BETWEEN_REPORTS == 0:
                progress(FINDING_PATHS, done, len(sources))
            candidates = self.paths(source, target)
            counts.append(len(candidates))
            paths += candidates
        return offsets_of(counts), PathSet.of(paths)

    def hops(self, sources: Array, targets: Array, progress: Progress = silent) -> Array:
        """The hops of each pair's first candidate, or 0 if it has none."""
        return _first_hops(*self.table(sources, targets, progress))


def _first_hops(first: Array, paths: PathSet) -> Array:
    """The hops of each pair's first path in a table, or 0 if it has none."""
    hops = np.zeros(len(first) - 1, np.int64)
    has_path = np.diff(first) > 0
    first_paths = first[:-1][has_path]
    hops[has_path] = paths.offsets[first_paths + 1] - paths.offsets[first_paths]
    return hops


class _KeptTable(NamedTuple):
    """A table of paths, with the pairs that it is for."""

    sources: Array
    targets: Array
    first: Array
    paths: PathSet

    def part_for(self, sources: Array, targets: Array, node_count: int) -> tuple[Array, PathSet] | None:
        """The table of these pairs, or None if some of them are not here."""
        if np.array_equal(sources, self.sources) and np.array_equal(targets, self.targets):
            return self.first, self.paths
        place_of = np.full((node_count, node_count), -1, np.int32)
        place_of[self.sources, self.targets] = np.arange(len(self.sources))
        places = place_of[sources, targets]
        return None if np.any(places < 0) else self.paths.take_groups(self.first, places)


class ShortestRoutes(Routes):
    """The k shortest simple paths. A pair's are found when they are first asked for, and then kept.

    A large table is searched for all at once, and the latest is kept whole, with no Python object for each path.
    """

    def __init__(self, topology: Topology, k: int, metric: str) -> None:
        self._search = ShortestPaths(topology, metric)
        self._node_count = len(topology.nodes)
        self._k = k
        self._found: dict[tuple[int, int], list[Path]] = {}
        self._kept: _KeptTable | None = None

    def paths(self, source: int, target: int) -> Sequence[Path]:
        if (source, target) not in self._found:
            self._found[source, target] = self._search.first(source, target, self._k)
        return self._found[source, target]

    def table(self, sources: Array, targets: Array, progress: Progress = silent) -> tuple[Array, PathSet]:
        if self._kept and (part := self._kept.part_for(sources, targets, self._node_count)):
            return part
        if not self._is_worth_compiling(len(sources)):
            return super().table(sources, targets, progress)
        self._kept = _KeptTable(sources, targets, *self._search.compiled_table(sources, targets, self._k, progress))
        return self._kept.first, self._kept.paths

    def hops(self, sources: Array, targets: Array, progress: Progress = silent) -> Array:
        if self._k > 1 and self._is_worth_compiling(len(sources)):
            # The later paths take nearly all of a table's time, even if it is only copied.
            return _first_hops(*self._search.compiled_table(sources, targets, 1, progress))
        return super().hops(sources, targets, progress)

    def _is_worth_compiling(self, pairs: int) -> bool:
        """Whether to compile the search for this many pairs, which probably include those that have been found."""
        return self._search.is_worth_compiling(max(0, pairs - len(self._found)), self._k)


class BalancedTieRoutes(Routes):
    """The k shortest paths. Of those that tie for first place, the one that levels the all-to-all load comes first."""

    def __init__(self, topology: Topology, k: int, metric: str, ties: TiedPaths) -> None:
        self._node_count = len(topology.nodes)
        self._k = k
        self._ties = ties
        self._shortest = ShortestRoutes(topology, k, metric)
        self._balanced: PathSet | None = None

    def paths(self, source: int, target: int) -> Sequence[Path]:
        first = self._first_paths()[target * self._node_count + source]
        if not first:
            return []
        if self._k == 1:
            return [first]
        others = [path for path in self._shortest.paths(source, target) if path != first]
        return [first, *others][: self._k]

    def table(self, sources: Array, targets: Array, progress: Progress = silent) -> tuple[Array, PathSet]:
        has_path = self.hops(sources, targets, progress) > 0
        if self._k > 1:
            return super().table(sources, targets, progress)
        rows = targets * self._node_count + sources
        return offsets_of(has_path), self._first_paths().take(rows[has_path])

    def hops(self, sources: Array, targets: Array, progress: Progress = silent) -> Array:
        hops: Array = self._first_paths(progress).hops[targets * self._node_count + sources]
        return hops

    def _first_paths(self, progress: Progress = silent) -> PathSet:
        """The first path of every pair, in row `target * nodes + source`. All are found together, on first use."""
        if self._balanced is None:
            self._balanced = self._ties.balanced(progress)
        return self._balanced


class LeastSpectrumRoutes(Routes):
    """Another routing's paths, in order of the spectrum that they take: hops ÷ the efficiency of their modulation."""

    def __init__(self, routes: Routes, topology: Topology, grid: FlexibleGrid | None) -> None:
        self._routes = routes
        self._topology = topology
        self._grid = grid
        # A path that no modulation reaches has an efficiency of 0, and comes last.
        self._efficiencies = np.array([*(modulation.efficiency for modulation in grid.modulations), 0] if grid else [1])

    def paths(self, source: int, target: int) -> Sequence[Path]:
        paths = self._routes.paths(source, target)
        order = np.argsort(self._spectrum_taken(PathSet.of(paths)), kind="stable")
        return [paths[position] for position in order.tolist()]

    def table(self, sources: Array, targets: Array, progress: Progress = silent) -> tuple[Array, PathSet]:
        first, paths = self._routes.table(sources, targets, progress)
        pair_of_path = np.repeat(np.arange(len(sources)), np.diff(first))
        return first, paths.take(np.lexsort((self._spectrum_taken(paths), pair_of_path)))

    def _spectrum_taken(self, paths: PathSet) -> Array:
        modulations = self._grid.modulations_on(self._topology, paths) if self._grid else 0
        with np.errstate(divide="ignore"):
            taken: Array = paths.hops / self._efficiencies[modulations]
        return taken


class ListedRoutes(Routes):
    """The paths that a route table or a plan lists for each pair: the first k, or all if k is None."""

    def __init__(self, listed: Mapping[tuple[int, int], Sequence[Path]], k: int | None = None) -> None:
        self._listed = listed
        self._k = k

    def paths(self, source: int, target: int) -> Sequence[Path]:
        return self._listed.get((source, target), ())[: self._k]


class CirculantRoutes(Routes):
    """One path for each pair of C_n(1,s), given by its numbers of ring steps and skip steps.

    `step_tables` hold the three step arguments of `circulant.routing.walk`. Each is indexed by
    [(target − source) mod n, source], or can be broadcast to that shape.
    """

    def __init__(self, circulant: Circulant, topology: Topology, *step_tables: Array) -> None:
        self._circulant = circulant
        self._topology = topology
        self._step_tables = [np.broadcast_to(table, (circulant.n, circulant.n)) for table in step_tables]

    @classmethod
    def construction_3_1(cls, circulant: Circulant, topology: Topology) -> "CirculantRoutes":
        """The paths of Construction 3.1 (Gan, Mokhtar and Zhou), whose steps depend on the difference alone."""
        differences = np.arange(circulant.n)[:, None]
        return cls(circulant, topology, *step_counts(circulant, differences), np.array(0))

    def paths(self, source: int, target: int) -> Sequence[Path]:
        difference = (target - source) % self._circulant.n
        steps = [table.item(difference, source) for table in self._step_tables]
        return [self._topology.arcs_along(walk(self._circulant, source, *steps))]

    def table(self, sources: Array, targets: Array, progress: Progress = silent) -> tuple[Array, PathSet]:
        return np.arange(len(sources) + 1), walks(self._circulant, sources, *self._steps(sources, targets))

    def hops(self, sources: Array, targets: Array, progress: Progress = silent) -> Array:
        skip_steps, ring_steps, _ = self._steps(sources, targets)
        hops: Array = np.abs(ring_steps) + np.abs(skip_steps)
        return hops

    def _steps(self, sources: Array, targets: Array) -> list[Array]:
        differences = (targets - sources) % self._circulant.n
        return [table[differences, sources] for table in self._step_tables]
