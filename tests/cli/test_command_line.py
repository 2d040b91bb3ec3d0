import json
import subprocess
import sys
from pathlib import Path

import pytest

import naive
import simnet
from processes import interrupt_after, posix_only, started
from simnet.experiment.results import tables as records
from simnet.scenario.drafts import bundled_scenarios

QUICK_SCENARIOS = ("all-to-all", "conflict", "exchange", "protection", "staggered", "static", "trace")


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=() if name in QUICK_SCENARIOS else pytest.mark.slow) for name in bundled_scenarios()],
)
def test_each_bundled_scenario_runs_as_printed(cli, write, name):
    summary = cli("run", write("mine.toml", cli("scenarios", name).out, "utf-16"), "--out", "o", "--json").json
    assert summary == json.loads(Path("o/summary.json").read_text())
    assert summary["matches_analytic"] is not False
    assert not any("no effect" in note for note in summary["notes"])
    assert max(int(row["lightpaths"]) for row in naive.read_csv("o/links.csv")) == summary["max_arc_load"] > 0
    traffic, drawn = summary["scenario"]["traffic"], {file.stem for file in Path("o").glob("*.png")}
    changes = traffic["kind"] not in ("all-to-all", "static") or traffic["stagger"] or summary["waited"]
    wanted = {"network": summary["network"]["links"] > 1, "utilisation": changes, "blocking": summary["blocked"]}
    assert drawn == {"loads", "occupancy", *filter(wanted.get, wanted)}


def test_a_summary_runs_again_to_the_same_result(cli):
    first = cli("run", "failures", "--set", "traffic.requests=900", "--out", "o", "--json", "--no-plots").json
    assert simnet.run("o/summary.json").summary == first


def test_the_event_log_accounts_for_every_request(cli):
    cli("run", "trace", "--events", "--no-plots", "--out", "o")
    events = naive.read_csv("o/events.csv")
    assert [(row["time"], row["detail"]) for row in events if row["event"] == "blocked"] == [
        ("2", "continuity"),
        ("3", "no_wavelength"),
    ]
    assert [row["event"] for row in events if row["time"] == "4"] == ["released", "established"]


def test_earlier_results_are_never_silently_replaced(cli):
    run = ("run", "trace", "--no-plots")
    cli(*run), cli(*run)
    assert sorted(path.name for path in Path("results").iterdir()) == ["trace", "trace-2"]
    cli(*run, "--out", "o", "--events")
    assert "--overwrite" in cli(*run, "--out", "o", status=2).err
    cli(*run, "--out", "o", "--overwrite")
    assert not Path("o/events.csv").exists()


def test_a_write_that_fails_leaves_the_earlier_result_whole(cli, monkeypatch):
    cli("run", "trace", "--no-plots", "--out", "o")
    before = {path: path.read_bytes() for path in Path("o").iterdir()}

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(records, "write_json", full_disk)
    for folder in ("o", "new/folder"):
        assert "No space" in cli("run", "static", "--no-plots", "--out", folder, "--overwrite", status=2).err
    assert {path: path.read_bytes() for path in Path("o").iterdir()} == before
    assert not Path("new").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[network]\ncirculant = [25, 5]\nwavelenghts = 3",
            "line 3: network.wavelenghts: there is no such key. Did you mean 'network.wavelengths'?",
        ),
        ("[network]\nring = 5\nload = 3", "Did you mean 'traffic.load'?"),
        ("[network]\nring = 5\n[trafic]\nload = 3", "Did you mean 'traffic.load'?"),
        ("[network]\ncirculant = [10, 5]", "line 2: network.circulant: C_10(1,5): with s = n/2"),
        ("[network]\nring = 5\nlinks = 'shard'", "line 3: network.links: 'shard' is not known. Did you mean 'shared'?"),
        ("[network]\nring = 5\nwavelengths = true", "line 3: network.wavelengths: give a number"),
        ("[network]\nring = 5\nwavelengths = 0", "it is '0', but should be greater than or equal to 1"),
        ("[network]\ncirculant = 25", "should be a list in brackets"),
        ("seed = 1e30", "should be a whole number"),
        ("[network]\nring = 5\n[traffic]\nload = nan", "line 4: traffic.load"),
        ("[network]\nring = 5\ntorus = [3, 3]", "ring and torus each give a topology"),
        ("[network]\nring = 5\nconversion = [9]", "line 3: network.conversion: ring of 5 has no node '9'"),
        (
            "[network]\nring = 5\n[assignment]\npolicy = 'frist-fit'",
            "line 4: assignment.policy: there is no policy 'frist-fit'. Did you mean 'first-fit'?",
        ),
        ("[network]\nring = 5\n[assignment]\npolicy = 'random'", "Set network.wavelengths"),
        ("[network]\nring = 5\n[routing]\npolicy = 'construction-3.1'", "Use 'shortest'"),
        ("[network]\nring = 5\n[[failures.schedule]]\nnode = 1\nat = 1\nuntill = 2", "Did you mean 'until'?"),
        ("[network]\nfile = “a.gml”", "line 2: This is not valid TOML (Invalid value). Replace the curly quotes"),
        ("[network]\ncirculant = [5000, 70]", "past the limit of 2,048"),
        ("[network]\ncirculant = [1000, 2]", 'Use engine = "compiled"'),
        ("[network]\nhypercube = 400", "1 to 15"),
        ("seed = 1", "there is no topology"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_mistake_gets_one_line_that_names_the_key(cli, write, text, message):
    err = cli("run", write("bad.toml", text), status=2).err
    assert (message in err, "bad.toml" in err, err.count("\n")) == (True, True, 1), err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run all-to-al", "Did you mean 'all-to-all'?"),
        ("run nowhere/a.toml", "no such file"),
        ("run all-to-all --set load", "key=value"),
        ("run all-to-all --set traffic.lod=3", "override of traffic.lod"),
        ("run erlang --set engine=compiled --events", 'engine = "simpy"'),
        ("validate 25", "either a graph or a range"),
        ("validate 1000000 1000", "past the limit"),
        ("validate 12 2 4", "coprime"),
        ("explain 26 5 3 26", "from 0 to 25"),
        ("explain 26 5 3 4 --out a.bmp", ".png, .svg or .pdf"),
        ("sweep all-to-all --out o", "nothing to sweep"),
        ("plan --out o", "--circulant"),
        ("plan --topology bundled:nsfnet.txt --unit 0", "above 0"),
        ("design 4", "at least 5"),
        ("explore 400 20 --out a.html", "past the limit"),
        ("inspect .", "cannot be read"),
    ],
)
def test_bad_arguments(cli, arguments, message):
    assert message in cli(*arguments.split(), status=2).err


def test_a_key_with_no_effect_is_pointed_out(cli):
    assert "traffic.load: no effect" in cli("run", "all-to-all", "--set", "traffic.load=5", "--no-plots").err


def test_explain_works_the_conflict_through(cli):
    out = " ".join(cli("explain", 26, 5, 25, 12, "--printed", "--out", "route.svg").out.split())
    for words in (
        "13 ≡ i·s + j = 3·5 − 2",
        "Step 1(b)",
        "25 → 4 → 9 → 14 → 13 → 12",
        "Step 2(f)",
        "(-5, -3, 2)",
        "with 9→22 on arc 9→14",
    ):
        assert words in out
    assert "On the lattice" in Path("route.svg").read_text()


def test_help_and_plain_runs_load_no_more_than_they_need():
    def loaded(code):
        return subprocess.run(
            [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"],
            capture_output=True,
            text=True,
            check=True,
        ).stdout.split()

    assert not {"numpy", "rich", "pydantic"} & set(loaded("import simnet.cli"))
    assert not {"numba", "matplotlib"} & set(loaded("import simnet; simnet.run('all-to-all')"))
    command = "import simnet.cli; simnet.cli.app(['run', 'all-to-all', '--no-plots'], standalone_mode=False)"
    assert not {"numba", "matplotlib", "networkx", "scipy"} & set(loaded(command))


@posix_only
@pytest.mark.slow
def test_ctrl_c_keeps_what_a_run_had_counted():
    with started(
        "run", "erlang", "--set", "traffic.requests=1e9", "--jobs", 1, "--out", "o", "--json", "--no-plots"
    ) as process:
        assert "engine=compiled" in process.stderr.readline()
        summary = json.loads(interrupt_after(process, "Simulating"))
    assert summary["interrupted"] and summary["blocking"]["mean"] == pytest.approx(naive.erlang_b(7, 10), rel=0.15)
    assert 0 < summary["blocking"]["high"] - summary["blocking"]["low"] < 0.05
    assert sum(int(row["requests"]) for row in naive.read_csv("o/pairs.csv")) == summary["requests"]


@posix_only
@pytest.mark.slow
def test_ctrl_c_keeps_the_best_plan():
    with started("plan", "--circulant", 61, 11, "--time-limit", 600, "--out", "o", "--json", "--no-plots") as process:
        summary = json.loads(interrupt_after(process, "the bound is"))
    replay = simnet.run("o/replay.toml").summary
    assert (summary["stopped_by"], replay["carried"], replay["conflicting_pairs"]) == ("interrupt", 61 * 60, 0)


def test_times_that_cannot_be_simulated_faithfully_are_refused(cli, write):
    trace = write("t.csv", "time,source,target,holding\n1700000000000,0,1,0.001\n")
    assert "Start them near 0" in cli("run", "trace", "--set", f"traffic.file={trace}", status=2).err
    fast = ("--set", "failures.link_lifetime=1e-9", "--set", "failures.repair_time=1e-9")
    assert "random failures is past the limit" in cli("run", "erlang", *fast, status=2).err


@posix_only
@pytest.mark.slow
def test_ctrl_c_keeps_what_the_workers_of_a_run_had_counted():
    with started("run", "erlang", "--set", "traffic.requests=1e9", "--jobs", 2, "--json", "--no-plots") as process:
        summary = json.loads(interrupt_after(process, "Simulating"))
    assert summary["interrupted"] and summary["blocking"]["mean"] == pytest.approx(naive.erlang_b(7, 10), rel=0.15)
