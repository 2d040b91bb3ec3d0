"""The reference engine: feeds batches of requests to the SimPy network, and reads its meters."""

import sys
from itertools import chain
from typing import Any

import numpy as np
import simpy
from simpy.events import NORMAL

from simnet.network.arrays import PathSet
from simnet.network.demands import Demands
from simnet.network.lightpaths import Lightpaths
from simnet.simulation.clock import LAST, Timer
from simnet.simulation.events import Listener, NetworkEvent
from simnet.simulation.failures import Failures
from simnet.simulation.lightpath import UP, Lightpath, Pair, Route
from simnet.simulation.model import CAUSES, Batch, Blocked, Incidents, Model, Reading, Spans
from simnet.simulation.network import Network
from simnet.simulation.traffic import Streams

_Span = tuple[int, float, float, Route, list[int]]


class SimpyEngine:
    def __init__(
        self,
        model: Model,
        demands: Demands,
        streams: Streams,
        failures: Failures,
        history: bool,
        listener: Listener | None,
    ) -> None:
        self._env = simpy.Environment()
        self.network = network = Network(self._env, model, streams.policy)
        self._demands = demands
        self._pairs: list[Pair | None] = [None] * len(demands)
        self._offered = 0
        self._blocked: list[tuple[int, int, int]] = []
        self._history: list[_Span] = []
        network.listeners["blocked"].append(self._note_blocked)
        for kind in ("released", "hit") if history else ():
            network.listeners[kind].append(self._note_span)
        for listeners in network.listeners.values() if listener else ():
            listeners.append(listener)  # type: ignore[arg-type]
        failures.start(network, streams.failures)

    def offer(self, batch: Batch) -> None:
        """One timer is set again for each arrival, which costs less than a process that yields timeouts."""
        env, offer, pairs, done = self._env, self.network.offer, self._pairs, self._env.event()
        starts, holdings, entries = (column.tolist() for column in batch)
        gaps = np.diff(batch.starts).tolist()
        first, last, index = self._offered, len(gaps), 0

        def arrive(timer: Timer) -> None:
            nonlocal index
            pair = pairs[entries[index]] or self._new_pair(entries[index])
            offer(Lightpath(first + index, pair, holdings[index]), starts[index])
            if index == last:
                done.succeed()
            else:
                timer.callbacks = again
                env.schedule(timer, NORMAL, gaps[index])
                index += 1

        again: list[Any] = [arrive]
        Timer(env, max(0.0, starts[0] - env.now), NORMAL, arrive, None)
        self._offered += len(starts)
        env.run(done)
        # `arrive` refers to itself through this list. The collector seldom runs here, so batches would pile up.
        again.clear()

    def _new_pair(self, entry: int) -> Pair:
        pair = self.network.chooser.pair(self._demands.sources.item(entry), self._demands.targets.item(entry))
        pair.entry, self._pairs[entry] = entry, pair
        return pair

    def settle(self, events: int = sys.maxsize) -> int:
        network = self.network
        while events and (network.in_flight or network.waiting):
            self._env.step()
            events -= 1
        return network.in_flight + len(network.waiting)

    def drain(self) -> None:
        self.settle()
        while self.network.up:
            self._env.step()

    def advance(self, duration: float) -> None:
        self._env.run(Timer(self._env, duration, LAST, lambda _: None, None))

    def end_warmup(self) -> None:
        network = self.network
        network.counts.clear()
        network.conflicts.clear()
        network.conflicting_pairs = 0
        for wavelength in [wavelength for wavelength, arcs in network.chooser.lit.items() if not arcs]:
            del network.chooser.lit[wavelength]

    def take_blocked(self) -> Blocked:
        blocked, self._blocked = self._blocked, []
        return Blocked(*np.array(blocked, np.int64).reshape(-1, 3).T)

    def reading(self) -> Reading:
        now, arcs = self._env.now, self.network.arcs
        return Reading(now, np.array([arc.entered for arc in arcs]), np.array([arc.lit_time(now) for arc in arcs]))

    def incidents(self) -> Incidents:
        network = self.network
        counts = (network.counts[kind] for kind in ("dropped", "restored", "waiting"))
        return Incidents(set(network.chooser.lit), network.conflicts, network.conflicting_pairs, *counts)

    def spans(self) -> Spans:
        up = [self._span(one) for one in self.network.lightpaths(self.network.arcs) if one.state is UP]
        spans = sorted(self._history + up, key=lambda span: span[:2])
        paths = PathSet.of([[arc.index for arc in span[3].arcs] for span in spans])
        wavelengths = np.fromiter(chain.from_iterable(span[4] for span in spans), np.int32, len(paths.arcs))
        ids, since, until = (np.array([span[column] for span in spans], float) for column in range(3))
        return Spans(Lightpaths(paths, wavelengths), ids.astype(np.int64), since, until)

    def _span(self, lightpath: Lightpath) -> _Span:
        return lightpath.id, lightpath._since, self._env.now, lightpath._route, lightpath.wavelengths

    def _note_span(self, event: NetworkEvent) -> None:
        assert event.lightpath
        self._history.append(self._span(event.lightpath))

    def _note_blocked(self, event: NetworkEvent) -> None:
        assert event.lightpath
        self._blocked.append((event.lightpath.id, event.lightpath._pair.entry, CAUSES.index(event.lightpath.cause)))
