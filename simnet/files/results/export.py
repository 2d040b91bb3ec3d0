"""Exports a topology with its measured loads, as GraphML or node-link JSON, for other tools to draw or analyse."""

from collections.abc import Mapping
from pathlib import Path

from simnet.errors import InputError
from simnet.files.results.writers import write_json
from simnet.network import lazy_networkx as nx
from simnet.network.arrays import Array
from simnet.network.topology import Topology


def export(path: Path, topology: Topology, by_arc: Mapping[str, Array]) -> None:
    """Write the topology as a directed multigraph with an edge for each arc, which reads back as the same topology.

    The suffix of `path` chooses the format. Each array in `by_arc` has a value for each arc, and becomes an attribute.
    """
    if path.suffix.lower() not in (".graphml", ".json"):
        raise InputError(f"{path}: end the name in .graphml or .json, to choose the format.")
    graph = nx.MultiDiGraph(name=topology.name)
    graph.add_nodes_from((str(node), attributes) for node, attributes in topology.graph().nodes(data=True))
    for arc, (tail, head) in enumerate(zip(topology.tails, topology.heads, strict=True)):
        link = topology.links[arc >> 1]
        attributes = link.attributes
        if link.km is not None:
            # GraphML declares a type for each attribute, so whole lengths must be floats too.
            attributes["km"] = float(link.km)
        attributes |= {name: values[arc].item() for name, values in by_arc.items()}
        graph.add_edge(topology.names[tail], topology.names[head], key=arc, **attributes)
    if path.suffix.lower() == ".json":
        write_json(path, nx.node_link_data(graph, edges="edges"))
    else:
        nx.write_graphml_xml(graph, path)
