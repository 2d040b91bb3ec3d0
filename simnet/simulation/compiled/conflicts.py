"""Finding who else holds a wavelength, when conflicts are logged."""

from simnet.jit import inlined
from simnet.network.arrays import Array
from simnet.simulation.compiled.arrays import CONFLICT_ROWS, CONFLICTING_PAIRS, Rules, Slots, State
from simnet.simulation.compiled.choice import bit


@inlined
def next_holder(rules: Rules, slots: Slots, earlier: Array, slot: int, spectrum: int) -> int:
    """From this slot back through those of its wavelength: the first that is up on the spectrum, or −1."""
    while slot >= 0:
        route = slots.route[slot]
        if route >= 0:
            for hop in range(rules.first_hop[route], rules.first_hop[route + 1]):
                if rules.arcs[hop] >> rules.shift == spectrum:
                    return slot
        slot = earlier[slot]
    return -1


@inlined
def log_conflicts(rules: Rules, state: State, slots: Slots, earlier: Array, rival: Array, slot: int) -> None:
    route, w, counters = slots.route[slot], slots.wavelength[slot, 0], state.counters
    for hop in range(rules.first_hop[route], rules.first_hop[route + 1]):
        spectrum = rules.arcs[hop] >> rules.shift
        if not state.busy[w >> 6, spectrum] & bit(w):
            continue
        holder = next_holder(rules, slots, earlier, earlier[slot], spectrum)
        while holder >= 0:
            counters[CONFLICTING_PAIRS] += rival[holder] != slot
            rival[holder] = slot
            if counters[CONFLICT_ROWS] < len(state.conflicts):
                row = state.conflicts[counters[CONFLICT_ROWS]]
                row[0], row[1], row[2], row[3] = slots.ident[slot], hop, slots.ident[holder], slots.route[holder]
                row[4], row[5] = route, slots.since[slot]
                counters[CONFLICT_ROWS] += 1
            holder = next_holder(rules, slots, earlier, earlier[holder], spectrum)
