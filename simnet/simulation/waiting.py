"""Requests that wait for a wavelength. They hold nothing while they wait, so they cannot deadlock."""

from collections.abc import Callable, Iterable

import simpy

from simnet.simulation.arc import Arc, Spectrum
from simnet.simulation.clock import LAST, Timer
from simnet.simulation.lightpath import Lightpath


class WaitingRoom:
    def __init__(self, env: simpy.Environment, retry: Callable[[Lightpath], None]) -> None:
        self._env, self._retry = env, retry
        self._watched: dict[Lightpath, set[Spectrum]] = {}
        self._watchers: dict[Spectrum, set[Lightpath]] = {}
        self._changed: set[Spectrum] = set()

    def __len__(self) -> int:
        return len(self._watched)

    def add(self, lightpath: Lightpath, arcs: Iterable[Arc]) -> None:
        """Try the request again whenever one of these arcs changes."""
        new = {arc.spectrum for arc in arcs} - self._watched.setdefault(lightpath, set())
        self._watched[lightpath] |= new
        for spectrum in new:
            self._watchers.setdefault(spectrum, set()).add(lightpath)

    def remove(self, lightpath: Lightpath) -> None:
        for spectrum in self._watched.pop(lightpath, ()):
            self._watchers[spectrum].remove(lightpath)

    def wake(self, arcs: Iterable[Arc]) -> None:
        if not self._watched:
            return
        if not self._changed:
            Timer(self._env, 0, LAST, self._retry_all, None)
        self._changed.update(arc.spectrum for arc in arcs)

    def _retry_all(self, _: Timer) -> None:
        """Once an instant, after its releases, and oldest request first."""
        woken = {lightpath for spectrum in self._changed for lightpath in self._watchers.get(spectrum, ())}
        self._changed = set()
        for lightpath in sorted(woken, key=lambda waiting: waiting.id):
            if lightpath in self._watched:
                self._retry(lightpath)
