"""What commands print and draw: formats, the order of notes, how much theory, and captions."""

import ast
import io
import re
import sys
from pathlib import Path

import pytest

import simnet
from simnet.cli import main

RING = """
[network]
ring = 8
wavelengths = 8
[traffic]
kind = "poisson"
load = 40
requests = 3_000
"""


def svg_text(path):
    """Matplotlib writes each line of text as a comment before its outlines."""
    return " ".join(re.findall(r"<!-- (.*?) -->", Path(path).read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("command", "figure"), [("run", "occupancy"), ("plan", "occupancy"), ("inspect", "network")], ids=str
)
def test_figures_are_written_in_the_formats_asked_for(command, figure, cli):
    cli(command, "ring:3", "--format", "PDF,svg", "--out", "o")
    assert Path(f"o/{figure}.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in Path(f"o/{figure}.svg").read_text(encoding="utf-8")
    assert not list(Path("o").glob("*.png"))
    assert "--overwrite" in cli(command, "ring:3", "--format", "pdf", "--out", "o", status=2).err


def test_plans_format_still_names_the_format_of_the_topology(cli, write):
    network = write("net.txt", "0 1 1\n1 0 1\n1 1 0\n")
    arguments = ("--topology", network, "--format", "matrix", "--format", "svg", "--out", "o", "--json")
    assert cli("plan", *arguments).json["lightpaths"] == 6
    assert Path("o/occupancy.svg").exists()
    assert "Did you mean 'pdf'?" in cli("run", "ring:3", "--format", "pfd", status=2).err


def test_a_figure_in_a_format_that_was_not_asked_for_is_kept_and_named(cli, write):
    write("o/loads.pdf", "mine")
    assert "loads.pdf: left from before" in cli("run", "ring:3", "--out", "o", "--no-plots").err
    assert Path("o/loads.pdf").read_text() == "mine"


def test_a_note_that_changes_the_meaning_comes_before_the_report(monkeypatch, write):
    screen = io.StringIO()
    network = write("net.csv", "source,target,colour\nA,B,red\nB,C,blue\n")
    monkeypatch.setattr(sys, "argv", ["simnet", "run", network, "--set", "traffic.load=5", "--no-plots"])
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(sys, "stdout", screen)
        patch.setattr(sys, "stderr", screen)
        main()
    text = screen.getvalue()
    assert text.startswith("note: traffic.load: no effect") and 'traffic.kind = "poisson"' in text.splitlines()[0]
    assert text.count("traffic.load: no effect") == 1
    assert text.index("Verdict") < text.index("colour")
    result = simnet.run(network, {"traffic.load": 5})
    assert result.notes[0].startswith("traffic.load") and repr(result).index("no effect") < repr(result).index(
        "Verdict"
    )


@pytest.mark.slow
def test_a_study_warns_of_crowded_ties_and_a_caption_names_balanced_ones(cli):
    torus = ("torus:4x4", "--set=traffic.kind=poisson", "--set=network.wavelengths=2", "--no-plots", "--jobs", 1)
    rough = ("--blocking", 0.3, "--precision", 0.5)
    assert "Ties between shortest paths" in cli("capacity", *torus, *rough).err
    assert "Ties between" in cli("compare", *torus, "--set=traffic.requests=200", "--vary=policy=FF,RF").err
    balanced = cli("capacity", *torus, *rough, "--set=routing.ties=balanced")
    assert "Ties between" not in balanced.err and "balanced ties" in " ".join(balanced.out.split())


def test_a_length_gets_a_note_only_if_its_unit_was_a_guess(cli, write):
    def notes(title):
        network = write("net.csv", f"source,target,{title}\nA,B,100\nB,C,200\n")
        return cli("inspect", network, "--json", "--no-plots").json["notes"]

    assert notes("km") == notes("Length (km)") == notes("distance_km") == []
    assert notes("length") == ["'length' was read as the length in km."]


def test_no_message_points_to_a_file_of_the_repository():
    for path in Path(simnet.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docstrings:
                assert not re.search(r"docs/|\w\.md\b(?!\))|checkout|benchmarks/", node.value), (path, node.lineno)


def test_a_replayed_plan_names_its_policies_plainly(cli):
    cli("plan", "ring:4", "--out", "plan", "--no-plots")
    report = " ".join(cli("run", "plan/replay.toml", "--no-plots").out.split())
    assert "Routing the plan's paths Assignment the plan's wavelengths" in report


def test_a_run_shows_theory_that_is_close_unless_told_otherwise(cli, write):
    def run(*options):
        return cli("run", write("ring.toml", RING), "--no-plots", *options)

    close, rough = ("--set", "policy=SP-FF"), ("--set", "policy=KSP-FF")
    assert "overflow model of first fit (approximate)" in run(*close).out
    assert run(*close, "--json").json["prediction"]["formula"] == "layered first fit"
    heavy = ("--set", "traffic.load=80")
    assert "lower bound" in run(*close, *heavy).out
    assert "upper estimate" not in run(*rough).out and "--theory all" in run(*rough).out
    assert "upper estimate" in run(*rough, "--theory", "all").out
    assert not re.search("(?i)theory|bound|verdict", run(*close, *heavy, "--theory", "none").out)
    summary = run(*rough, "--theory", "none", "--json").json
    assert summary["prediction"]["kind"] == "upper estimate" and summary["blocking_bound"] > 0


def test_a_wide_interval_does_not_make_theory_close(cli):
    arguments = ("run", "deeprmsa-nsfnet", "--set=traffic.requests=1500", "--set=traffic.replications=2", "--no-plots")
    summary = cli(*arguments, "--json").json
    assert summary["blocking"]["low"] < 2 * summary["prediction"]["blocking"] < summary["blocking"]["mean"]
    assert "Kaufman" not in cli(*arguments).out


def test_a_lower_bound_far_below_the_blocking_is_left_out(cli, write):
    arguments = ("run", write("ring.toml", RING), "--no-plots", "--set", "traffic.load=22")
    summary = cli(*arguments, "--json").json
    assert 1e-6 < summary["blocking_bound"] < summary["blocking"]["mean"] / 3
    assert "lower bound" not in cli(*arguments).out
    assert "lower bound" in cli(*arguments, "--theory", "all").out


def test_a_sweeps_figure_gives_its_settings_and_no_rough_theory(cli, write):
    def figure_text(*options):
        vary = ("--vary", "traffic.load=22,40", "--vary", "policy=KSP-FF,KSP-RF")
        cli("sweep", write("ring.toml", RING), *vary, "--format", "svg", "--out", "o", "--jobs", 1, *options)
        return svg_text("o/curves.svg")

    text = figure_text()
    for words in (
        "Blocking probability on",
        "8 wavelengths",
        "shortest paths by hops, k = 3",
        "3,000 requests",
        "KSP-RF",
    ):
        assert words in text
    assert not re.search("theory|lower bound|22 Erlang|first fit", text)
    assert all(words in figure_text("--theory", "all") for words in ("theory, upper estimate", "lower bound"))


@pytest.mark.slow
def test_every_figure_of_a_run_or_a_study_has_its_settings(cli, write):
    scenario = write("ring.toml", RING)
    cli("run", scenario, "--format", "svg", "--out", "all/run")
    cli("compare", scenario, "--vary", "policy=SP-FF,KSP-FF", "--format", "svg", "--out", "all/compare")
    cli("capacity", scenario, "--blocking", 0.1, "--precision", 0.1, "--format", "svg", "--out", "all/capacity")
    texts = {path.stem: svg_text(path) for path in Path("all").rglob("*.svg")}
    assert len(texts) == 7
    for name, text in texts.items():
        assert all(words in text for words in ("8 wavelengths", "first fit", "Poisson traffic")), name
        assert ("40 Erlang" in text) == (name != "capacity")
    assert "k = 1 or k = 3" in texts["comparison"]
