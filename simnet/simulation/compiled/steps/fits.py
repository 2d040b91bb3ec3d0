"""The built-in fits: steps that choose a first slot from OPENINGS, which is not empty. Ties go to the lowest.

Each is the twin of a fit in `policies/wavelengths.py`, which names their source. A new one is a step here and an entry
in `FITS`, under its name in the registry. If it reads `plant.usage`, the entry goes in `FITS_BY_USAGE`.
"""

from collections.abc import Callable

from simnet.compiling.bit_counts import leading_zeros, trailing_zeros
from simnet.compiling.bit_sets import ONE, bit, count_members
from simnet.compiling.jit import inline_step
from simnet.simulation.compiled.arrays import OPENINGS, PlantArrays

Fit = Callable[[PlantArrays, int, int], int]
"""Takes the plant, the words in a set, and the request's width. Returns a member of OPENINGS."""


@inline_step
def first_fit(plant: PlantArrays, words: int, width: int) -> int:
    """The lowest opening."""
    lowest = 0
    # Going through every word is quicker than a branch on where to stop.
    for word in range(words - 1, -1, -1):
        openings = plant.sets[OPENINGS, word]
        lowest = 64 * word + trailing_zeros(openings) if openings else lowest
    return lowest


@inline_step
def last_fit(plant: PlantArrays, words: int, width: int) -> int:
    """The highest opening."""
    word = words - 1
    while word and not plant.sets[OPENINGS, word]:
        word -= 1
    return 64 * word + 63 - leading_zeros(plant.sets[OPENINGS, word])


@inline_step
def random_fit(plant: PlantArrays, words: int, width: int) -> int:
    """Any opening, each with the same chance."""
    to_skip = int(plant.rng.random() * count_members(plant.sets, OPENINGS, words))
    for word in range(words):
        remaining = plant.sets[OPENINGS, word]
        while remaining:
            if not to_skip:
                return 64 * word + trailing_zeros(remaining)
            to_skip -= 1
            remaining &= remaining - ONE  # It clears the lowest bit.
    return -1


@inline_step
def best_fit(plant: PlantArrays, words: int, width: int) -> int:
    """The start of the shortest run of openings, which is the narrowest gap that is wide enough."""
    best = -1
    shortest_run = 64 * words + 1
    run = 0
    for slot in range(64 * words + 1):
        if slot < 64 * words and plant.sets[OPENINGS, slot >> 6] & bit(slot):
            run += 1
        elif run:
            if run < shortest_run:
                best = slot - run
                shortest_run = run
            run = 0
    return best


def _usage_fit(sign: int) -> Fit:
    """The fit that takes the block which is lit on the most arcs, or with a sign of −1 on the fewest."""

    @inline_step
    def fit(plant: PlantArrays, words: int, width: int) -> int:
        best = -1
        best_usage = 0
        for word in range(words):
            remaining = plant.sets[OPENINGS, word]
            while remaining:
                first_slot = 64 * word + trailing_zeros(remaining)
                usage = 0
                for slot in range(first_slot, first_slot + width):
                    usage += sign * plant.usage[slot]
                if best < 0 or usage > best_usage:
                    best = first_slot
                    best_usage = usage
                remaining &= remaining - ONE
        return best

    return fit


FITS_BY_USAGE = {"most-used": _usage_fit(1), "least-used": _usage_fit(-1)}
"""The fits for which the kernel keeps `plant.usage` up to date."""
FITS: dict[str, Fit] = {
    "first-fit": first_fit,
    "last-fit": last_fit,
    "random": random_fit,
    "best-fit": best_fit,
    **FITS_BY_USAGE,
}
