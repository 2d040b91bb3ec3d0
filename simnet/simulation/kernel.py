"""The compiled inner loop. It makes the same choices, in the same order, as Chooser and Network.

It needs no event heap: all of a batch's arrival times are known, so each lightpath is filed under the first
arrival that comes at or after its end. Sets of wavelengths are 64-bit words, as `busy[word, spectrum]`.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from simnet.jit import compiled, inlined
from simnet.network.arrays import Array
from simnet.policies.wavelengths import FITS
from simnet.simulation import model
from simnet.simulation.model import CAUSES, Batch

FIRST_FIT, LAST_FIT, RANDOM, MOST_USED, LEAST_USED = range(len(FITS))
FIXED = -1
IN_ORDER, LEAST_LOADED, IN_TURN = range(3)
CARRIED = -1
NO_PATH, NO_WAVELENGTH, CONTINUITY, WAVELENGTH_BUSY = map(
    CAUSES.index, (model.NO_PATH, model.NO_WAVELENGTH, model.CONTINUITY, model.WAVELENGTH_BUSY)
)
# Places in State.counters.
SLOTS_IN_USE, OFFERED, WORDS, CONFLICT_ROWS, CONFLICTING_PAIRS = range(5)
ZERO, ONE, ALL = np.uint64(0), np.uint64(1), np.uint64(2**64 - 1)
# Unsigned indices spare Numba the test for a negative one.
index = np.uint64


class Rules(NamedTuple):
    first_route: Array
    first_hop: Array
    arcs: Array
    converts_after: Array
    route_wavelength: Array
    shift: int
    """1 if both arcs of a link share a spectrum."""
    wavelengths: int
    """0 if unlimited."""
    order: int
    fit: int
    converting: bool
    blocks: bool


class State(NamedTuple):
    busy: Array
    lit: Array
    used: Array
    meters: Array
    """For each arc: lightpaths entered, lightpaths left, and leaving times less entering times."""
    turns: Array
    conflicts: Array
    counters: Array


class Slots(NamedTuple):
    """Lightpaths, oldest first. A released one has its route complemented, so negative."""

    route: Array
    ident: Array
    since: Array
    until: Array
    wavelength: Array
    """One column, or one a hop if nodes convert."""


class _Scratch(NamedTuple):
    buckets: Array
    scale: float
    due: Array
    """For each arrival, the first of the slots that end just before it; `next_due` chains the rest."""
    next_due: Array
    latest: Array
    """Only to log conflicts: the newest slot of each wavelength; `earlier` chains the rest."""
    earlier: Array
    rival: Array


@inlined
def _popcount(word: np.uint64) -> int:
    word = word - ((word >> ONE) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@inlined
def _bit(wavelength: int) -> np.uint64:
    return ONE << np.uint64(wavelength & 63)


@inlined
def _busy_on(busy: Array, word: int, arcs: Array, start: int, stop: int, shift: int) -> np.uint64:
    union = ZERO
    for hop in range(start, stop):
        union |= busy[index(word), index(arcs[index(hop)] >> shift)]
    return union


@inlined
def _busy_count(busy: Array, words: int, arcs: Array, start: int, stop: int, shift: int) -> int:
    count = 0
    for word in range(words):
        count += _popcount(_busy_on(busy, word, arcs, start, stop, shift))
    return count


@inlined
def _segment_end(arcs: Array, converts_after: Array, start: int, stop: int) -> int:
    hop = start
    while hop < stop - 1 and not converts_after[index(arcs[index(hop)])]:
        hop += 1
    return hop + 1


@inlined
def _most_busy(rules: Rules, busy: Array, words: int, route: int) -> int:
    """The wavelengths that are unusable on the route's fullest segment."""
    start, stop, most = rules.first_hop[route], rules.first_hop[route + 1], 0
    while start < stop:
        end = _segment_end(rules.arcs, rules.converts_after, start, stop) if rules.converting else stop
        most = max(most, _busy_count(busy, words, rules.arcs, start, end, rules.shift))
        start = end
    return most


@inlined
def _pick(rules: Rules, busy: Array, lit: Array, words: int, start: int, stop: int, draw: float) -> int:
    """The wavelength that the policy gives a segment, or −1 if none is free."""
    skip = 0
    if rules.fit == RANDOM:
        skip = int(draw * (rules.wavelengths - _busy_count(busy, words, rules.arcs, start, stop, rules.shift)))
    best = -1
    for step in range(words):
        word = words - 1 - step if rules.fit == LAST_FIT else step
        free = ~_busy_on(busy, word, rules.arcs, start, stop, rules.shift)
        if word == words - 1:
            free &= ALL >> np.uint64(-rules.wavelengths & 63)
        if free and rules.fit == LAST_FIT:
            return 64 * word + 63 - int(np.int64(leading_zeros(free)))
        while free:
            w = 64 * word + int(np.int64(trailing_zeros(free)))
            if rules.fit < MOST_USED:
                if skip == 0:
                    return w
                skip -= 1
            elif best < 0 or (lit[w] > lit[best] if rules.fit == MOST_USED else lit[w] < lit[best]):
                best = w
            free &= free - ONE
    return best


@inlined
def _cause(rules: Rules, busy: Array, words: int, first: int, last: int) -> int:
    for route in range(first, last):
        full = False
        for hop in range(rules.first_hop[route], rules.first_hop[route + 1]):
            full |= _busy_count(busy, words, rules.arcs, hop, hop + 1, rules.shift) == rules.wavelengths
        if not full:
            return CONTINUITY
    return NO_WAVELENGTH if first < last else NO_PATH


@inlined
def _next_holder(rules: Rules, slots: Slots, earlier: Array, slot: int, spectrum: int) -> int:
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
def _log_conflicts(rules: Rules, state: State, slots: Slots, earlier: Array, rival: Array, slot: int) -> None:
    route, w, counters = slots.route[slot], slots.wavelength[slot, 0], state.counters
    for hop in range(rules.first_hop[route], rules.first_hop[route + 1]):
        spectrum = rules.arcs[hop] >> rules.shift
        if not state.busy[w >> 6, spectrum] & _bit(w):
            continue
        holder = _next_holder(rules, slots, earlier, earlier[slot], spectrum)
        while holder >= 0:
            counters[CONFLICTING_PAIRS] += rival[holder] != slot
            rival[holder] = slot
            if counters[CONFLICT_ROWS] < len(state.conflicts):
                row = state.conflicts[counters[CONFLICT_ROWS]]
                row[0], row[1], row[2], row[3] = slots.ident[slot], hop, slots.ident[holder], slots.route[holder]
                row[4], row[5] = route, slots.since[slot]
                counters[CONFLICT_ROWS] += 1
            holder = _next_holder(rules, slots, earlier, earlier[holder], spectrum)


@inlined
def _arrival_at_or_after(starts: Array, buckets: Array, scale: float, time: float) -> int:
    bucket = index(int(max(0.0, time - starts[0]) * scale))
    low, high = buckets[bucket], buckets[bucket + ONE]
    while high - low > 4:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if starts[middle] < time else (low, middle)
    while starts[index(low)] < time:
        low += 1
    return int(low)


@compiled
def _bucket_table(starts: Array) -> tuple[Array, float]:
    """For each of many equal slices of the batch's time, the first arrival in or after it."""
    size, span = 2 * len(starts), starts[-1] - starts[0]
    scale = size / span if span > 1e-300 else 0.0
    buckets = np.zeros(size + 3, np.int32)
    for start in starts:
        buckets[index(int((start - starts[0]) * scale) + 1)] += 1
    total = 0
    for bucket in range(len(buckets)):
        total += buckets[bucket]
        buckets[bucket] = total
    return buckets, scale


@compiled
def simulate(rules: Rules, state: State, slots: Slots, batch: Batch, rng: np.random.Generator, outcomes: Array) -> None:
    """Offer the batch. `outcomes` gets CARRIED or a cause for each request; a pair of −1 only passes time."""
    buckets, scale = _bucket_table(batch.starts)
    size = state.counters[SLOTS_IN_USE] + len(batch.starts)
    chained = rules.fit == FIXED and not rules.blocks
    scratch = _Scratch(
        buckets,
        scale,
        np.full(len(batch.starts), -1, np.int32),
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
    busy, lit, used, meters, turns, _, counters = state
    first_route, first_hop, arcs, converts_after, route_wavelength, shift, wavelengths, order, fit, converting, _ = (
        rules
    )
    slot_route, slot_ident, slot_since, slot_until, slot_wavelength = slots
    starts, holdings, pairs = batch
    buckets, scale, due, next_due, latest, earlier, rival = scratch
    slot, last_start = counters[SLOTS_IN_USE], starts[-1]
    logs = fit == FIXED and not rules.blocks
    for up in range(slot):
        if slot_until[up] <= last_start:
            arrival = _arrival_at_or_after(starts, buckets, scale, slot_until[up])
            next_due[up], due[arrival] = due[arrival], up
        if logs:
            earlier[up], latest[slot_wavelength[up, 0]] = latest[slot_wavelength[up, 0]], up

    for request in range(len(starts)):
        ending = due[request]
        while ending >= 0:
            old = index(ending)
            route, slot_route[old] = index(slot_route[old]), ~slot_route[old]
            start, until = first_hop[route], slot_until[old]
            for hop in range(start, first_hop[route + ONE]):
                arc, w = arcs[index(hop)], slot_wavelength[old, index(hop - start if converting else 0)]
                meters[index(arc), 1] += 1
                meters[index(arc), 2] += until
                lit[index(w)] -= 1
                if not logs or _next_holder(rules, slots, earlier, latest[w], arc >> shift) < 0:
                    busy[index(w >> 6), index(arc >> shift)] &= ~_bit(w)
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
            least = _most_busy(rules, busy, words, first)
            for other in range(first + 1, last):
                count = _most_busy(rules, busy, words, other)
                if count < least:
                    chosen, least = other, count
            stop = chosen + 1

        while chosen < stop:
            start, end = first_hop[index(chosen)], first_hop[index(chosen + 1)]
            if fit == FIXED:
                w = slot_wavelength[new, 0] = route_wavelength[chosen]
                if _busy_on(busy, w >> 6, arcs, start, end, shift) & _bit(w):
                    if not logs:
                        outcomes[request] = WAVELENGTH_BUSY
                        break
                    slot_route[new], slot_ident[new], slot_since[new] = chosen, counters[OFFERED] + request, now
                    earlier[new] = latest[w]
                    _log_conflicts(rules, state, slots, earlier, rival, slot)
                if logs:
                    earlier[new], latest[w] = latest[w], slot
                break
            if converting or fit == RANDOM:
                # No random number may be drawn for a route that turns out to be full.
                if wavelengths == 0 or _most_busy(rules, busy, words, chosen) < wavelengths:
                    hop = start
                    while hop < end:
                        cut = _segment_end(arcs, converts_after, hop, end) if converting else end
                        w = _pick(rules, busy, lit, words, hop, cut, rng.random() if fit == RANDOM else 0.0)
                        for column in range(hop - start, cut - start if converting else 1):
                            slot_wavelength[new, column] = w
                        hop = cut
                    break
            else:
                w = slot_wavelength[new, 0] = _pick(rules, busy, lit, words, start, end, 0.0)
                if w >= 0:
                    break
            chosen += 1
        else:
            outcomes[request] = _cause(rules, busy, words, first, last)
        if outcomes[request] != CARRIED:
            continue

        for hop in range(start, end):
            arc, w = arcs[index(hop)], slot_wavelength[new, index(hop - start if converting else 0)]
            meters[index(arc), 0] += 1
            meters[index(arc), 2] -= now
            lit[index(w)] += 1
            used[index(w)] = True
            busy[index(w >> 6), index(arc >> shift)] |= _bit(w)
            if wavelengths == 0:
                words = max(words, (w + 1 >> 6) + 1)
        until = now + holdings[request]
        slot_route[new], slot_ident[new] = chosen, counters[OFFERED] + request
        slot_since[new], slot_until[new] = now, until
        if until <= last_start:
            arrival = max(_arrival_at_or_after(starts, buckets, scale, until), request + 1)
            if arrival < len(starts):
                next_due[new], due[index(arrival)] = due[index(arrival)], slot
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
