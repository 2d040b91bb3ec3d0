"""The compiled engine: keeps the kernel's arrays, and reads them back as the SimPy engine's records."""

import numpy as np

from simnet import limits
from simnet.network.arrays import Array, PathSet, chunks, positions_in_runs
from simnet.network.demands import Demands
from simnet.network.lightpaths import Lightpaths
from simnet.policies.wavelengths import FITS
from simnet.simulation.compiled import arrays, kernel
from simnet.simulation.compiled.arrays import Rules, Slots, State
from simnet.simulation.model import Batch, Blocked, Conflict, Incidents, Model, Reading, Spans
from simnet.simulation.traffic import Streams

# Few enough requests that a call's arrays stay in the processor's cache.
_REQUESTS_PER_CALL = 16384


class CompiledEngine:
    def __init__(
        self, model: Model, demands: Demands, streams: Streams, table: tuple[Array, PathSet], history: bool
    ) -> None:
        policies, topology = model.policies, model.topology
        self._topology, self._paths, self._rng = topology, table[1], streams.policy
        fixed = policies.fixed
        converting = bool(model.converters) and not fixed
        self._rules = Rules(
            table[0],
            self._paths.offsets,
            self._paths.arcs,
            np.isin(topology.heads, list(model.converters)),
            fixed.table(demands.sources, demands.targets) if fixed else np.empty(0, np.int32),
            int(model.shared),
            model.wavelengths or 0,
            {"least-loaded": arrays.LEAST_LOADED, "plan": arrays.IN_TURN}.get(policies.routing, arrays.IN_ORDER),
            arrays.FIXED if fixed else FITS.index(policies.assignment),
            converting,
            model.on_conflict == "block",
        )
        words = ((fixed.needed if fixed else model.wavelengths or 1) + 63) // 64
        self._grows = not (fixed or model.wavelengths)
        self._state = State(
            np.zeros((words, topology.arc_count >> model.shared), np.uint64),
            np.zeros(64 * words, np.int64),
            np.zeros(64 * words, bool),
            np.zeros(topology.arc_count, np.int64),
            np.zeros(topology.arc_count),
            np.zeros(len(demands), np.int64),
            np.zeros((limits.CONFLICT_ROWS, 6)),
            np.array([0, 0, words, 0, 0]),
        )
        columns = int(self._paths.hops.max(initial=1)) if converting else 1
        self._slots = Slots(
            np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty((0, columns), np.int32)
        )
        self._history: list[Slots] | None = [] if history else None
        self._blocked: list[Blocked] = []
        self._now = 0.0

    def offer(self, batch: Batch) -> None:
        counters = self._state.counters
        # Each call passes over the lightpaths that are up, so it takes at least as many requests as that.
        for part in chunks(len(batch.starts), max(_REQUESTS_PER_CALL, int(counters[arrays.SLOTS_IN_USE]))):
            piece = Batch(*(np.ascontiguousarray(column[part]) for column in batch))
            self._make_room(len(piece.starts))
            outcomes, first_id = np.empty(len(piece.starts), np.int8), counters[arrays.OFFERED]
            kernel.simulate(self._rules, self._state, self._slots, piece, self._rng, outcomes)
            blocked = np.flatnonzero(outcomes != arrays.CARRIED)
            self._blocked.append(Blocked(first_id + blocked, piece.pairs[blocked], outcomes[blocked]))
            if self._history is not None:
                ended = self._select(self._slots.route[: counters[arrays.SLOTS_IN_USE]] < 0)
                self._history.append(ended._replace(route=~ended.route))
            counters[arrays.SLOTS_IN_USE] = kernel.compact(self._slots, counters[arrays.SLOTS_IN_USE])
            self._now = float(piece.starts[-1])

    def settle(self, events: int = 0) -> int:
        """Set-up is instantaneous here, so nothing is ever in flight."""
        return 0

    def drain(self) -> None:
        self._pass_to(self._slots.until[: self._state.counters[arrays.SLOTS_IN_USE]].max(initial=self._now))

    def advance(self, duration: float) -> None:
        self._pass_to(self._now + duration)

    def end_warmup(self) -> None:
        self._state.counters[[arrays.CONFLICT_ROWS, arrays.CONFLICTING_PAIRS]] = 0
        lit_anywhere = np.bitwise_or.reduce(self._state.busy, axis=1).astype("<u8")
        self._state.used[:] = np.unpackbits(lit_anywhere.view(np.uint8), bitorder="little")

    def take_blocked(self) -> Blocked:
        parts, self._blocked = [Blocked(*np.empty((3, 0), np.int64)), *self._blocked], []
        return Blocked(*map(np.concatenate, zip(*parts, strict=True)))

    def reading(self) -> Reading:
        lit_time = kernel.lit_time(self._rules, self._state, self._slots, self._now)
        return Reading(self._now, self._state.entered.copy(), lit_time)

    def incidents(self) -> Incidents:
        state, arcs = self._state, self._paths.arcs
        conflicts = []
        for *numbers, time in sorted(state.conflicts[: state.counters[arrays.CONFLICT_ROWS]].tolist()):
            newcomer, hop, holder, holder_route, route = map(int, numbers)
            both = (holder, *self._ends(holder_route)), (newcomer, *self._ends(route))
            conflicts.append(Conflict(time, arcs.item(hop), self._rules.route_wavelength.item(route), *both))
        used = set(np.flatnonzero(state.used).tolist())
        return Incidents(used, conflicts, int(state.counters[arrays.CONFLICTING_PAIRS]))

    def spans(self) -> Spans:
        up = self._select(np.ones(self._state.counters[arrays.SLOTS_IN_USE], bool))
        columns = [np.concatenate(column) for column in zip(*(self._history or []), up, strict=True)]
        order = np.argsort(Slots(*columns).ident, kind="stable")
        slots = Slots(*(column[order] for column in columns))
        paths = self._paths.take(slots.route)
        if self._rules.converting:
            rows = np.repeat(np.arange(len(paths)), paths.hops)
            lightpaths = Lightpaths(paths, slots.wavelength[rows, positions_in_runs(paths.hops)])
        else:
            lightpaths = Lightpaths.continuous(paths, slots.wavelength[:, 0])
        return Spans(lightpaths, slots.ident, slots.since, np.minimum(slots.until, self._now))

    def _pass_to(self, time: float) -> None:
        self.offer(Batch(np.array([time]), np.zeros(1), np.array([-1])))
        self._state.counters[arrays.OFFERED] -= 1

    def _ends(self, route: int) -> tuple[int, int]:
        nodes = self._topology.nodes_along(self._paths[route])
        return nodes[0], nodes[-1]

    def _select(self, which: Array) -> Slots:
        return Slots(*(column[: len(which)][which] for column in self._slots))

    def _make_room(self, requests: int) -> None:
        state = self._state
        self._slots = Slots(
            *(_at_least(column, state.counters[arrays.SLOTS_IN_USE] + requests) for column in self._slots)
        )
        if self._grows:
            # No request can open more than one new wavelength.
            busy = _at_least(state.busy, state.counters[arrays.WORDS] + requests // 64 + 2)
            lit, used = (_padded(column, 64 * len(busy)) for column in (state.lit, state.used))
            self._state = state._replace(busy=busy, lit=lit, used=used)


def _at_least(array: Array, rows: int) -> Array:
    return array if len(array) >= rows else _padded(array, rows + rows // 4)


def _padded(array: Array, rows: int) -> Array:
    if len(array) == rows:
        return array
    larger = np.zeros((rows, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger
