"""The counts of a run, gathered in the same way from either engine.

A `Tally` holds totals by pair, size and arc, and the samples from which confidence intervals are made. A sample is the
difference between two checkpoints: a whole replication, or one batch of it. Memory does not grow with the number of
requests.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simnet import limits
from simnet.analysis.statistics.intervals import RatioEstimator
from simnet.network.arrays import Array
from simnet.simulation.model import (
    CAUSES,
    BlockedRequests,
    Conflict,
    IncidentTotals,
    LightpathLifetimes,
    MeterReading,
    RequestBatch,
)


class Checkpoint(NamedTuple):
    """The engine's meters at one moment, and the requests counted by then, by number and by total size."""

    reading: MeterReading
    offered: int = 0
    blocked: int = 0
    offered_size: float = 0.0
    blocked_size: float = 0.0


@dataclass
class Samples:
    """Measurements over stretches of a run that can be taken as independent: replications, or batches of one.

    The ratios keep only running sums. The lists keep each sample, so that a study can pair those of two runs. There
    are at most `limits.REPLICATIONS` samples.
    """

    blocking: RatioEstimator
    """Requests blocked, over requests offered."""
    occupancy: RatioEstimator
    """Each arc's slots in use integrated over time, over the time elapsed."""
    rate_blocking: RatioEstimator = field(default_factory=RatioEstimator)
    """The total size of the requests blocked, over that of the requests offered."""
    spare: RatioEstimator = field(default_factory=RatioEstimator)
    """Slots held for backups, over slots held for working paths, both integrated over time."""
    unavailability: RatioEstimator = field(default_factory=RatioEstimator)
    """The time for which lightpaths were dark, over the time for which they were wanted."""
    counts: list[tuple[int, int]] = field(default_factory=list)
    """The numerator and denominator of `blocking` in each sample."""
    sizes: list[tuple[float, float]] = field(default_factory=list)
    """The numerator and denominator of `rate_blocking` in each sample."""
    times: list[tuple[float, float]] = field(default_factory=list)
    """The numerator and denominator of `unavailability` in each sample."""

    def add(self, start: Checkpoint, end: Checkpoint) -> None:
        """Add the stretch between two checkpoints as one sample."""
        before, after = start.reading, end.reading
        self.counts.append((end.blocked - start.blocked, end.offered - start.offered))
        self.sizes.append((end.blocked_size - start.blocked_size, end.offered_size - start.offered_size))
        self.times.append((after.dark_time - before.dark_time, after.asked_time - before.asked_time))
        self.blocking.add(*self.counts[-1])
        self.rate_blocking.add(*self.sizes[-1])
        self.unavailability.add(*self.times[-1])

        lit_time = after.lit_time - before.lit_time
        spare_time = after.spare_time - before.spare_time
        self.occupancy.add(lit_time, after.time - before.time)
        self.spare.add(spare_time, lit_time.sum() - spare_time)

    def absorb(self, other: "Samples") -> None:
        """Add all of another's samples after these."""
        self.blocking.absorb(other.blocking)
        self.occupancy.absorb(other.occupancy)
        self.rate_blocking.absorb(other.rate_blocking)
        self.spare.absorb(other.spare)
        self.unavailability.absorb(other.unavailability)
        self.counts += other.counts
        self.sizes += other.sizes
        self.times += other.times


class OfferedLoadMeter:
    """Follows the lightpaths that would be up if no request were ever blocked."""

    def __init__(self) -> None:
        self._last_arrival = 0.0
        self._ends = np.empty(0)
        """The end times of the lightpaths that outlast the last arrival."""

    def advance(self, batch: RequestBatch) -> float:
        """Take in a batch. Return the lightpaths' total time up between the previous last arrival and the batch's."""
        now = float(batch.starts[-1])
        ends = batch.starts + batch.holdings
        # Few outlast a batch, so it is quicker to count all in full and take off what lies ahead of those.
        outlasting = np.flatnonzero(ends > now)
        time_of_new = batch.holdings.sum() - (ends[outlasting] - now).sum()
        time_of_earlier = (self._ends.clip(max=now) - self._last_arrival).sum()
        self._last_arrival = now
        self._ends = np.concatenate([self._ends[self._ends > now], ends[outlasting]])
        return float(time_of_earlier + time_of_new)


class Tally:
    """Everything that was counted after the warm-up, in one replication or in several together."""

    def __init__(self, pairs: int, arcs: int, sizes: Array) -> None:
        self.sizes = sizes
        """The sizes that a request may have: rates in Gb/s, or widths in slots."""
        self.offered_by_size = np.zeros(len(sizes), np.int64)
        self.blocked_by_size = np.zeros(len(sizes), np.int64)
        self.offered = np.zeros(pairs, np.int64)
        """The requests of each pair."""
        self.blocked = np.zeros((pairs, len(CAUSES)), np.int64)
        """The blocked requests, with a row for each pair and a column for each of `CAUSES`."""
        self.crossings = np.zeros(arcs, np.int64)
        """The lightpaths that crossed each arc."""
        self.replications = Samples(RatioEstimator(), RatioEstimator(arcs))
        """A sample for each replication. Traffic that is not random has one."""
        self.batches = Samples(RatioEstimator(), RatioEstimator(arcs))
        """A sample for each batch of the first replication of random traffic."""
        self.wavelengths: set[int] = set()
        """The wavelengths or slots that were ever in use."""
        self.conflicts: list[tuple[int, Conflict]] = []
        """The first `limits.CONFLICT_ROWS` conflicts, each after the number of its replication."""
        self.conflicting_pairs = 0
        self.counts: Counter[str] = Counter()
        """How many requests waited, and how often each of `RECOVERIES` happened."""
        self.fragmentation = RatioEstimator()
        """The sum of the fibres' fragmentation, over the number of fibres sampled."""
        self.time_asked = 0.0
        """The total time for which lightpaths of random traffic would have been up, had none been blocked."""
        self.time_waited = 0.0
        self.longest_wait = 0.0
        self.timeline: list[MeterReading] = []
        """Readings through the first replication of random traffic, warm-up included, or through a long component."""
        self.measured_from = 0.0
        self.ended_at = 0.0
        self.lifetimes: LightpathLifetimes | None = None
        """The lightpaths that were kept, with their times. None if the run was stopped in its warm-up."""
        self.interrupted = False

    @property
    def requests(self) -> int:
        """The number of requests offered."""
        return int(self.replications.blocking.x)

    @property
    def total_blocked(self) -> int:
        """The number of requests blocked."""
        return int(self.replications.blocking.y[0])

    @property
    def by_batches(self) -> bool:
        """Whether intervals rest on batch means, because there is only one replication."""
        return self.replications.blocking.samples < 2 and self.batches.blocking.samples > 0

    @property
    def samples(self) -> Samples:
        """The samples that intervals rest on: the replications, or the batches of a single one."""
        return self.batches if self.by_batches else self.replications

    def count_offered(self, batch: RequestBatch) -> None:
        """Count a batch's requests, by pair and by size."""
        np.add.at(self.offered, batch.pairs, 1)
        if len(self.sizes) > 1:
            self.offered_by_size += np.bincount(batch.sizes, minlength=len(self.sizes))
        else:
            self.offered_by_size += len(batch.sizes)

    def count_blocked(self, blocked: BlockedRequests, warmup: int) -> None:
        """Count blocked requests by pair, cause and size, leaving out those among the run's first `warmup`."""
        is_measured = blocked.ids >= warmup
        np.add.at(self.blocked, (blocked.pairs[is_measured], blocked.causes[is_measured]), 1)
        np.add.at(self.blocked_by_size, blocked.sizes[is_measured], 1)

    def sample_fragmentation(self, is_free: Array) -> None:
        """Record the external fragmentation of each fibre that has a free slot: 1 − its widest gap ÷ its free slots.

        `is_free` has a row for each fibre and a column for each slot.
        """
        slot_numbers = np.arange(1, is_free.shape[1] + 1, dtype=np.int32)
        last_used_slot = np.maximum.accumulate(np.where(is_free, 0, slot_numbers), axis=1)
        widest_gap = (slot_numbers - last_used_slot).max(axis=1)
        has_gap = widest_gap > 0
        fragmentation = 1 - widest_gap[has_gap] / is_free.sum(axis=1)[has_gap]
        self.fragmentation.add(float(fragmentation.sum()), has_gap.sum())

    def checkpoint(self, reading: MeterReading) -> Checkpoint:
        """A reading of the engine's meters, together with the requests counted so far."""
        return Checkpoint(
            reading,
            offered=int(self.offered_by_size.sum()),
            blocked=int(self.blocked_by_size.sum()),
            offered_size=float(self.offered_by_size @ self.sizes),
            blocked_size=float(self.blocked_by_size @ self.sizes),
        )

    def close(self, start: Checkpoint, end: Checkpoint, incidents: IncidentTotals) -> None:
        """Complete the tally of one replication, which was measured between these checkpoints."""
        self.measured_from = start.reading.time
        self.ended_at = end.reading.time
        self.replications.add(start, end)
        self.crossings = end.reading.crossings - start.reading.crossings
        self.wavelengths = incidents.wavelengths
        self.counts = incidents.counts
        self.conflicts = [(0, conflict) for conflict in incidents.conflicts]
        self.conflicting_pairs = incidents.conflicting_pairs
        self.time_waited = incidents.time_waited
        self.longest_wait = incidents.longest_wait

    def relist_pairs(self, entries: Array, pairs: int) -> None:
        """Move each pair's counts to its entry in a longer list of this many pairs."""
        offered = np.zeros(pairs, np.int64)
        offered[entries] = self.offered
        self.offered = offered
        blocked = np.zeros((pairs, len(CAUSES)), np.int64)
        blocked[entries] = self.blocked
        self.blocked = blocked

    def absorb(self, later: "Tally") -> None:
        """Add a later replication. The batches, the timeline and the lightpaths stay those of the first.

        Waiting times are not added, because random traffic, which alone has replications, never waits.
        """
        replication = self.replications.blocking.samples
        self.replications.absorb(later.replications)
        self.fragmentation.absorb(later.fragmentation)
        self.wavelengths |= later.wavelengths
        room = limits.CONFLICT_ROWS - len(self.conflicts)
        self.conflicts += [(replication, conflict) for _, conflict in later.conflicts[:room]]
        self.conflicting_pairs += later.conflicting_pairs
        self.offered += later.offered
        self.blocked += later.blocked
        self.offered_by_size += later.offered_by_size
        self.blocked_by_size += later.blocked_by_size
        self.crossings += later.crossings
        self.counts += later.counts
        self.time_asked += later.time_asked
