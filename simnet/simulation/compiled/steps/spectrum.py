"""The steps that read the spectrum: which fibres an arc has, and where on them a block of slots is free.

They report what is there. Whether a request may have it is for `admission.py` to say.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simnet.compiling.bit_counts import count_bits
from simnet.compiling.bit_sets import ALL, ZERO, block_in, block_starts, keep_block_starts
from simnet.compiling.jit import inline_step, unsigned
from simnet.simulation.compiled.arrays import (
    FAULTS,
    ON_ARC,
    ON_FIBRE,
    OPENINGS,
    WORDS,
    Features,
    PlantArrays,
    RouteArrays,
    Spare,
)

NO_FIBRE = -1


class SpectrumQueries(NamedTuple):
    """The steps of `spectrum_queries`, where each is documented."""

    words: Callable[[PlantArrays], int]
    fibres_of: Callable[[PlantArrays, int], tuple[int, int]]
    count_free: Callable[[PlantArrays, int], int]
    segment_end: Callable[[RouteArrays, int, int], int]
    find_free_blocks: Callable[[RouteArrays, PlantArrays, Spare, int, int, int, int], None]
    fibre_with_room: Callable[[RouteArrays, PlantArrays, Spare, int, int, int, int], int]


def spectrum_queries(features: Features) -> SpectrumQueries:
    """Make the steps that read the spectrum."""
    few_words, converting, bundled = features.few_words, features.converting, features.bundled
    flexible, protected = features.flexible, features.protected

    @inline_step
    def words(plant: PlantArrays) -> int:
        """How many words a set has."""
        return few_words or int(plant.counters[WORDS])

    @inline_step
    def fibres_of(plant: PlantArrays, arc: int) -> tuple[int, int]:
        """An arc's first fibre, and the one after its last."""
        spectrum = arc >> plant.shift
        return (plant.first_fibre[spectrum], plant.first_fibre[spectrum + 1]) if bundled else (spectrum, spectrum + 1)

    @inline_step
    def count_free(plant: PlantArrays, fibre: int) -> int:
        """The number of free slots on a fibre."""
        count = 0
        for word in range(words(plant)):
            count += count_bits(plant.free[word, fibre])
        return count

    @inline_step
    def segment_end(routes: RouteArrays, hop: int, stop: int) -> int:
        """Where the segment that begins at `hop` ends: the hop after the next node that converts, or `stop`."""
        if not converting:
            return stop
        while hop < stop - 1 and not routes.converts_after[unsigned(routes.arcs[unsigned(hop)])]:
            hop += 1
        return hop + 1

    @inline_step
    def usable(routes: RouteArrays, plant: PlantArrays, spare: Spare, word: int, fibre: int, working: int) -> np.uint64:
        """One word of a fibre's free slots. A backup may also use spare slots that none of its risks has claimed."""
        slots: np.uint64 = plant.free[unsigned(word), unsigned(fibre)]
        if protected and working >= 0:
            claimed = ZERO
            for position in range(routes.first_risk[unsigned(working)], routes.first_risk[unsigned(working + 1)]):
                claimed |= spare.claims[unsigned(word), unsigned(routes.risks[unsigned(position)]), unsigned(fibre)]
            slots |= spare.slots[unsigned(word), unsigned(fibre)] & ~claimed
        return slots

    @inline_step
    def find_on_single_fibres(
        routes: RouteArrays, plant: PlantArrays, spare: Spare, start: int, stop: int, width: int, working: int
    ) -> None:
        """Leave in OPENINGS the slots at which a block is usable on all these hops, which have one fibre each."""
        word_above = ZERO
        for word in range(words(plant) - 1, -1, -1):
            common = ALL
            for hop in range(start, stop):
                common &= usable(routes, plant, spare, word, routes.arcs[unsigned(hop)] >> plant.shift, working)
            plant.sets[OPENINGS, word] = block_starts(common, word_above, min(width, 64)) if flexible else common
            word_above = common
        if flexible and width > 64:
            keep_block_starts(plant.sets, OPENINGS, words(plant), width - 63)

    @inline_step
    def find_on_bundles(
        routes: RouteArrays, plant: PlantArrays, spare: Spare, start: int, stop: int, width: int, working: int
    ) -> None:
        """Leave in OPENINGS the slots at which, on each of these hops, a whole block is usable on some one fibre."""
        sets = plant.sets
        word_count = words(plant)
        for hop in range(start, stop):
            first_fibre, end_fibre = fibres_of(plant, routes.arcs[hop])
            for fibre in range(first_fibre, end_fibre):
                for word in range(word_count):
                    sets[ON_FIBRE, word] = usable(routes, plant, spare, word, fibre, working)
                keep_block_starts(sets, ON_FIBRE, word_count, width)
                for word in range(word_count):
                    on_earlier_fibres = ZERO if fibre == first_fibre else sets[ON_ARC, word]
                    sets[ON_ARC, word] = sets[ON_FIBRE, word] | on_earlier_fibres
            for word in range(word_count):
                on_earlier_hops = ALL if hop == start else sets[OPENINGS, word]
                sets[OPENINGS, word] = sets[ON_ARC, word] & on_earlier_hops

    @inline_step
    def fibre_with_room(
        routes: RouteArrays, plant: PlantArrays, spare: Spare, arc: int, slot: int, width: int, working: int
    ) -> int:
        """The arc's first fibre on which the block is usable, or NO_FIBRE."""
        first_fibre, end_fibre = fibres_of(plant, arc)
        for fibre in range(first_fibre, end_fibre):
            taken = ZERO
            for word in range(slot >> 6, (slot + width + 63) >> 6):
                taken |= block_in(word, slot, width) & ~usable(routes, plant, spare, word, fibre, working)
            if not taken:
                return fibre
        return NO_FIBRE

    return SpectrumQueries(
        words=words,
        fibres_of=fibres_of,
        count_free=count_free,
        segment_end=segment_end,
        find_free_blocks=find_on_bundles if bundled else find_on_single_fibres,
        fibre_with_room=fibre_with_room,
    )


@inline_step
def is_working(routes: RouteArrays, plant: PlantArrays, route: int) -> bool:
    """Whether no arc of a route is down."""
    if not plant.counters[FAULTS]:
        return True
    faults = 0
    for hop in range(routes.first_hop[unsigned(route)], routes.first_hop[unsigned(route + 1)]):
        faults += plant.faults[unsigned(routes.arcs[unsigned(hop)])]
    return not faults
