"""One search for a plan with a given number of wavelengths and a given symmetry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simnet.network.arrays import Array, PathSet, offsets_of, positions_in_runs
from simnet.network.lightpaths import Lightpaths
from simnet.planning import moves
from simnet.planning.bounds import Bound, distances_to
from simnet.planning.moves import NOBODY, Board, Map, Requests, Steps, Tuning
from simnet.planning.problem import Problem
from simnet.planning.symmetry import Symmetry

_MOST_DETOUR = 8
_VECTOR = 32
_STEP_VALUES = 50_000_000
_TUNING = Tuning(slack=2.0, detour_chance=0.4, price_toll=0.3, hop_toll=0.05)


@dataclass(frozen=True)
class Guide:
    """What the bound's prices say about where paths should go. It is shared by all attempts."""

    problem: Problem
    bound: Bound

    @cached_property
    def prices(self) -> Array:
        """Scaled so that a typical priced arc costs 1."""
        prices = self.bound.prices.astype(float)
        scaled: Array = prices * prices.sum() / (prices**2).sum()
        return scaled

    @cached_property
    def price_to(self) -> Array:
        return distances_to(self.problem.topology, self.prices)

    @cached_property
    def hops_to(self) -> Array:
        hops = distances_to(self.problem.topology, np.ones_like(self.prices))
        return hops.clip(max=len(hops) ** 2).astype(np.int32)

    @cached_property
    def reach(self) -> Array:
        """`[target, source]`: the hops of the longest cheapest path, found by nudging each price."""
        topology, nudge = self.problem.topology, 1e-7
        with np.errstate(invalid="ignore"):
            fewest = distances_to(topology, self.prices + nudge) - self.price_to
            most = self.price_to - distances_to(topology, (self.prices - nudge).clip(0))
        hops: Array = np.nan_to_num(np.round(np.maximum(fewest, most) / nudge))
        return hops.astype(np.int32)


class Attempt:
    def __init__(
        self, guide: Guide, symmetry: Symmetry, wavelengths: int, seed: int, start: Lightpaths | None = None
    ) -> None:
        """A plan to `start` from needs the identity as its symmetry."""
        self._guide, self._symmetry = guide, symmetry
        topology, demands = guide.problem.topology, guide.problem.demands
        if start is None:
            entries = symmetry.representatives(demands.sources, demands.targets)
            entries = np.repeat(entries, demands.amounts[entries].astype(np.int64))
            sources, targets = demands.sources[entries], demands.targets[entries]
        else:
            sources, targets = (ends.astype(np.int64) for ends in start.ends(topology))
        reach, count = guide.reach[targets, sources], len(sources)
        longest = max(int(reach.max()) + _MOST_DETOUR, 0 if start is None else int(start.paths.hops.max()))
        self._requests = Requests(
            sources,
            targets,
            reach,
            (1 + guide.price_to[targets, sources]).astype(np.float32),
            np.full(count, NOBODY, np.int32),
            np.zeros(count, np.int32),
            np.zeros((count, longest), np.int32),
        )
        if start is not None:
            self._requests.wavelengths[:], self._requests.hops[:] = start.wavelengths, start.paths.hops
            self._requests.paths[self._backwards()] = start.paths.arcs
        self._map = Map(
            offsets_of(np.bincount(topology.tails, minlength=len(topology.nodes))),
            np.argsort(topology.tails, kind="stable").astype(np.int32),
            topology.heads,
            int(guide.problem.shared),
            guide.prices,
            guide.price_to,
            guide.hops_to,
            symmetry.next_arc,
            symmetry.order,
        )
        self._random = np.array([seed], np.uint64)
        self._lay_out(wavelengths)

    @property
    def wavelengths(self) -> int:
        return len(self._board.next_wavelength)

    @property
    def fewest_waiting(self) -> int:
        """The fewest requests that have been without a place. At 0 the plan is complete."""
        return int(self._board.counters[moves.FEWEST_WAITING])

    def run(self, most_moves: int, work: int) -> tuple[int, int]:
        """Search on, and return the moves made and the work done."""
        counters = self._board.counters
        counters[[moves.MOVES, moves.WORK]] = 0
        moves.search(self._map, self._requests, self._board, self._steps, _TUNING, most_moves, work)
        return int(counters[moves.MOVES]), int(counters[moves.WORK])

    def narrow(self, wavelengths: int) -> None:
        """Go on with fewer wavelengths, giving up the emptiest. This needs the identity as the symmetry."""
        own, placed = self._requests.wavelengths, self._requests.wavelengths != NOBODY
        filled = np.bincount(own[placed], self._requests.hops[placed], self.wavelengths)
        rank = np.argsort(np.argsort(-filled, kind="stable"))
        own[placed] = np.where(rank < wavelengths, rank, NOBODY)[own[placed]]
        self._lay_out(wavelengths)

    def plan(self) -> Lightpaths:
        """The placed requests and all their images."""
        arcs, wavelengths = [self._requests.paths[self._backwards()]], [self._requests.wavelengths]
        for _ in range(self._symmetry.order - 1):
            arcs.append(self._symmetry.next_arc[arcs[-1]])
            wavelengths.append(self._board.next_wavelength[wavelengths[-1]])
        paths = PathSet(offsets_of(np.tile(self._requests.hops, self._symmetry.order)), np.concatenate(arcs))
        return Lightpaths.continuous(paths, np.unique(np.concatenate(wavelengths), return_inverse=True)[1])

    def _backwards(self) -> tuple[Array, Array]:
        """Where each hop is kept: the search stores a path last arc first."""
        hops = self._requests.hops
        return np.repeat(np.arange(len(hops)), hops), np.repeat(hops - 1, hops) - positions_in_runs(hops)

    def _lay_out(self, wavelengths: int) -> None:
        problem, firsts = self._guide.problem, offsets_of(self._symmetry.cycles(wavelengths))
        next_wavelength = np.arange(1, firsts[-1] + 1, dtype=np.int32)
        next_wavelength[firsts[1:] - 1] = firsts[:-1]
        columns, n = -(-len(next_wavelength) // _VECTOR) * _VECTOR, len(problem.topology.nodes)
        self._board = Board(
            np.full((problem.spectra, columns), NOBODY, np.int32),
            np.zeros((problem.spectra, columns), np.float32),
            next_wavelength,
            np.empty(len(self._requests.hops), np.int32),
            np.zeros(4, np.int64),
            self._random,
        )
        size = min(problem.topology.arc_count * self._requests.paths.shape[1], _STEP_VALUES // columns)
        self._steps = Steps(
            arcs=np.empty(size, np.int32),
            before=np.empty(size, np.int32),
            sibling=np.empty(size, np.int32),
            tolls=np.empty(size, np.float32),
            values=np.empty((size, columns), np.float32),
            totals=np.empty(columns, np.float32),
            frontier=np.empty((2, n), np.int32),
            entry=np.full((2, n), NOBODY, np.int32),
            wasted=np.zeros((2, n)),
        )
        moves.lay_out(self._map, self._requests, self._board)
