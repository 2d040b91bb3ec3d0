from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

import chains
import naive
import simnet
from simnet.analysis.theory.blocking import bound, iteration, reduced_load
from simnet.analysis.theory.blocking.one_link import log_erlang_b
from simnet.network.arrays import PathSet
from simnet.policies.registry import FITS
from simnet.views.figures.sweep import draw_sweep
from simnet.views.theory_choice import Theory

BASE = {"engine": "compiled", "traffic": {"kind": "poisson", "requests": 1, "warmup": 0}}
SHARED, NSFNET = {"network.links": "shared"}, {"network.file": "bundled:nsfnet.txt"}
RANDOM, FIRST, FULL = (
    {"assignment.policy": "random"},
    {"assignment.policy": "first-fit"},
    {"network.conversion": "full"},
)
SIMULATED = {"traffic.requests": 1_000_000, "traffic.warmup": 20_000}
RING = {"network.ring": 16}


def run(wavelengths, load, settings, graph=None):
    return simnet.run(BASE, {"network.wavelengths": wavelengths, "traffic.load": load} | settings, network=graph)


def predicted(*arguments):
    return run(*arguments).summary["prediction"]["blocking"]


def solved(loads, paths, capacities, fit, converts=False):
    routes = PathSet.of(paths)
    cuts = np.full(len(routes.arcs), converts)
    return reduced_load.solve(
        np.array(loads), np.arange(len(paths) + 1), routes, cuts, np.array(capacities), False, FITS[fit]
    )


def floor(graph, capacities, loads, shared):
    arcs = list(graph.to_directed().edges)
    matrix = np.zeros((len(graph),) * 2)
    matrix[tuple(np.transpose(list(loads)))] = list(loads.values())
    by_arc = [capacities[chains.spectra(arc, shared)[0]] for arc in arcs]
    return bound.least_blocking(matrix, *np.transpose(arcs), np.array(by_arc), shared)


@pytest.mark.parametrize("servers", [1, 7, 300, 20_000])
def test_log_erlang_b_equals_the_recursion_from_light_load_to_deep_overload(servers):
    loads = servers * np.array([0.9, 1, 1.1, 3, 5_000])
    assert np.exp(log_erlang_b(loads, servers)) == pytest.approx([simnet.erlang_b(a, servers) for a in loads], rel=1e-8)


@pytest.mark.parametrize("fit", ["random", "first-fit"])
@pytest.mark.parametrize(("wavelengths", "load"), [(1, 0.3), (2, 1.0), (10, 4.0), (100, 85.0), (10, 500.0)])
def test_links_that_carry_the_same_lightpaths_block_as_one(fit, wavelengths, load):
    solution = solved([load], [(0, 1, 2, 3)], [wavelengths] * 4, fit)
    assert solution.blocking == pytest.approx(naive.erlang_b(load, wavelengths), rel=0.03)


@pytest.mark.parametrize(("fit", "error"), [("random", 0.15), ("first-fit", 0.03)])
@pytest.mark.parametrize(("wavelengths", "load"), [(1, 0.3), (8, 4.0), (64, 50.0)])
def test_lightpaths_among_three_links_of_a_junction_block_as_on_one_link(fit, error, wavelengths, load):
    solution = solved([load / 3] * 3, [(0, 1), (1, 2), (2, 0)], [wavelengths] * 3, fit)
    assert solution.blocking == pytest.approx(naive.erlang_b(load, wavelengths), rel=error)


@pytest.mark.parametrize("tree", [nx.path_graph(5), nx.balanced_tree(2, 2)])
def test_layers_are_exact_for_one_wavelength_on_a_line_or_binary_tree(tree):
    assert predicted(1, 2, SHARED, tree) == pytest.approx(chains.blocking(tree, 1, 2, "first-fit"), rel=2e-3)


@pytest.mark.parametrize(("fit", "factor"), [("random", 1.15), ("first-fit", 1.25)])
@pytest.mark.parametrize(("nodes", "wavelengths", "load"), [(3, 4, 1), (3, 4, 3), (4, 2, 0.3), (4, 2, 1.5)])
def test_the_models_are_near_the_exact_chain(fit, factor, nodes, wavelengths, load):
    line = nx.path_graph(nodes)
    summary = run(wavelengths, load, SHARED | {"assignment.policy": fit}, line).summary
    exact = chains.blocking(line, wavelengths, load, fit)
    assert 1 / factor < summary["prediction"]["blocking"] / exact < factor
    assert summary["prediction"]["kind"] == "approximate"
    assert 0 < summary["blocking_bound"] < exact


@pytest.mark.parametrize("fit", ["random", "first-fit"])
@pytest.mark.parametrize("load", [0.3, 2, 10])
def test_the_upper_estimate_and_the_floor_enclose_the_exact_chain(fit, load):
    summary = run(2, load, SHARED | {"network.ring": 3, "routing.k": 2, "assignment.policy": fit}).summary
    exact = chains.blocking(nx.cycle_graph(3), 2, load, fit, k=2)
    assert summary["blocking_bound"] < exact < summary["prediction"]["blocking"]


@pytest.mark.slow
def test_the_erlang_fixed_point_equals_a_plain_iteration():
    full = 0.0
    for _ in range(200):
        full = naive.erlang_b(2 + 2 * (1 - full), 5)
    assert run(5, 12, FULL, nx.path_graph(3)).summary["prediction"] == {
        "formula": "Erlang fixed point",
        "exact": False,
        "kind": "approximate",
        "blocking": pytest.approx((2 * full + 1 - (1 - full) ** 2) / 3, rel=1e-5),
    }


def test_links_may_differ_in_capacity_with_conversion():
    one = other = 0.0
    for _ in range(200):
        one, other = naive.erlang_b(3 * (1 - other), 4), naive.erlang_b(3 * (1 - one), 6)
    assert solved([3.0], [(0, 1)], [4, 6], "random", True).blocking == pytest.approx(1 - (1 - one) * (1 - other))
    assert "same wavelengths" in solved([3.0], [(0, 1)], [4, 6], "random")


def test_converters_between_links_that_fill_together_give_an_upper_estimate():
    solution = solved([5.0], [(0, 1, 2)], [10] * 3, "first-fit", True)
    assert solution.is_upper_estimate
    assert solution.blocking > 2 * naive.erlang_b(5, 10)


@pytest.mark.parametrize(
    ("wavelengths", "load", "settings", "kind", "least", "most"),
    [
        (16, 220, {"network.circulant": [25, 5]} | RANDOM, "approximate", 1 / 1.35, 1.35),
        (16, 220, {"network.circulant": [25, 5]} | FIRST, "approximate", 0.5, 2),
        (16, 45, RING | RANDOM, "approximate", 1 / 1.35, 1.35),
        (16, 45, RING | {"assignment.policy": "last-fit"}, "approximate", 0.5, 2),
        (16, 45, RING | {"assignment.policy": "most-used"}, "approximate", 0.5, 2),
        (40, 140, NSFNET | SHARED | RANDOM | {"network.conversion": [4, 9]}, "approximate", 1 / 1.35, 1.35),
        (40, 140, NSFNET | SHARED | FULL, "approximate", 1 / 1.35, 1.35),
        (8, 30, {"network.torus": [4, 4], "traffic.pairs": "hotspot"}, "approximate", 0.5, 2),
        (16, 50, RING | {"routing.k": 3}, "upper estimate", 1, 3),
        (40, 220, NSFNET | SHARED | {"routing.k": 5}, "upper estimate", 1, 6),
        (40, 240, NSFNET | SHARED | FULL | {"routing.k": 5}, "upper estimate", 1, 6),
        (
            6,
            40,
            {"network.hypercube": 5, "traffic.pairs": "permutation", "routing.k": 5} | FULL,
            "upper estimate",
            1,
            5,
        ),
        (12, 40, {"network.ring": 32} | FULL, "upper estimate", 1, 3),
    ],
)
@pytest.mark.slow
def test_each_label_holds_against_the_simulation(wavelengths, load, settings, kind, least, most):
    summary = run(wavelengths, load, settings | SIMULATED).summary
    assert least < summary["prediction"]["blocking"] / summary["blocking"]["mean"] < most
    assert (summary["prediction"]["kind"], summary["matches_analytic"]) == (kind, None)
    assert summary["blocking_bound"] < summary["blocking"]["low"]


@pytest.mark.parametrize("fit", [RANDOM, FIRST])
@pytest.mark.slow
def test_blocking_falls_smoothly_with_the_wavelengths(fit):
    steps = np.diff(np.log([predicted(count, 1_200, NSFNET | fit) for count in range(160, 166)]))
    assert steps.max() < 0
    assert steps.min() > 1.15 * steps.max()


@pytest.mark.parametrize("settings", [RANDOM, FIRST, FULL, {"routing.k": 2}, {"network.conversion": [1, 2]} | RANDOM])
@pytest.mark.slow
def test_blocking_rises_from_no_load_to_any_overload(settings):
    values = [predicted(8, load, RING | settings) for load in (1e-9, 1, 10, 20, 40, 100, 1e3, 1e6)]
    assert all(low <= high for low, high in pairwise(values))
    assert (values[0], values[-1]) == pytest.approx((0, 1), abs=1e-3)


def test_layers_settle_on_a_long_ring_with_many_converters():
    assert 0 < predicted(40, 180, {"network.ring": 64, "network.conversion": list(range(0, 64, 2))}) < 0.02


def test_pairs_with_no_path_are_lost_in_theory_and_floor():
    summary = run(50, 1, {}, nx.disjoint_union(nx.path_graph(3), nx.path_graph(2))).summary
    assert (summary["prediction"]["blocking"], summary["blocking_bound"]) == pytest.approx((12 / 20, 12 / 20))


@pytest.mark.parametrize(
    ("settings", "reason", "has_floor"),
    [
        ({"traffic.kind": "bursty"}, "Poisson", False),
        ({"engine": "simpy", "failures.link_lifetime": 100}, "failures", False),
        ({"engine": "simpy", "network.delay": 0.01}, "delay", False),
        ({"routing.policy": "least-loaded"}, "least-loaded", True),
        ({"assignment.policy": "least-used"}, "least-used", True),
        ({"network.wavelengths": 1_000_000} | RANDOM, "too long", True),
    ],
)
@pytest.mark.slow
def test_a_missing_prediction_is_explained(settings, reason, has_floor):
    summary = run(8, 20, RING | settings).summary
    assert (summary["prediction"], summary["blocking_bound"] is not None) == (None, has_floor)
    assert any("not predicted" in note and reason in note for note in summary["notes"])


def test_an_unsettled_iteration_gives_no_number(monkeypatch):
    monkeypatch.setattr(iteration, "_MAX_STEPS", 2)
    summary = run(8, 20, RING).summary
    assert summary["prediction"] is None
    assert "did not settle" in summary["notes"][-1]


@pytest.mark.slow
def test_there_is_no_floor_where_lightpaths_may_share_a_channel():
    assert run(200, 1e4, {"network.circulant": [9, 3], "network.on_conflict": "log"}).summary["blocking_bound"] is None
    settings = RING | {"engine": "simpy", "network.wavelengths": 2, "traffic.requests": 200}
    assert simnet.run(BASE, settings, assignment=lambda choice: 0).summary["blocking_bound"] is None


@pytest.mark.parametrize("seed", range(40))
def test_no_policy_beats_the_floor(seed):
    rng, shared = np.random.default_rng(seed), seed % 2 == 0
    graph = nx.gnm_random_graph(4, rng.integers(2, 5), seed=seed)
    capacities = {chains.spectra(arc, shared)[0]: rng.integers(1, 3) for arc in graph.to_directed().edges}
    scale = 10 ** rng.uniform(-0.5, 1)
    loads = {tuple(pair): scale * rng.random() for pair in rng.permutation(list(permutations(range(4), 2)))[:4]}
    least = chains.least_blocking(graph, capacities, loads, shared)
    assert least / 10 < floor(graph, capacities, loads, shared) <= least + 1e-12


@pytest.mark.parametrize(("links", "load"), [("shared", 7), ("directed", 14)])
def test_the_floor_of_one_link_is_erlang_b(links, load):
    summary = run(10, load, {"network.ring": 2, "network.links": links}).summary
    assert summary["blocking_bound"] == pytest.approx(naive.erlang_b(7, 10))
    assert summary["prediction"]["kind"] == "exact"


@pytest.mark.parametrize("side", [5, 7, 8, 30])
@pytest.mark.slow
def test_the_floor_finds_a_bridge_however_the_nodes_are_numbered(side):
    order = np.random.default_rng(side).permutation(2 * side).tolist()
    graph = nx.empty_graph(2 * side)
    graph.add_edges_from((order[a], order[b]) for a, b in nx.barbell_graph(side, 0).edges)
    across = side / (2 * side - 1)
    summary = run(8, 10, SHARED | {"routing.policy": "least-loaded", "routing.k": 1}, graph).summary
    assert summary["blocking_bound"] == pytest.approx(across * naive.erlang_b(10 * across, 8))


def test_the_floor_counts_the_hops_that_lightpaths_need():
    # Twelve arcs of two channels carry at most eight lightpaths of three hops.
    summary = run(2, 1_000, {"network.ring": 6, "traffic.shift": 3}).summary
    assert summary["blocking_bound"] == pytest.approx(1 - 8 / 1_000, abs=1e-4)


def test_the_report_and_figures_name_the_kind_and_the_lower_bound():
    result = run(8, 40, RING | {"routing.k": 2, "traffic.requests": 5_000})
    assert "only an upper estimate" in result.summary["verdict"]
    legends = {name: str(result.figure(name, theory="all").legends[0].texts) for name in ("blocking", "loads")}
    assert "(upper estimate)" in legends["blocking"] and "lower bound for any policy" in legends["blocking"]
    assert "(approximate)" in legends["loads"]


def test_sweeps_show_kinds_and_lower_bounds(cli, write):
    scenario = write(
        "s.toml",
        '[network]\nring = 6\nwavelengths = 4\n[traffic]\nkind = "poisson"\nrequests = 500\n'
        '[sweep]\n"traffic.load" = [10, 20]\n"routing.k" = [1, 2]\n',
    )
    arguments = ("sweep", scenario, "--out", "o", "--jobs", 1)
    assert all(words in cli(*arguments, "--no-plots", "--theory", "all").out for words in ("≈", "≲", "Lower bound"))
    rows = cli(*arguments, "--json", "--no-plots").json["rows"]
    assert [row["prediction_kind"] for row in naive.read_csv("o/sweep.csv")] == ["approximate", "upper estimate"] * 2
    figure = draw_sweep("", ["traffic.load", "routing.k"], rows, theory=Theory.ALL)
    assert [row["blocking_bound"] for row in rows[::2]] in [list(line.get_ydata()) for line in figure.axes[0].lines]
