"""Admission: whether a route can carry a request, at what width and at which slots.

Every step that chooses, ranks or explains a route asks `admit`, or one of its two halves: `width_on` for the path, and
`find_openings` for the slots. A lightpath then keeps its width in its row. A further condition on lightpaths therefore
belongs here, and in `simpy_engine/choosing/admission.py`.
"""

from collections.abc import Callable
from typing import NamedTuple

from simnet.compiling.bit_sets import ZERO
from simnet.compiling.jit import inline_step, unsigned
from simnet.network.flexible_grid import OUT_OF_REACH
from simnet.simulation.compiled.arrays import (
    CONTIGUITY,
    CONTINUITY,
    NO_BACKUP,
    NO_PATH,
    NO_ROUTE,
    NO_WAVELENGTH,
    OPENINGS,
    REACH,
    Features,
    PlantArrays,
    RouteArrays,
    Spare,
)
from simnet.simulation.compiled.steps.path_orders import SEGMENT_COSTS
from simnet.simulation.compiled.steps.spectrum import SpectrumQueries, is_working
from simnet.simulation.model import CAUSES, NEAREST_MISS_LAST

REFUSED = 1 << 62
"""The cost of a route that cannot carry a request. It is above every other."""

# For each cause, how near a route that is refused for it came to carrying the request.
_NEARNESS = tuple(NEAREST_MISS_LAST.index(cause) if cause in NEAREST_MISS_LAST else -1 for cause in CAUSES)


class AdmissionSteps(NamedTuple):
    """The steps of `admission_steps`, where each is documented."""

    width_on: Callable[[RouteArrays, PlantArrays, int, int], int]
    find_openings: Callable[[RouteArrays, PlantArrays, Spare, int, int, int, int], bool]
    admit: Callable[[RouteArrays, PlantArrays, Spare, int, int, int], int]
    admits_backup: Callable[[RouteArrays, PlantArrays, Spare, int, int], bool]
    cause_of_blocking: Callable[[RouteArrays, PlantArrays, Spare, int, int, int], int]


def admission_steps(features: Features, queries: SpectrumQueries) -> AdmissionSteps:
    """Make the steps that admit a request to a route, or say why not."""
    words, fibres_of, count_free = queries.words, queries.fibres_of, queries.count_free
    segment_end, find_free_blocks = queries.segment_end, queries.find_free_blocks
    flexible, protected, failing = features.flexible, features.protected, features.failing
    segment_cost = SEGMENT_COSTS.get(features.order, _no_cost)
    nearest_possible_cause = NO_BACKUP if protected else CONTINUITY

    @inline_step
    def width_on(routes: RouteArrays, plant: PlantArrays, route: int, size: int) -> int:
        """The slots that a request takes on a route, guard included, or OUT_OF_REACH."""
        return int(routes.widths[unsigned(size), unsigned(routes.modulation[unsigned(route)])]) if flexible else 1

    @inline_step
    def find_openings(
        routes: RouteArrays, plant: PlantArrays, spare: Spare, start: int, stop: int, width: int, working: int
    ) -> bool:
        """Leave in OPENINGS the first slots that a request may take on all these hops, and say whether there is one."""
        find_free_blocks(routes, plant, spare, start, stop, width, working)
        found = ZERO
        for word in range(words(plant)):
            found |= plant.sets[OPENINGS, word]
        return bool(found)

    @inline_step
    def admit(routes: RouteArrays, plant: PlantArrays, spare: Spare, route: int, size: int, working: int) -> int:
        """REFUSED if a route cannot carry a request from end to end. Else its cost under the routing's order.

        If the route is admitted, OPENINGS holds the openings of its last segment.
        """
        width = width_on(routes, plant, route, size)
        if width == OUT_OF_REACH or (failing and not is_working(routes, plant, route)):
            return REFUSED
        hop = routes.first_hop[unsigned(route)]
        stop = routes.first_hop[unsigned(route + 1)]
        worst_cost = -REFUSED
        while True:
            end = segment_end(routes, hop, stop)
            if not find_openings(routes, plant, spare, hop, end, width, working):
                return REFUSED
            worst_cost = max(worst_cost, segment_cost(plant, words(plant), width))
            if end == stop:
                return worst_cost
            hop = end

    @inline_step
    def admits_backup(routes: RouteArrays, plant: PlantArrays, spare: Spare, route: int, size: int) -> bool:
        """Whether a working route has a backup that can carry the request. It overwrites OPENINGS."""
        backup = routes.backup[route]
        return bool(backup != NO_ROUTE and admit(routes, plant, spare, backup, size, route) != REFUSED)

    @inline_step
    def most_free_slots(plant: PlantArrays, arc: int) -> int:
        """The number of free slots on an arc's emptiest fibre."""
        first_fibre, end_fibre = fibres_of(plant, arc)
        highest = 0
        for fibre in range(first_fibre, end_fibre):
            highest = max(highest, count_free(plant, fibre))
        return highest

    @inline_step
    def cause_on(routes: RouteArrays, plant: PlantArrays, spare: Spare, route: int, size: int) -> int:
        """Why a request was not given this route."""
        if failing and not is_working(routes, plant, route):
            return NO_PATH
        width = width_on(routes, plant, route, size)
        if width == OUT_OF_REACH:
            return REACH
        if protected and admit(routes, plant, spare, route, size, NO_ROUTE) != REFUSED:
            return NO_BACKUP
        cause = CONTINUITY
        for hop in range(routes.first_hop[route], routes.first_hop[route + 1]):
            if not find_openings(routes, plant, spare, hop, hop + 1, width, NO_ROUTE):
                if not flexible or most_free_slots(plant, routes.arcs[hop]) < width:
                    return NO_WAVELENGTH
                cause = CONTIGUITY
        return cause

    @inline_step
    def cause_of_blocking(
        routes: RouteArrays, plant: PlantArrays, spare: Spare, first: int, last: int, size: int
    ) -> int:
        """Why a request was given none of these routes: the cause on the route that came nearest to carrying it."""
        nearest = NO_PATH
        for route in range(first, last):
            cause = cause_on(routes, plant, spare, route, size)
            if cause == nearest_possible_cause:
                return cause
            if _NEARNESS[cause] > _NEARNESS[nearest]:
                nearest = cause
        return nearest

    return AdmissionSteps(width_on, find_openings, admit, admits_backup, cause_of_blocking)


@inline_step
def _no_cost(plant: PlantArrays, words: int, width: int) -> int:
    """The cost of a segment under an order that does not compare routes."""
    return 0
