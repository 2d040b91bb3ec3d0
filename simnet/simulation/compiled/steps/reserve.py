"""The steps that reserve and free the slots of a row and of its backup, and keep the meters as they do so."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simnet.compiling.bit_sets import bit, block_in
from simnet.compiling.jit import inline_step, unsigned
from simnet.network.arrays import Array
from simnet.simulation.compiled.arrays import (
    NO_ROUTE,
    SPARE_TIME,
    WORDS,
    Conflicts,
    Features,
    PlantArrays,
    RouteArrays,
    Rows,
    Spare,
)
from simnet.simulation.compiled.steps.conflicts import FibreAt, conflict_steps, link_by_wavelength
from simnet.simulation.compiled.steps.fits import FITS_BY_USAGE
from simnet.simulation.compiled.steps.spectrum import SpectrumQueries

ChangeSlots = Callable[[RouteArrays, PlantArrays, Spare, Rows, Conflicts, int, int, float], None]
"""Takes five parts of the state, and then a row, its route, and the time."""


class ReservationSteps(NamedTuple):
    """The steps of `reservation_steps`, where each is documented."""

    reserve: ChangeSlots
    free: ChangeSlots
    width_of: Callable[[Rows, int], int]
    slot_at: Callable[[Rows, int, int], int]
    fibre_at: FibreAt
    set_block: Callable[[Array, int, int, int, bool], None]


def reservation_steps(features: Features, queries: SpectrumQueries) -> ReservationSteps:
    """Make the steps that change who holds which slots."""
    fibres_of, fibre_with_room = queries.fibres_of, queries.fibre_with_room
    converting, logs_conflicts, unlimited = features.converting, features.logs_conflicts, features.unlimited
    flexible, bundled, protected = features.flexible, features.bundled, features.protected
    few_words = features.few_words
    counts_usage = features.fit in FITS_BY_USAGE
    has_array_policy = features.array_policy is not None

    @inline_step
    def width_of(rows: Rows, row: int) -> int:
        """The number of slots that a row holds on each hop."""
        return int(rows.width[unsigned(row)]) if flexible else 1

    @inline_step
    def slot_at(rows: Rows, row: int, along: int) -> int:
        """A row's first slot on one of its hops."""
        return int(rows.wavelength[unsigned(row), unsigned(along if converting else 0)])

    @inline_step
    def fibre_at(plant: PlantArrays, rows: Rows, row: int, along: int, arc: int) -> int:
        """A row's fibre on one of its hops, whose arc is `arc`."""
        return int(rows.fibre[row, along]) if bundled else arc >> plant.shift

    @inline_step
    def set_block(sets: Array, fibre: int, slot: int, width: int, is_member: bool) -> None:
        """Put a block into a fibre's column of `sets`, or take it out."""
        if few_words == 1 or (few_words and flexible):
            # Changing every word is quicker than a branch on which of them the block touches.
            first_word, end_word = 0, few_words
        else:
            first_word = slot >> 6
            end_word = (slot + width + 63) >> 6 if flexible else first_word + 1
        for word in range(first_word, end_word):
            block = block_in(word, slot, width) if flexible else bit(slot)
            members = sets[unsigned(word), unsigned(fibre)]
            sets[unsigned(word), unsigned(fibre)] = members | block if is_member else members & ~block

    @inline_step
    def count_use(plant: PlantArrays, first_slot: int, width: int, change: int) -> None:
        """Note that a block is lit on one arc more, or with a change of −1 on one fewer."""
        if change > 0:
            set_block(plant.used, 0, first_slot, width, True)
        if counts_usage:
            for slot in range(first_slot, first_slot + width):
                plant.usage[unsigned(slot)] += change
        if unlimited:
            # The sets always reach one wavelength above the highest that has been used.
            plant.counters[WORDS] = max(plant.counters[WORDS], ((first_slot + 1) >> 6) + 1)

    @inline_step
    def show_free(plant: PlantArrays, arc: int, first_slot: int, width: int, change: int) -> None:
        """Show an array policy that a block is free on one fibre more, or with a change of −1 on one fewer."""
        for slot in range(first_slot, first_slot + width):
            plant.shown_free[unsigned(arc), unsigned(slot)] += change
            if plant.shift:
                plant.shown_free[unsigned(arc ^ 1), unsigned(slot)] += change

    @inline_step
    def assign_fibre(
        routes: RouteArrays,
        plant: PlantArrays,
        spare: Spare,
        rows: Rows,
        row: int,
        along: int,
        arc: int,
        width: int,
        working: int,
    ) -> int:
        """Give a row the arc's first fibre that has room, and return it. Where none has, the first is overbooked."""
        if bundled:
            fibre = fibre_with_room(routes, plant, spare, arc, slot_at(rows, row, along), width, working)
            first_fibre, _ = fibres_of(plant, arc)
            rows.fibre[row, along] = max(fibre, first_fibre)
        return fibre_at(plant, rows, row, along, arc)

    next_holder, log_conflicts = conflict_steps(fibre_at)

    @inline_step
    def share_backup(
        routes: RouteArrays, plant: PlantArrays, spare: Spare, rows: Rows, row: int, route: int, now: float, change: int
    ) -> None:
        """Add the backup of a working row and route to the sharers of its slots, or with a change of −1 remove it."""
        backup = routes.backup[route]
        start = routes.first_hop[backup]
        width = width_of(rows, row + 1)
        for along in range(routes.first_hop[backup + 1] - start):
            arc = routes.arcs[unsigned(start + along)]
            first_slot = slot_at(rows, row + 1, along)
            if change > 0:
                assign_fibre(routes, plant, spare, rows, row + 1, along, arc, width, route)
            fibre = unsigned(fibre_at(plant, rows, row + 1, along, arc))
            count_use(plant, first_slot, width, change)
            spare_slots_gained = 0
            for slot in range(first_slot, first_slot + width):
                word = unsigned(slot >> 6)
                slot_bit = bit(slot)
                sharers_before = spare.sharers[unsigned(slot), fibre]
                for position in range(routes.first_risk[route], routes.first_risk[route + 1]):
                    spare.claims[word, unsigned(routes.risks[unsigned(position)]), fibre] ^= slot_bit
                spare.sharers[unsigned(slot), fibre] += change
                # A slot turns spare with its first sharer, and free with its last. That is too erratic to branch on.
                turns = (sharers_before == 0) | (sharers_before + change == 0)
                bit_if_it_turns = slot_bit * np.uint64(turns)
                plant.free[word, fibre] ^= bit_if_it_turns
                spare.slots[word, fibre] ^= bit_if_it_turns
                spare_slots_gained += change * turns
                if has_array_policy and turns:
                    show_free(plant, arc, slot, 1, -change)
            # The meters hold leaving times less entering times. The first arc of a shared link meters both directions.
            plant.held[unsigned(arc >> plant.shift << plant.shift)] -= spare_slots_gained * now
            plant.times[SPARE_TIME] -= spare_slots_gained * now

    @inline_step
    def reserve(
        routes: RouteArrays,
        plant: PlantArrays,
        spare: Spare,
        rows: Rows,
        conflicts: Conflicts,
        row: int,
        route: int,
        now: float,
    ) -> None:
        """Take the slots that have been written into a row, and into its backup's."""
        rows.since[unsigned(row)] = now
        start = routes.first_hop[unsigned(route)]
        width = width_of(rows, row)
        slot = slot_at(rows, row, 0)
        for hop in range(start, routes.first_hop[unsigned(route + 1)]):
            arc = routes.arcs[unsigned(hop)]
            if converting:
                slot = slot_at(rows, row, hop - start)
            fibre = assign_fibre(routes, plant, spare, rows, row, hop - start, arc, width, NO_ROUTE)
            if logs_conflicts and not plant.free[slot >> 6, fibre] & bit(slot):
                log_conflicts(routes, plant, rows, conflicts, row, hop, fibre)
            plant.crossings[unsigned(arc)] += 1
            set_block(plant.free, fibre, slot, width, False)
            if has_array_policy:
                show_free(plant, arc, slot, width, -1)
            if converting or counts_usage:
                count_use(plant, slot, width, 1)
        if not (converting or counts_usage):
            count_use(plant, slot, width, 1)
        if logs_conflicts:
            link_by_wavelength(rows, conflicts, row)
        if protected:
            share_backup(routes, plant, spare, rows, row, route, now, 1)

    @inline_step
    def free(
        routes: RouteArrays,
        plant: PlantArrays,
        spare: Spare,
        rows: Rows,
        conflicts: Conflicts,
        row: int,
        route: int,
        now: float,
    ) -> None:
        """Give back the slots of a row and of its backup. The row must already be marked as released or uprooted."""
        start = routes.first_hop[unsigned(route)]
        width = width_of(rows, row)
        slot_time = width * (now - rows.since[unsigned(row)])
        slot = slot_at(rows, row, 0)
        for hop in range(start, routes.first_hop[unsigned(route + 1)]):
            arc = routes.arcs[unsigned(hop)]
            if converting:
                slot = slot_at(rows, row, hop - start)
            fibre = fibre_at(plant, rows, row, hop - start, arc)
            plant.held[unsigned(arc)] += slot_time
            if has_array_policy:
                show_free(plant, arc, slot, width, 1)
            if counts_usage:
                count_use(plant, slot, width, -1)
            # A wavelength that is in conflict stays busy until its last holder leaves.
            if not logs_conflicts or next_holder(routes, plant, rows, conflicts, conflicts.latest[slot], fibre) < 0:
                set_block(plant.free, fibre, slot, width, True)
        if protected:
            share_backup(routes, plant, spare, rows, row, route, now, -1)

    return ReservationSteps(reserve, free, width_of, slot_at, fibre_at, set_block)
