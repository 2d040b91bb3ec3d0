"""Choosing wavelengths, as Chooser does. Sets of them are 64-bit words, as `busy[word, spectrum]`."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from simnet.jit import index, inlined
from simnet.network.arrays import Array
from simnet.simulation.compiled.arrays import (
    ALL,
    CONTINUITY,
    LAST_FIT,
    MOST_USED,
    NO_PATH,
    NO_WAVELENGTH,
    ONE,
    RANDOM,
    ZERO,
    Rules,
)


@inlined
def _popcount(word: np.uint64) -> int:
    word = word - ((word >> ONE) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@inlined
def bit(wavelength: int) -> np.uint64:
    return ONE << np.uint64(wavelength & 63)


@inlined
def busy_on(busy: Array, word: int, arcs: Array, start: int, stop: int, shift: int) -> np.uint64:
    union = ZERO
    for hop in range(start, stop):
        union |= busy[index(word), index(arcs[index(hop)] >> shift)]
    return union


@inlined
def _busy_count(busy: Array, words: int, arcs: Array, start: int, stop: int, shift: int) -> int:
    count = 0
    for word in range(words):
        count += _popcount(busy_on(busy, word, arcs, start, stop, shift))
    return count


@inlined
def segment_end(arcs: Array, converts_after: Array, start: int, stop: int) -> int:
    hop = start
    while hop < stop - 1 and not converts_after[index(arcs[index(hop)])]:
        hop += 1
    return hop + 1


@inlined
def most_busy(rules: Rules, busy: Array, words: int, route: int) -> int:
    """The wavelengths that are unusable on the route's fullest segment."""
    start, stop, most = rules.first_hop[route], rules.first_hop[route + 1], 0
    while start < stop:
        end = segment_end(rules.arcs, rules.converts_after, start, stop) if rules.converting else stop
        most = max(most, _busy_count(busy, words, rules.arcs, start, end, rules.shift))
        start = end
    return most


@inlined
def pick(rules: Rules, busy: Array, lit: Array, words: int, start: int, stop: int, draw: float) -> int:
    """The wavelength that the policy gives a segment, or −1 if none is free."""
    skip = 0
    if rules.fit == RANDOM:
        skip = int(draw * (rules.wavelengths - _busy_count(busy, words, rules.arcs, start, stop, rules.shift)))
    best = -1
    for step in range(words):
        word = words - 1 - step if rules.fit == LAST_FIT else step
        free = ~busy_on(busy, word, rules.arcs, start, stop, rules.shift)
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
def cause(rules: Rules, busy: Array, words: int, first: int, last: int) -> int:
    for route in range(first, last):
        full = False
        for hop in range(rules.first_hop[route], rules.first_hop[route + 1]):
            full |= _busy_count(busy, words, rules.arcs, hop, hop + 1, rules.shift) == rules.wavelengths
        if not full:
            return CONTINUITY
    return NO_WAVELENGTH if first < last else NO_PATH
