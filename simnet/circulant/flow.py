"""The flow bound: a lower bound on the arc load of every routing, stronger than the paper's."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simnet import limits
from simnet.circulant.graph import Circulant
from simnet.network.arrays import Array


class Prices(NamedTuple):
    """Whole-number weights for skip and ring links, in the ratio t : 1 − t."""

    skip: int
    ring: int


def cheapest_walks(c: Circulant, prices: Prices) -> tuple[Array, Array]:
    """|i| and |j| of a cheapest walk i·s + j ≡ d for each d, by relaxing with strides that double."""
    d = np.arange(c.n)
    rings = np.minimum(d, c.n - d)
    skips = np.zeros_like(d)
    cost = rings * prices.ring
    count = 1
    while count <= c.n // 2 and count * prices.skip < cost.max():
        for shift in (count * c.s, -count * c.s):
            moved = np.roll(cost, shift) + count * prices.skip
            better = np.flatnonzero(moved < cost)
            origin = (better - shift) % c.n
            cost[better], skips[better], rings[better] = moved[better], skips[origin] + count, rings[origin]
        count *= 2
    return skips, rings


@lru_cache(maxsize=64)
def best_prices(c: Circulant) -> tuple[Prices, Fraction]:
    """The prices that give the greatest bound, and that bound.

    Each routing is a line in t, and the bound is the peak of their lower envelope. Keep one rising and one
    falling line, and try the t where they cross, until no routing is cheaper there.
    """
    limits.require(c.n, limits.FLOW_BOUND_NODES, "nodes", "The paper's own bounds have no limit.")

    def totals(prices: Prices) -> tuple[int, int]:
        skips, rings = cheapest_walks(c, prices)
        return int(skips.sum()), int(rings.sum())

    rising, falling = totals(Prices(0, 1)), totals(Prices(1, 0))
    if rising[0] <= rising[1]:
        return Prices(0, 1), Fraction(rising[1], 2)
    while True:
        skip, ring = falling[1] - rising[1], rising[0] - falling[0]
        common = math.gcd(skip, ring)
        prices = Prices(skip // common, ring // common)
        line = totals(prices)
        value = prices.skip * line[0] + prices.ring * line[1]
        if line[0] == line[1] or value == prices.skip * rising[0] + prices.ring * rising[1]:
            return prices, Fraction(value, 2 * sum(prices))
        rising, falling = (line, falling) if line[0] > line[1] else (rising, line)


def flow_bound(c: Circulant) -> Fraction:
    """max over t of ½ Σ_d min { t·|i| + (1 − t)·|j| : i·s + j ≡ d (mod n) }.

    It is the optimum of the multicommodity-flow relaxation, so its ceiling bounds the arc load of every
    routing and the wavelengths of every plan. Twice it does the same for shared links.

    >>> flow_bound(Circulant(100, 49))
    Fraction(313, 1)
    """
    return best_prices(c)[1]
