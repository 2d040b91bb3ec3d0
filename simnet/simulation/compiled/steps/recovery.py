"""The steps that follow a failure or a repair. They do what the SimPy engine's `Recovery` does, in the same order.

Without protection, a lightpath that is hit gives up its slots, and is then restored or dropped. With protection it
keeps both its paths, and only its status says which it is on.

A lightpath is a row, and rows are in order of age. Under protection the next row is its backup. A released row has a
negative route. The status WORKING means "up on its first path", whereas `is_working` says that no arc of a route is
down.

A restoration may need a detour that only Python can search for. The kernel then pauses, and is called again for the
same failure. The counter MID_CHANGE tells it that the failure has already been applied.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simnet.compiling.bit_sets import block_in
from simnet.compiling.jit import inline_step
from simnet.simulation.compiled.arrays import (
    ASKED_TIME,
    CARRIED,
    DARK,
    DARK_SINCE,
    DARK_TIME,
    DARK_UNTIL,
    DROPPED,
    DROPS,
    FAULTS,
    HITS,
    INTERRUPTIONS,
    JUST_HIT,
    MID_CHANGE,
    NO_PATH,
    ON_BACKUP,
    PAUSED,
    RESTORATIONS,
    SWITCHES,
    UPROOTED,
    WORKING,
    Features,
    KernelState,
    PlantArrays,
    RouteArrays,
    Rows,
    Spare,
)
from simnet.simulation.compiled.steps.reserve import ReservationSteps
from simnet.simulation.compiled.steps.spectrum import is_working

Serve = Callable[[KernelState, int, int, int], int]
"""Takes the state, `row`, `pair` and `size`. It fills in the row and returns CARRIED, or returns a cause or PAUSED."""


class RecoverySteps(NamedTuple):
    """The steps of `recovery_steps`, where each is documented."""

    apply_change: Callable[[KernelState, int, int, float], bool]
    switch_paths: Callable[[RouteArrays, PlantArrays, Spare, Rows, int, float], None]
    leave_backup: Callable[[RouteArrays, PlantArrays, Spare, Rows, int], None]


@inline_step
def set_dark_time(plant: PlantArrays, rows: Rows, row: int, now: float, until: float) -> None:
    """Meter a row's last time without service, and start one that lasts to `until` at most.

    With `until` equal to `now`, the row is simply back in service.
    """
    plant.times[DARK_TIME] += min(now, rows.dark[row, DARK_UNTIL]) - rows.dark[row, DARK_SINCE]
    rows.dark[row, DARK_SINCE] = now
    rows.dark[row, DARK_UNTIL] = until


def recovery_steps(features: Features, reservation: ReservationSteps, serve: Serve) -> RecoverySteps:
    """Make the steps that follow a failure or a repair. `serve` chooses the new path of a restoration."""
    reserve, free, width_of, slot_at, fibre_at, set_block = reservation
    protected, restoring = features.protected, features.restoring

    @inline_step
    def uproot(state: KernelState, row_count: int, now: float) -> None:
        """Free the slots of every lightpath whose route is broken."""
        routes, plant, rows = state.routes, state.plant, state.rows
        for row in range(row_count):
            route = rows.route[row]
            if route >= 0 and rows.status[row] == WORKING and not is_working(routes, plant, route):
                plant.counters[HITS] += 1
                # `since` is about to be reset, so the time for which it was wanted is metered now.
                plant.times[ASKED_TIME] += now - rows.since[row]
                rows.status[row] = UPROOTED
                free(routes, plant, state.spare, rows, state.conflicts, row, route, now)
                rows.since[row] = now

    @inline_step
    def restore_or_drop(state: KernelState, row_count: int, now: float) -> bool:
        """Restore or drop each uprooted lightpath, oldest first. Returns False if it paused for a detour."""
        routes, plant, rows = state.routes, state.plant, state.rows
        for row in range(row_count):
            if rows.route[row] < 0 or rows.status[row] != UPROOTED:
                continue
            outcome = serve(state, row, rows.pair[row], rows.size[row]) if restoring else NO_PATH
            if outcome == PAUSED:
                return False
            if restoring and outcome == CARRIED:
                plant.counters[RESTORATIONS] += 1
                if state.outages.restoration_time:
                    was_in_service = rows.dark[row, DARK_UNTIL] <= now + state.outages.rounding
                    plant.counters[INTERRUPTIONS] += was_in_service
                    set_dark_time(plant, rows, row, now, now + state.outages.restoration_time)
                rows.status[row] = WORKING
                reserve(routes, plant, state.spare, rows, state.conflicts, row, rows.route[row], now)
            else:
                plant.counters[DROPS] += 1
                rows.status[row] = DROPPED
                set_dark_time(plant, rows, row, now, np.inf)
        return True

    @inline_step
    def backup_is_contested(routes: RouteArrays, plant: PlantArrays, spare: Spare, rows: Rows, row: int) -> bool:
        """Whether another lightpath has switched to a slot that a row's backup shares."""
        backup = rows.route[row + 1]
        start = routes.first_hop[backup]
        width = width_of(rows, row + 1)
        for along in range(routes.first_hop[backup + 1] - start):
            slot = slot_at(rows, row + 1, along)
            fibre = fibre_at(plant, rows, row + 1, along, routes.arcs[start + along])
            for word in range(slot >> 6, (slot + width + 63) >> 6):
                if spare.in_use[word, fibre] & block_in(word, slot, width):
                    return True
        return False

    @inline_step
    def mark_backup(routes: RouteArrays, plant: PlantArrays, spare: Spare, rows: Rows, row: int, in_use: bool) -> None:
        """Mark the slots of a row's backup as in use, or as not in use."""
        backup = rows.route[row + 1]
        start = routes.first_hop[backup]
        width = width_of(rows, row + 1)
        for along in range(routes.first_hop[backup + 1] - start):
            fibre = fibre_at(plant, rows, row + 1, along, routes.arcs[start + along])
            set_block(spare.in_use, fibre, slot_at(rows, row + 1, along), width, in_use)

    @inline_step
    def leave_backup(routes: RouteArrays, plant: PlantArrays, spare: Spare, rows: Rows, row: int) -> None:
        """Leave the slots of a row's backup to the others that share them."""
        mark_backup(routes, plant, spare, rows, row, False)

    @inline_step
    def switch_paths(
        routes: RouteArrays, plant: PlantArrays, spare: Spare, rows: Rows, row_count: int, now: float
    ) -> None:
        """Move protected lightpaths off broken paths, and back to working paths that are whole.

        Those that are left with no path then try their backups, oldest first.
        """
        for row in range(0, row_count, 2):
            status = rows.status[row]
            if rows.route[row] < 0:
                continue
            working_is_whole = is_working(routes, plant, rows.route[row])
            if status == WORKING:
                present_is_broken = not working_is_whole
            else:
                present_is_broken = not is_working(routes, plant, rows.route[row + 1])
            if status == ON_BACKUP and (working_is_whole or present_is_broken):
                leave_backup(routes, plant, spare, rows, row)
            if working_is_whole:
                if status == DARK:
                    set_dark_time(plant, rows, row, now, now)
                rows.status[row] = WORKING
            elif present_is_broken and status != DARK:
                plant.counters[HITS] += 1
                rows.status[row] = JUST_HIT
        for row in range(0, row_count, 2):
            status = rows.status[row]
            if rows.route[row] < 0 or (status != JUST_HIT and status != DARK):
                continue
            backup_is_whole = is_working(routes, plant, rows.route[row + 1])
            if backup_is_whole and not backup_is_contested(routes, plant, spare, rows, row):
                mark_backup(routes, plant, spare, rows, row, True)
                plant.counters[SWITCHES] += status == JUST_HIT
                rows.status[row] = ON_BACKUP
                set_dark_time(plant, rows, row, now, now)
            elif status == JUST_HIT:
                plant.counters[INTERRUPTIONS] += 1
                rows.status[row] = DARK
                set_dark_time(plant, rows, row, now, np.inf)

    @inline_step
    def apply_change(state: KernelState, row_count: int, change: int, now: float) -> bool:
        """Fail or repair an element, and deal with the lightpaths. Returns False if it paused for a detour."""
        plant, outages = state.plant, state.outages
        # Change 2e fails element e, and change 2e + 1 repairs it.
        element = change >> 1
        fails = not change & 1
        if not plant.counters[MID_CHANGE]:
            more_faults = 1 if fails else -1
            plant.counters[FAULTS] += more_faults
            for position in range(outages.first_arc[element], outages.first_arc[element + 1]):
                plant.faults[outages.arcs[position]] += more_faults
            if protected:
                switch_paths(state.routes, plant, state.spare, state.rows, row_count, now)
            elif fails:
                uproot(state, row_count, now)
        if protected or not fails:
            return True
        is_done = restore_or_drop(state, row_count, now)
        plant.counters[MID_CHANGE] = not is_done
        return is_done

    return RecoverySteps(apply_change, switch_paths, leave_backup)
