"""Counts of the bits in a 64-bit word, for compiled code that keeps a set of slots in such words.

Numba has no function for these. But LLVM recognises the usual arithmetic for the first two, and emits the processor's
single instruction in its place, so keep their form as it is. See Warren, Hacker's Delight, 2nd edition, 2012.

They are plain functions, so that importing them does not load Numba. `jit.py` lets compiled code call them.
"""

import numpy as np

_LOW_BIT_OF_EACH_PAIR = np.uint64(0x5555555555555555)
_LOW_HALF_OF_EACH_NIBBLE = np.uint64(0x3333333333333333)
_LOW_HALF_OF_EACH_BYTE = np.uint64(0x0F0F0F0F0F0F0F0F)
_LOW_BIT_OF_EACH_BYTE = np.uint64(0x0101010101010101)


def count_bits(word: np.uint64) -> int:
    """The number of set bits in a word: its population count."""
    in_pairs = word - ((word >> np.uint64(1)) & _LOW_BIT_OF_EACH_PAIR)
    in_nibbles = (in_pairs & _LOW_HALF_OF_EACH_NIBBLE) + ((in_pairs >> np.uint64(2)) & _LOW_HALF_OF_EACH_NIBBLE)
    in_bytes = (in_nibbles + (in_nibbles >> np.uint64(4))) & _LOW_HALF_OF_EACH_BYTE
    # The product gathers the sum of all the bytes in the top one. It overflows, of which `*` would warn in Python.
    total = np.multiply(in_bytes, _LOW_BIT_OF_EACH_BYTE) >> np.uint64(56)
    return int(np.int64(total))


def trailing_zeros(word: np.uint64) -> int:
    """The number of zeros below the lowest set bit of a word, which must not be 0."""
    below_lowest_bit = ~word & (word - np.uint64(1))
    return count_bits(below_lowest_bit)


def leading_zeros(word: np.uint64) -> int:
    """The number of zeros above the highest set bit of a word."""
    # Copying that bit into every lower place leaves only those zeros.
    for shift in (1, 2, 4, 8, 16, 32):
        word |= word >> np.uint64(shift)
    return count_bits(~word)
