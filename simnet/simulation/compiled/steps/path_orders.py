"""The built-in orders in which a request tries its pair's candidate routes.

The kernel sorts nothing. An order gives each segment a cost, a route costs what its worst segment does, and the first
of the cheapest routes wins. A new `PathOrder` is a step here and an entry in `SEGMENT_COSTS`. Its twin is in
`simpy_engine/choosing/path_orders.py`.
"""

from collections.abc import Callable

from simnet.compiling.bit_sets import count_members
from simnet.compiling.jit import inline_step, unsigned
from simnet.policies.declarations import PathOrder
from simnet.simulation.compiled.arrays import OPENINGS, Features, PlantArrays, RouteArrays
from simnet.simulation.compiled.steps.fits import first_fit

SegmentCost = Callable[[PlantArrays, int, int], int]
"""Takes the plant with a segment's OPENINGS, the words in a set, and the request's width. Lower is better."""


@inline_step
def _minus_openings(plant: PlantArrays, words: int, width: int) -> int:
    """The cost of least-loaded routing: the more openings, the lower."""
    return -count_members(plant.sets, OPENINGS, words)


SEGMENT_COSTS: dict[PathOrder, SegmentCost] = {
    PathOrder.MOST_FREE_FIRST: _minus_openings,
    PathOrder.LOWEST_WAVELENGTH_FIRST: first_fit,
}
"""The orders that compare routes. Under any other, the first route that has room wins."""


def candidates_step(features: Features) -> Callable[[RouteArrays, int], tuple[int, int]]:
    """The step that gives a request of a pair its routes to try, as `first` and `last`."""
    in_turn = features.order is PathOrder.IN_TURN

    @inline_step
    def candidates(routes: RouteArrays, pair: int) -> tuple[int, int]:
        first = routes.first_route[unsigned(pair)]
        last = routes.first_route[unsigned(pair + 1)]
        if in_turn and first < last:
            first += routes.turns[pair] % (last - first)
            last = first + 1
            routes.turns[pair] += 1
        return first, last

    return candidates
