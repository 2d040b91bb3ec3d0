import os
import subprocess
import sys

import networkx as nx
import pytest

import agreement
import simnet
from agreement import MODULATIONS, assert_engines_agree

test_identical_counts_on_random_graphs = pytest.mark.slow(agreement.test_identical_counts_on_random_graphs)
test_identical_counts_on_circulants = pytest.mark.slow(agreement.test_identical_counts_on_circulants)


@pytest.mark.slow
def test_every_mix_of_features_as_plain_python():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", agreement.__file__]
    run = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-5000:]


@pytest.mark.parametrize(
    "keys",
    [
        {"network.wavelengths": 3, "network.fibres": 2, "protection.scheme": "dedicated"},
        {"protection.scheme": "shared", "network.links": "shared", "assignment.policy": "most-used"},
        {
            "network.slots": 200,
            "traffic.widths": [1, 9, 70],
            "assignment.policy": "best-fit",
            "network.conversion": [1],
        },
        {"network.slots": 70, "traffic.widths": [2, 5], "network.fibres": 2, "protection.scheme": "shared"},
        {
            "network.slots": 20,
            "network.modulations": MODULATIONS,
            "traffic.rates": [10, 40, 100],
            "routing.policy": "lowest-wavelength",
            "failures.recovery": "restore",
            "failures.restoration_time": 0.1,
            "assignment.policy": "random",
        },
    ],
    ids=range(5),
)
@pytest.mark.slow
def test_identical_counts_with_fibres_slots_protection_and_failures(keys):
    graph = nx.petersen_graph()
    nx.set_edge_attributes(graph, 1, "km")
    traffic = {"kind": "poisson", "load": 60, "requests": 3000, "replications": 2}
    summary = assert_engines_agree({"traffic": traffic, "failures.link_lifetime": 10} | keys, network=graph)
    assert min(summary["blocked"], summary["hit"]) > 50


@pytest.mark.parametrize("name", ["conflict", pytest.param("static", marks=pytest.mark.slow), "trace", "failures"])
def test_identical_counts_on_bundled_scenarios(name):
    assert assert_engines_agree(name)["requests"] > 0


def test_identical_counts_across_many_batches():
    scenario = {
        "network": {"file": "bundled:nsfnet.txt", "wavelengths": 40, "links": "shared"},
        "traffic": {"kind": "poisson", "load": 260, "requests": 70_000, "replications": 2},
        "routing": {"k": 5, "metric": "km"},
    }
    assert assert_engines_agree(scenario)["blocked"] > 1000


@pytest.mark.parametrize("kind", ["static", "poisson"])
@pytest.mark.parametrize("on_conflict", ["log", "block"])
@pytest.mark.slow
def test_identical_counts_for_a_faulty_plan(write, kind, on_conflict):
    plan = write(
        "p.csv", "source,target,wavelength,path\n0,2,0,0 1 2\n0,2,70,0 3 2\n0,1,0,0 1\n1,2,0,1 2\n0,2,0,0 1 2\n"
    )
    traffic = {"kind": kind, "pairs": "demands"} | ({"load": 4, "requests": 500} if kind == "poisson" else {})
    scenario = {
        "network": {"ring": 4, "on_conflict": on_conflict},
        "traffic": traffic,
        "routing": {"policy": "plan", "file": plan},
    }
    summary = assert_engines_agree(scenario)
    assert summary["conflicting_pairs" if on_conflict == "log" else "blocked"] > 0


@pytest.mark.parametrize(
    ("name", "options", "what"),
    [
        ({"network.circulant": [8, 3], "failures": {"recovery": "restore", "node_lifetime": 9}}, {}, "failures with"),
        ("exchange", {}, "requests that wait"),
        ("staggered", {}, "hop-by-hop"),
        ("erlang", {"assignment": lambda choice: 0}, "the Python policy 'python:<lambda>'"),
    ],
)
def test_what_it_cannot_run_is_refused_by_name(name, options, what):
    with pytest.raises(simnet.InputError, match=f'cannot run {what}.*engine = "simpy"'):
        simnet.run(name, {"engine": "compiled"}, **options)
