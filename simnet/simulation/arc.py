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
    __slots__ = ("down", "entered", "head", "index", "left", "on_conflict", "spectrum", "time_balance")

    def __init__(
        self,
        index: int,
        head: int,
        spectrum: Spectrum,
        on_conflict: Callable[["Arc", int, "Lightpath", "Lightpath"], None],
    ) -> None:
        self.index, self.head, self.spectrum, self.on_conflict = index, head, spectrum, on_conflict
        self.down = 0
        self.entered = self.left = 0
        # Leaving times less entering times: with `lit_time`, the integral of occupancy at one addition an event.
        self.time_balance = 0.0

    def lit_time(self, now: float) -> float:
        """The number of lightpaths on the arc, integrated over time."""
        return self.time_balance + (self.entered - self.left) * now

    def uncount(self) -> None:
        """Forget a freed reservation that never became a lightpath."""
        self.entered -= 1
        self.left -= 1

    def admit_intruder(self, lightpath: "Lightpath", wavelength: int) -> None:
        others = self.spectrum.intruders.setdefault(wavelength, [])
        holders = (self.spectrum.holders[wavelength], *others)
        others.append(lightpath)
        for holder in holders:
            self.on_conflict(self, wavelength, holder, lightpath)

    def end_sharing(self, lightpath: "Lightpath", wavelength: int) -> None:
        spectrum = self.spectrum
        sharing = [spectrum.holders[wavelength], *spectrum.intruders.pop(wavelength)]
        sharing.remove(lightpath)
        spectrum.holders[wavelength] = sharing.pop(0)
        if sharing:
            spectrum.intruders[wavelength] = sharing


# These two take several arcs at a time because they are the hottest code, and a call for each arc is costly.
def reserve(arcs: tuple[Arc, ...], lightpath: "Lightpath", wavelength: int, bit: int, now: float) -> None:
    for arc in arcs:
        arc.entered += 1
        arc.time_balance -= now
        spectrum = arc.spectrum
        if spectrum.holders.setdefault(wavelength, lightpath) is lightpath:
            spectrum.busy += bit
        else:
            arc.admit_intruder(lightpath, wavelength)


def free(arcs: tuple[Arc, ...], lightpath: "Lightpath", wavelength: int, bit: int, now: float) -> None:
    for arc in arcs:
        arc.left += 1
        arc.time_balance += now
        spectrum = arc.spectrum
        if wavelength in spectrum.intruders:
            arc.end_sharing(lightpath, wavelength)
        else:
            del spectrum.holders[wavelength]
            spectrum.busy -= bit
