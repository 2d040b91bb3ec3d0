import json
import signal
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import naive
import simnet
from processes import posix_only
from simnet.analysis.statistics.target_crossing import crossing


def capacity(target, overrides=None, scenario="erlang", **options):
    return simnet.capacity(scenario, target, {"engine": "compiled"} | (overrides or {}), **{"jobs": 1} | options)


def erlang_load(servers, target):
    return optimize.brentq(lambda load: simnet.erlang_b(load, servers) - target, 1e-6, 1e4)


def test_the_command_inverts_erlang_b(cli):
    done = cli("capacity", "erlang", "--blocking", "1%", "--jobs", 1, "--json", "--out", "o", "--format", "pdf")
    value, low, high = (done.json[part] for part in ("value", "low", "high"))
    assert 0.99 * value <= low <= erlang_load(10, 0.01) <= high <= 1.01 * value
    assert (done.json["reliable"], done.json["stopped_by"]) == (True, "precision")
    assert json.loads(Path("o/summary.json").read_text()) == done.json
    assert Path("o/capacity.pdf").read_bytes().startswith(b"%PDF")
    last = naive.read_csv("o/capacity.csv")[-1]
    again = {f"traffic.{key}": last[key] for key in ("replications", "warmup")} | {"traffic.load": last["traffic.load"]}
    again |= {"traffic.requests": int(last["requests"]) // int(last["replications"]), "engine": "compiled"}
    assert simnet.run("erlang", again).summary["blocked"] == int(last["blocked"])
    assert "--overwrite" in cli("capacity", "erlang", "--blocking", 0.01, "--out", "o", status=2).err


@pytest.mark.parametrize(("servers", "target", "start"), [(1, 0.02, 500), (40, 0.02, 0.01), (10, 0.9, 7)])
def test_it_is_found_from_far_away(servers, target, start):
    found = capacity(target, {"network.wavelengths": servers, "traffic.load": start}, precision=0.03)
    assert abs(found.value - erlang_load(servers, target)) < found.high - found.low <= 0.06 * found.value


@pytest.mark.slow
def test_its_interval_covers():
    found = [capacity(0.05, {"seed": seed}, precision=0.05) for seed in range(40)]
    assert sum(not one.low <= erlang_load(10, 0.05) <= one.high for one in found) <= stats.binom.ppf(0.99, 40, 0.05)


def test_a_crossing_covers_95_percent_of_the_time():
    rng = np.random.default_rng(1)
    curve = np.array([simnet.erlang_b(4 * 1.1**side, 10) for side in (-1, 0, 1)])[:, None]
    noisy = (curve * (1 + rng.normal(0, 0.2, 20) + rng.normal(0, 0.1, (3, 20))) for _ in range(2000))
    found = [crossing(blocking, simnet.erlang_b(4 * 1.1**0.3, 10), 0.95) for blocking in noisy]
    assert np.mean([one.low <= 0.3 <= one.high for one in found]) == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize(
    ("vary", "overrides", "fewest"),
    [
        ("wavelengths", {}, 14),
        ("network.wavelengths", {"network.wavelengths": "unlimited"}, 14),
        ("wavelengths", {"traffic.load": 0.001}, 1),
        ("fibres", {"network.wavelengths": 3}, 5),
        ("slots", {"network.wavelengths": None, "network.guard": 0, "traffic.widths": [3]}, 42),
    ],
)
@pytest.mark.slow
def test_the_fewest_that_meet_the_target(vary, overrides, fewest):
    assert simnet.erlang_b(7, 14) < 0.01 < simnet.erlang_b(7, 13)
    found = capacity(0.01, overrides, vary=vary)
    assert (found.value, found.low, found.high) == (fewest, fewest, fewest)


def test_a_number_on_the_target_is_left_in_doubt():
    found = capacity(simnet.erlang_b(7, 10), vary="wavelengths", precision=0.03)
    assert (found.low, found.high, found.summary["stopped_by"]) == (10, 11, "precision")


@pytest.mark.parametrize("vary", ["load", "wavelengths"])
def test_pairs_that_are_cut_off_put_the_target_out_of_reach(cli, write, vary):
    split = ("--set", "network.file=" + write("split.csv", "source,target\na,b\nc,d\n"))
    done = cli("capacity", "erlang", "--blocking", 0.1, "--vary", vary, *split, "--jobs", 1, status=1)
    assert "cannot be met" in done.out and "no usable path" in done.out


@pytest.mark.slow
def test_failures_count_towards_the_target():
    failing = {"failures.link_lifetime": 99, "failures.repair_time": 1}
    with pytest.warns(UserWarning, match="behind a failure"):
        found = capacity(0.003, failing)
    assert (found.value, found.summary["stopped_by"], found.reliable) == (None, "floor", True)


def test_the_limit_on_effort_is_kept_and_reported():
    with pytest.warns(UserWarning, match="limit of 1,000,000"):
        found = capacity(0.02, precision=1e-4, max_requests=1_000_000)
    assert found.summary["requests"] <= 1_000_000 and "less precise than was asked" in repr(found)
    assert abs(found.value - erlang_load(10, 0.02)) < found.high - found.low


@pytest.mark.slow
def test_runs_are_lengthened_until_reliable_or_else_it_says_so():
    cold = {"traffic.warmup": 0, "traffic.kind": "bursty", "traffic.on_time": 200, "traffic.off_time": 200}
    found = capacity(0.1, cold, precision=0.1)
    assert found.reliable and all(row["blocking"]["reliable"] for row in found.summary["rows"] if row["final"])
    assert not found.summary["rows"][0]["blocking"]["reliable"]
    heavy = {"traffic.kind": "bursty", "traffic.holding_distribution": "pareto", "traffic.pareto_shape": 1.05}
    with pytest.warns(UserWarning):
        doubtful = capacity(0.1, heavy, precision=0.2, max_requests=2_000_000)
    assert doubtful.low and not doubtful.reliable and "not reliable" in repr(doubtful).splitlines()[2]


def test_workers_and_python_policies_change_nothing():
    quick = {"traffic.warmup": 200, "engine": "simpy"}
    alone = capacity(0.3, quick, precision=0.2)
    spread = capacity(0.3, quick, precision=0.2, jobs=2, assignment=lambda choice: choice.free[0])
    assert alone.table() == spread.table()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("erlang", "--blocking", 1), "between 0 and 1"),
        (("erlang", "--blocking", "nan"), "between 0 and 1"),
        (("erlang", "--blocking", 1e-9), "too rare"),
        (("erlang", "--blocking", 0.01, "--precision", 5), "precision: give a share"),
        (("erlang", "--blocking", 0.01, "--vary", "network.fibers"), "Did you mean 'network.fibres'"),
        (("erlang", "--blocking", 0.01, "--vary", "slots"), "Vary network.wavelengths"),
        (("erlang", "--blocking", 0.01, "--set", "traffic.requests=5"), "chooses the lengths"),
        (("erlang", "--blocking", 0.01, "--set", "network.wavelengths=unlimited"), "never block"),
        (("all-to-all", "--blocking", 0.01), "needs random traffic"),
        (("failures", "--blocking", 0.01), "failures.schedule"),
    ],
)
def test_bad_input_is_refused(cli, arguments, words):
    assert words in cli("capacity", *arguments, status=2).err


@posix_only
def test_ctrl_c_keeps_the_last_interval():
    calls = iter(range(10**9))

    def impatient(choice):
        if next(calls) == 60_000:
            signal.raise_signal(signal.SIGINT)
        return choice.free[0]

    with pytest.raises(simnet.Interrupted) as stopped:
        capacity(0.2, {"traffic.warmup": 200, "engine": "simpy"}, precision=1e-3, assignment=impatient)
    found = stopped.value.result
    assert found.summary["interrupted"] and abs(found.value - erlang_load(10, 0.2)) < found.high - found.low
