"""The network that is simulated, the interface of an engine, and the records that both engines return.

Nodes, arcs, pairs and sizes are all indices here. An arc is one direction of a link: link i has arcs 2i and 2i + 1.
"""

import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from simnet.network.arrays import Array, PathSet
from simnet.network.flexible_grid import FlexibleGrid, Size
from simnet.network.lightpaths import Lightpaths
from simnet.network.topology import Topology
from simnet.policies.selection import Policies

NO_PATH = "no_path"
"""The request has no candidate path, or failures have cut them all."""
NO_WAVELENGTH = "no_wavelength"
"""An arc of the path has too few free slots."""
CONTINUITY = "continuity"
"""Every arc of the path has room, but not in the same slots."""
WAVELENGTH_BUSY = "wavelength_busy"
"""The wavelength that was chosen, or fixed in advance, was in use when the set-up reached it."""
CONTIGUITY = "contiguity"
"""An arc of the path has enough free slots, but not side by side."""
REACH = "reach"
"""The path is too long for every modulation format."""
NO_BACKUP = "no_backup"
"""The working path has room, but it has no backup path with room."""

CAUSES = (NO_PATH, NO_WAVELENGTH, CONTINUITY, WAVELENGTH_BUSY, CONTIGUITY, REACH, NO_BACKUP)
"""The causes of blocking. Arrays store a cause as its index here."""
NEAREST_MISS_LAST = (NO_PATH, REACH, NO_WAVELENGTH, CONTIGUITY, CONTINUITY, NO_BACKUP)
"""The causes by how near a path came to carrying the request. A blocked request gets the last that any path had."""
RECOVERIES = ("hit", "dropped", "restored", "switched", "interrupted")
"""The things that a failure can do to a lightpath, which engines count."""


@dataclass(frozen=True, eq=False)
class Model:
    """A network with its capacities, its policies and its rules for set-up and recovery. It has no traffic or state.

    The fixed grid is treated as a flexible one: a wavelength is a slot, and every request is one slot wide.
    """

    topology: Topology
    policies: Policies
    fibres: Array
    """The number of fibres on each arc."""
    slots: Array | None
    """For each arc, the number of slots on each of its fibres. None if slots are unlimited."""
    grid: FlexibleGrid | None = None
    """The slot width, guard band and modulation formats. None on the fixed grid."""
    shared: bool = False
    """Whether both directions of a link draw on one pool of slots."""
    converters: frozenset[int] = frozenset()
    """The nodes at which a lightpath may change its wavelength."""
    delay: float = 0.0
    """The time that a set-up takes for each hop. With 0, a whole path is reserved at once."""
    on_conflict: str = "log"
    """What a request does if its wavelength is in use: "log" takes it all the same, or else "block" or "wait"."""
    restore: bool = False
    """Whether a lightpath that a failure hits is rerouted. Otherwise it is dropped."""
    restoration_time: float = 0.0
    """How long a rerouted lightpath is dark."""

    @property
    def links(self) -> str:
        """The value of the scenario key `network.links`."""
        return "shared" if self.shared else "directed"

    @property
    def wavelengths(self) -> int | None:
        """The number of slots on the widest fibre. None if slots are unlimited."""
        return None if self.slots is None else int(self.slots.max())

    @property
    def causes(self) -> tuple[str, ...]:
        """The causes of blocking that can arise in this model, in the order of CAUSES."""
        causes = [NO_PATH, NO_WAVELENGTH, CONTINUITY, WAVELENGTH_BUSY]
        if self.grid:
            causes += [CONTIGUITY, REACH]
        if self.policies.protection:
            causes.append(NO_BACKUP)
        return tuple(causes)

    def capacities(self, used: int = 1) -> Array:
        """The number of slots on each arc, over all its fibres. An unlimited fibre counts as having `used` slots."""
        capacities: Array = self.fibres * (used if self.slots is None else self.slots)
        return capacities

    def room(self, width: int) -> Array:
        """How many lightpaths of this width each arc can hold. Slots must be limited."""
        assert self.slots is not None
        room: Array = self.fibres * (self.slots // width)
        return room

    def modulation_on(self, path: Sequence[int]) -> int:
        """The modulation format that a path of arcs uses, as an index into `Size.widths`. It is 0 on the fixed grid."""
        return self.grid.modulation_on(self.topology, path) if self.grid else 0

    def modulations_on(self, paths: PathSet) -> Array:
        """The `modulation_on` each of many paths."""
        return self.grid.modulations_on(self.topology, paths) if self.grid else np.zeros(len(paths), np.int64)

    def width_on(self, path: Sequence[int], size: Size) -> int:
        """The slots that a request takes along a path of arcs, guard included, or OUT_OF_REACH."""
        return self.grid.width_on(self.topology, path, size) if self.grid else 1


def converters_of(topology: Topology, conversion: str | Iterable[Hashable]) -> frozenset[int]:
    """The indices of the nodes that convert wavelengths, given "full", "none" or the nodes themselves."""
    if not isinstance(conversion, str):
        return frozenset(map(topology.index, conversion))
    if conversion == "full":
        return frozenset(range(len(topology.nodes)))
    return frozenset()


class RequestBatch(NamedTuple):
    """Requests in order of arrival. Each array has an entry for each request."""

    starts: Array
    """Arrival times."""
    holdings: Array
    """Holding times."""
    pairs: Array
    """Indices into the job's demands."""
    sizes: Array
    """Indices into the job's `SizeDistribution.options`."""


class BlockedRequests(NamedTuple):
    """Requests that were blocked. Each array has an entry for each request; pairs and sizes are as in a batch."""

    ids: Array
    """The requests' numbers in order of arrival, from 0."""
    pairs: Array
    sizes: Array
    causes: Array
    """Indices into CAUSES."""


class MeterReading(NamedTuple):
    """The running totals of a network at one time. The difference of two readings measures the period between them."""

    time: float
    crossings: Array
    """For each arc, the number of lightpaths that have crossed it."""
    lit_time: Array
    """For each arc, the number of slots in use, integrated over time."""
    spare_time: float = 0.0
    """The part of `lit_time`, summed over all arcs, that was held for backups."""
    asked_time: float = 0.0
    """The total time for which the lightpaths that came up were wanted. It is measured only if there are failures."""
    dark_time: float = 0.0
    """The part of `asked_time` for which failures left those lightpaths without service."""


class Conflict(NamedTuple):
    """Two lightpaths, each as (id, source, target), on one wavelength of one arc."""

    time: float
    arc: int
    wavelength: int
    holder: tuple[int, int, int]
    newcomer: tuple[int, int, int]


class LightpathLifetimes(NamedTuple):
    """Lightpaths, and the times between which each held its path. A restored lightpath has an entry for each path."""

    lightpaths: Lightpaths
    ids: Array
    since: Array
    until: Array
    """When each left its path, or the present time for one that is still up."""
    sizes: Array
    """The rate or the width that each asked for."""
    backups: Lightpaths | None = None
    """The backup of each lightpath. None without protection."""


class IncidentTotals(NamedTuple):
    """The wavelengths used, conflicts, effects of failures and waiting, since the warm-up ended."""

    wavelengths: set[int]
    """The slots that have been in use on any arc."""
    conflicts: list[Conflict]
    """The first `limits.CONFLICT_ROWS` conflicts."""
    conflicting_pairs: int
    """How many pairs of lightpaths have conflicted. A pair counts once, however many arcs it shares."""
    counts: Counter[str]
    """How often each of RECOVERIES happened, and how many requests "waited"."""
    time_waited: float = 0.0
    """The sum of the requests' waiting times."""
    longest_wait: float = 0.0


class Engine(Protocol):
    """One replication in progress. The caller feeds it batches of requests, and collects its records between them."""

    def offer(self, batch: RequestBatch) -> None:
        """Run up to and including the batch's last arrival."""

    def settle(self, events: int = sys.maxsize) -> int:
        """Run until no request is being set up or waiting, but for at most this many events. Return how many are."""

    def drain(self) -> None:
        """End the run: go on until every lightpath is released or dropped.

        The clock stops there. Later readings still count each dropped lightpath as dark to the end of its holding time.
        """

    def advance(self, duration: float) -> None:
        """Let this much time pass with no new requests."""

    def end_warmup(self) -> None:
        """Set the `IncidentTotals` back to nothing. The meters run on."""

    def take_blocked(self) -> BlockedRequests:
        """The requests blocked since the last call."""

    def reading(self) -> MeterReading:
        """The meters as they stand now."""

    def free_slots(self) -> Array:
        """Whether each slot is free, with a row for each fibre. The fibres of a shared link appear once."""

    def incidents(self) -> IncidentTotals:
        """The totals since the start, or since `end_warmup`."""

    def lifetimes(self) -> LightpathLifetimes:
        """The lightpaths that are up, and the ended ones too if the job keeps history."""
