"""Drives an engine through a run, and gathers the counts in a `Tally`.

Static and traced traffic is a list of requests, which is played once. Random traffic is run in replications, each with
a warm-up and a measurement, until there are as many as the scenario asks for or its precision is reached. Requests are
offered in chunks, between which progress is reported and Ctrl-C is heeded.
"""

from collections.abc import Generator
from contextlib import closing
from itertools import pairwise
from threading import Event

import numpy as np

from simnet import limits
from simnet.analysis.statistics.tally import Checkpoint, OfferedLoadMeter, Tally
from simnet.experiment.parallel.replications import Pace, on_cores
from simnet.experiment.run.correlation_times import estimate_share
from simnet.network.arrays import chunks
from simnet.progress import SIMULATING, deferred_interrupt
from simnet.scenario.setup import Setup
from simnet.scenario.workload import FEWEST_REPLICATIONS_FOR_PRECISION
from simnet.simulation.events import Listener
from simnet.simulation.model import RequestBatch

BATCHES = 20
"""The batches that the first replication is cut into, for the method of batch means."""
# The steps in which a figure shows the warm-up.
_WARMUP_READINGS = 5
# The most requests offered to an engine at once.
_CHUNK = 1 << 15


def simulate(setup: Setup, listener: Listener | None = None, jobs: int | None = 1) -> Tally:
    """Run a setup and return its counts. `jobs`, the most cores to use, changes only how long it takes.

    On Ctrl-C it stops after the chunk in hand, and the tally is marked `interrupted`. While paths are still being
    found there is nothing to keep, and Ctrl-C is raised at once.
    """
    setup.find_paths_in_advance()
    if setup.workload.listed is None:
        return _run_random(setup, listener, jobs)
    with deferred_interrupt() as stop:
        tally = _run_listed(setup, setup.workload.listed, stop, listener)
    tally.interrupted = stop.is_set()
    return tally


def precision_reached(setup: Setup, tally: Tally) -> bool:
    """Whether the interval of the blocking is reliable and as narrow as `traffic.precision` asks, if it asks."""
    precision = setup.workload.traffic.precision
    if precision is None:
        return True
    blocking = estimate_share(setup, tally, tally.samples.blocking)
    return blocking.reliable and blocking.high - blocking.mean <= precision * blocking.mean


def _empty_tally(setup: Setup) -> Tally:
    """A tally with room for the setup's pairs, arcs and sizes, in which nothing is counted yet."""
    return Tally(len(setup.workload.demands), setup.model.topology.arc_count, setup.workload.sizes.values)


def _run_random(setup: Setup, listener: Listener | None, jobs: int | None) -> Tally:
    """Add up replications of random traffic, in order, until there are enough."""
    replications = _Replications(setup, listener, jobs)
    total = _empty_tally(setup)
    interrupted = False
    try:
        with closing(replications.tallies()) as tallies:
            for tally in tallies:
                interrupted |= tally.interrupted
                if not total.requests:
                    total = tally
                elif tally.requests:
                    total.absorb(tally)
                # After Ctrl-C, the replications that workers had begun are still to come.
                if not interrupted and not _needs_another_replication(setup, total):
                    break
    except KeyboardInterrupt:
        # In this process the first Ctrl-C is deferred, so it would be the second, which abandons the run.
        if not replications.are_on_workers:
            raise
        interrupted = True
    total.interrupted = interrupted
    return total


class _Replications:
    """The replications of a run. They begin in this process, and move to workers if those would be quicker."""

    def __init__(self, setup: Setup, listener: Listener | None, jobs: int | None) -> None:
        self._setup = setup
        self._listener = listener
        self._jobs = jobs
        self.are_on_workers = False

    def tallies(self) -> Generator[Tally, None, None]:
        """Yield the tally of each replication, in order, for as long as they are asked for."""
        pace = Pace(self._setup, self._listener, self._jobs)
        try:
            yield from _in_turn(self._setup, range(limits.REPLICATIONS), self._listener, pace)
            return
        except _HandOver as hand_over:
            first = hand_over.replication
        self.are_on_workers = True
        yield from on_cores(self._setup, _run_on_worker, self._jobs, first, pace.seconds_per_replication)


class _HandOver(Exception):
    """Abandons a replication in this process, so that workers can run it and the later ones."""

    def __init__(self, replication: int) -> None:
        self.replication = replication


def _needs_another_replication(setup: Setup, tally: Tally) -> bool:
    """Whether the run is short of its replications, or of its precision with replications to spare."""
    traffic = setup.workload.traffic
    done = tally.replications.blocking.samples
    if done < traffic.replications:
        return True
    if traffic.precision is None or done >= traffic.max_replications:
        return False
    return done < FEWEST_REPLICATIONS_FOR_PRECISION or not precision_reached(setup, tally)


def _in_turn(
    setup: Setup, numbers: range, listener: Listener | None = None, pace: Pace | None = None
) -> Generator[Tally, None, None]:
    """Run the replications with these numbers in this process, and yield the tally of each, until Ctrl-C."""
    with deferred_interrupt() as stop:
        for number in numbers:
            tally = _run_replication(setup, number, stop, listener, pace)
            tally.interrupted = stop.is_set()
            yield tally
            if tally.interrupted:
                return


def _run_on_worker(setup: Setup, numbers: range) -> list[Tally]:
    """A worker's task: the tallies of the replications with these numbers."""
    return list(_in_turn(setup, numbers))


def _run_replication(setup: Setup, number: int, stop: Event, listener: Listener | None, pace: Pace | None) -> Tally:
    """The tally of one replication, with its counts listed by the pairs of the whole run."""
    replication_setup = setup.for_replication(number)
    tally = _Replication(replication_setup, number, stop, listener, pace).run()
    if replication_setup is not setup:
        permutation = replication_setup.workload.demands
        sources, targets = permutation.sources, permutation.targets
        # All the pairs are listed by source and then by target, with each node's pair with itself left out.
        target_ranks = np.where(targets > sources, targets - 1, targets)
        entries = sources * (len(setup.model.topology.nodes) - 1) + target_ranks
        tally.relist_pairs(entries, len(setup.workload.demands))
    return tally


class _Replication:
    """One replication of random traffic, on an engine of its own."""

    def __init__(self, setup: Setup, number: int, stop: Event, listener: Listener | None, pace: Pace | None) -> None:
        self._setup = setup
        self._number = number
        self._stop = stop
        self._pace = pace
        streams = setup.streams(number)
        self._engine = setup.engine(streams, listener)
        self._source = setup.workload.source(streams)
        self._tally = _empty_tally(setup)
        self._offered_load = OfferedLoadMeter()
        self._warmup = setup.workload.traffic.warmup or 0
        self._length = self._warmup + setup.workload.traffic.requests
        """The requests of the whole replication, warm-up included."""
        self._offered = 0
        """How many of them have been offered."""

    def run(self) -> Tally:
        """Warm up and measure. The tally is empty if the warm-up was interrupted."""
        engine, tally = self._engine, self._tally
        # Only the first replication needs batches: for the timeline, and for an interval if it stays alone.
        is_first = self._number == 0
        warmup_checkpoints = self._offer_in_batches(self._warmup, _WARMUP_READINGS if is_first else 1)
        if self._stop.is_set():
            return tally
        engine.end_warmup()
        checkpoints = self._offer_in_batches(self._length - self._warmup, BATCHES if is_first else 1)
        tally.close(checkpoints[0], checkpoints[-1], engine.incidents())
        if is_first:
            for start, end in pairwise(checkpoints):
                tally.batches.add(start, end)
            tally.timeline = [checkpoint.reading for checkpoint in warmup_checkpoints + checkpoints[1:]]
            tally.lifetimes = engine.lifetimes()
        return tally

    def _offer_in_batches(self, requests: int, batches: int) -> list[Checkpoint]:
        """Offer this many requests, and return the checkpoints that divide them into equal batches.

        Batches start as single chunks and are merged in pairs, so that a run that is stopped early has enough of them
        too.
        """
        # Each batch is halved until its parts are no longer than _CHUNK.
        halvings = (max(0, requests - 1) // (batches * _CHUNK)).bit_length()
        chunk_count = batches * 2**halvings
        offered_before = self._offered
        checkpoints = [self._tally.checkpoint(self._engine.reading())]
        chunks_per_batch = 1
        for chunk in range(1, chunk_count + 1):
            chunk_end = offered_before + requests * chunk // chunk_count
            if chunk_end == self._offered:
                continue
            is_stopping = self._offer_chunk(chunk_end - self._offered)
            if chunk % chunks_per_batch == 0 or is_stopping:
                checkpoints.append(self._tally.checkpoint(self._engine.reading()))
            if is_stopping:
                break
            if len(checkpoints) > 2 * batches:
                checkpoints = checkpoints[::2]
                chunks_per_batch *= 2
        return checkpoints

    def _offer_chunk(self, requests: int) -> bool:
        """Offer the next requests and count what became of them. Return whether Ctrl-C makes them the last."""
        engine, tally = self._engine, self._tally
        if self._pace and not self._stop.is_set() and self._pace.prefers_workers(self._number, self._offered):
            raise _HandOver(self._number)
        is_measured = self._offered >= self._warmup
        chunk = self._source.take(requests)
        engine.offer(chunk)
        time_asked = self._offered_load.advance(chunk)
        if is_measured:
            tally.count_offered(chunk)
            tally.time_asked += time_asked
        self._offered += requests
        is_stopping = self._stop.is_set()
        if self._offered == self._length or is_stopping:
            engine.settle()
        tally.count_blocked(engine.take_blocked(), self._warmup)
        self._report_progress()
        if is_measured and self._setup.model.grid:
            tally.sample_fragmentation(engine.free_slots())
        if self._pace:
            self._pace.count(requests)
        return is_stopping

    def _report_progress(self) -> None:
        """Report progress through the whole run or, where precision decides its length, through this replication."""
        traffic = self._setup.workload.traffic
        if traffic.precision is None:
            done = self._number * self._length + self._offered
            self._setup.progress(SIMULATING, done, traffic.replications * self._length)
        else:
            self._setup.progress(f"Replication {self._number + 1}", self._offered, self._length)


def _run_listed(setup: Setup, requests: RequestBatch, stop: Event, listener: Listener | None) -> Tally:
    """Play static or traced requests once, to the end of the last lightpath, and return the counts."""
    tally = _empty_tally(setup)
    traffic = setup.workload.traffic
    engine = setup.engine(setup.streams(), listener)
    total = len(requests.pairs)
    warmup = (traffic.warmup or 0) if traffic.kind == "trace" else 0
    if setup.held_together:
        requests = requests._replace(holdings=np.full(total, np.inf))

    def offer(first: int, last: int) -> int:
        """Offer the requests from `first` up to `last`. Return how far it got, which is `last` unless interrupted."""
        for chunk in chunks(last - first, _CHUNK):
            if stop.is_set():
                return first + int(chunk.start)
            engine.offer(RequestBatch(*(column[first:last][chunk] for column in requests)))
            setup.progress("Requesting", first + chunk.stop, total)
        return last

    offer(0, warmup)
    start = engine.reading()
    if not warmup:
        # A trace may start at any time; the empty stretch before it is no part of the measurement.
        start = start._replace(time=float(requests.starts[0]))
    engine.end_warmup()
    offered = offer(warmup, total)
    while unsettled := engine.settle(_CHUNK):
        task = "Finishing the set-ups begun (Ctrl-C again abandons them)" if stop.is_set() else "Setting up"
        setup.progress(task, total - unsettled, total)
    if setup.model.grid:
        tally.sample_fragmentation(engine.free_slots())
    if setup.held_together:
        # Time is measured from when all are up, but their crossings count from the start.
        start = engine.reading()._replace(crossings=start.crossings)
        engine.advance(traffic.holding)
    else:
        engine.drain()
    tally.count_offered(RequestBatch(*(column[warmup:offered] for column in requests)))
    tally.count_blocked(engine.take_blocked(), warmup)
    tally.close(Checkpoint(start), tally.checkpoint(engine.reading()), engine.incidents())
    tally.lifetimes = engine.lifetimes()
    return tally
