"""What the commands do so that nobody waits for longer than they must."""

import csv
import json
import os
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest

import simnet
from simnet import limits
from simnet.cli import run as run_command
from simnet.experiment.studies.sweep_grid import sweep_points
from simnet.scenario import setup as setups
from simnet.scenario.drafts import read_draft
from simnet.scenario.preparation import prepare
from simnet.views.figures import style

SHORT = ("--set", "traffic.requests=400", "--set", "traffic.replications=2", "--set", "traffic.warmup=100")
ADVICE = "This is a long run. --set engine=compiled"
LOADS = {"sweep.traffic.load": [4, 5, 6, 7]}


def test_the_report_comes_before_the_figures(cli, monkeypatch):
    monkeypatch.setattr(style, "save", lambda figure, path: print(f"<{path.stem}>"))
    out = cli("run", "erlang", *SHORT, "--jobs", 1).out
    assert out.index("Verdict") < out.index("<")
    assert out.count("Verdict") == 1


@pytest.mark.slow
def test_the_figures_are_the_same_on_one_core_and_on_several():
    for jobs in ("1", "3"):
        subprocess.run(
            [sys.executable, "-m", "simnet", "run", "nsfnet", *SHORT, "--jobs", jobs, "--out", jobs], check=True
        )
    one, several = ({path.name: path.read_bytes() for path in Path(jobs).iterdir()} for jobs in "13")
    assert one == several
    assert sum(name.endswith(".png") for name in one) == 5


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="It needs a pipe that is closed.")
def test_a_closed_pipe_does_not_cost_the_results():
    reading, writing = os.pipe()
    os.close(reading)
    line = [sys.executable, "-m", "simnet", "run", "erlang", *SHORT, "--out", "o"]
    errors = subprocess.run(line, stdout=writing, stderr=subprocess.PIPE, text=True).stderr
    os.close(writing)
    assert "Traceback" not in errors
    assert json.loads(Path("o/summary.json").read_text())["requests"] == 800
    assert Path("o/loads.png").exists()


@pytest.mark.parametrize(
    ("seconds_a_report", "events_worth_compiling", "options", "times"),
    [
        (0.01, 0, (), 0),
        (1, 0, (), 1),
        (1, 10_000, (), 0),
        (1, 10_000, ("--set", "traffic.precision=0.9"), 1),
        (1, 0, ("--events",), 0),
        (1, 0, ("--set", "network.ring=30", "--set", "routing.k=100"), 0),
    ],
)
def test_a_long_run_says_once_how_to_make_it_fast_if_that_would(
    cli, monkeypatch, seconds_a_report, events_worth_compiling, options, times
):
    monkeypatch.setattr(run_command, "time", SimpleNamespace(monotonic=count(0, seconds_a_report).__next__))
    monkeypatch.setattr(setups, "_EVENTS_WORTH_COMPILING", events_worth_compiling)
    assert cli("run", "erlang", *SHORT, "--no-plots", *options).err.count(ADVICE) == times


@pytest.mark.parametrize("presses", [1, 3])
def test_ctrl_c_while_drawing_keeps_the_tables_and_says_so(cli, monkeypatch, presses):
    def save_under_ctrl_c(figure, path):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        path.touch()

    monkeypatch.setattr(style, "save", save_under_ctrl_c)
    assert "some figures may be missing" in cli("run", "erlang", *SHORT, "--jobs", 1, "--out", "o", status=130).err
    assert json.loads(Path("o/summary.json").read_text())["requests"] == 800
    assert len(list(Path("o").glob("*.png"))) == 1


def test_ctrl_c_that_compiled_code_has_garbled_is_still_ctrl_c(cli, monkeypatch):
    def garbled(*_):
        raise SystemError from KeyboardInterrupt()

    monkeypatch.setattr(run_command, "load_draft", garbled)
    assert cli("run", "erlang", status=130).err == ""


def engines_of_sweep(keys, **policies):
    keys = {"traffic.replications": 1, "traffic.warmup": 0} | keys
    engines = set()
    for point in sweep_points(read_draft("erlang").without_sweep().with_overrides(keys), **policies):
        with point.prepared() as setup:
            engines.add(setup.scenario.engine)
    return engines


@pytest.mark.parametrize(
    ("keys", "engine"),
    [
        (LOADS | {"traffic.requests": 20_000}, "simpy"),
        (LOADS | {"traffic.requests": 30_000}, "compiled"),
        (LOADS | {"traffic.requests": 30_000, "engine": "simpy"}, "simpy"),
        (LOADS | {"traffic.requests": 100, "engine": "compiled"}, "compiled"),
        (LOADS | {"traffic.requests": 30_000, "network.delay": 0.01}, "simpy"),
        ({"sweep.assignment.policy": ["first-fit", "last-fit", "random"], "traffic.requests": 50_000}, "simpy"),
    ],
)
def test_a_sweep_picks_its_engine_from_its_total_work(keys, engine):
    assert engines_of_sweep(keys) == {engine}


def test_a_sweep_with_a_python_policy_stays_on_simpy():
    assert engines_of_sweep(LOADS | {"traffic.requests": 10**6}, assignment=lambda choice: 0) == {"simpy"}


@pytest.mark.parametrize(("requests", "engine"), [(1000, "simpy"), (10**6, "compiled")])
def test_only_a_long_sweep_compiles_the_engine_for_a_users_scorer(requests, engine):
    own = simnet.scorer(lambda option, network: option.slot)
    assert engines_of_sweep(LOADS | {"traffic.requests": requests}, assignment=own) == {engine}


def test_short_runs_on_a_large_network_do_not_list_the_paths_of_all_pairs():
    keys = {"engine": "auto", "network.torus": [20, 20], "traffic.replications": 1, "traffic.warmup": 0}
    draft = read_draft("erlang").with_overrides(keys | {"traffic.requests": 1000})
    assert prepare(draft, like_runs=1000).scenario.engine == "simpy"


def test_auto_takes_simpy_where_the_compiled_engine_would_refuse_the_paths(monkeypatch):
    keys = {"engine": "auto", "network.ring": 12, "traffic.requests": 10**6}
    draft = read_draft("erlang").with_overrides(keys)
    assert prepare(draft).scenario.engine == "compiled"
    monkeypatch.setitem(limits.STATIC_HOPS, "compiled", 100)
    assert prepare(draft).scenario.engine == "simpy"


def test_a_run_stays_on_simpy_however_long():
    assert prepare(read_draft("nsfnet").with_overrides({"traffic.requests": 10**9})).scenario.engine == "simpy"


@pytest.mark.slow
def test_a_sweep_writes_the_same_table_on_the_engine_that_it_picks():
    grid = {"traffic.load": [200, 240], "network.conversion": ["none", "full"]}
    keys = {"traffic.replications": 3}
    simnet.sweep("nsfnet", grid, keys, out="picked", jobs=1)
    simnet.sweep("nsfnet", grid, keys | {"engine": "simpy"}, out="named")
    engines = {json.loads(path.read_text())["scenario"]["engine"] for path in Path("picked/points").glob("*.json")}
    assert engines == {"compiled"}
    picked, named = (list(csv.reader(Path(out, "sweep.csv").read_text().splitlines())) for out in ("picked", "named"))
    assert picked == named
