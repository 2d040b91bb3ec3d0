"""The arrays and codes that the engine and its kernel share."""

from typing import NamedTuple

import numpy as np

from simnet.network.arrays import Array
from simnet.policies.wavelengths import FITS
from simnet.simulation import model
from simnet.simulation.model import CAUSES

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
    """The arcs on which each wavelength is lit, kept only for the policies that ask."""
    used: Array
    entered: Array
    held: Array
    """For each arc: the lightpaths that have entered it, and the time that the released ones held it."""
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
