"""The compiled inner loop. It makes the same choices, in the same order, as Chooser and Network.

It needs no event heap: all of a batch's arrival times are known, so each lightpath is filed under the first
arrival that comes at or after its end.
"""

from typing import NamedTuple

import numpy as np

from simnet.jit import compiled, index, inlined
from simnet.network.arrays import Array
from simnet.simulation.compiled.arrays import (
    CARRIED,
    FIRST_FIT,
    FIXED,
    IN_ORDER,
    IN_TURN,
    LEAST_LOADED,
    MOST_USED,
    OFFERED,
    ONE,
    RANDOM,
    SLOTS_IN_USE,
    WAVELENGTH_BUSY,
    WORDS,
    Rules,
    Slots,
    State,
)
from simnet.simulation.compiled.choice import bit, busy_on, cause, most_busy, pick, segment_end
from simnet.simulation.compiled.conflicts import log_conflicts, next_holder
from simnet.simulation.model import Batch


class _Scratch(NamedTuple):
    due_at: Array
    """For each lightpath that is up, and then each request: the first arrival at or after its end."""
    due: Array
    """For each arrival, the first of the slots that end just before it; `next_due` chains the rest."""
    next_due: Array
    latest: Array
    """Only to log conflicts: the newest slot of each wavelength; `earlier` chains the rest."""
    earlier: Array
    rival: Array


@compiled
def _arrivals_at_or_after(starts: Array, times: Array) -> Array:
    """Like `np.searchsorted`, but in constant time for each, through a table over equal slices of the batch's time."""
    count, first, last = len(starts), starts[0], starts[-1]
    scale = count / (last - first) if last - first > 1e-300 else 0.0
    earlier = np.zeros(count + 3, np.int32)
    for arrival in range(count):
        earlier[index(int((starts[arrival] - first) * scale) + 1)] = arrival + 1
    most = 0
    for bucket in range(len(earlier)):
        most = earlier[bucket] = max(most, earlier[bucket])
    padded, found = np.append(starts, np.full(4, np.inf)), np.empty(len(times), np.int32)
    for at in range(len(times)):
        time = times[at]
        low = index(earlier[index(int((min(max(time, first), last) - first) * scale))])
        # Counting, in place of a search, leaves the processor no branch to mispredict.
        passed = 0
        for ahead in range(4):
            passed += padded[low + index(ahead)] < time
        found[at] = np.searchsorted(starts, time) if passed == 4 else int(low) + passed
    return found


@compiled
def simulate(rules: Rules, state: State, slots: Slots, batch: Batch, rng: np.random.Generator, outcomes: Array) -> None:
    """Offer the batch. `outcomes` gets CARRIED or a cause for each request; a pair of −1 only passes time."""
    ends = np.append(slots.until[: state.counters[SLOTS_IN_USE]], batch.starts + batch.holdings)
    size = len(ends)
    chained = rules.fit == FIXED and not rules.blocks
    scratch = _Scratch(
        _arrivals_at_or_after(batch.starts, ends),
        np.full(len(batch.starts) + 1, -1, np.int32),
        np.empty(size, np.int32),
        np.full(len(state.lit) * chained, -1, np.int32),
        np.full(size * chained, -1, np.int32),
        np.full(size * chained, -1, np.int32),
    )
    if rules.order == IN_ORDER and rules.fit == FIRST_FIT and not rules.converting and 0 < rules.wavelengths <= 64:
        # The commonest job gets a copy of the loop in which these are constants, and the other branches vanish.
        tables = rules.first_route, rules.first_hop, rules.arcs, rules.converts_after, rules.route_wavelength
        plain = Rules(*tables, rules.shift, max(1, rules.wavelengths), IN_ORDER, FIRST_FIT, False, rules.blocks)
        _loop(plain, state, slots, batch, rng, outcomes, scratch, 1)
    else:
        _loop(rules, state, slots, batch, rng, outcomes, scratch, state.counters[WORDS])


@inlined
def _loop(
    rules: Rules,
    state: State,
    slots: Slots,
    batch: Batch,
    rng: np.random.Generator,
    outcomes: Array,
    scratch: _Scratch,
    words: int,
) -> None:
    busy, lit, used, entered, held, turns, _, counters = state
    first_route, first_hop, arcs, converts_after, route_wavelength, shift, wavelengths, order, fit, converting, _ = (
        rules
    )
    slot_route, slot_ident, slot_since, slot_until, slot_wavelength = slots
    starts, holdings, pairs = batch
    due_at, due, next_due, latest, earlier, rival = scratch
    slot = carried_over = counters[SLOTS_IN_USE]
    logs = fit == FIXED and not rules.blocks
    for up in range(slot):
        next_due[up], due[due_at[up]] = due[due_at[up]], up
        if logs:
            earlier[up], latest[slot_wavelength[up, 0]] = latest[slot_wavelength[up, 0]], up

    for request in range(len(starts)):
        ending = due[request]
        while ending >= 0:
            old = index(ending)
            route, slot_route[old] = index(slot_route[old]), ~slot_route[old]
            start, time_held = first_hop[route], slot_until[old] - slot_since[old]
            for hop in range(start, first_hop[route + ONE]):
                arc, w = arcs[index(hop)], slot_wavelength[old, index(hop - start if converting else 0)]
                held[index(arc)] += time_held
                if fit >= MOST_USED:
                    lit[index(w)] -= 1
                if not logs or next_holder(rules, slots, earlier, latest[w], arc >> shift) < 0:
                    busy[index(w >> 6), index(arc >> shift)] &= ~bit(w)
            ending = next_due[old]

        outcomes[request] = CARRIED
        pair, now, new = pairs[request], starts[request], index(slot)
        if pair < 0:
            continue
        first, last = first_route[index(pair)], first_route[index(pair + 1)]
        if order == IN_TURN and first < last:
            first += turns[pair] % (last - first)
            last = first + 1
            turns[pair] += 1
        chosen, stop = first, last
        if order == LEAST_LOADED and first < last:
            least = most_busy(rules, busy, words, first)
            for other in range(first + 1, last):
                count = most_busy(rules, busy, words, other)
                if count < least:
                    chosen, least = other, count
            stop = chosen + 1

        while chosen < stop:
            start, end = first_hop[index(chosen)], first_hop[index(chosen + 1)]
            if fit == FIXED:
                w = slot_wavelength[new, 0] = route_wavelength[chosen]
                if busy_on(busy, w >> 6, arcs, start, end, shift) & bit(w):
                    if not logs:
                        outcomes[request] = WAVELENGTH_BUSY
                        break
                    slot_route[new], slot_ident[new], slot_since[new] = chosen, counters[OFFERED] + request, now
                    earlier[new] = latest[w]
                    log_conflicts(rules, state, slots, earlier, rival, slot)
                if logs:
                    earlier[new], latest[w] = latest[w], slot
                break
            if converting or fit == RANDOM:
                # No random number may be drawn for a route that turns out to be full.
                if wavelengths == 0 or most_busy(rules, busy, words, chosen) < wavelengths:
                    hop = start
                    while hop < end:
                        cut = segment_end(arcs, converts_after, hop, end) if converting else end
                        w = pick(rules, busy, lit, words, hop, cut, rng.random() if fit == RANDOM else 0.0)
                        for column in range(hop - start, cut - start if converting else 1):
                            slot_wavelength[new, column] = w
                        hop = cut
                    break
            else:
                w = slot_wavelength[new, 0] = pick(rules, busy, lit, words, start, end, 0.0)
                if w >= 0:
                    break
            chosen += 1
        else:
            outcomes[request] = cause(rules, busy, words, first, last)
        if outcomes[request] != CARRIED:
            continue

        for hop in range(start, end):
            arc, w = arcs[index(hop)], slot_wavelength[new, index(hop - start if converting else 0)]
            entered[index(arc)] += 1
            if fit >= MOST_USED:
                lit[index(w)] += 1
            used[index(w)] = True
            busy[index(w >> 6), index(arc >> shift)] |= bit(w)
            if wavelengths == 0:
                words = max(words, (w + 1 >> 6) + 1)
        slot_route[new], slot_ident[new] = chosen, counters[OFFERED] + request
        slot_since[new], slot_until[new] = now, now + holdings[request]
        arrival = index(max(due_at[index(carried_over + request)], request + 1))
        next_due[new], due[arrival] = due[arrival], slot
        slot += 1
    counters[SLOTS_IN_USE], counters[WORDS] = slot, words
    counters[OFFERED] += len(starts)


@compiled
def compact(slots: Slots, in_use: int) -> int:
    """Move the lightpaths that are still up to the front, and return their number."""
    kept = 0
    for slot in range(in_use):
        if slots.route[slot] >= 0:
            slots.route[kept], slots.ident[kept] = slots.route[slot], slots.ident[slot]
            slots.since[kept], slots.until[kept] = slots.since[slot], slots.until[slot]
            for column in range(slots.wavelength.shape[1]):
                slots.wavelength[kept, column] = slots.wavelength[slot, column]
            kept += 1
    return kept


@compiled
def lit_time(rules: Rules, state: State, slots: Slots, now: float) -> Array:
    """Each arc's number of lightpaths, integrated over time."""
    total = state.held.copy()
    for slot in range(state.counters[SLOTS_IN_USE]):
        for hop in range(rules.first_hop[slots.route[slot]], rules.first_hop[slots.route[slot] + 1]):
            total[rules.arcs[hop]] += now - slots.since[slot]
    return total
