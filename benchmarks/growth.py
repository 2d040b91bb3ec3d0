"""How time and memory grow with the nodes and with the slots: python benchmarks/growth.py

Each job is a whole command without figures, and the time and memory of a tiny one are taken off. The work of a network
is the hops in its paths, three for each pair, and its requests grow with the pairs. The work of a spectrum is its
slots, and its load grows with them. A unit of work may cost half as much again, as large tables outgrow the caches.
"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import command, finish, report, write_regular_scenario
from simnet.scenario.drafts import read_draft
from simnet.scenario.preparation import prepare

MOST_RATIO = 1.5
ROUNDS = 2
REQUESTS_PER_PAIR = 10
# Differences in time and memory below these are noise, so the smallest job is taken to cost at least as much.
LEAST_SECONDS = 0.1
LEAST_MEGABYTES = 5


def cost(*arguments):
    runs = [command("run", *arguments, "--no-plots") for _ in range(ROUNDS)]
    assert not any(status for _, _, status, _ in runs), arguments
    return min(run[0] for run in runs), min(run[1] for run in runs)


def report_growth(unit, tiny, jobs):
    """`jobs` has the work and the arguments of each size, from the smallest. Each is compared with the one before."""
    start_seconds, start_megabytes = cost(*tiny)
    before = None
    for size, (work, arguments) in jobs.items():
        seconds, megabytes = cost(*arguments)
        own = max(seconds - start_seconds, LEAST_SECONDS), max(megabytes - start_megabytes, LEAST_MEGABYTES)
        now = (work, *own)
        work_ratio, time_ratio, memory_ratio = (new / old for new, old in zip(now, before or now, strict=True))
        before = now
        what = f"{size:,} {unit}: {seconds:.1f} s, {megabytes:.0f} MB, work {work_ratio:.1f} ×"
        measured = f"time {time_ratio:.1f} ×, memory {memory_ratio:.1f} ×"
        report(what, measured, f"≤ {MOST_RATIO} × work", max(time_ratio, memory_ratio) <= MOST_RATIO * work_ratio)


def hops_in_paths(scenario):
    _, paths = prepare(read_draft(scenario)).route_table
    return len(paths.arcs)


def nodes(folder):
    jobs = {}
    for count in (100, 200, 500, 1000):
        scenario = write_regular_scenario(folder / f"n{count}", count, REQUESTS_PER_PAIR * count * (count - 1))
        # A command's peak memory includes that of the process which starts it, so this one stays small.
        with ProcessPoolExecutor(1) as pool:
            jobs[count] = pool.submit(hops_in_paths, scenario).result(), [scenario]
    report_growth("nodes", [write_regular_scenario(folder / "tiny", 6, 100)], jobs)


def slots(policy, requests):
    def arguments(count, requests):
        keys = {"engine": "compiled", "assignment.policy": policy, "network.slots": count, "traffic.load": 2.7 * count}
        keys |= {"traffic.requests": requests, "traffic.warmup": requests // 5, "traffic.replications": 1}
        return ["deeprmsa-nsfnet", *(word for key, value in keys.items() for word in ("--set", f"{key}={value}"))]

    jobs = {count: (count, arguments(count, requests)) for count in (100, 320, 1000)}
    report_growth(f"slots, {policy}", arguments(100, 100), jobs)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        nodes(Path(scratch))
    slots("first-fit", 10_000_000)
    slots("least-cost", 40_000)
    finish()
