"""Drives an engine through warm-up and measurement, as often as the scenario asks."""

from itertools import pairwise
from threading import Event

import numpy as np

from simnet.analysis.intervals import blocking_interval
from simnet.analysis.tally import Tally
from simnet.experiment.setup import Setup
from simnet.network.arrays import chunks
from simnet.progress import deferred_interrupt
from simnet.simulation.events import Listener
from simnet.simulation.model import Batch
from simnet.simulation.traffic import Streams

BATCHES = 20
_LEAST_REPLICATIONS_FOR_PRECISION = 5
_WARMUP_READINGS = 5
_CHUNK = 1 << 15


def simulate(setup: Setup, listener: Listener | None = None) -> Tally:
    """On Ctrl-C it stops after the chunk in hand, with `interrupted` set."""
    tally = Tally(len(setup.workload.demands), setup.model.topology.arc_count)
    with deferred_interrupt() as stop:
        if setup.workload.listed is None:
            while not stop.is_set() and _wants_another(setup, tally):
                _replicate(setup, tally, stop, listener)
        else:
            _run_listed(setup, setup.workload.listed, tally, stop, listener)
    tally.interrupted = stop.is_set()
    return tally


def precision_reached(setup: Setup, tally: Tally) -> bool:
    keys = setup.workload.keys
    mean, _, high = blocking_interval(tally.samples.blocking, keys.peak_load)
    return keys.precision is None or high - mean <= keys.precision * mean


def _wants_another(setup: Setup, tally: Tally) -> bool:
    keys, done = setup.workload.keys, tally.replications.blocking.samples
    if done < keys.replications or keys.precision is None:
        return done < keys.replications
    return done < keys.max_replications and (
        done < _LEAST_REPLICATIONS_FOR_PRECISION or not precision_reached(setup, tally)
    )


def _replicate(setup: Setup, tally: Tally, stop: Event, listener: Listener | None) -> None:
    keys, number = setup.workload.keys, tally.replications.blocking.samples
    streams, warmup = Streams.of(setup.scenario.seed, number), keys.warmup or 0
    engine, source = setup.engine(streams, listener), setup.workload.source(streams)
    each, offered = warmup + keys.requests, 0
    task = "Simulating" if keys.precision is None else f"Replication {number + 1}"
    before, total = (number * each, keys.replications * each) if keys.precision is None else (0, each)

    def offer(count: int, counted: bool) -> int:
        """Offer this many requests, and return how many counted ones were blocked meanwhile."""
        nonlocal offered
        blocked = 0
        for part in chunks(count, _CHUNK):
            batch = source.take(part.stop - part.start)
            engine.offer(batch)
            offered += len(batch.pairs)
            if counted:
                tally.count_offered(batch.pairs)
            stopping = stop.is_set()
            if offered == each or stopping:
                engine.settle()
            blocked += tally.count_blocked(engine.take_blocked(), warmup)
            setup.progress(task, before + offered, total)
            if stopping:
                break
        return blocked

    # Only the first replication is cut into batches: for the timeline, and for an interval if it stays alone.
    readings = [engine.reading()]
    for count in _split(warmup, _WARMUP_READINGS if number == 0 else 1):
        offer(count, counted=False)
        readings.append(engine.reading())
        if stop.is_set():
            return
    engine.end_warmup()
    start, blocked = readings[-1], 0
    for count in _split(keys.requests, BATCHES if number == 0 else 1):
        already = offered
        lost = offer(count, counted=True)
        blocked += lost
        readings.append(engine.reading())
        if number == 0:
            tally.batches.add(lost, offered - already, readings[-2], readings[-1])
        if stop.is_set():
            break
    tally.add_replication(blocked, offered - warmup, start, readings[-1], engine.incidents())
    if number == 0:
        tally.timeline, tally.spans = readings, engine.spans()


def _split(total: int, parts: int) -> list[int]:
    return [b - a for a, b in pairwise(total * part // parts for part in range(parts + 1)) if b > a]


def _run_listed(setup: Setup, requests: Batch, tally: Tally, stop: Event, listener: Listener | None) -> None:
    keys, engine = setup.workload.keys, setup.engine(Streams.of(setup.scenario.seed), listener)
    warmup, total = (keys.warmup or 0) if keys.kind == "trace" else 0, len(requests.pairs)
    if setup.together:
        requests = requests._replace(holdings=np.full(total, np.inf))

    def offer(first: int, last: int) -> int:
        for part in chunks(last - first, _CHUNK):
            if stop.is_set():
                return first + int(part.start)
            engine.offer(Batch(*(column[first:last][part] for column in requests)))
            setup.progress("Requesting", first + part.stop, total)
        return last

    offer(0, warmup)
    # A trace may start at any time; the empty stretch before it is no part of the measurement.
    start = engine.reading() if warmup else engine.reading()._replace(time=float(requests.starts[0]))
    engine.end_warmup()
    offered = offer(warmup, total)
    while unsettled := engine.settle(_CHUNK):
        task = "Finishing the set-ups begun (Ctrl-C again abandons them)" if stop.is_set() else "Setting up"
        setup.progress(task, total - unsettled, total)
    if setup.together:
        start = engine.reading()._replace(crossings=start.crossings)
        engine.advance(keys.holding)
    else:
        engine.drain()
    tally.count_offered(requests.pairs[warmup:offered])
    blocked = tally.count_blocked(engine.take_blocked(), warmup)
    tally.add_replication(blocked, offered - warmup, start, engine.reading(), engine.incidents())
    tally.spans = engine.spans()
