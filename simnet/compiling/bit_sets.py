"""Sets of slots as arrays of 64-bit words, for compiled code. Slot s is bit `s & 63` of word `s >> 6`.

Like those of `bit_counts.py`, these are plain functions, which `jit.py` lets compiled code call.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simnet.compiling.bit_counts import count_bits

# Words of a set. Numba would turn a mix of signed and unsigned integers into a float.
ZERO = np.uint64(0)
ONE = np.uint64(1)
ALL = np.uint64(2**64 - 1)


def bit(slot: int) -> np.uint64:
    """The bit that stands for a slot within its word."""
    return ONE << np.uint64(slot & 63)


def block_in(word: int, slot: int, width: int) -> np.uint64:
    """The bits of a block that fall in this word. At least one must."""
    low = max(slot - 64 * word, 0)
    high = min(slot + width - 64 * word, 64)
    return ALL >> np.uint64(64 - high + low) << np.uint64(low)


def count_members(sets: NDArray[Any], which: int, words: int) -> int:
    """The number of slots in the set `sets[which]`."""
    count = 0
    for word in range(words):
        count += count_bits(sets[which, word])
    return count


def keep_block_starts(sets: NDArray[Any], which: int, words: int, width: int) -> None:
    """Keep in `sets[which]` only the members at which `width` members in a row begin."""
    # Each member begins a run of at least this length. Every pass doubles the length, by less than a word at a time.
    length = 1
    while length < width:
        shift = min(length, width - length, 63)
        word_above = ZERO
        for word in range(words - 1, -1, -1):
            members = sets[which, word]
            sets[which, word] = members & (members >> np.uint64(shift) | word_above << np.uint64(64 - shift))
            word_above = members
        length += shift
