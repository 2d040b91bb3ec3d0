"""Predicted ÷ simulated blocking, as the table of docs/background/theory.md, and what theory costs.

The models' constants were fitted on TUNING, which `--tuning` runs instead. JUDGED played no part in that.
"""

import subprocess
import sys
from collections import defaultdict

import networkx as nx

import simnet
from common import finish, report

NSFNET, SHARED = {"network.file": "bundled:nsfnet.txt"}, {"network.links": "shared"}
HOTSPOT = {"traffic.pairs": "hotspot", "traffic.hotspot_share": 0.3}
# Name: wavelengths, then settings, or a graph and any settings.
JUDGED = {
    "Ring of 9": (20, {"network.ring": 9}),
    "Ring of 28, shared": (30, {"network.ring": 28} | SHARED),
    "Line of 12": (14, nx.path_graph(12)),
    "Binary tree of 15, shared": (40, nx.balanced_tree(2, 3), SHARED),
    "4×7 torus, shared": (12, {"network.torus": [4, 7]} | SHARED),
    "4×6 torus, permutation": (10, {"network.torus": [4, 6], "traffic.pairs": "permutation"}),
    "5×5 grid, hotspot": (24, nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)), HOTSPOT),
    "C_36(1,6)": (48, {"network.circulant": [36, 6]}),
    "C_100(1,13)": (6, {"network.circulant": [100, 13]}),
    "Cubic graph of 18": (96, nx.random_regular_graph(3, 18, seed=2)),
    "NSFNET by km, shared": (200, NSFNET | SHARED | {"routing.metric": "km"}),
}
TUNING = {
    "Ring of 10, shared": (24, {"network.ring": 10} | SHARED),
    "Ring of 32": (12, {"network.ring": 32}),
    "6×6 torus, shared": (16, {"network.torus": [6, 6]} | SHARED),
    "3×5 torus, hotspot": (10, {"network.torus": [3, 5]} | HOTSPOT),
    "5-cube, permutation": (6, {"network.hypercube": 5, "traffic.pairs": "permutation"}),
    "C_40(1,7)": (32, {"network.circulant": [40, 7]}),
    "C_80(1,9), shared": (8, {"network.circulant": [80, 9]} | SHARED),
    "Petersen graph": (20, nx.petersen_graph()),
    "Small world of 24": (80, nx.connected_watts_strogatz_graph(24, 4, 0.2, seed=1)),
    "NSFNET by km, hotspot": (320, NSFNET | HOTSPOT | {"routing.metric": "km"}),
    "Ring of 4": (2, {"network.ring": 4}),
    "Ring of 5, shared": (16, {"network.ring": 5} | SHARED),
    "Ring of 7": (32, {"network.ring": 7}),
    "Ring of 8, shared": (8, {"network.ring": 8} | SHARED),
    "Ring of 12": (64, {"network.ring": 12}),
    "Ring of 16": (16, {"network.ring": 16}),
    "Ring of 20, shared": (4, {"network.ring": 20} | SHARED),
    "4×4 torus": (8, {"network.torus": [4, 4]}),
    "5×5 torus, shared": (2, {"network.torus": [5, 5]} | SHARED),
    "3-cube": (12, {"network.hypercube": 3}),
    "4-cube, shared": (32, {"network.hypercube": 4} | SHARED),
    "C_25(1,5)": (16, {"network.circulant": [25, 5]}),
    "NSFNET, few": (4, NSFNET),
    "NSFNET, shared, few": (16, NSFNET | SHARED),
    "NSFNET, shared": (40, NSFNET | SHARED),
    "NSFNET": (160, NSFNET),
}
RANDOM, FULL = {"assignment.policy": "random"}, {"network.conversion": "full"}
ODD_NODES = {"network.conversion": "odd nodes"}
NEAR, WITHIN_TWO, ABOVE = (1 / 1.35, 1.35), (0.5, 2), (1, float("inf"))
# Name: settings, and the range that predicted ÷ simulated should be in, unless it is labelled an upper estimate.
POLICIES = {
    "Random fit": (RANDOM, NEAR),
    "First fit": ({}, WITHIN_TWO),
    "Most used": ({"assignment.policy": "most-used"}, WITHIN_TWO),
    "Odd nodes convert": (ODD_NODES, WITHIN_TWO),
    "Full conversion": (FULL, WITHIN_TWO),
    "2 paths": ({"routing.policy": "shortest", "routing.k": 2}, WITHIN_TWO),
    "3 paths, random fit": ({"routing.policy": "shortest", "routing.k": 3} | RANDOM, NEAR),
    "5 paths, full conversion": ({"routing.policy": "shortest", "routing.k": 5} | FULL, WITHIN_TWO),
}
LEVELS = (0.1, 0.01, 0.001)
BLOCKED_REQUESTS = 10_000
MAX_SEARCH_STEPS = 12
BASE = {"engine": "compiled", "traffic": {"kind": "poisson"}, "assignment": {"policy": "first-fit"}}
COLD_START = """
import time
from simnet.scenario.preparation import prepare
from simnet.experiment.run.running import run_setup
from simnet.scenario.drafts import read_draft
outcome = run_setup(prepare(read_draft({!r}), None, None, None), None)
start = time.process_time()
outcome.prediction, outcome.blocking_bound
print(time.process_time() - start)
"""


def summaries(wavelengths, network, policy):
    """The summary of a long run near each level of blocking. Short runs find the loads, so theory has no say."""
    graph = network[0] if isinstance(network[0], nx.Graph) else None
    settings = network[-1] if isinstance(network[-1], dict) else {}
    if policy is ODD_NODES:
        nodes = simnet.run(BASE, settings | {"traffic.requests": 1}, network=graph).summary["network"]["nodes"]
        policy = {"network.conversion": list(range(1, nodes, 2))}

    def run(load, requests):
        size = {"network.wavelengths": wavelengths, "traffic.load": load, "traffic.requests": int(requests)}
        return simnet.run(BASE, settings | policy | size, network=graph)

    load = 8.0 * wavelengths
    for level in LEVELS:
        # Blocking is steeper in the load where it is rare and wavelengths are many, so the steps are smaller there.
        step_power = min(0.4, (1.2 if level > 0.05 else 0.55) / wavelengths**0.5)
        for _ in range(MAX_SEARCH_STEPS):
            short_run = run(load, max(30_000, 200 / level))
            blocking = max(short_run.blocking.mean, level / 100)
            if 0.75 < blocking / level < 1.33:
                break
            load *= (level / blocking) ** step_power
        yield run(load, max(500_000, BLOCKED_REQUESTS / level)).summary


def measure_accuracy(networks):
    """Print the table of predicted ÷ simulated blocking, and report each column's range against its target."""
    ratios = defaultdict(list)
    floor_ratios = []
    half_widths = []
    print("| Network | W |", " | ".join(POLICIES), "|")
    print("|---" * (len(POLICIES) + 2) + "|")
    for name, (wavelengths, *network) in networks.items():
        cells = []
        for column, (policy, target) in POLICIES.items():
            cell = []
            for summary in summaries(wavelengths, network, policy):
                blocking, prediction = summary["blocking"], summary["prediction"]
                floor_ratios.append(summary["blocking_bound"] / blocking["high"])
                half_widths.append(blocking["high"] / blocking["mean"] - 1)
                if not prediction:
                    cell.append("none")
                    continue
                ratio = prediction["blocking"] / blocking["mean"]
                if prediction["kind"] == "upper estimate":
                    ratios[f"{column}, upper estimates", ABOVE].append(ratio)
                    cell.append(f"{ratio:.2f}↑")
                else:
                    ratios[column, target].append(ratio)
                    cell.append(f"{ratio:.2f}")
            cells.append(" ".join(cell))
        print(f"| {name} | {wavelengths} |", " | ".join(cells), "|", flush=True)

    print()
    for (column, (lowest_allowed, highest_allowed)), values in ratios.items():
        low, high = min(values), max(values)
        met = lowest_allowed <= low and high <= highest_allowed
        report(column, f"{low:.2f} to {high:.2f}", f"{lowest_allowed:.2f} to {highest_allowed:.2f}", met)
    report("Widest 95% interval of a simulation", f"± {max(half_widths):.0%}")
    greatest = max(floor_ratios)
    report("Greatest lower bound ÷ top of the simulation's interval", f"{greatest:.2f}", "≤ 1", greatest <= 1)


def measure_cost():
    """Report the time that the prediction and the bound take in a new process."""
    for scenario in ("erlang", "poisson", "hotspot", "nsfnet"):
        cost = float(subprocess.check_output([sys.executable, "-c", COLD_START.format(scenario)]))
        report(f"Theory for '{scenario}', in a new process", f"{cost:.2f} s", "≤ 2 s", cost <= 2)


if __name__ == "__main__":
    measure_accuracy(TUNING if "--tuning" in sys.argv else JUDGED)
    measure_cost()
    finish()
