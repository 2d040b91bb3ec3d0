"""The table of what combines with what: every pair of options, the choice of engine, and the manual's page."""

import os
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import option_pairs
import simnet
from option_pairs import BASE, OPTIONS, Option, fault_of
from simnet.errors import SettingError
from simnet.network.building.read_options import OPTIONS as READ_OPTIONS
from simnet.scenario.combinations.rules import NOTES
from simnet.scenario.drafts import Draft, read_draft
from simnet.scenario.keys import all_keys
from simnet.scenario.preparation import prepare

ROOT = Path(__file__).parents[2]
RING = {"network.ring": 6, "network.wavelengths": 4, "traffic.kind": "poisson", "traffic.load": 6}


@pytest.mark.slow
def test_every_pair_of_options_works_or_is_refused_or_gets_a_note():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", option_pairs.__file__]
    run = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-5000:]


def test_every_key_is_among_the_options_that_are_paired():
    # The options for reading a file have tests of their own, and the others here change no run.
    keys = {key for key in all_keys() if key.rpartition(".")[2] not in (*READ_OPTIONS, "title", "sweep", "topohub")}
    assert keys <= {option.key for option in OPTIONS} | set(BASE)


def test_an_option_that_is_ignored_in_silence_is_noticed(monkeypatch):
    pair = Option("traffic.load", 30), Option("traffic.kind", "all-to-all")
    monkeypatch.setattr(option_pairs, "RUNS", {})
    assert fault_of(*pair) is None
    monkeypatch.setattr(option_pairs, "RUNS", {})
    monkeypatch.setitem(NOTES, "Traffic", [])
    assert fault_of(*pair) == option_pairs.NO_EFFECT


def test_the_manual_has_the_present_rules():
    page = runpy.run_path(ROOT / "tools/combinations_page.py")["page"]()
    assert (ROOT / "docs/reference/combinations.md").read_text(encoding="utf-8") == page


@pytest.mark.parametrize(
    ("keys", "engine"),
    [
        ({"traffic.requests": 1000}, "simpy"),
        ({"traffic.requests": 200_000}, "compiled"),
        ({"traffic.requests": 1000, "assignment.policy": "max-sum"}, "compiled"),
        ({"traffic.requests": 200_000, "network.delay": 0.1}, "simpy"),
    ],
)
def test_auto_takes_the_compiled_engine_where_it_is_allowed_and_worth_loading(keys, engine):
    assert prepare(Draft.of("auto", RING | keys | {"engine": "auto"})).scenario.engine == engine


def test_keys_with_the_same_note_share_it_and_are_kept_as_data():
    settings = {"network.ring": 4, "traffic.kind": "all-to-all", "traffic.load": 5, "traffic.on_time": 2}
    notes = prepare(Draft.of("idle", settings)).notes
    assert notes == ('traffic.load, traffic.on_time: no effect on traffic.kind = "all-to-all" as it is set.',)
    assert pickle.loads(pickle.dumps(notes[0])).keys == ("traffic.load", "traffic.on_time")


def test_an_error_keeps_its_key_between_processes():
    error = pickle.loads(pickle.dumps(SettingError("routing.k", "give a number.")))
    assert (error.key, str(error)) == ("routing.k", "routing.k: give a number.")


def test_a_refusal_names_the_line_of_its_key(write):
    file = write("s.toml", '[network]\nring = 5\n\n[assignment]\npolicy = "last-fit"\n')
    with pytest.raises(simnet.InputError, match=r"s\.toml, line 5: assignment\.policy: 'last-fit' needs a last"):
        simnet.run(file)


@pytest.mark.parametrize("name", ["all-to-all", "static", "trace", "nsfnet", "deeprmsa-nsfnet", "protection"])
def test_a_resolved_scenario_resolves_to_itself_with_the_same_notes(name):
    first = prepare(read_draft(name))
    again = prepare(Draft.of("again", first.scenario.as_stored()))
    assert (again.scenario.as_stored(), again.notes) == (first.scenario.as_stored(), first.notes)


@pytest.mark.parametrize(
    ("keys", "noted"),
    [
        ({"routing.ties": "balanced"}, "routing.ties"),
        ({"routing.policy": "least-loaded", "routing.k": 1}, "routing.policy"),
        ({"failures.recovery": "restore"}, "failures.recovery"),
        ({"routing.file": "routes.csv", "routing.metric": "km", "protection.scheme": "dedicated"}, "routing.metric"),
    ],
)
def test_a_setting_that_changes_no_lightpath_gets_a_note(keys, noted, write):
    write("routes.csv", "source,target,path\nA,B,A B\nA,B,A C B\n")
    network = {"network.file": write("links.csv", "source,target,km\nA,B,9\nB,C,2\nC,A,3\n"), "network.wavelengths": 4}
    with_it = simnet.run(network | keys)
    without_it = simnet.run(network | {key: value for key, value in keys.items() if key != noted})
    assert with_it.table("lightpaths") == without_it.table("lightpaths")
    assert [note for note in with_it.notes if note.startswith(f"{noted}: ")]
