"""The flexible grid, and the one rule for how many slots a request takes on a path.

The rule has two halves. A path's length decides its modulation (`FlexibleGrid.modulation_on`), and a request's rate
decides its width under each modulation (`FlexibleGrid.size`). `FlexibleGrid.width_on` joins them. The engines work out
each half once, and join them for each request in their `admission` modules.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from simnet.network.arrays import Array, PathSet
from simnet.network.topology import Topology

OUT_OF_REACH = 0
"""The width of a request on a path that no modulation reaches."""

# A number of slots is rounded to this many decimals before it is rounded up, so that 0.3 / 0.1 takes no fourth slot.
_SLOT_DECIMALS = 9
_METRES_PER_KM = 1000


class Modulation(NamedTuple):
    """A modulation format: how densely it packs bits, and how far it carries them."""

    name: str
    efficiency: float
    """In bit/s per Hz."""
    reach: float = math.inf
    """In km; a path of exactly this length is reached."""


class Size(NamedTuple):
    """What a request asks for, and the slots that this takes."""

    value: float
    """A rate in Gb/s, or a number of slots."""
    widths: tuple[int, ...]
    """The slots that it takes, guard included, under each modulation, and then where none reaches."""


ONE_WAVELENGTH = Size(1, (1,))
"""The size of every request on a fixed grid."""


@dataclass(frozen=True)
class FlexibleGrid:
    """A spectrum of narrow slots, of which a request takes as many adjacent ones as it needs.

    >>> grid = FlexibleGrid(12.5, 1, (Modulation("16QAM", 4, 625), Modulation("QPSK", 2, 2500)))
    >>> grid.size(100, is_rate=True).widths
    (3, 5, 0)
    """

    slot_width: float
    """In GHz."""
    guard: int
    """The slots that are added to each lightpath, to keep it from its neighbour."""
    modulations: tuple[Modulation, ...]
    """The most efficient comes first."""

    def size(self, value: float, is_rate: bool) -> Size:
        """The size of a request for a rate in Gb/s, or else for a number of slots, which holds on any path."""
        if not is_rate:
            return Size(value, (int(value) + self.guard,) * (len(self.modulations) + 1))
        widths = []
        for modulation in self.modulations:
            slots = math.ceil(round(value / (self.slot_width * modulation.efficiency), _SLOT_DECIMALS))
            widths.append(max(1, slots) + self.guard)
        return Size(value, (*widths, OUT_OF_REACH))

    def modulation_on(self, topology: Topology, path: Sequence[int]) -> int:
        """The position of the most efficient modulation that reaches along these arcs, or one past the last.

        Each link's length counts in whole metres, so that the order of addition does not matter.
        """
        metres = topology.arc_metres
        return bisect_left(self._best_reaches, sum([metres[arc] for arc in path]) / _METRES_PER_KM)

    def modulations_on(self, topology: Topology, paths: PathSet) -> Array:
        """The `modulation_on` each of many paths."""
        metres = paths.sums_of(np.array(topology.arc_metres, float))
        return np.searchsorted(self._best_reaches, metres / _METRES_PER_KM)

    @cached_property
    def _best_reaches(self) -> list[float]:
        """For each modulation, the longest reach of those up to it. The first to reach a length is found in these."""
        return list(accumulate((modulation.reach for modulation in self.modulations), max))

    def width_on(self, topology: Topology, path: Sequence[int], size: Size) -> int:
        """The slots that a request takes along these arcs, guard included, or OUT_OF_REACH."""
        return size.widths[self.modulation_on(topology, path)]


def width_table(sizes: Iterable[Size]) -> Array:
    """The widths of these sizes as a matrix [size, modulation], whose columns `FlexibleGrid.modulation_on` numbers."""
    return np.array([size.widths for size in sizes], np.int64)
