"""What a user's plain Python policy is given, and what it returns.

A routing policy gets a `RouteChoice`, and a wavelength policy a `WavelengthChoice`. Only the SimPy engine calls them.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from simnet.network import lazy_networkx as nx
from simnet.policies.wavelengths import runs

NodePath = Sequence[Hashable]
"""A path as the nodes that it passes, from source to target."""


class NetworkState(Protocol):
    """The network as a plain Python policy sees it, at the moment of its choice. Paths are lists of nodes.

    With unlimited wavelengths, a list of free ones stops at the first above all that are in use.

    Examples
    --------
    >>> def most_used(choice):
    ...     return max(choice.free, key=choice.network.usage)
    """

    @property
    def graph(self) -> "nx.Graph":
        """The topology, with `km` on the edges where lengths are known."""

    @property
    def wavelengths(self) -> int | None:
        """How many wavelengths each arc has; None if they are unlimited."""

    @property
    def rng(self) -> np.random.Generator:
        """The policies' random stream, which is apart from the traffic's."""

    def free(self, path: NodePath) -> list[int]:
        """The wavelengths or slots that are free on every arc of a path.

        Parameters
        ----------
        path : sequence
            The nodes that the path passes.

        Returns
        -------
        list of int
            In rising order. It is empty if the path has failed.
        """

    def blocks(self, path: NodePath) -> list[range]:
        """The stretches of adjacent slots that are free on every arc of a path.

        Parameters
        ----------
        path : sequence
            The nodes that the path passes.

        Returns
        -------
        list of range
            In rising order. It is empty if the path has failed.
        """

    def usage(self, wavelength: int) -> int:
        """How much a wavelength is used in the whole network.

        Parameters
        ----------
        wavelength : int
            A wavelength or a slot, from 0.

        Returns
        -------
        int
            The number of arcs on which it is lit.
        """


@dataclass(frozen=True)
class RouteChoice:
    """A request that needs a path. A routing policy takes one, and returns the paths to try, best first.

    Attributes
    ----------
    source, target : hashable
        The request's nodes.
    shortest : sequence of paths
        The pair's `routing.k` shortest paths, each a list of nodes.
    network : NetworkState
        The network as it is now.
    widths : sequence of int
        The slots that the request would take on each of `shortest`, guard included; 0 where no modulation reaches.

    Examples
    --------
    >>> def emptiest_first(choice):
    ...     return sorted(choice.shortest, key=lambda path: -len(choice.network.free(path)))
    """

    source: Hashable
    target: Hashable
    shortest: Sequence[NodePath]
    network: NetworkState
    widths: Sequence[int] = ()


@dataclass(frozen=True)
class WavelengthChoice:
    """A path that needs a wavelength. A wavelength policy takes one, and returns a wavelength, or None to pass over it.

    Attributes
    ----------
    source, target : hashable
        The request's nodes.
    path : sequence
        The nodes of the path, or of its part between two converters. Under protection it may be a backup.
    free : sequence of int
        The free wavelengths, or on a flexible grid the slots at which the request can start. It is never empty.
    network : NetworkState
        The network as it is now.
    width : int
        The slots that the request takes, guard included; 1 on a fixed grid.

    Examples
    --------
    >>> def narrowest_gap(choice):
    ...     return min(choice.blocks, key=len).start
    """

    source: Hashable
    target: Hashable
    path: NodePath
    free: Sequence[int]
    network: NetworkState
    width: int = 1

    @property
    def blocks(self) -> list[range]:
        """The stretches of free slots that are wide enough."""
        first_slots = sum(1 << slot for slot in self.free)
        return [range(run.start, run.stop + self.width - 1) for run in runs(first_slots)]


RoutingPolicy = Callable[[RouteChoice], Iterable[NodePath] | None]
"""Returns the paths to try, best first."""

WavelengthPolicy = Callable[[WavelengthChoice], int | None]
"""Returns a wavelength, or None to pass over this path."""
