"""Many lightpaths as columns: what a plan holds, and what a run leaves behind."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simnet.network.arrays import Array, Path, PathSet
from simnet.network.topology import Topology


@dataclass(frozen=True, eq=False)
class Lightpaths:
    paths: PathSet
    hop_wavelengths: Array
    """The wavelength on each entry of `paths.arcs`."""

    @classmethod
    def continuous(cls, paths: PathSet | Sequence[Path], wavelengths: Array | Sequence[int]) -> "Lightpaths":
        """Lightpaths that keep one wavelength from end to end."""
        paths = paths if isinstance(paths, PathSet) else PathSet.of(paths)
        return cls(paths, np.repeat(np.asarray(wavelengths, np.int32), paths.hops))

    def __len__(self) -> int:
        return len(self.paths)

    @property
    def wavelengths(self) -> Array:
        """Each lightpath's wavelength on its first arc."""
        first: Array = self.hop_wavelengths[self.paths.offsets[:-1]]
        return first

    def ends(self, topology: Topology) -> tuple[Array, Array]:
        """Each lightpath's source and target."""
        arcs, offsets = self.paths.arcs, self.paths.offsets
        return topology.tails[arcs[offsets[:-1]]], topology.heads[arcs[offsets[1:] - 1]]
