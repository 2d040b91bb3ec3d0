"""Tries each option of a scenario beside every other one. It must change the run, be refused by name, or get a note.

Nothing here reads the table of rules: whether an option has an effect is found by running with it and without it. Each
mix of features would be compiled apart, so test_combinations.py runs this file with Numba switched off.
"""

import re
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest

import simnet
from simnet.experiment.run.replications import simulate
from simnet.policies.registry import ASSIGNMENTS, ROUTINGS
from simnet.scenario.drafts import Draft
from simnet.scenario.keys import FILE_KEYS
from simnet.scenario.preparation import prepare

# A ring of eight with chords, so that the paths of fewest hops are not those of fewest km.
LINKS = [(n, (n + 1) % 8, 100 + 60 * (n % 3)) for n in range(8)] + [(0, 3, 900), (1, 5, 150), (3, 6, 120), (3, 7, 700)]
PAIRS = [(a, b) for a in range(8) for b in range(8) if a != b]


def ring_path(a, b, step):
    return " ".join(str((a + step * hop) % 8) for hop in range((step * (b - a)) % 8 + 1))


FILES = {
    "mesh.csv": ["source,target,km", *(f"{a},{b},{km}" for a, b, km in LINKS)],
    "demands.csv": ["source,target,amount", *(f"{a},{b},{1 + a * b % 3}" for a, b in PAIRS[::2] + PAIRS[:8:2])],
    "trace.csv": [
        "time,source,target,holding",
        *(f"{n / 40},{','.join(map(str, PAIRS[n * n * 5 % 53]))},{0.3 + n % 7 / 4}" for n in range(240)),
    ],
    "routes.csv": ["source,target,path", *(f"{a},{b},{ring_path(a, b, step)}" for a, b in PAIRS for step in (1, -1))],
    "plan.csv": [
        "source,target,wavelength,path",
        *(f"{a},{b},{(a + b) % 3},{ring_path(a, b, step)}" for a, b in PAIRS for step in (1, -1)),
    ],
    "rates.csv": ["source,target,Gb/s", *(f"{a},{b},{25 * (1 + a * b % 2)}" for a, b in PAIRS)],
    # Two rings that meet at node 0, so that paths between them can be disjoint in links and not in nodes.
    "bowtie.csv": ["source,target,km", *(f"{a},{b},100" for a, b in pairwise([0, 1, 2, 3, 0, 4, 5, 6, 7, 0]))],
}
BASE = {"network.file": "mesh.csv", "network.wavelengths": 4}
BASE |= {"traffic.kind": "poisson", "traffic.load": 40, "traffic.requests": 200, "traffic.warmup": 20}
TOPOLOGIES = ("network.file", "network.circulant", "network.ring", "network.torus", "network.hypercube")


@dataclass(frozen=True, eq=False)
class Option:
    """One key with a value. `needs` are the other settings without which it would mean nothing."""

    key: str
    value: object
    needs: dict = field(default_factory=dict)

    def __str__(self):
        return f"{self.key}={getattr(self.value, '__name__', self.value)}"


def longest_first(choice):
    return choice.shortest[::-1]


def any_wavelength(choice):
    return choice.network.rng.choice(choice.free)


@simnet.scorer
def any_slot(option, network):
    return abs(option.slot - 4 * option.draw)


CIRCULANT = {"network.circulant": [8, 3]}
FLEXIBLE = {"network.slots": 6}
RATES = FLEXIBLE | {"traffic.rates": [25, 50]}
STATIC = {"traffic.kind": "static", "traffic.demands": "demands.csv"}
FAILING = {"failures.link_lifetime": 3}
PAPER = CIRCULANT | {"network.wavelengths": 40, "assignment.policy": "first-fit"}
REACHES = RATES | {"network.modulations": [{"efficiency": 4, "reach": 450}, {"efficiency": 1}]}
# Fits differ only where lightpaths have come and gone, and left gaps.
GAPS = {"network.wavelengths": 8, "traffic.holding_distribution": "exponential", "traffic.stagger": 0.02}
NEEDS_OF_POLICIES = {
    "best-fit": GAPS,
    "most-used": GAPS,
    "construction-3.1": CIRCULANT,
    "balanced": CIRCULANT,
    "dimension-order": {"network.torus": [3, 3]},
    "least-spectrum": REACHES,
    "max-sum": {"routing.k": 2},
    "least-cost": {"routing.k": 2},
    "table": {"routing.file": "routes.csv"},
    "plan": {"routing.file": "plan.csv"},
    "construction-4.1": PAPER,
    "construction-4.1-printed": PAPER,
}
OPTIONS = [
    Option("seed", 2),
    Option("engine", "compiled"),
    Option("engine", "auto"),
    Option("network.circulant", [8, 3], {"network.wavelengths": 40}),
    Option("network.ring", 8),
    Option("network.torus", [3, 3]),
    Option("network.hypercube", 3),
    Option("network.wavelengths", "unlimited"),
    Option("network.fibres", 2),
    Option("network.slots", 6),
    Option("network.slot_width", 25, RATES),
    Option("network.guard", 1, FLEXIBLE),
    Option("network.modulations", [{"efficiency": 2}], RATES),
    Option("network.links", "shared"),
    Option("network.conversion", "full"),
    Option("network.delay", 0.02),
    *(Option("network.on_conflict", value, STATIC | {"network.delay": 0.02}) for value in ("log", "block", "wait")),
    Option("traffic.kind", "all-to-all"),
    Option("traffic.kind", "static", {"traffic.demands": "demands.csv"}),
    Option("traffic.kind", "trace", {"traffic.file": "trace.csv"}),
    Option("traffic.kind", "bursty"),
    Option("traffic.load", 30),
    Option("traffic.requests", 150),
    Option("traffic.warmup", 30),
    Option("traffic.replications", 3),
    Option("traffic.precision", 0.001, {"traffic.max_replications": 2}),
    Option("traffic.max_replications", 2, {"traffic.precision": 0.001, "traffic.max_replications": 4}),
    *(Option("traffic.pairs", value) for value in ("hotspot", "permutation")),
    Option("traffic.pairs", "shift", {"traffic.shift": 3, "traffic.pairs": "uniform"}),
    Option("traffic.demands", "demands.csv"),
    Option("traffic.file", "trace.csv", {"traffic.kind": "trace"}),
    Option("traffic.both_ways", True, {"traffic.demands": "demands.csv"}),
    Option("traffic.unit", 2, STATIC),
    Option("traffic.repeats", "separate", STATIC | {"traffic.unit": 2}),
    Option("traffic.hotspots", [2]),
    Option("traffic.hotspot_share", 0.8, {"traffic.hotspots": [2]}),
    Option("traffic.shift", 3),
    Option("traffic.redraw_permutation", True, {"traffic.pairs": "permutation", "traffic.replications": 2}),
    Option("traffic.holding", 2),
    *(Option("traffic.holding_distribution", value) for value in ("fixed", "pareto")),
    Option("traffic.pareto_shape", 3, {"traffic.holding_distribution": "pareto"}),
    Option("traffic.holding_cap", 1.5),
    Option("traffic.rates", [25, 50], FLEXIBLE),
    Option("traffic.rates", "demands", FLEXIBLE | {"traffic.demands": "rates.csv"}),
    Option("traffic.widths", [1, 3], FLEXIBLE),
    Option("traffic.weights", [1, 4], RATES),
    Option("traffic.stagger", 0.05, STATIC),
    Option("traffic.on_time", 2, {"traffic.kind": "bursty"}),
    Option("traffic.off_time", 2, {"traffic.kind": "bursty"}),
    *(Option("routing.policy", name, NEEDS_OF_POLICIES.get(name, {})) for name in ROUTINGS),
    Option("routing.policy", longest_first),
    Option("routing.k", 2),
    Option("routing.metric", "km"),
    Option("routing.ties", "balanced", CIRCULANT | {"routing.policy": "shortest"}),
    Option("routing.file", "routes.csv"),
    *(Option("assignment.policy", name, NEEDS_OF_POLICIES.get(name, {})) for name in ASSIGNMENTS),
    Option("assignment.policy", any_wavelength),
    Option("assignment.policy", any_slot),
    Option("assignment.seed", 7, {"assignment.policy": "random"}),
    Option("failures.schedule", [{"link": [0, 1], "at": 0.9}]),
    Option("failures.link_lifetime", 3),
    Option("failures.node_lifetime", 3),
    Option("failures.repair_time", 0.2, FAILING),
    Option("failures.recovery", "restore", FAILING),
    Option("failures.restoration_time", 0.1, FAILING | {"failures.recovery": "restore", "traffic.load": 10}),
    *(Option("protection.scheme", value) for value in ("dedicated", "shared")),
    Option("protection.disjoint", "node", {"protection.scheme": "shared", "network.file": "bowtie.csv"}),
]

# Pairs in which the first option is honoured, but has nothing to act on in this small run. Each lists the second
# options.
NOTHING_TO_ACT_ON = {
    # Fixed wavelengths never need more than the fibre has.
    "network.wavelengths=unlimited": {
        "network.circulant=[8, 3]",
        "routing.policy=plan",
        "assignment.policy=plan",
        "assignment.policy=construction-4.1",
        "assignment.policy=construction-4.1-printed",
    },
    # A shift by 1 or 3 is one hop on C_8(1,3), whichever the routing.
    "routing.policy=balanced": {"traffic.pairs=shift", "traffic.shift=3"},
    # No two set-ups happen to race for a wavelength.
    "network.on_conflict=log": {
        "traffic.kind=trace",
        "traffic.kind=bursty",
        "traffic.pairs=shift",
        "traffic.stagger=0.05",
        "routing.policy=balanced",
        "assignment.policy=best-fit",
        "assignment.policy=most-used",
    },
    # Nor does any request lack a wavelength, with the eight that these two are given.
    "network.on_conflict=wait": {"assignment.policy=best-fit", "assignment.policy=most-used"},
    # These options make the traffic static, and static demands are sizes by default.
    "traffic.rates=demands": {
        "traffic.kind=static",
        "traffic.stagger=0.05",
        *(f"network.on_conflict={value}" for value in ("log", "block", "wait")),
    },
    # A shift of 3 joins neighbours here, which have one shortest path.
    "routing.policy=dimension-order": {"traffic.pairs=shift", "traffic.shift=3"},
    "routing.ties=balanced": {"traffic.pairs=shift", "traffic.shift=3"},
    # The table has just two paths for each pair.
    "routing.k=2": {"routing.policy=table", "routing.file=routes.csv"},
    # The bowtie's links are equally long.
    "routing.metric=km": {"protection.disjoint=node"},
    # The narrowest gap happens always to be the lowest.
    "assignment.policy=best-fit": {
        "network.fibres=2",
        "routing.policy=dimension-order",
        "traffic.repeats=separate",
        "traffic.unit=2",
    },
    # No backup happens to pass a node of its working path, or to share a slot across one.
    "protection.disjoint=node": {
        "network.circulant=[8, 3]",
        "network.ring=8",
        "network.torus=[3, 3]",
        "network.hypercube=3",
        "traffic.kind=static",
        "traffic.repeats=separate",
    },
}
NO_EFFECT = "has no effect, and no note"


def merged(*layers):
    """Later settings replace earlier ones, and also those that they are an alternative to."""
    alternatives = (TOPOLOGIES, ("network.wavelengths", "network.slots"), ("traffic.rates", "traffic.widths"))
    settings = {}
    for key, value in (item for layer in layers for item in layer.items()):
        for rival in next((group for group in alternatives if key in group), ()):
            settings.pop(rival, None)
        settings[key] = value
    return settings


@dataclass(frozen=True)
class Run:
    refusal: str | None = None
    notes: tuple = ()
    resolved: dict = field(default_factory=dict)
    measured: str = ""
    events: str = ""


RUNS = {}


@cache
def write_files(folder):
    for name, lines in FILES.items():
        (folder / name).write_text("\n".join(lines), encoding="utf-8")


def run(settings):
    """What becomes of these settings. Any error but an InputError fails the test."""
    name = repr(sorted(settings.items()))
    if name not in RUNS:
        write_files(Path.cwd())
        RUNS[name] = run_anew(settings)
    return RUNS[name]


def run_anew(settings):
    from_python = {key.partition(".")[0]: value for key, value in settings.items() if callable(value)}
    written = {key: value for key, value in settings.items() if not callable(value)}
    try:
        setup = prepare(Draft.of("pair", written), **from_python)
        events = []
        tally = simulate(setup, events.append if setup.scenario.engine == "simpy" else None, 1)
    except simnet.InputError as error:
        return Run(refusal=str(error))
    lightpaths = tally.lifetimes.lightpaths
    measured = (
        *(tally.offered, tally.blocked, tally.crossings, tally.offered_by_size, tally.sizes),
        *(lightpaths.paths.arcs, lightpaths.wavelengths),
    )
    times = [tally.ended_at, *tally.replications.occupancy.mean, *tally.replications.unavailability.mean]
    counts = (tally.conflicting_pairs, sorted((+tally.counts).items()), [f"{time:.6g}" for time in times])
    log = repr([(event.kind, event.lightpath and event.lightpath.wavelengths) for event in events])
    resolved = {key: setup.scenario.value_of(key) for key in {option.key for option in OPTIONS}}
    # Runs are shared between tests, each of which has its own folder.
    resolved |= {key: Path(resolved[key]).name for key in FILE_KEYS if resolved.get(key)}
    return Run(None, setup.notes, resolved, repr(([array.tolist() for array in measured], counts)), log)


def fault_of(option, other):
    """What is wrong with `option` beside `other`; None if nothing is."""
    without = merged(BASE, other.needs, option.needs, {other.key: other.value})
    settings = merged(without, {option.key: option.value})
    tried = run(settings)
    if tried.refusal:
        named = re.match(r"pair: [\w.]+: |.*\.csv, line \d+: ", tried.refusal)
        return None if named else f"refused with no name: {tried.refusal}"
    plain = run(without)
    if option.key == "engine":
        return None if tried.measured == plain.measured else "changes the counts"
    is_in_force_anyway = tried.resolved == plain.resolved
    is_noted = any(option.key in getattr(note, "keys", ()) for note in tried.notes)
    has_effect = (tried.measured, tried.events) != (plain.measured, plain.events)
    return None if has_effect or is_in_force_anyway or is_noted else NO_EFFECT


@pytest.mark.parametrize("option", OPTIONS, ids=str)
def test_beside_every_other_option(option):
    faults = {str(other): fault_of(option, other) for other in OPTIONS if other.key != option.key}
    assert {other: fault for other, fault in faults.items() if fault} == dict.fromkeys(
        NOTHING_TO_ACT_ON.get(str(option), ()), NO_EFFECT
    )
