"""How much traffic each ordered pair of nodes asks for."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from simnet import limits
from simnet.network.arrays import Array

_ONE_WAY = (
    "Each demand is listed in one direction only and is used that way; "
    "traffic.both_ways = true (or --both-ways) adds the return direction."
)


@dataclass(frozen=True, eq=False)
class Demands:
    """One entry for each ordered pair that has traffic, in the order first listed."""

    sources: Array
    targets: Array
    amounts: Array
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, float]]) -> "Demands":
        """Add up the rows of each pair, and say what was left out."""
        totals: dict[tuple[int, int], float] = {}
        repeats = loops = 0
        for source, target, amount in rows:
            if amount and source == target:
                loops += 1
            elif amount:
                repeats += (source, target) in totals
                totals[source, target] = totals.get((source, target), 0.0) + amount
        notes = []
        if repeats:
            notes.append(f"Demands that repeat an earlier pair were added to it ({repeats:,}).")
        if loops:
            notes.append(f"Demands from a node to itself were left out ({loops:,}).")
        if len(totals) > 1 and not any((target, source) in totals for source, target in totals):
            notes.append(_ONE_WAY)
        pairs = np.array(list(totals), np.int64).reshape(-1, 2)
        return cls(pairs[:, 0], pairs[:, 1], np.array(list(totals.values()), float), tuple(notes))

    @classmethod
    def all_to_all(cls, nodes: int) -> "Demands":
        limits.require(nodes, limits.SIMULATED_NODES, "nodes", "Use a smaller network.")
        sources, targets = np.nonzero(~np.eye(nodes, dtype=bool))
        return cls(sources, targets, np.ones(len(sources)))

    def __len__(self) -> int:
        return len(self.sources)

    @property
    def total(self) -> float:
        return float(self.amounts.sum())

    def is_all_to_all(self, nodes: int) -> bool:
        """Whether every ordered pair asks for the same amount."""
        return len(self) == nodes * (nodes - 1) and bool(np.all(self.amounts == self.amounts[0]))

    def both_ways(self) -> "Demands":
        there = list(zip(self.sources.tolist(), self.targets.tolist(), self.amounts.tolist(), strict=True))
        both = Demands.of(there + [(target, source, amount) for source, target, amount in there])
        kept = [note for note in self.notes if note != _ONE_WAY]
        return replace(both, notes=(*kept, "Each demand was also added in the return direction."))

    def in_lightpaths(self, unit: float = 1.0) -> "Demands":
        """Whole lightpaths that each carry `unit`, rounded up."""
        exact = np.round(self.amounts / unit, 9)
        whole = np.maximum(np.ceil(exact), 1)
        rounded = int(np.count_nonzero(whole != exact))
        notes = (f"Demands were rounded up to whole lightpaths ({rounded:,}).",) if rounded else ()
        return replace(self, amounts=whole, notes=self.notes + notes)

    def requests(self) -> Array:
        """The entry of each lightpath, when amounts count lightpaths."""
        return np.repeat(np.arange(len(self)), self.amounts.astype(np.int64))
