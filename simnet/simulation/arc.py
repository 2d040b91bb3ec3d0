"""Arcs: each holds its wavelengths, meters what crosses it, and notices conflicts itself."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simnet.simulation.lightpath import Lightpath


class Spectrum:
    """The wavelengths of one arc, or of both arcs of a shared link."""

    __slots__ = ("busy", "holders", "intruders")

    def __init__(self) -> None:
        self.holders: dict[int, Lightpath] = {}
        self.intruders: dict[int, list[Lightpath]] = {}
        # The keys of `holders` as bits, for policies that search. Fixed wavelengths need no search, and leave it 0.
        self.busy = 0

    def lightpaths(self) -> Iterator["Lightpath"]:
        yield from self.holders.values()
        for others in self.intruders.values():
            yield from others


class Arc:
    __slots__ = ("_on_conflict", "_time_balance", "down", "entered", "head", "index", "left", "spectrum")

    def __init__(
        self,
        index: int,
        head: int,
        spectrum: Spectrum,
        on_conflict: Callable[["Arc", int, "Lightpath", "Lightpath"], None],
    ) -> None:
        self.index, self.head, self.spectrum = index, head, spectrum
        self.down = 0
        self.entered = self.left = 0
        # Leaving times less entering times: with `lit_time`, the integral of occupancy at one addition an event.
        self._time_balance = 0.0
        self._on_conflict = on_conflict

    def reserve(self, lightpath: "Lightpath", wavelength: int, bit: int, now: float) -> None:
        self.entered += 1
        self._time_balance -= now
        spectrum = self.spectrum
        if wavelength in spectrum.holders:
            others = spectrum.intruders.setdefault(wavelength, [])
            for holder in (spectrum.holders[wavelength], *others):
                self._on_conflict(self, wavelength, holder, lightpath)
            others.append(lightpath)
        else:
            spectrum.holders[wavelength] = lightpath
            spectrum.busy |= bit

    def free(self, lightpath: "Lightpath", wavelength: int, bit: int, now: float) -> None:
        self.left += 1
        self._time_balance += now
        spectrum = self.spectrum
        if wavelength in spectrum.intruders:
            sharing = [spectrum.holders[wavelength], *spectrum.intruders.pop(wavelength)]
            sharing.remove(lightpath)
            spectrum.holders[wavelength] = sharing.pop(0)
            if sharing:
                spectrum.intruders[wavelength] = sharing
        else:
            del spectrum.holders[wavelength]
            spectrum.busy ^= bit

    def uncount(self) -> None:
        """Forget a freed reservation that never became a lightpath."""
        self.entered -= 1
        self.left -= 1

    def lit_time(self, now: float) -> float:
        """The number of lightpaths on the arc, integrated over time."""
        return self._time_balance + (self.entered - self.left) * now
