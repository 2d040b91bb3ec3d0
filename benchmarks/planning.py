"""Plans against their targets. Give the folder of the min-RWA instances (sets W and Z) to include those."""

import json
import sys
from pathlib import Path

import simnet
from common import command, finish, report

CIRCULANTS = {(61, 11): 57, (64, 8): 65, (100, 10): 129, (100, 49): 320, (400, 20): 1100}
# The instance, its network, and the target that the best published count (DNILS-RWA, 2023) sets.
MIN_RWA = [
    ("NSF.1", "NSF", 22),
    ("NSF.3", "NSF", 22),
    ("NSF.12", "NSF", 38),
    ("NSF.48", "NSF", 41),
    ("EON", "EON", 22),
    ("Finland", "Finland", 46),
    ("Z.5x20.20", "Z.5x20", 55),
    ("Z.10x10.20", "Z.10x10", 29),
    ("Z.10x10.100", "Z.10x10", 133),
]


def plan(name, target, *problem):
    took, megabytes, _, output = command("plan", *problem, "--time-limit", 60, "--json", "--no-plots")
    summary = json.loads(output)
    used = summary["wavelengths_used"]
    report(
        f"{name}: bound {summary['lower_bound']}, {took:.0f} s, {megabytes:.0f} MB",
        used,
        f"≤ {target}, < 2 GB",
        used <= target and megabytes < 2000,
    )


graphs = [simnet.Circulant(n, s) for n in range(5, 41) for s in range(2, (n + 1) // 2)]
gaps = [simnet.plan(c, time_limit=2).summary["gap"] for c in graphs]
report(f"{len(graphs)} circulants with n ≤ 40, 2 s each: proved optimal", gaps.count(0), "≥ 240", gaps.count(0) >= 240)
report("Their largest gap", max(gaps), "≤ 1", max(gaps) <= 1)
for (n, s), target in CIRCULANTS.items():
    plan(f"C_{n}(1,{s})", target, "--circulant", n, s)
for folder in (Path(name).absolute() for name in sys.argv[1:]):
    for instance, network, target in MIN_RWA:
        plan(instance, target, "--topology", folder / f"{network}.net", "--demands", folder / f"{instance}.trf")
finish()
