"""`Topology`: the nodes and links of a network, with none of the state of a run.

Inside simnet a node is its index in `Topology.nodes`. Each link is full duplex and has two arcs, one in each direction:
link l has the arcs 2l (from a to b) and 2l + 1 (from b to a). So `arc >> 1` is an arc's link, and `arc ^ 1` is the
opposite arc. A topology comes from `building/builder.py` or from `generators.py`, and is never changed afterwards.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from simnet.errors import InputError, suggestion
from simnet.network import lazy_networkx as nx
from simnet.network.arrays import Array, Path
from simnet.network.demands.listing import DemandListing
from simnet.network.demands.matrix import Demands
from simnet.network.drawing import Position, draw_svg, place_nodes
from simnet.network.names import fold_name, name_of
from simnet.printing import for_stdout

ARC_KINDS = ("ring_cw", "ring_acw", "skip_cw", "skip_acw")
"""The kinds of arc in C_n(1,s): on a ring link or a skip link, and clockwise or anticlockwise."""


class OwnCountsNote(str):
    """The note that the links' own numbers of fibres or channels are unused. Code knows it by this type."""


class Link(NamedTuple):
    """A full-duplex link between the nodes with the indices `a` and `b`. None marks what its source does not give."""

    id: str
    a: int
    b: int
    km: float | None = None
    fibres: int | None = None
    """The link's own number of fibres in each direction. It counts only where the user asks for "file"."""
    channels: int | None = None
    """The link's own number of wavelengths or slots. It counts only where the user asks for "file"."""

    @property
    def attributes(self) -> dict[str, str | float]:
        """The link's id, km, fibres and channels, where known, under the names that the readers recognise."""
        values = {"id": self.id, "km": self.km, "fibres": self.fibres, "channels": self.channels}
        return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True, eq=False, repr=False)
class Topology:
    """The nodes and full-duplex links of a network, as `read_topology` returns them.

    A topology cannot be changed, and draws itself in a notebook. `graph()` gives a NetworkX copy to inspect or edit.

    Attributes
    ----------
    name : str
        The name of the file without its extension, or of the graph or the generated network.
    nodes : tuple
        The label of each node, in the order of its source.
    notes : tuple of str
        What had to be assumed, or was left out, when the network was read.

    Examples
    --------
    >>> import simnet
    >>> ring = simnet.read_topology("ring:3")
    >>> ring.name, ring.nodes, ring.notes
    ('ring of 3', (0, 1, 2), ())
    >>> ring.graph().number_of_edges()
    3
    """

    name: str
    nodes: tuple[Hashable, ...]
    links: tuple[Link, ...]
    positions: tuple[Position | None, ...] = ()
    """The coordinates of each node, or None where it has none. It may be empty if no node has any."""
    geographic: bool = False
    """Whether the `positions` are longitudes and latitudes, in degrees."""
    jumps: tuple[int, ...] = ()
    """The jumps of a circulant, whose link k·n + x joins x to x + jumps[k]. Empty for any other network."""
    demands: Demands | None = None
    """The demands that the network's own file lists, if it lists any."""
    aliases: Mapping[str, int] = field(default_factory=dict)
    """Other names by which files may refer to a node, such as its id, each with the node's index."""
    notes: tuple[str, ...] = ()
    read_with: Mapping[str, str] = field(default_factory=dict)
    """The `[network]` keys with which a scenario can read the topology again, if it came from a file or a name."""
    sides: tuple[int, ...] = ()
    """The number of nodes along each dimension of a generated ring, torus or hypercube. Otherwise empty."""
    demand_listing: DemandListing | None = None
    """The `demands` as the file lists them, from which they can be read in another unit."""

    def __repr__(self) -> str:
        return for_stdout(f"<Topology {self.name}: {len(self.nodes)} nodes, {len(self.links)} links>")

    def _repr_svg_(self) -> str:
        return draw_svg(self.name, self.names, self.layout, [(link.a, link.b) for link in self.links])

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The label of each node as text, as files and messages spell it."""
        return tuple(map(name_of, self.nodes))

    @property
    def outline(self) -> dict[str, str | int]:
        """The name and the numbers of nodes and links, as the summary of a result records them."""
        return {"name": self.name, "nodes": len(self.nodes), "links": len(self.links)}

    @property
    def has_own_fibres(self) -> bool:
        """Whether the source gives any link its own number of fibres."""
        return any(link.fibres for link in self.links)

    @property
    def has_own_channels(self) -> bool:
        """Whether the source gives any link its own number of wavelengths or slots."""
        return any(link.channels for link in self.links)

    @property
    def assumptions(self) -> list[str]:
        """The `notes` that hold for any use of the network. Whether the links' own numbers are used depends on it."""
        return [note for note in self.notes if not isinstance(note, OwnCountsNote)]

    @property
    def arc_count(self) -> int:
        """The number of arcs, which is two for each link."""
        return 2 * len(self.links)

    @cached_property
    def tails(self) -> Array:
        """The node at which each arc starts."""
        return np.array([end for link in self.links for end in (link.a, link.b)], np.int32)

    @cached_property
    def heads(self) -> Array:
        """The node at which each arc ends."""
        heads: Array = self.tails[np.arange(self.arc_count) ^ 1]
        return heads

    @cached_property
    def arc_metres(self) -> list[int]:
        """The length of each arc in whole metres, or 0 if it is not known. Sums of these do not depend on the order."""
        return [round(1000 * (link.km or 0)) for link in self.links for _direction in range(2)]

    @property
    def skip(self) -> int | None:
        """The skip s if this is one of the paper's graphs C_n(1,s), and otherwise None."""
        if len(self.jumps) == 2 and self.jumps[0] == 1 and 2 * self.jumps[1] < len(self.nodes):
            return self.jumps[1]
        return None

    @cached_property
    def arc_kinds(self) -> tuple[str, ...]:
        """The kind of each arc: one of `ARC_KINDS` in C_n(1,s), and "link" in any other network."""
        if self.skip is None:
            return ("link",) * self.arc_count
        return ARC_KINDS[:2] * len(self.nodes) + ARC_KINDS[2:] * len(self.nodes)

    @cached_property
    def arcs_between(self) -> dict[tuple[int, int], list[int]]:
        """For each (tail, head) pair of neighbours, the arcs from the tail to the head, shortest first."""
        between: dict[tuple[int, int], list[int]] = {}
        for index, link in sorted(enumerate(self.links), key=lambda item: item[1].km or 0.0):
            between.setdefault((link.a, link.b), []).append(2 * index)
            between.setdefault((link.b, link.a), []).append(2 * index + 1)
        return between

    @property
    def has_parallel_links(self) -> bool:
        """Whether more than one link joins some pair of nodes."""
        return len(self.arcs_between) < self.arc_count

    @cached_property
    def component_of(self) -> Array:
        """The connected component of each node, numbered from 0."""
        neighbours: list[list[int]] = [[] for _ in self.nodes]
        for link in self.links:
            neighbours[link.a].append(link.b)
            neighbours[link.b].append(link.a)
        # Every command asks this, and a search is quicker than loading a library for it.
        labels = [-1] * len(self.nodes)
        new_labels = count()
        for root in range(len(self.nodes)):
            if labels[root] < 0:
                labels[root] = next(new_labels)
                members = [root]
                for member in members:
                    for neighbour in neighbours[member]:
                        if labels[neighbour] < 0:
                            labels[neighbour] = labels[root]
                            members.append(neighbour)
        return np.array(labels, np.int64)

    @property
    def components(self) -> int:
        """The number of connected components."""
        return int(self.component_of.max()) + 1

    @cached_property
    def layout(self) -> list[Position]:
        """The position at which to draw each node, with y upwards."""
        links = [(link.a, link.b) for link in self.links]
        return place_nodes(len(self.nodes), links, self.positions, self.geographic, is_circulant=bool(self.jumps))

    @cached_property
    def _index_by_name(self) -> dict[str, int]:
        """The index for every spelling of a node. A name overrules an alias, which overrules a folded name."""
        by_folded_name: dict[str, list[int]] = {}
        for index, name in enumerate(self.names):
            by_folded_name.setdefault(fold_name(name), []).append(index)
        unambiguous = {name: indices[0] for name, indices in by_folded_name.items() if len(indices) == 1}
        exact = {name: index for index, name in enumerate(self.names)}
        return unambiguous | dict(self.aliases) | exact

    def find(self, node: Hashable) -> int | None:
        """A node's index, from its name, its id in the file, or a looser spelling that fits only it; or else None."""
        name = node if type(node) is str else name_of(node)
        index = self._index_by_name.get(name)
        return self._index_by_name.get(fold_name(name)) if index is None else index

    def index(self, node: Hashable) -> int:
        """A node's index, as `find` gives it. An unknown node raises an InputError that suggests a name."""
        index = self.find(node)
        if index is None:
            raise InputError(f"{self.name} has no node '{node}'. {suggestion(str(node), self.names)}")
        return index

    def arcs_along(self, nodes: Sequence[int], link_ids: Sequence[str] | None = None) -> Path:
        """The arcs of a path through these nodes. Of parallel links it takes the one named, else the shortest."""
        if len(nodes) < 2:
            raise InputError("A path needs at least two nodes.")
        if len(set(nodes)) < len(nodes):
            raise InputError("The path visits a node twice. Take out the loop.")
        if link_ids is not None and len(link_ids) != len(nodes) - 1:
            raise InputError(f"The path has {len(nodes) - 1} hops but {len(link_ids)} links. Give one a hop.")
        path = []
        for hop, (tail, head) in enumerate(pairwise(nodes)):
            arcs = self.arcs_between.get((tail, head), [])
            if link_ids is not None:
                arcs = [arc for arc in arcs if self.links[arc >> 1].id == link_ids[hop]]
            if not arcs:
                quoted_id = "" if link_ids is None else f" '{link_ids[hop]}'"
                ends = f"'{self.names[tail]}' and '{self.names[head]}'"
                raise InputError(f"No link{quoted_id} joins {ends}. List every node that the path passes.")
            path.append(arcs[0])
        return tuple(path)

    def route(self, source: int, target: int, names: Iterable[Hashable], links: Sequence[str] | None = None) -> Path:
        """The arcs of a path that a user gave, checked to run from `source` to `target`."""
        nodes = [self.index(name) for name in names]
        if nodes and (nodes[0], nodes[-1]) != (source, target):
            raise InputError(f"The path must start at '{self.names[source]}' and end at '{self.names[target]}'.")
        return self.arcs_along(nodes, links)

    def count_on_each_link(self, given: int | str, name: str) -> list[int]:
        """The number of "fibres", "wavelengths" or "slots" on each link, as `name` chooses.

        `given` is one number for all the links, or "file" for the links' own numbers, which each must then have.
        """
        if given != "file":
            return [int(given)] * len(self.links)
        counts = [link.fibres if name == "fibres" else link.channels for link in self.links]
        if None in counts:
            link = self.links[counts.index(None)]
            raise InputError(
                f"{counts.count(None):,} of the links of {self.name} have no number of {name}, such as "
                f"{self.arrow(link.a, link.b)}. Give each a column or attribute '{name}', or give one number for all."
            )
        return [count for count in counts if count is not None]

    def nodes_along(self, path: Sequence[int]) -> list[int]:
        """The nodes that a path of arcs passes, from its source to its target."""
        return [int(self.tails[path[0]]), *self.heads[list(path)].tolist()]

    def arrow(self, tail: int, head: int) -> str:
        """An ordered pair of nodes as messages write it, like "Paris→Lyon"."""
        return f"{self.names[tail]}→{self.names[head]}"

    def graph(self) -> "nx.Graph":
        """A NetworkX graph (a multigraph if links are parallel) with id, km, fibres and channels on its edges."""
        graph = nx.MultiGraph(name=self.name) if self.has_parallel_links else nx.Graph(name=self.name)
        graph.add_nodes_from(self.nodes)
        axes = ("longitude", "latitude") if self.geographic else ("x", "y")
        for node, position in zip(self.nodes, self.positions, strict=False):
            if position is not None:
                graph.nodes[node].update(zip(axes, position, strict=True))
        for link in self.links:
            graph.add_edge(self.nodes[link.a], self.nodes[link.b], **link.attributes)
        return graph
