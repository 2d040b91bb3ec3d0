"""Traffic sources, with the random streams and the distribution of sizes that they draw from.

A source makes requests in batches of arrays. Both engines are handed the same batches, so they see the same requests.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from simnet.network.arrays import Array
from simnet.network.demands.matrix import Demands
from simnet.network.flexible_grid import ONE_WAVELENGTH, OUT_OF_REACH, Size
from simnet.simulation.clock import grid_spacing, round_to_grid
from simnet.simulation.model import RequestBatch
from simnet.simulation.traffic.holding_times import HoldingTimeDistribution, exponential_times

# Bursty requests are thinned this many at a time. The order of the random draws, and so every result, depends on it.
_THINNING_BATCH_SIZE = 1 << 15


class RandomStreams(NamedTuple):
    """A replication's independent random streams, so that changing a policy leaves the requests as they were.

    Each stream is seeded by its position. A new one goes at the end, or the results of every seed would change.
    """

    gaps: np.random.Generator
    """For the times between arrivals."""
    holdings: np.random.Generator
    pairs: np.random.Generator
    bursts: np.random.Generator
    """For whether each node of bursty traffic is on."""
    policy: np.random.Generator
    failures: np.random.Generator
    pattern: np.random.Generator
    """For a random permutation of the nodes."""
    sizes: np.random.Generator
    start: np.random.Generator
    """For starting in equilibrium."""

    @classmethod
    def of(cls, seed: int, replication: int = 0, policy_seed: int | None = None) -> "RandomStreams":
        """The streams of one replication of a seed. With `policy_seed`, the policy's stream comes from that instead."""
        children = np.random.SeedSequence(seed, spawn_key=(replication,)).spawn(len(cls._fields))
        streams = cls(*map(np.random.default_rng, children))
        if policy_seed is None:
            return streams
        return streams._replace(policy=cls.of(policy_seed, replication).policy)


class WeightedSampler:
    """Draws indices, with replacement, in proportion to their weights.

    It uses inversion, by binary search of the cumulative weights (L. Devroye, Non-Uniform Random Variate Generation,
    Springer, 1986). Equal weights need no search.
    """

    def __init__(self, weights: Array) -> None:
        self._index_count = len(weights)
        are_equal = np.all(weights == weights[0])
        # The last sum is left out: rounding may put it below 1, and a draw above it would be out of range.
        self._cumulative_shares = None if are_equal else np.cumsum(weights / weights.sum())[:-1]

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Draw `count` independent indices."""
        if self._cumulative_shares is None:
            return rng.integers(self._index_count, size=count)
        return np.searchsorted(self._cumulative_shares, rng.random(count), side="right")


@dataclass(frozen=True, eq=False)
class SizeDistribution:
    """The sizes that requests can have, and how each request gets one. The default is one wavelength for all."""

    options: Sequence[Size] = (ONE_WAVELENGTH,)
    """The possible sizes, smallest first."""
    weights: Array = field(default_factory=lambda: np.ones(1))
    """The relative frequency of each option."""
    of_pair: Array | None = None
    """The index of each pair's own option. None if sizes are drawn by their weights."""
    are_rates: bool = False
    """Whether the sizes are rates in Gb/s. Otherwise they are widths in slots."""

    @cached_property
    def values(self) -> Array:
        """The rate or the width of each option."""
        return np.array([size.value for size in self.options], float)

    @property
    def narrowest(self) -> int:
        """The fewest slots that any request takes on any path."""
        return min(width for width in self.options[0].widths if width != OUT_OF_REACH)

    def draw(self, rng: np.random.Generator, pairs: Array) -> Array:
        """The size of a request of each of these pairs, as an index into `options`."""
        if self.of_pair is not None:
            return self.of_pair.take(pairs)
        if len(self.options) > 1:
            return WeightedSampler(self.weights).draw(rng, len(pairs))
        return np.zeros(len(pairs), np.int64)


class TrafficSource(Protocol):
    """A sequence of requests in order of arrival."""

    def take(self, count: int) -> RequestBatch:
        """The next `count` requests, which are the same however many are taken at a time."""


class PoissonSource:
    """Poisson arrivals that offer `load` Erlang to the whole network. Pairs are drawn in proportion to their demand."""

    def __init__(
        self,
        demands: Demands,
        sizes: SizeDistribution,
        load: float,
        holding: HoldingTimeDistribution,
        streams: RandomStreams,
    ) -> None:
        self._sizes = sizes
        self._holding = holding
        self._streams = streams
        self._mean_gap = holding.mean / load
        self._pair_sampler = WeightedSampler(demands.amounts)
        self._last_arrival = 0.0

    def take(self, count: int) -> RequestBatch:
        """The next `count` requests."""
        streams = self._streams
        gaps = exponential_times(streams.gaps, self._mean_gap, count)
        gaps[0] += self._last_arrival
        starts = np.cumsum(gaps, out=gaps)
        self._last_arrival = starts[-1]
        pairs = self._pair_sampler.draw(streams.pairs, count)
        holdings = self._holding.draw(streams.holdings, count)
        sizes = self._sizes.draw(streams.sizes, pairs)
        return RequestBatch(starts, holdings, pairs, sizes)


class BurstySource:
    """On-off traffic: each node is on and off for exponential times, and sends Poisson requests while it is on.

    `on` and `off` are the means of those times, and `load` is the average over both. Each node is thus an interrupted
    Poisson process ("The interrupted Poisson as an overflow process", Bell Labs, 1973). It is made by thinning (Lewis
    and Shedler, "Simulation of nonhomogeneous Poisson processes by thinning", Naval Research Logistics Quarterly 26,
    1979): requests are drawn at the peak rate, and kept if their node is on.

    A run is measured in requests, and a request sees more nodes on than a random moment does, since its own node is
    on. A source that is `settled` starts as a request sees it.
    """

    def __init__(
        self,
        demands: Demands,
        sizes: SizeDistribution,
        load: float,
        holding: HoldingTimeDistribution,
        streams: RandomStreams,
        on: float,
        off: float,
        settled: bool = False,
    ) -> None:
        self._share_on = on / (on + off)
        self._redraw_rate = 1 / on + 1 / off
        self._peak_source = PoissonSource(demands, sizes, load / self._share_on, holding, streams)
        self._node_of_pair = demands.sources
        self._rng = streams.bursts
        node_count = int(demands.sources.max()) + 1
        # Each node's state, and the time at which it was last sampled.
        self._is_on = self._rng.random(node_count) < self._share_on
        self._sampled_at = np.zeros(node_count)
        if settled:
            pair = WeightedSampler(demands.amounts).draw(streams.start, 1)
            self._is_on[demands.sources[pair]] = True
        self._buffer = self._draw_and_thin()

    def take(self, count: int) -> RequestBatch:
        """The next `count` requests."""
        batches = [self._buffer]
        while sum(len(batch.starts) for batch in batches) < count:
            batches.append(self._draw_and_thin())
        requests = RequestBatch(*(np.concatenate(column) for column in zip(*batches, strict=True)))
        self._buffer = _select(requests, slice(count, None))
        return _select(requests, slice(count))

    def _draw_and_thin(self) -> RequestBatch:
        """Draw a batch at the peak rate, and return the requests whose node is on when they arrive."""
        batch = self._peak_source.take(_THINNING_BATCH_SIZE)
        nodes = self._node_of_pair[batch.pairs]
        by_node = np.argsort(nodes, kind="stable")
        is_on = self._sample_states(nodes[by_node], batch.starts[by_node])
        return _select(batch, np.sort(by_node[is_on]))

    def _sample_states(self, nodes: Array, times: Array) -> Array:
        """Whether each node is on at the time beside it. The entries are sorted by node, and then by time.

        An on-off chain is the same as one that redraws its state from the stationary distribution at the rate
        1/on + 1/off. So an entry has the state of its node's latest redraw, and whole arrays can be handled at once.
        """
        count = len(times)
        is_first_of_node = np.r_[True, nodes[1:] != nodes[:-1]]
        previous_times = np.where(is_first_of_node, self._sampled_at[nodes], np.roll(times, 1))
        is_redrawn = self._rng.random(count) >= np.exp(-self._redraw_rate * (times - previous_times))
        states = np.where(is_redrawn, self._rng.random(count) < self._share_on, self._is_on[nodes])
        # Any other entry copies the nearest one before it that was redrawn, or that is its node's first.
        latest_known = np.maximum.accumulate(np.where(is_redrawn | is_first_of_node, np.arange(count), 0))
        is_on: Array = states[latest_known]

        is_last_of_node = np.roll(is_first_of_node, -1)
        self._is_on[nodes[is_last_of_node]] = is_on[is_last_of_node]
        self._sampled_at[nodes[is_last_of_node]] = times[is_last_of_node]
        return is_on


def sort_and_round(requests: RequestBatch, horizon: float) -> RequestBatch:
    """Requests whose times were given, put in order of arrival, with their starts and ends on the clock's grid.

    Each holds for at least one step of the grid.
    """
    order = np.argsort(requests.starts, kind="stable")
    starts = round_to_grid(requests.starts, horizon)
    ends = round_to_grid(requests.starts + requests.holdings, horizon)
    holdings = np.maximum(ends - starts, grid_spacing(horizon))
    return _select(requests._replace(starts=starts, holdings=holdings), order)


def _select(requests: RequestBatch, rows: Array | slice) -> RequestBatch:
    """The requests at these positions of a batch."""
    return RequestBatch(*(column[rows] for column in requests))
