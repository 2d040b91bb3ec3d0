"""The search for shortest paths, in Python and compiled, against a listing of every simple path."""

import os
import signal
import subprocess
import sys
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simnet
from simnet import limits
from simnet.experiment.run.running import run_setup
from simnet.network.building.builder import as_topology
from simnet.network.paths import k_shortest, shortest_way
from simnet.network.paths.k_shortest import ShortestPaths
from simnet.policies.routing.routes import ShortestRoutes
from simnet.scenario.drafts import read_draft
from simnet.scenario.preparation import prepare

metrics = st.sampled_from(["hops", "km"])


@st.composite
def multigraphs(draw):
    """Up to seven nodes, perhaps not connected, with parallel links and few different lengths, so that paths tie."""
    nodes = st.integers(0, draw(st.integers(1, 6)))
    links = st.tuples(nodes, nodes, st.sampled_from([0.001, 1, 1, 2, 3])).filter(lambda link: link[0] != link[1])
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(draw(st.lists(links, min_size=1, max_size=13)), "km")
    return as_topology(graph)


def every_path(topology, source, target, metric, avoided=()):
    """Every simple path, in the documented order."""
    found = []

    def walk(nodes, arcs):
        if nodes[-1] == target:
            metres = sum(round(1000 * topology.links[arc // 2].km) for arc in arcs)
            lengths = (len(arcs), metres) if metric == "hops" else (metres, len(arcs))
            found.append((lengths, list(zip(nodes[1:], arcs, strict=True)), arcs))
            return
        for arc in range(topology.arc_count):
            if topology.tails[arc] == nodes[-1] and topology.heads[arc] not in nodes and arc not in avoided:
                walk((*nodes, topology.heads[arc]), (*arcs, arc))

    walk((source,), ())
    return [arcs for *_, arcs in sorted(found)]


def all_pairs(topology):
    return list(permutations(range(len(topology.nodes)), 2))


def by_pair(first, paths):
    listed = list(paths)
    return [listed[start:stop] for start, stop in pairwise(first)]


@settings(max_examples=80)
@given(multigraphs(), metrics, st.integers(1, 12), st.sets(st.integers(0, 25), max_size=5))
def test_the_search_in_python_agrees_with_brute_force(topology, metric, k, avoided):
    search = ShortestPaths(topology, metric)
    avoided = {arc for arc in avoided if arc < topology.arc_count}
    for pair in all_pairs(topology):
        assert search.first(*pair, k) == every_path(topology, *pair, metric)[:k]
        assert search.avoiding(*pair, avoided) == next(iter(every_path(topology, *pair, metric, avoided)), None)


@pytest.mark.slow
@settings(max_examples=600)
@given(multigraphs(), metrics, st.integers(1, 30), st.randoms())
def test_the_compiled_search_agrees_with_brute_force(topology, metric, k, random):
    pairs = random.choices(all_pairs(topology), k=30)
    expected = [every_path(topology, *pair, metric)[:k] for pair in pairs]
    search = ShortestPaths(topology, metric)
    assert by_pair(*search.compiled_table(*np.array(pairs).T, k)) == expected
    assert search.is_worth_compiling(1, k)
    assert [search.first(*pair, k) for pair in pairs] == expected


@pytest.mark.slow
@pytest.mark.parametrize("graph", [nx.grid_2d_graph(9, 9, periodic=True), nx.barbell_graph(6, 9), nx.ladder_graph(30)])
def test_larger_networks_have_the_lengths_that_networkx_finds(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    topology = as_topology(graph)
    pairs = all_pairs(topology)[::37]
    table = by_pair(*ShortestPaths(topology).compiled_table(*np.array(pairs).T, 6))
    in_python = ShortestPaths(topology)
    for (source, target), paths in zip(pairs, table, strict=True):
        theirs = nx.shortest_simple_paths(graph, topology.nodes[source], topology.nodes[target])
        assert [len(path) for path in paths] == [len(nodes) - 1 for nodes, _ in zip(theirs, range(6), strict=False)]
        assert paths == in_python.first(source, target, 6)


def test_a_search_that_was_interrupted_leaves_no_trace(monkeypatch):
    topology = as_topology(nx.petersen_graph())
    search = ShortestPaths(topology)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(shortest_way, "_pop", interrupt)
        search.first(0, 7, 5)
    assert search.first(0, 7, 5) == ShortestPaths(topology).first(0, 7, 5)


def test_lengths_too_large_for_compiled_code_stay_in_python():
    graph = nx.cycle_graph(3000)
    nx.set_edge_attributes(graph, 1e9, "km")
    search = ShortestPaths(as_topology(graph))
    assert not search.is_worth_compiling(10**9, 3)
    assert [len(path) for path in search.first(0, 2, 3)] == [2, 2998]


@pytest.mark.slow
def test_a_small_network_is_searched_without_numba():
    code = "import simnet, sys; simnet.run('deeprmsa-nsfnet', {'routing.k': 50, 'traffic.requests': 99, "
    code += "'traffic.replications': 1}).summary; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.fixture
def compiled_at_once(monkeypatch):
    monkeypatch.setattr(k_shortest, "_WORK_WORTH_COMPILING", 0)


@pytest.mark.slow
@pytest.mark.parametrize("routing", ["shortest", "least-spectrum"])
@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_run_has_the_same_result_with_either_search(request, engine, routing):
    keys = {"engine": engine, "routing.policy": routing, "traffic.requests": 2000, "traffic.replications": 2}
    in_python = simnet.run("deeprmsa-nsfnet", keys).summary
    request.getfixturevalue("compiled_at_once")
    assert simnet.run("deeprmsa-nsfnet", keys).summary == in_python


@pytest.mark.slow
@pytest.mark.parametrize("routing", ["shortest", "least-spectrum"])
def test_a_run_searches_for_its_later_paths_once(compiled_at_once, monkeypatch, routing):
    asked = []
    search = ShortestPaths.compiled_table
    monkeypatch.setattr(ShortestPaths, "compiled_table", lambda *given: asked.append(given[3]) or search(*given))
    simnet.run("nsfnet", {"engine": "compiled", "traffic.requests": 10, "routing.policy": routing}).save("out")
    assert asked.count(5) == 1


@pytest.mark.slow
def test_a_table_reports_its_progress_and_can_be_stopped(compiled_at_once):
    topology = as_topology(nx.petersen_graph())
    routes = ShortestRoutes(topology, 3, "hops")
    pairs = np.array(all_pairs(topology)).T
    reports = []

    def stop_half_way(step, done, total):
        reports.append((step, done, total))
        if done > total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        routes.table(*pairs, stop_half_way)
    assert reports == [("Finding paths", done, 90) for done in range(0, 55, 9)]
    whole = by_pair(*routes.table(*pairs))
    assert sum(map(len, whole)) == 270
    assert by_pair(*routes.table(*pairs[:, ::-7])) == whole[::-7]


@pytest.mark.parametrize("keys", [{"engine": "compiled"}, {"assignment.policy": "max-sum"}])
@pytest.mark.parametrize("scenario", ["nsfnet", {"network.torus": [5, 5], "network.wavelengths": 40}])
def test_the_first_ctrl_c_stops_the_search_for_paths(scenario, keys):
    reports = []

    def press_ctrl_c(step, done, total):
        signal.raise_signal(signal.SIGINT)
        reports.append(step)

    setup = prepare(read_draft(scenario).with_overrides(keys), progress=press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        run_setup(setup)
    assert reports == []


@pytest.mark.slow
def test_a_table_past_the_limit_is_refused_early(compiled_at_once, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_HOPS", 1000)
    with pytest.raises(simnet.InputError, match=r"hops in the paths of all pairs.*Lower routing\.k"):
        simnet.run("nsfnet", {"engine": "compiled"})


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="It sends itself a signal.")
def test_ctrl_c_inside_the_compiled_search_is_a_keyboard_interrupt():
    topology = as_topology(nx.random_regular_graph(4, 200, seed=1))
    pairs = np.array(all_pairs(topology)).T
    search = ShortestPaths(topology)
    search.compiled_table(*pairs[:, :1], 50)
    for delay in ("0.05", "0.11", "0.17"):
        with pytest.raises(KeyboardInterrupt), subprocess.Popen(f"sleep {delay}; kill -INT {os.getpid()}", shell=True):
            search.compiled_table(*pairs, 50)
