"""Ten times the input should take about ten times as long, in every format."""

import json
import tempfile
from pathlib import Path

import networkx as nx

import simnet
from common import finish, report, seconds
from simnet.files.demand_tables import read_demands
from simnet.files.traces import read_trace


def native(graph):
    links = (f"L{a} ( {a} {b} ) 0 0 0 0 ( )" for a, b in graph.edges)
    return "\n".join(["NODES (", *map(str, graph), ")", "LINKS (", *links, ")"])


def rows(header, size):
    return header + "".join(f"\n{k % 7},{k % 7 + 1},{k + 1}.5,2" for k in range(size))


ring = simnet.read_topology("ring:8")
FORMATS = {
    "GML": (lambda size: "\n".join(nx.generate_gml(nx.cycle_graph(size))), simnet.read_topology),
    "GraphML": (lambda size: "\n".join(nx.generate_graphml(nx.cycle_graph(size))), simnet.read_topology),
    "node-link JSON": (
        lambda size: json.dumps(nx.node_link_data(nx.cycle_graph(size), edges="edges")),
        simnet.read_topology,
    ),
    "SNDlib native": (lambda size: native(nx.cycle_graph(size)), simnet.read_topology),
    "edge list": (lambda size: "\n".join(nx.generate_edgelist(nx.cycle_graph(size), data=False)), simnet.read_topology),
    "demands": (lambda size: rows("source,target,amount,note", size), lambda file: read_demands(file, ring)),
    "trace": (lambda size: rows("source,target,time,holding", size), lambda file: read_trace(file, ring)),
}

with tempfile.TemporaryDirectory() as folder:
    file = Path(folder, "input")
    for name, (text, read) in FORMATS.items():
        times = []
        for size in (9_000, 90_000):
            file.write_text(text(size))
            times.append(min(seconds(lambda read=read: read(file)) for _ in range(3)))
        ratio = times[1] / times[0]
        report(f"{name}: 90,000 rows in {times[1]:.2f} s, against 9,000", f"{ratio:.1f} ×", "< 20 ×", ratio < 20)
finish()
