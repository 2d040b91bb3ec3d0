"""What the benchmarks share: the NSFNET job, the yardstick, and how results are shown."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
import simpy

import simnet

SIMNET = [sys.executable, "-m", "simnet"]
missed = []


def report(what, measured, target="", met=True):
    print(f"{what:<62} {measured:>24}  {target:<14} {'' if met else 'MISSED'}", flush=True)
    if not met:
        missed.append(what)


def finish():
    sys.exit(1 if missed else 0)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def command(*arguments):
    """Run simnet in a scratch folder. Returns seconds, peak megabytes, the exit status and standard output."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = subprocess.Popen(
            [*SIMNET, *map(str, arguments)], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return time.perf_counter() - start, megabytes, os.waitstatus_to_exitcode(status), output


def write_routes(path, paths):
    lines = ["source,target,path", *(f"{nodes[0]},{nodes[-1]},{' '.join(nodes)}" for nodes in paths)]
    Path(path).write_text("\n".join(lines) + "\n")
    return str(path)


def write_regular_scenario(stem, nodes, requests):
    """Write a compiled run on a random 4-regular network, with three paths a pair, and return the scenario's file."""
    links = nx.random_regular_graph(4, nodes, seed=1).edges
    stem.with_suffix(".csv").write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in links))
    stem.with_suffix(".toml").write_text(
        f'engine = "compiled"\nnetwork = {{ file = "{stem.name}.csv", wavelengths = 40 }}\nrouting.k = 3\n'
        f'traffic = {{ kind = "poisson", load = {15 * nodes}, requests = {requests}, replications = 1 }}\n'
    )
    return stem.with_suffix(".toml")


def five_shortest(graph, a, b):
    return itertools.islice(nx.shortest_simple_paths(graph, a, b, weight="km"), 5)


def write_nsfnet_routes(path):
    """The five paths a pair that optical-rl-gym uses: NetworkX's order from the lower node, and its reverse."""
    graph = simnet.read_topology("bundled:nsfnet.txt").graph()
    there = [nodes for a, b in itertools.combinations(graph, 2) for nodes in five_shortest(graph, a, b)]
    return write_routes(path, there + [nodes[::-1] for nodes in there])


def write_deeprmsa_routes(path, name):
    """NetworkX's five shortest paths. Its order of ties follows the order of the arcs, which is as in XLRON's files."""
    links = list(simnet.read_topology(f"bundled:{name}.txt").graph().edges(data="km"))
    arcs = links + [(b, a, km) for a, b, km in links]
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        arcs if name == "nsfnet" else sorted(arcs, key=lambda arc: (int(arc[0]), int(arc[1]))), "km"
    )
    return write_routes(
        path, [nodes for a, b in itertools.permutations(graph, 2) for nodes in five_shortest(graph, a, b)]
    )


def nsfnet_job(routes, requests, engine, links="shared", k=5, load=220, replications=1):
    return {
        "engine": engine,
        "network": {"file": "bundled:nsfnet.txt", "wavelengths": 40, "links": links},
        "traffic": {
            "kind": "poisson",
            "load": load,
            "requests": requests,
            "warmup": 3000,
            "replications": replications,
        },
        "routing": {"policy": "table", "file": routes, "k": k},
    }


def bare_simpy_rate(requests=300_000):
    """Requests a second of a SimPy process that only waits out each gap and starts a timeout for each holding time."""
    rng = np.random.default_rng(1)
    gaps, holdings = rng.exponential(1 / 220, requests).tolist(), rng.exponential(1, requests).tolist()
    env = simpy.Environment()

    def source():
        for gap, holding in zip(gaps, holdings, strict=True):
            yield env.timeout(gap)
            env.timeout(holding)

    env.process(source())
    return requests / seconds(env.run)
