"""The waits that users feel, beside 0.2.0: python benchmarks/waits.py OLD [JOB ...]

OLD is a checkout of 0.2.0. The two take turns, with Numba's cache warm, and a ratio is the median over the rounds.
Every table that a command writes must be the same from both. 0.2.0 needs over five minutes for `paths-1000`, so that
job has one round.
"""

import csv
import math
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import simnet
from common import finish, report, seconds, write_regular_scenario

LOOP_REQUESTS = 5_000_000


class Timing(NamedTuple):
    seconds: float
    seconds_to_report: float
    megabytes: float
    tables: dict


def variables_for(checkout):
    variables = os.environ | {"PYTHONPATH": str(Path(checkout).resolve())}
    # An installed package has byte code. Without it, every command would time Python's compiler too.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    return variables


def run_command(checkout, arguments):
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "simnet", *map(str, arguments), "--out", "o"]
        start = time.perf_counter()
        process = subprocess.Popen(
            line, env=variables_for(checkout), cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        with process.stdout as output:
            output.readline()
            to_report = time.perf_counter() - start
            output.read()
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        assert status == 0, arguments
        tables = {path.name: path.read_text(encoding="utf-8") for path in sorted(Path(folder, "o").glob("*.csv"))}
        return Timing(elapsed, to_report, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), tables)


def are_alike(ours, theirs):
    """Whether our tables hold all of theirs. The engines add up time in different orders, so floats only agree."""
    for name, text in theirs.items():
        if text == ours[name]:
            continue
        rows = zip(csv.DictReader(ours[name].splitlines()), csv.DictReader(text.splitlines()), strict=True)
        for own, old in rows:
            for column, cell in old.items():
                is_close = "." in cell and cell[0].isdigit() and math.isclose(float(cell), float(own[column]))
                if cell != own[column] and not is_close:
                    return False
    return bool(theirs)


def time_command(name, checkouts, arguments, target, rounds=5, warm_up=None, bounds_memory=False):
    for checkout in checkouts:
        run_command(checkout, warm_up or arguments)
    timings = [[run_command(checkout, arguments) for checkout in checkouts] for _ in range(rounds)]
    is_alike = all(are_alike(own.tables, old.tables) for own, old in timings)
    ratio = median(own.seconds / old.seconds for own, old in timings)
    ours, theirs = (median(timing.seconds for timing in side) for side in zip(*timings, strict=True))
    measured = f"{ratio:.3f} ×" if is_alike else "results differ"
    report(f"{name}: {ours:.1f} s against {theirs:.1f} s", measured, f"≤ {target} ×", is_alike and ratio <= target)
    if arguments[0] == "run":
        share = median(own.seconds_to_report / old.seconds for own, old in timings)
        report("  until the report is shown", f"{share:.3f} ×")
    if bounds_memory:
        own, old = timings[0]
        what = f"  memory: {own.megabytes:,.0f} MB against {old.megabytes:,.0f} MB"
        report(what, f"{own.megabytes / old.megabytes:.2f} ×", "≤ 1 ×", own.megabytes <= old.megabytes)


def time_paths(nodes, requests, name, checkouts, **options):
    with tempfile.TemporaryDirectory() as folder:
        scenario = write_regular_scenario(Path(folder, "timed"), nodes, requests)
        small = write_regular_scenario(Path(folder, "small"), 120, 1000)
        time_command(name, checkouts, ["run", scenario], warm_up=["run", small], **options)


def serve():
    """For each scenario named on standard input, answer with the seconds that its requests take, and the blocking."""
    for scenario in sys.stdin:
        results = []

        def run(requests, scenario=scenario, results=results):
            keys = {"engine": "compiled", "traffic.replications": 1, "traffic.requests": requests}
            results.append(simnet.run(scenario.strip(), keys, jobs=1))

        set_up = seconds(partial(run, 1000))
        print(seconds(partial(run, 1000 + LOOP_REQUESTS)) - set_up, results[-1].blocking.mean, flush=True)


def time_loop(scenario, name, checkouts, target):
    line = [sys.executable, str(Path(__file__).resolve()), "--serve"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}

    def ask(worker):
        print(scenario, file=worker.stdin, flush=True)
        return tuple(map(float, worker.stdout.readline().split()))

    with (
        subprocess.Popen(line, env=variables_for(checkouts[0]), **pipes) as ours,
        subprocess.Popen(line, env=variables_for(checkouts[1]), **pipes) as theirs,
    ):
        # The first round compiles and imports.
        rounds = [(ask(ours), ask(theirs)) for _ in range(16)][1:]
    is_alike = all(own[1] == old[1] for own, old in rounds)
    ratio = median(own[0] / old[0] for own, old in rounds)
    rates = [LOOP_REQUESTS / median(answer[0] for answer in side) / 1e6 for side in zip(*rounds, strict=True)]
    what = f"{name}: {rates[0]:.1f} million requests a second against {rates[1]:.1f}"
    report(what, f"{ratio:.3f} ×" if is_alike else "results differ", f"≤ {target} ×", is_alike and ratio <= target)


COMPARE = ["compare", "deeprmsa-nsfnet", "--vary", 'assignment.policy=["first-fit","least-cost"]']
JOBS = {
    "paths-1000": partial(time_paths, 1000, 10**7, target=0.1, rounds=1, bounds_memory=True),
    "paths-300": partial(time_paths, 300, 10**5, target=0.2, rounds=3),
    "compare": partial(
        time_command, arguments=COMPARE, target=0.25, rounds=3, warm_up=[*COMPARE, "--set", "traffic.requests=8000"]
    ),
    "sweep": partial(time_command, arguments=["sweep", "nsfnet"], target=0.35, rounds=3),
    "run": partial(time_command, arguments=["run", "nsfnet", "--set", "engine=compiled"], target=0.6, rounds=9),
    "fixed-grid": partial(time_loop, "nsfnet", target=0.67),
    "flexible-grid": partial(time_loop, "deeprmsa-nsfnet", target=0.5),
}

if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    elif len(sys.argv) < 2:
        sys.exit(__doc__)
    else:
        for job in sys.argv[2:] or JOBS:
            JOBS[job](job, [Path(__file__).parent.parent, sys.argv[1]])
        finish()
