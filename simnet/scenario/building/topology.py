"""The topology of a run: the one that the scenario names, or one that is given from Python."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING

from simnet.circulant.graph import Circulant
from simnet.errors import SettingError, about
from simnet.files.topologies import GENERATORS, read_topology
from simnet.network.building.builder import as_topology
from simnet.network.topology import Topology
from simnet.scenario.drafts import Draft
from simnet.scenario.keys import NetworkSection

if TYPE_CHECKING:
    from simnet.scenario.any_network import AnyNetwork


def scenario_topology(network: NetworkSection) -> Topology:
    """Read or generate the topology that a scenario's [network] section names."""
    if network.file or network.topohub:
        return read_topology(network.file or f"topohub:{network.topohub}", **network.read_options.given)
    for key, generate in GENERATORS.items():
        size = getattr(network, key)
        if size is not None:
            with about(f"network.{key}"):
                topology = generate(*size) if isinstance(size, list) else generate(size)
            return replace(topology, notes=(*topology.notes, *network.read_options.no_effect("a generated network")))
    raise SettingError("network", 'there is no topology. Under [network], add circulant = [25, 5] or file = "…".')


def topology_of(network: "AnyNetwork") -> Topology:
    """A network from Python as a Topology."""
    if isinstance(network, str | os.PathLike):
        return read_topology(network)
    if isinstance(network, Circulant):
        return network.topology()
    return as_topology(network)


def replacement_topology(network: "AnyNetwork | None", draft: Draft) -> Topology | None:
    """The topology of a `network=` argument, if there is one. A file is read with the scenario's reading options."""
    if network is None:
        return None
    if isinstance(network, str | os.PathLike):
        return read_topology(network, **draft.check().network.read_options.given)
    return topology_of(network)


def with_unused_options_noted(topology: Topology, network: NetworkSection) -> Topology:
    """A topology from Python, with a note on any reading option of the scenario that it was not read with."""
    options = network.read_options
    followed = dict(options.given.items() & topology.read_with.items())
    notes = options.no_effect("a network given from Python", used=followed)
    return replace(topology, notes=(*topology.notes, *notes)) if notes else topology
