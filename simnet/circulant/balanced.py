"""Fixed routes whose greatest arc load is within 1% or one lightpath of the flow bound."""

import math
from functools import lru_cache

import numpy as np

from simnet.circulant.flow import best_prices, flow_bound
from simnet.circulant.graph import Circulant
from simnet.network.arrays import Array

_OPTIONS = 12


def balanced_target(c: Circulant) -> int:
    """The greatest arc load that balanced routing may have."""
    bound = flow_bound(c)
    return math.floor(max(bound * 101 / 100, bound + 1))


@lru_cache(maxsize=2)
def balanced_steps(c: Circulant, exactly: bool = True) -> Array:
    """Tables of i, j and lead by difference and source, as `routing.walk` takes them.

    First each difference gets one walk for all sources. Where that is too coarse, single requests are moved,
    unless `exactly` is false.
    """
    prices, bound = best_prices(c)
    options, ties = _options(c)
    cheapest = np.arange(_OPTIONS) < ties[:, None]
    i, j = options[..., 0], options[..., 1]
    usage = np.stack((j.clip(0), (-j).clip(0), i.clip(0), (-i).clip(0)), axis=-1)
    choice = np.zeros(c.n, np.int64)
    for allowed in (cheapest, np.ones_like(cheapest)):
        loads = _level_classes(usage, allowed, choice, float(bound))
    walks = np.zeros((c.n, c.n, 3), np.int32)
    walks[..., :2] = options[np.arange(c.n), choice, None]
    if exactly and loads.max() > balanced_target(c):
        from simnet.circulant.levelling import level_arcs

        weights = np.repeat([prices.ring, prices.ring, prices.skip, prices.skip], c.n) / sum(prices) + 1e-3
        level_arcs(c.s, options, ties, walks, np.repeat(loads, c.n), weights, balanced_target(c))
    return np.moveaxis(walks, -1, 0)


def _options(c: Circulant) -> tuple[Array, Array]:
    """A few walks (i, j) for each difference, cheapest first, and how many of them tie for cheapest."""
    prices = best_prices(c)[0]
    options = np.zeros((c.n, _OPTIONS, 2), np.int64)
    ties = np.ones(c.n, np.int64)
    i = np.repeat(np.arange(c.n // 2 + 1), 4) * np.tile([1, 1, -1, -1], c.n // 2 + 1)
    back = np.tile([0, c.n], len(i) // 2)
    for d in range(1, c.n):
        j = (d - i * c.s) % c.n - back
        # A walk that no other beats in both |i| and |j| cannot cross itself.
        fewest = np.abs(j).reshape(-1, 4).min(axis=1)
        improves = np.r_[True, fewest[1:] < np.minimum.accumulate(fewest)[:-1]]
        keep = np.repeat(improves, 4) & (np.abs(j) == np.repeat(fewest, 4))
        keep[2:4] = False
        walks = np.column_stack((i[keep], j[keep]))
        cost = np.abs(walks) @ np.array(prices)
        order = np.argsort(cost, kind="stable")
        tied = int(np.count_nonzero(cost == cost.min()))
        spread = np.linspace(0, tied - 1, _OPTIONS).round().astype(int)
        options[d], ties[d] = (
            walks[order[spread] if tied > _OPTIONS else np.resize(order, _OPTIONS)],
            min(tied, _OPTIONS),
        )
    return options, ties


def _level_classes(usage: Array, allowed: Array, choice: Array, bound: float) -> Array:
    """Change `choice`, one difference at a time, to bring the four class loads down to the bound."""
    rows = np.arange(len(choice))
    while True:
        current = usage[rows, choice]
        loads: Array = current.sum(axis=0)
        excess = np.where(allowed, ((loads + usage - current[:, None] - bound).clip(0) ** 2).sum(axis=-1), np.inf)
        d, option = np.unravel_index(excess.argmin(), excess.shape)
        if excess[d, option] >= ((loads - bound).clip(0) ** 2).sum() - 1e-9:
            return loads
        choice[d] = option
