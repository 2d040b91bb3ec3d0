"""Array types, and `PathSet`, which holds many paths without a Python object for each.

Sequences of different lengths, called runs, are laid end to end in one flat array, and an array of offsets says where
each starts. This is the layout of a compressed sparse row matrix. Routing, planning and the engines all use it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Path = tuple[int, ...]
"""The arcs of a path, in order."""

# Work on this many paths at a time, so that per-hop temporaries stay small.
PATHS_PER_CHUNK = 20_000


def offsets_of(lengths: Array | Sequence[int]) -> Array:
    """The index at which each run starts when runs of these lengths are laid end to end, and then the total length.

    >>> offsets_of([2, 3]).tolist()
    [0, 2, 5]
    """
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def positions_in_runs(lengths: Array) -> Array:
    """The position of each element within its own run, when runs of these lengths are laid end to end.

    >>> positions_in_runs(np.array([2, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    offsets = offsets_of(lengths)
    positions: Array = np.arange(offsets[-1]) - np.repeat(offsets[:-1], lengths)
    return positions


def chunks(total: int, size: int = PATHS_PER_CHUNK) -> Iterator[slice]:
    """Consecutive slices that cover `range(total)`, each of at most `size` items."""
    for start in range(0, total, size):
        yield slice(start, min(start + size, total))


@dataclass(frozen=True, eq=False)
class PathSet:
    """A sequence of paths in two flat arrays. The arcs of path p are `arcs[offsets[p]:offsets[p + 1]]`."""

    offsets: Array
    arcs: Array

    @classmethod
    def of(cls, paths: Sequence[Sequence[int]]) -> "PathSet":
        """Pack paths that are each given as a sequence of arcs."""
        offsets = offsets_of([len(path) for path in paths])
        return cls(offsets, np.fromiter(chain.from_iterable(paths), np.int32, int(offsets[-1])))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> Path:
        return tuple(self.arcs[self.offsets[index] : self.offsets[index + 1]].tolist())

    def __iter__(self) -> Iterator[Path]:
        for part in chunks(len(self)):
            bounds = self.offsets[part.start : part.stop + 1]
            arcs = self.arcs[bounds[0] : bounds[-1]].tolist()
            yield from (tuple(arcs[start:stop]) for start, stop in pairwise((bounds - bounds[0]).tolist()))

    @property
    def hops(self) -> Array:
        """The number of arcs in each path."""
        return np.diff(self.offsets)

    def sums_of(self, by_arc: Array) -> Array:
        """For each path, the sum of its arcs' values, added in the order of its hops."""
        sums = np.empty(len(self))
        for part in chunks(len(self)):
            bounds = self.offsets[part.start : part.stop + 1]
            path_of_hop = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
            sums[part] = np.bincount(path_of_hop, by_arc[self.arcs[bounds[0] : bounds[-1]]], len(bounds) - 1)
        return sums

    def take(self, indices: Array) -> "PathSet":
        """A copy of the paths at these indices, in the order given. An index may be repeated."""
        hops = self.offsets[indices + 1] - self.offsets[indices]
        offsets = offsets_of(hops)
        arcs = np.empty(offsets[-1], np.int32)
        for part in chunks(len(indices)):
            positions = np.repeat(self.offsets[indices[part]], hops[part]) + positions_in_runs(hops[part])
            arcs[offsets[part.start] : offsets[part.stop]] = self.arcs[positions]
        return PathSet(offsets, arcs)

    def take_groups(self, first: Array, groups: Array) -> tuple[Array, "PathSet"]:
        """A copy of some groups of the paths, with its own `first`. Group g is `self[first[g]:first[g + 1]]`."""
        counts = first[groups + 1] - first[groups]
        return offsets_of(counts), self.take(np.repeat(first[groups], counts) + positions_in_runs(counts))
