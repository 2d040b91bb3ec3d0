"""The bit sets against Python's sets."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from simnet.compiling.bit_sets import block_in, keep_block_starts

WORDS = 4
SLOTS = 64 * WORDS


def members_of(words):
    return {64 * word + place for word, bits in enumerate(words) for place in range(64) if int(bits) >> place & 1}


@given(st.integers(0, SLOTS - 1), st.integers(1, SLOTS))
def test_a_block_is_spread_over_its_words(slot, width):
    block = set(range(slot, min(slot + width, SLOTS)))
    assert members_of([block_in(word, slot, width) for word in range(WORDS)]) == block


@given(
    st.sets(st.integers(0, SLOTS - 1), max_size=6), st.integers(1, 200) | st.sampled_from([8, 9, 63, 64, 65, 127, 128])
)
def test_only_the_starts_of_whole_blocks_are_kept(taken, width):
    free = set(range(SLOTS)) - taken
    sets = np.array([[sum(1 << slot % 64 for slot in free if slot // 64 == word) for word in range(WORDS)]], np.uint64)
    keep_block_starts(sets, 0, WORDS, width)
    assert members_of(sets[0]) == {slot for slot in free if free.issuperset(range(slot, slot + width))}
