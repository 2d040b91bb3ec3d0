"""Builds a Topology from the nodes and edges that a file or a NetworkX graph lists.

The reader of each format only adds what it finds to a `TopologyBuilder`. `TopologyBuilder.build` then applies the rules
that all formats share, on labels, loops, opposite arcs, lengths and ids, and writes a note for every assumption.
"""

from collections import Counter
from collections.abc import Container, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from simnet import limits
from simnet.errors import InputError, Note, SettingError, some, suggestion
from simnet.network import generators
from simnet.network import lazy_networkx as nx
from simnet.network.building.attributes import (
    KM_PER_UNIT,
    LINK_ROLES,
    NODE_KEYS,
    ROLES,
    drop_blank_attributes,
    length_unit_in_title,
    link_fields,
    parse_count,
    parse_finite,
    parse_length_unit,
    position_in,
    split_length_unit,
)
from simnet.network.building.lengths import on_globe, settle_lengths
from simnet.network.building.opposite_arcs import DeclaredEdges, links_from_edges
from simnet.network.building.read_options import ReadOptions
from simnet.network.building.reading_log import ReadingLog
from simnet.network.demands.amounts import Amount
from simnet.network.demands.listing import DemandListing
from simnet.network.demands.units import StatedUnit
from simnet.network.drawing import Position
from simnet.network.names import clean_name
from simnet.network.topology import Link, OwnCountsNote, Topology

OWN_COUNTS_UNUSED = OwnCountsNote("The links' own numbers of fibres, wavelengths or slots are not used.")
_UNIT_KEYS = ("length_units", "length_unit", "units", "unit")
_STRUCTURAL_KEYS = frozenset(("source", "target", "key", *_UNIT_KEYS))
_MAX_KM = 1e9


class TopologyBuilder:
    """Collects the nodes, links and demands that a reader finds, and builds their Topology.

    A node's `key` is the id by which the file refers to it. `options` is None for a graph from Python.
    """

    def __init__(self, name: str, options: ReadOptions | None = None) -> None:
        self.name = clean_name(name)
        self.options = options
        # A reader sets these three if its file states them. `unit` is the unit of length.
        self.declared = DeclaredEdges.NOTHING
        self.unit = "km"
        self.demand_unit: StatedUnit | None = None
        self.notes: list[str] = []
        self.index: dict[str, int] = {}  # Each node's index, by its key.
        self._given_columns = options.roles(ROLES) if options else {}
        self._roles_not_found = set(self._given_columns)
        self._labels: list[Hashable] = []
        self._positions: list[Position | None] = []
        self._is_on_globe: list[bool] = []
        self._edges: list[Link] = []
        self._demands: list[tuple[int, int, Amount]] = []
        self._aliases: dict[str, int] = {}
        self._log = ReadingLog(options)

    def add_node(self, key: str, label: Hashable = None, at: Position | None = None, globe: bool = False) -> None:
        """Add a node, whose label defaults to its key. `globe` says that `at` is a longitude and a latitude."""
        key = clean_name(key)
        if not key:
            raise InputError("A node has no id. Give it one.")
        if key in self.index:
            raise InputError(f"The node id '{key}' is used twice, so its links are ambiguous. Rename one.")
        limits.require(len(self.index) + 1, limits.TOPOLOGY_NODES, "nodes", "Use a smaller network.")
        self.index[key] = len(self._labels)
        if isinstance(label, str):
            label = clean_name(label)
        self._labels.append(key if label in (None, "") else label)
        self._positions.append(at)
        self._is_on_globe.append(globe)

    def add_node_from(self, key: str, values: Mapping[str, Any], label: Hashable = None) -> None:
        """Add a node, finding its label and its position among its attributes."""
        attributes = drop_blank_attributes(values)
        if label is None:
            label = str(attributes.get("label", attributes.get("name", "")))
        position, is_on_globe = position_in(attributes)
        self.add_node(key, label, position, is_on_globe)
        self.record_unread("nodes", _unread_names(values, attributes, NODE_KEYS))

    def add_alias(self, alias: str, key: str) -> None:
        """Let other files call a node by the name of something that belongs to it, such as its transceiver."""
        self._aliases[clean_name(alias)] = self.node(key)

    def node(self, key: str) -> int:
        """The index of a node that has been added. An unknown key raises an InputError."""
        index = self.index.get(clean_name(key))
        if index is None:
            raise InputError(f"The node '{key}' is not among the nodes. {suggestion(key, self.index)}")
        return index

    def add_link(
        self,
        a: str,
        b: str,
        length: float | None = None,
        link_id: str = "",
        *,
        read_from: str = "",
        unit: str | None = None,
        fibres: int | None = None,
        channels: int | None = None,
    ) -> None:
        """Add an edge between the nodes with the keys `a` and `b`.

        `read_from` says, for a note, where the file has the length. `unit` is the unit that the file states for this
        length; it overrules the file's general unit, and the option `length_unit` overrules both.
        """
        if length is not None:
            given_unit = self.options.length_unit if self.options else None
            unit = given_unit or unit or self.unit
            self._log.length_sources[read_from, unit] = None
            if unit not in ("km", "none"):
                length = round(length * KM_PER_UNIT[unit], 9)
            if not 0 <= length <= _MAX_KM:
                raise InputError(f"The length {length:g} is not a distance. Give km, from 0 to 10^9.")
        limits.require(len(self._edges) + 1, limits.TOPOLOGY_LINKS, "links", "Use a smaller network.")
        self._edges.append(Link(clean_name(link_id), self.node(a), self.node(b), length, fibres, channels))

    def add_link_from(self, a: str, b: str, values: Mapping[str, Any]) -> None:
        """Add an edge, finding its id, length, fibres and channels among its attributes."""
        attributes = drop_blank_attributes(values)
        names = self._names_by_role(attributes)
        length = unit = None
        read_from = ""
        if length_name := names.get("length"):
            length, unit = _parse_length(attributes, length_name)
            read_from = next(f"'{name}'" for name in values if str(name).casefold() == length_name)
        counts = {role: parse_count(attributes[names[role]]) for role in ("fibres", "channels") if role in names}
        self.add_link(
            a,
            b,
            length,
            link_id=str(attributes[names["id"]]) if "id" in names else "",
            read_from=read_from,
            unit=unit,
            fibres=counts.get("fibres"),
            channels=counts.get("channels"),
        )
        # A count that is no whole number of 1 or more is reported as not read.
        read = [name for role, name in names.items() if role not in counts or counts[role]]
        self.record_unread("links", _unread_names(values, attributes, {*read, *_STRUCTURAL_KEYS}))

    def _names_by_role(self, attributes: Mapping[str, Any]) -> dict[str, str]:
        """The name of the attribute that holds each role of a link. The option `columns` overrules the usual names."""
        names = {"id": "id", **link_fields(tuple(attributes))}
        if "length" in names and length_unit_in_title(names["length"]) not in (None, *KM_PER_UNIT):
            del names["length"]
        for role in self._given_columns.keys() & LINK_ROLES:
            names[role] = self._given_columns[role].casefold()
            if names[role] in attributes:
                self._roles_not_found.discard(role)
        return {role: name for role, name in names.items() if name in attributes}

    def add_demand(self, source: str, target: str, amount: float) -> None:
        """Add a demand between the nodes with these keys. Its amount is in `demand_unit`."""
        self._demands.append((self.node(source), self.node(target), amount))

    def read_graph_attributes(self, values: Mapping[str, Any]) -> None:
        """Take the unit of length from the attributes of the whole graph. OSMnx always writes metres."""
        attributes = drop_blank_attributes(values)
        if unit := _length_unit_among(attributes):
            self.unit = unit
        elif "osmnx" in str(attributes.get("created_with")).lower():
            self.unit = "m"

    def mark_roles_found(self, roles: Iterable[str]) -> None:
        """Record that the reader has found the columns that the option `columns` names for these roles."""
        self._roles_not_found.difference_update(roles)

    def record_unread(self, of: str, names: Iterable[str]) -> None:
        """Record the names of what the file says of its "links", its "nodes" or the "network" that is left out."""
        self._log.unread[of].update(dict.fromkeys(names))

    def build(self) -> Topology:
        """The Topology of all that was added, with its notes. Call it once."""
        nodes = self._unique_labels()
        edges = self._edges_without_loops(nodes)
        if not edges:
            raise InputError("There is no link between two nodes. A network needs at least one.")
        self._require_given_columns()
        links, notes = links_from_edges(edges, self.declared, self.options)
        self.notes += notes
        geographic = self._settle_coordinates()
        links, notes = settle_lengths(links, self._positions, geographic, self.options)
        self.notes += notes
        topology = Topology(
            name=self.name,
            nodes=nodes,
            links=tuple(self._with_unique_ids(links)),
            positions=tuple(self._positions),
            geographic=geographic,
            aliases=self._all_aliases(nodes),
        )
        self.notes += self._log.notes(has_lengths=any(link.km is not None for link in links))
        self.notes += _notes_on_links(topology)
        if self._demands:
            listing = DemandListing(self._demands, self.demand_unit)
            topology = replace(topology, demands=listing.demands(ReadOptions("traffic")), demand_listing=listing)
        return replace(topology, notes=tuple(self.notes))

    def _unique_labels(self) -> tuple[Hashable, ...]:
        """The label of each node. One that several nodes share becomes "label#key"."""
        uses = Counter(map(str, self._labels))
        repeated = [name for name, count in uses.items() if count > 1]
        if repeated:
            self.notes.append(f"Repeated labels got their node's id after a #: {some(repeated)}.")
        labels = []
        for key, label in zip(self.index, self._labels, strict=True):
            if uses[str(label)] > 1:
                label = f"{label}#{key}"
                while label in uses:
                    label = f"{label}#"
                uses[str(label)] = 1
            labels.append(label)
        return tuple(labels)

    def _edges_without_loops(self, nodes: tuple[Hashable, ...]) -> list[Link]:
        """The edges that join two different nodes."""
        loops = [str(nodes[edge.a]) for edge in self._edges if edge.a == edge.b]
        if loops:
            self.notes.append(f"Self-loops carry no lightpath and were left out ({len(loops)}), at: {some(loops)}.")
        return [edge for edge in self._edges if edge.a != edge.b]

    def _require_given_columns(self) -> None:
        """Refuse the option `columns` if it names something that the reader did not find."""
        if self._roles_not_found:
            role = min(self._roles_not_found)
            unread = self._log.unread["links"]
            advice = f"Its links have: {some(unread, 8)}." if unread else "Leave it out."
            column = self._given_columns[role]
            raise SettingError("network.columns", f"the {role} cannot be read from '{column}' here. {advice}")

    def _settle_coordinates(self) -> bool:
        """Return whether the positions are longitudes and latitudes. If they are, drop any that are plain x and y."""
        if not any(self._is_on_globe):
            return False
        pairs = zip(self._positions, self._is_on_globe, strict=True)
        coordinates = [position if is_on_globe else None for position, is_on_globe in pairs]
        if not on_globe(coordinates):
            self.notes.append("The coordinates are not longitudes and latitudes, so they serve only for drawing.")
            return False
        self._positions = coordinates
        if missing := coordinates.count(None):
            self.notes.append(f"Some nodes have no coordinates ({missing:,}).")
        return True

    def _with_unique_ids(self, links: list[Link]) -> list[Link]:
        """The links with their own ids if each has a different one, and otherwise all numbered from 0."""
        ids = [link.id for link in links]
        if all(ids) and len(set(ids)) == len(ids):
            return links
        if any(ids):
            self.notes.append("Link ids are missing or repeated, so links are numbered from 0 in file order.")
        return [link._replace(id=str(index)) for index, link in enumerate(links)]

    def _all_aliases(self, nodes: tuple[Hashable, ...]) -> dict[str, int]:
        """The aliases that were added, and the nodes' keys too unless one of those is another node's label."""
        index_by_label = {str(node): index for index, node in enumerate(nodes)}
        if any(index_by_label.get(key, index) != index for key, index in self.index.items()):
            return self._aliases
        return self._aliases | self.index


def _notes_on_links(topology: Topology) -> list[str]:
    """The notes on the links' own numbers of fibres or channels, on parallel links, and on a network in pieces."""
    notes: list[str] = []
    if topology.has_own_fibres or topology.has_own_channels:
        notes.append(OWN_COUNTS_UNUSED)
    if parallel := len(topology.links) - len(topology.arcs_between) // 2:
        notes.append(f"Parallel links were kept, each with its own wavelengths ({parallel:,}).")
    if topology.components > 1:
        text = f"The network has {topology.components} components; a request between two is blocked (no path)."
        notes.append(Note(text))
    return notes


def as_topology(network: "Topology | nx.Graph") -> Topology:
    """A Topology from any NetworkX graph. C_n(1,s) on the nodes 0 … n−1 is recognised."""
    if isinstance(network, Topology):
        return network
    if not isinstance(network, nx.Graph):
        raise InputError(f"Give a NetworkX graph or a Topology, not a {type(network).__name__}.")
    builder = TopologyBuilder(str(network.name or "the graph"))
    builder.declared = DeclaredEdges.DIRECTED if network.is_directed() else DeclaredEdges.PARALLEL
    builder.read_graph_attributes(network.graph)
    for node, values in network.nodes(data=True):
        builder.add_node_from(str(node), values, label=node)
    for a, b, values in network.edges(data=True):
        builder.add_link_from(str(a), str(b), values)
    topology = builder.build()
    return generators.recognise_circulant(topology) or topology


def parse_amount(value: Any) -> float:
    """A demand's amount as a number of 0 or more. Any other value raises an InputError."""
    amount = parse_finite(value, "amount")
    if amount < 0:
        raise InputError(f"The amount {value} is negative. Give 0 or more.")
    return amount


def _parse_length(attributes: Mapping[str, Any], name: str) -> tuple[float, str | None]:
    """The length in the attribute `name`, and the unit that its value, its name or another attribute states."""
    value, unit = split_length_unit(attributes[name])
    length = parse_finite(value, name)
    if unit:
        return length, unit
    unit = length_unit_in_title(name)
    return length, unit if unit in KM_PER_UNIT else _length_unit_among(attributes)


def _length_unit_among(attributes: Mapping[str, Any]) -> str | None:
    """The unit of length that an attribute such as "length_units" states, or None."""
    for key in _UNIT_KEYS:
        if key in attributes:
            return parse_length_unit(str(attributes[key]))
    return None


def _unread_names(values: Mapping[str, Any], non_blank: Container[str], read: Container[str]) -> list[str]:
    """The names, as they are written, of the attributes that have a value but were not read."""
    return [str(name) for name in values if (folded := str(name).casefold()) in non_blank and folded not in read]
