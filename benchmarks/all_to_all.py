"""Time and memory of all-to-all, as whole commands with start-up and result files, but no figures."""

import json

import simnet
from common import command, finish, report, seconds


def run(n, s, *more):
    return command("run", "all-to-all", "--set", f"network.circulant=[{n},{s}]", "--no-plots", "--json", *more)


took = min(command("--help")[0] for _ in range(5))
report("simnet --help", f"{took:.2f} s", "< 0.3 s", took < 0.3)
took, _, status, _ = run(5000, 70)
report("Refusing C_5000(1,70)", f"{took:.2f} s", "exit 2", status == 2)
run(8, 3, "--set", "engine=compiled")
for n, s, engine, most_seconds, most_mb in (
    (100, 10, "simpy", 2, 1000),
    (400, 20, "simpy", 30, 1000),
    (1024, 32, "compiled", 10, 2000),
):
    took, megabytes, _, output = run(n, s, "--set", f"engine={engine}")
    met = took < most_seconds and megabytes < most_mb and json.loads(output)["matches_analytic"]
    report(f"C_{n}(1,{s}), {engine}", f"{took:.1f} s, {megabytes:.0f} MB", f"< {most_seconds} s, {most_mb} MB", met)

simnet.run("all-to-all")
per_hop = []
for n, s in ((100, 10), (196, 14), (400, 20), (200, 2)):
    hops = n * sum(simnet.circulant.class_loads(simnet.Circulant(n, s)))
    per_hop.append(seconds(lambda n=n, s=s: simnet.run({"network": {"circulant": [n, s]}})) / hops)
    report(f"C_{n}(1,{s}), simpy, {hops:,} hops", f"{1e6 * per_hop[-1]:.1f} µs a hop")
report(
    "The slowest of those, against the smallest",
    f"{max(per_hop) / per_hop[0]:.2f} ×",
    "< 1.5 ×",
    max(per_hop) < 1.5 * per_hop[0],
)

took, _, _, output = command("validate", "--up-to", 200, "--json")
found = [json.loads(output)[key] for key in ("graphs", "conflict_as_printed", "conflict_corrected", "failures")]
report(
    "validate --up-to 200: {} graphs, {} conflict, {} corrected".format(*found),
    f"{took:.0f} s",
    "< 120 s",
    took < 120 and found == [9702, 793, 0, 0],
)
finish()
