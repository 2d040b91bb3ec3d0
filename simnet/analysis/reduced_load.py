"""Reduced-load approximations of blocking, for routes that are tried in order.

Each spectrum is an Erlang loss system, independent of the others and offered the traffic that they let through.
With full conversion this is the Erlang fixed point. Without, a segment also needs one wavelength that is free on
all its arcs. As in Birman's model, each arc's free wavelengths are taken to be a random set whose size follows
the Erlang distribution. Where that is too costly, wavelengths are taken to be busy independently, as in the
model of Barry and Humblet.
"""

from collections.abc import Callable
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln, softmax

from simnet.analysis.erlang import erlang_b_each
from simnet.network.arrays import Array, PathSet, positions_in_runs

_ITERATIONS = 300
_MOST_OPERATIONS = 2e8
_MOST_ROUTE_SETS = 200_000


class Solution(NamedTuple):
    blocking: float
    carried: Array
    """The load that each route carries."""
    model: str


def solve(
    pair_loads: Array, first_route: Array, routes: PathSet, cuts: Array, shift: int, wavelengths: int
) -> Solution | None:
    """None if the iteration does not settle. `cuts` marks the hops after which the wavelength may change."""
    spectra = routes.arcs >> shift
    starts = np.union1d(routes.offsets, np.flatnonzero(cuts) + 1)
    segments, first_segment = PathSet(starts, spectra), np.searchsorted(starts, routes.offsets[:-1])
    size = int(spectra.max()) + 1
    if len(segments) == len(spectra):
        model, overlap = "Erlang fixed point", None
    elif (size * wavelengths + len(spectra)) * wavelengths**2 < _MOST_OPERATIONS:
        model, overlap = "Birman-type reduced load", _overlap_table(wavelengths)
    else:
        model, overlap = "Barry–Humblet reduced load", None
    share_out = _overflow(pair_loads, first_route, PathSet(routes.offsets, spectra), size)

    offered, damping, last_change = np.zeros(size), 0.5, np.inf
    for _ in range(_ITERATIONS):
        full = erlang_b_each(offered, wavelengths)
        if overlap is not None:
            refused = _no_common_wavelength(segments, offered, overlap)
        else:
            idle = np.multiply.reduceat((1 - offered * (1 - full) / wavelengths)[spectra], starts[:-1])
            refused = np.where(segments.hops == 1, full[spectra[starts[:-1]]], (1 - idle) ** wavelengths)
        carried = share_out(np.add.reduceat(_log_free(refused), first_segment), _log_free(full))
        update = np.bincount(spectra, np.repeat(carried, routes.hops), size) / (1 - full)
        change = float(np.abs(update - offered).max())
        if change <= 1e-7 * update.max():
            return Solution(max(0.0, float(1 - carried.sum() / pair_loads.sum())), carried, model)
        if change > last_change:
            damping = max(damping / 2, 0.02)
        offered, last_change = offered + damping * (update - offered), change
    return None


def _log_free(refused: Array) -> Array:
    logs: Array = np.log1p(-refused.clip(0, 1 - 1e-16))
    return logs


def _overflow(pair_loads: Array, first_route: Array, routes: PathSet, spectra: int) -> Callable[[Array, Array], Array]:
    """A function from the log-chances that each route and each spectrum is free to the load that each route carries.

    A pair's routes often share a link, and are then full together. Inclusion and exclusion over sets of routes
    allows for that. Where there are too many sets, the routes are taken to be independent.
    """
    counts = np.diff(first_route)
    loads = np.repeat(pair_loads, counts)
    if counts.max() == 1 or np.sum(2.0**counts) > _MOST_ROUTE_SETS:

        def independently(route_free: Array, _: Array) -> Array:
            reaching, rank = loads.copy(), positions_in_runs(counts)
            for k in range(1, counts.max()):
                before = np.flatnonzero(rank == k) - 1
                reaching[before + 1] = reaching[before] * -np.expm1(route_free[before])
            carried: Array = reaching * np.exp(route_free)
            return carried

        return independently

    members = PathSet.of(
        [chosen for a, b in pairwise(first_route) for k in range(b - a) for chosen in combinations(range(a, b), k + 1)]
    )
    in_set = _incidence(members, len(routes))
    repeats = in_set @ _incidence(routes, spectra)
    repeats.data -= 1
    last, sign = members.arcs[members.offsets[1:] - 1], -((-1.0) ** members.hops)

    def jointly(route_free: Array, spectrum_free: Array) -> Array:
        all_free = np.exp(in_set @ route_free - repeats @ spectrum_free)
        carried: Array = loads * np.bincount(last, sign * all_free).clip(0, 1)
        return carried

    return jointly


def _incidence(rows: PathSet, columns: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows.arcs)), rows.arcs, rows.offsets), shape=(len(rows), columns))


def _overlap_table(wavelengths: int) -> Array:
    """[y, x, z]: the chance that random sets of x and of y wavelengths have z in common."""

    def log_choose(n: Array | int, k: Array) -> Array:
        possible = (k >= 0) & (k <= n)
        value = gammaln(n + 1) - gammaln(np.abs(k) + 1) - gammaln(np.abs(n - k) + 1)
        return np.where(possible, value, -np.inf)

    y, x, z = np.ogrid[: wavelengths + 1, : wavelengths + 1, : wavelengths + 1]
    table: Array = np.exp(log_choose(x, z) + log_choose(wavelengths - x, y - z) - log_choose(wavelengths, y))
    return table


def _no_common_wavelength(segments: PathSet, offered: Array, overlap: Array) -> Array:
    busy = np.arange(len(overlap))[::-1]
    free = softmax(busy * np.log(offered.clip(1e-300))[:, None] - gammaln(busy + 1), axis=1)
    narrowing = np.tensordot(free, overlap, 1)
    common = free[segments.arcs[segments.offsets[:-1]]]
    for hop in range(1, segments.hops.max()):
        longer = np.flatnonzero(segments.hops > hop)
        spectra = segments.arcs[segments.offsets[longer] + hop]
        for spectrum in np.unique(spectra):
            rows = longer[spectra == spectrum]
            common[rows] = common[rows] @ narrowing[spectrum]
    none: Array = common[:, 0]
    return none
