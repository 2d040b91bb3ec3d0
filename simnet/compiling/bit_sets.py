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
    """The bits of a block that fall in this word, which may be none."""
    return _lowest_bits(slot + width - 64 * word) ^ _lowest_bits(slot - 64 * word)


def _lowest_bits(count: int) -> np.uint64:
    """A word with this many of its lowest bits set. A count below 0 gives none, and one above 64 gives all."""
    count = min(max(count, 0), 64)
    # One shift cannot go by 64 places, and two take less time than a branch.
    return ~(ALL << np.uint64(count >> 1) << np.uint64((count + 1) >> 1))


def count_members(sets: NDArray[Any], which: int, words: int) -> int:
    """The number of slots in the set `sets[which]`."""
    count = 0
    for word in range(words):
        count += count_bits(sets[which, word])
    return count


def block_starts(members: np.uint64, word_above: np.uint64, width: int) -> np.uint64:
    """The members of a word at which `width` members in a row begin, for a width of up to 64."""
    # Each member begins a run of at least this length, which every pass doubles.
    length = 1
    while length < width:
        # A pass too many changes nothing, and takes less time than a branch on the width.
        for _ in range(3):
            shift = min(length, width - length)
            members &= members >> np.uint64(shift) | word_above << ONE << np.uint64(63 - shift)
            word_above &= word_above >> np.uint64(shift)
            length += shift
    return members


def keep_block_starts(sets: NDArray[Any], which: int, words: int, width: int) -> None:
    """Keep in `sets[which]` only the members at which `width` members in a row begin."""
    while width > 1:
        part = min(width, 64)
        for word in range(words):
            word_above = sets[which, word + 1] if word + 1 < words else ZERO
            sets[which, word] = block_starts(sets[which, word], word_above, part)
        # Where blocks of this width begin at n slots in a row, there is a block that is wider by n − 1.
        width -= part - 1
