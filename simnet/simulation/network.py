"""The SimPy network: the life of a lightpath from request to release."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any

import numpy as np
import simpy

from simnet import limits
from simnet.simulation.arc import Arc, Spectrum, free, reserve
from simnet.simulation.chooser import Chooser
from simnet.simulation.clock import FIRST, LAST, Timer
from simnet.simulation.events import EVENT_KINDS, Listener, NetworkEvent
from simnet.simulation.lightpath import BLOCKED, DROPPED, PENDING, RELEASED, UP, WAITING, Lightpath
from simnet.simulation.model import NO_PATH, WAVELENGTH_BUSY, Conflict, Model
from simnet.simulation.node import Node
from simnet.simulation.waiting import WaitingRoom


class Network:
    def __init__(self, env: simpy.Environment, model: Model, rng: np.random.Generator) -> None:
        self.env, self.model, self.delay = env, model, model.delay
        self.arcs: list[Arc] = []
        for index, head in enumerate(model.topology.heads.tolist()):
            spectrum = self.arcs[-1].spectrum if model.shared and index % 2 else Spectrum()
            self.arcs.append(Arc(index, head, spectrum, self._log_conflict))
        self.nodes = [Node(self) for _ in model.topology.nodes]
        self.chooser = Chooser(model, self.arcs, rng)
        self.avoids_conflicts = model.on_conflict != "log"
        self.listeners: dict[str, list[Listener]] = {kind: [] for kind in EVENT_KINDS}
        self.conflicts: list[Conflict] = []
        self.conflicting_pairs = 0
        self.counts: Counter[str] = Counter()
        self.in_flight = self.up = 0
        self.waiting = WaitingRoom(env, self._retry)
        self._waits = model.on_conflict == "wait"
        self._spare_timers: list[Timer] = []
        self._expiry: list[Any] = [self._expire]
        self._lit = self.chooser.lit
        self._on_established, self._on_released = self.listeners["established"], self.listeners["released"]
        self._unit_bit = 0 if model.policies.fixed else 1
        self._may_pick_busy = self.avoids_conflicts and bool(model.policies.fixed or model.policies.custom_assignment)

    def offer(self, lightpath: Lightpath, now: float) -> None:
        """Start to set a lightpath up. It is released after its holding time, if that is finite."""
        if cause := self.chooser.choose(lightpath):
            self.refuse(lightpath, cause)
        elif self.delay:
            self.in_flight += 1
            self.nodes[lightpath._pair.source].forward(lightpath)
        elif self._may_pick_busy and self._is_taken(lightpath):
            self.refuse(lightpath, WAVELENGTH_BUSY)
        else:
            self._reserve(lightpath, now)
            self._establish(lightpath, now)

    def reserve_hop(self, lightpath: Lightpath, arc: Arc, wavelength: int) -> None:
        lightpath._held += 1
        self._lit[wavelength] = self._lit.get(wavelength, 0) + 1
        reserve((arc,), lightpath, wavelength, self._unit_bit << wavelength, self.env.now)

    def confirm(self, lightpath: Lightpath) -> None:
        """The request has reached its target."""
        if self.chooser.down and any(arc.down for arc in lightpath._route.arcs):
            self.refuse(lightpath, NO_PATH)
        else:
            self.in_flight -= 1
            self._establish(lightpath, self.env.now)

    def refuse(self, lightpath: Lightpath, cause: str) -> None:
        """Free what the request had reserved, then block it or let it wait."""
        tried = lightpath._route.arcs if lightpath.wavelength is not None else ()
        self._withdraw(lightpath)
        if self._waits and cause != NO_PATH:
            arcs = [*tried, *self.chooser.arcs_open_to(lightpath._pair)]
            # With nothing to wait for, waiting would never end.
            if any(arc.spectrum.holders for arc in arcs):
                self.waiting.add(lightpath, arcs)
                if lightpath.state is not WAITING:
                    lightpath.state = WAITING
                    self.emit("waiting", lightpath)
                return
        if self._waits:
            self.waiting.remove(lightpath)
        lightpath.state, lightpath.cause = BLOCKED, cause
        self.emit("blocked", lightpath)
        if lightpath._on_settled:
            lightpath._on_settled(lightpath)

    def release(self, lightpath: Lightpath) -> None:
        """Take a lightpath down, or cancel a request that is not up yet."""
        if lightpath.state is UP:
            self._free(lightpath)
            self.up -= 1
            lightpath.state = RELEASED
            if self._on_released:
                self.emit("released", lightpath)
        elif lightpath.state in (PENDING, WAITING):
            self._withdraw(lightpath)
            self.waiting.remove(lightpath)
            lightpath.state = RELEASED
            if lightpath._on_settled:
                lightpath._on_settled(lightpath)

    def fail(self, arcs: Collection[int]) -> None:
        """Take arcs out of service, and drop or restore the lightpaths on them. Failures of one arc add up."""
        for arc in arcs:
            self.arcs[arc].down += 1
        self.chooser.down.update(arcs)
        hit = [lightpath for lightpath in self.lightpaths(self.arcs[arc] for arc in arcs) if lightpath.state is UP]
        for lightpath in hit:
            self.emit("hit", lightpath)
            self._free(lightpath)
        for lightpath in hit:
            if self.model.restore and self.chooser.choose(lightpath) is None and not self._is_taken(lightpath):
                self._reserve(lightpath, self.env.now)
                lightpath._since = self.env.now
                self.emit("restored", lightpath)
            else:
                self.up -= 1
                lightpath.state = DROPPED
                self.emit("dropped", lightpath)
        self.waiting.wake(self.arcs)

    def repair(self, arcs: Collection[int]) -> None:
        for arc in arcs:
            self.arcs[arc].down -= 1
            if not self.arcs[arc].down:
                self.chooser.down.remove(arc)
        self.waiting.wake(self.arcs)

    def lightpaths(self, arcs: Iterable[Arc]) -> list[Lightpath]:
        """Those that hold a wavelength of these arcs, oldest first."""
        found = {lightpath for arc in arcs for lightpath in arc.spectrum.lightpaths()}
        return sorted(found, key=lambda lightpath: lightpath.id)

    def emit(self, kind: str, lightpath: Lightpath | None = None, **details: Any) -> None:
        self.counts[kind] += 1
        if self.listeners[kind]:
            event = NetworkEvent(self.env.now, kind, lightpath, **details)
            for listener in self.listeners[kind]:
                listener(event)

    def _is_taken(self, lightpath: Lightpath) -> bool:
        return any(wavelength in arc.spectrum.holders for arc, wavelength in lightpath._hops())

    def _reserve(self, lightpath: Lightpath, now: float) -> None:
        wavelength, arcs = lightpath.wavelength, lightpath._route.arcs
        if lightpath._converted or wavelength is None:
            for arc, wavelength in lightpath._hops():
                self.reserve_hop(lightpath, arc, wavelength)
            return
        reserve(arcs, lightpath, wavelength, self._unit_bit << wavelength, now)
        lightpath._held = len(arcs)
        self._lit[wavelength] = self._lit.get(wavelength, 0) + len(arcs)

    def _establish(self, lightpath: Lightpath, now: float) -> None:
        lightpath.state = UP
        lightpath._since = now
        self.up += 1
        if lightpath._holding != math.inf:
            # A spent timer is set again, which is much cheaper than making one.
            timer = self._spare_timers.pop() if self._spare_timers else Timer.unset(self.env)
            timer.callbacks, timer.subject = self._expiry, lightpath
            self.env.schedule(timer, FIRST, lightpath._holding)
        if self._on_established:
            self.emit("established", lightpath)
        if lightpath._on_settled:
            lightpath._on_settled(lightpath)

    def _expire(self, timer: Timer) -> None:
        """`release`, with a short cut for a lightpath that is up on one wavelength and that nothing waits for."""
        lightpath = timer.subject
        self._spare_timers.append(timer)
        if lightpath.state is not UP or lightpath._converted or self._waits or self._on_released:
            self.release(lightpath)
            return
        wavelength = lightpath.wavelength
        free(lightpath._route.arcs, lightpath, wavelength, self._unit_bit << wavelength, self.env.now)
        self._lit[wavelength] -= lightpath._held
        self.up -= 1
        lightpath.state = RELEASED

    def _free(self, lightpath: Lightpath) -> None:
        now, wavelength, held = self.env.now, lightpath.wavelength, lightpath._held
        if lightpath._converted or wavelength is None:
            for arc, wavelength in islice(lightpath._hops(), held):
                free((arc,), lightpath, wavelength, self._unit_bit << wavelength, now)
                self._lit[wavelength] -= 1
        else:
            free(lightpath._route.arcs[:held], lightpath, wavelength, self._unit_bit << wavelength, now)
            self._lit[wavelength] -= held
        lightpath._held = 0
        if self._waits:
            self.waiting.wake(lightpath._route.arcs)

    def _withdraw(self, lightpath: Lightpath) -> None:
        if lightpath.wavelength is None:
            return
        if self.delay and lightpath.state is PENDING:
            self.in_flight -= 1
        if lightpath._held:
            reserved = lightpath._route.arcs[: lightpath._held]
            self._free(lightpath)
            for arc in reserved:
                arc.uncount()
        lightpath.wavelength = None

    def _retry(self, lightpath: Lightpath) -> None:
        """A waiting request takes its whole path at once, so that two cannot keep turning each other back."""
        cause = self.chooser.choose(lightpath)
        if cause or self._is_taken(lightpath):
            self.refuse(lightpath, cause or WAVELENGTH_BUSY)
            return
        self.waiting.remove(lightpath)
        self._reserve(lightpath, self.env.now)
        if self.delay:
            lightpath.state = PENDING
            self.in_flight += 1
            target = self.nodes[lightpath._pair.target]
            Timer(self.env, self.delay * lightpath._held, LAST, target.receive, lightpath)
        else:
            self._establish(lightpath, self.env.now)

    def _log_conflict(self, arc: Arc, wavelength: int, holder: Lightpath, newcomer: Lightpath) -> None:
        older, younger = sorted((holder, newcomer), key=lambda lightpath: lightpath.id)
        younger._rivals = younger._rivals or set()
        self.conflicting_pairs += older.id not in younger._rivals
        younger._rivals.add(older.id)
        if len(self.conflicts) < limits.CONFLICT_ROWS:
            first, second = ((one.id, one._pair.source, one._pair.target) for one in (holder, newcomer))
            self.conflicts.append(Conflict(self.env.now, arc.index, wavelength, first, second))
        where = tuple(newcomer._pair.nodes([arc]))
        self.emit("conflict", newcomer, other=holder, where=where, wavelength=wavelength)
