"""From nodes and edges as some source lists them to a Topology. Every assumption is made, and noted, here."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from simnet import limits
from simnet.errors import InputError, some, suggestion
from simnet.network import generators
from simnet.network.names import clean_name
from simnet.network.sketch import Position
from simnet.network.topology import Link, Topology

LENGTH_KEYS = ("km", "length_km", "distance_km", "dist", "distance", "length")
_EARTH_RADIUS_KM = 6371.0


class Builder:
    def __init__(self, name: str) -> None:
        self.name = clean_name(name)
        self.notes: list[str] = []
        self.index: dict[str, int] = {}
        self._labels: list[Hashable] = []
        self._positions: list[Position | None] = []
        self._on_globe: list[bool] = []
        self._links: list[Link] = []
        self._length_keys: set[str] = set()

    def add_node(self, key: str, label: Hashable = None, at: Position | None = None, globe: bool = False) -> None:
        """`globe` says that `at` is a longitude and a latitude."""
        key = clean_name(key)
        if not key:
            raise InputError("A node has no id. Give it one.")
        if key in self.index:
            raise InputError(f"The node id '{key}' is used twice, so its links are ambiguous. Rename one.")
        limits.require(len(self.index) + 1, limits.TOPOLOGY_NODES, "nodes", "Use a smaller network.")
        self.index[key] = len(self._labels)
        label = clean_name(label) if isinstance(label, str) else label
        self._labels.append(key if label in (None, "") else label)
        self._positions.append(at)
        self._on_globe.append(globe)

    def add_node_from(self, key: str, attributes: Mapping[str, Any], label: Hashable = None) -> None:
        """Add a node of a graph format, whose attributes go by several names."""
        given = _given(attributes)
        if label is None:
            label = str(given.get("label", given.get("name", "")))
        pos = given.get("pos")
        if (isinstance(pos, list | tuple) and len(pos) == 2) or (isinstance(pos, np.ndarray) and pos.shape == (2,)):
            given["x"], given["y"] = pos
        for x, y in (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("x", "y")):
            if x in given and y in given:
                self.add_node(key, label, (_finite(given[x], x), _finite(given[y], y)), globe=x != "x")
                return
        self.add_node(key, label)

    def node(self, key: str) -> int:
        found = self.index.get(clean_name(key))
        if found is None:
            raise InputError(f"The node '{key}' is not among the nodes. {suggestion(key, self.index)}")
        return found

    def add_link(self, a: str, b: str, km: float | None = None, link_id: str = "") -> None:
        if km is not None and not 0 <= km <= 1e9:
            raise InputError(f"The length {km:g} is not a distance. Give km, from 0 to 10^9.")
        limits.require(len(self._links) + 1, limits.TOPOLOGY_LINKS, "links", "Use a smaller network.")
        self._links.append(Link(clean_name(link_id), self.node(a), self.node(b), km))

    def add_link_from(self, a: str, b: str, attributes: Mapping[str, Any]) -> None:
        given = _given(attributes)
        key = next((key for key in LENGTH_KEYS if key in given), None)
        if key or "weight" in given:
            self._length_keys.add(key or "weight")
        self.add_link(a, b, _finite(given[key], key) if key else None, str(given.get("id", "")))

    def lists_arcs(self) -> bool:
        """Whether most edges have an opposite one, so that they are arcs and not parallel links."""
        arcs = Counter((link.a, link.b) for link in self._links if link.a != link.b)
        return 3 * sum(min(count, arcs[b, a]) for (a, b), count in arcs.items()) > 2 * arcs.total()

    def build(self, directed: bool = False) -> Topology:
        """With `directed`, the edges are arcs, and opposite ones make one link."""
        nodes = self._unique_labels()
        links = self._without_loops(nodes)
        if not links:
            raise InputError("There is no link between two nodes. A network needs at least one.")
        if directed:
            links = self._pair_arcs(links)
        geographic = self._is_geographic()
        links = self._with_ids(self._with_lengths(links, geographic))
        names = {str(node): index for index, node in enumerate(nodes)}
        # Ids stand for their nodes only where none of them could be taken for another node's name.
        safe = all(names.get(key, index) == index for key, index in self.index.items())
        topology = Topology(
            self.name, nodes, tuple(links), tuple(self._positions), geographic, aliases=self.index if safe else {}
        )
        self._note(
            len(links) - len(topology.arcs_between) // 2, "Parallel links were kept, each with its own wavelengths"
        )
        if topology.components > 1:
            self.notes.append(
                f"The network has {topology.components} components; a request between two is blocked (no path)."
            )
        return replace(topology, notes=tuple(self.notes))

    def _note(self, count: int, text: str) -> None:
        if count:
            self.notes.append(f"{text} ({count:,}).")

    def _unique_labels(self) -> tuple[Hashable, ...]:
        uses = Counter(map(str, self._labels))
        repeated = [name for name, count in uses.items() if count > 1]
        if repeated:
            self.notes.append(f"Repeated labels got their node's id after a #: {some(repeated)}.")
        nodes = []
        for key, label in zip(self.index, self._labels, strict=True):
            if uses[str(label)] > 1:
                label = f"{label}#{key}"
                while label in uses:
                    label = f"{label}#"
                uses[str(label)] = 1
            nodes.append(label)
        return tuple(nodes)

    def _without_loops(self, nodes: tuple[Hashable, ...]) -> list[Link]:
        loops = [str(nodes[link.a]) for link in self._links if link.a == link.b]
        if loops:
            self.notes.append(f"Self-loops carry no lightpath and were left out ({len(loops)}), at: {some(loops)}.")
        return [link for link in self._links if link.a != link.b]

    def _pair_arcs(self, arcs: list[Link]) -> list[Link]:
        unpaired: dict[tuple[int, int], list[Link]] = {}
        links, unequal = [], 0
        for arc in arcs:
            if unpaired.get((arc.b, arc.a)):
                unequal += unpaired[arc.b, arc.a].pop().km != arc.km
            else:
                unpaired.setdefault((arc.a, arc.b), []).append(arc)
                links.append(arc)
        self._note(len(arcs) - len(links), "Pairs of opposite arcs became one full-duplex link each")
        self._note(sum(map(len, unpaired.values())), "Arcs with no opposite became full-duplex links too")
        self._note(unequal, "Where two directions differ in length, the first listed was used")
        return links

    def _is_geographic(self) -> bool:
        if not any(self._on_globe):
            return False
        known = [at for at, globe in zip(self._positions, self._on_globe, strict=True) if at and globe]
        if not all(abs(x) <= 360 and abs(y) <= 90 for x, y in known):
            self.notes.append("The coordinates are not longitudes and latitudes, so they serve only for drawing.")
            return False
        self._positions = [at if globe else None for at, globe in zip(self._positions, self._on_globe, strict=True)]
        self._note(self._positions.count(None), "Some nodes have no coordinates")
        return True

    def _with_lengths(self, links: list[Link], geographic: bool) -> list[Link]:
        for key in sorted(self._length_keys):
            self.notes.append(
                "'weight' was not read as a length; rename it 'km' if it is one."
                if key == "weight"
                else f"'{key}' was read as the length in km."
            )
        measured = 0
        for index, link in enumerate(links):
            a, b = self._positions[link.a], self._positions[link.b]
            if link.km is None and geographic and a and b:
                links[index] = link._replace(km=round(_great_circle_km(a, b), 3))
                measured += 1
        self._note(measured, "Link lengths are great-circle distances between the coordinates")
        self._note(sum(link.km == 0 for link in links), "Links of length 0 were kept")
        unknown = sum(link.km is None for link in links)
        if unknown < len(links) or geographic:
            self._note(unknown, "Some links have no length, so paths go by hops, not by km")
        return links

    def _with_ids(self, links: list[Link]) -> list[Link]:
        ids = [link.id for link in links]
        if all(ids) and len(set(ids)) == len(ids):
            return links
        if any(ids):
            self.notes.append("Link ids are missing or repeated, so links are numbered from 0 in file order.")
        return [link._replace(id=str(index)) for index, link in enumerate(links)]


def as_topology(network: Topology | nx.Graph) -> Topology:
    """A Topology from any NetworkX graph. C_n(1,s) on the nodes 0 … n−1 is recognised."""
    if isinstance(network, Topology):
        return network
    if not isinstance(network, nx.Graph):
        raise InputError(f"Give a NetworkX graph or a Topology, not a {type(network).__name__}.")
    builder = Builder(str(network.name or "the graph"))
    for node, attributes in network.nodes(data=True):
        builder.add_node_from(str(node), attributes, label=node)
    for a, b, attributes in network.edges(data=True):
        builder.add_link_from(str(a), str(b), attributes)
    topology = builder.build(network.is_directed())
    return _as_circulant(topology) or topology


def _as_circulant(topology: Topology) -> Topology | None:
    n = len(topology.nodes)
    if topology.nodes != tuple(range(n)) or topology.has_parallel_links or len(topology.links) != 2 * n:
        return None
    jumps = sorted({min((link.a - link.b) % n, (link.b - link.a) % n) for link in topology.links})
    if len(jumps) != 2 or any(link.km is not None for link in topology.links):
        return None
    return generators.circulant(n, *jumps)


def amount_of(value: Any) -> float:
    """A demand's amount, as a graph format gives it."""
    amount = _finite(value, "amount")
    if amount < 0:
        raise InputError(f"The amount {value} is negative. Give 0 or more.")
    return amount


def _given(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """The attributes that are not blank, by folded name. A value may be an array, which == cannot test."""
    return {
        str(name).casefold(): value
        for name, value in attributes.items()
        if value is not None and not (isinstance(value, str) and not value)
    }


def _finite(value: Any, what: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool) or not math.isfinite(number):
        raise InputError(f"The {what} '{value}' is not a number. Write it like 12.5.")
    return number


def _great_circle_km(a: Position, b: Position) -> float:
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    h = math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(h)))
