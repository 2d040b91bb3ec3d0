"""A network has one name in every command, and in Python."""

import gzip
import json
from pathlib import Path

import networkx as nx
import pytest
import simpy

import simnet

EDGES = "source,target,km\nA,B,10\nB,C,10\nC,D,10\nD,A,10\n"
# Each name, with its nodes and links.
NAMES = {"cost239": (11, 26), "COST239": (11, 26), "ring:5": (5, 5), "Torus:3x3": (9, 18), "net.gml": (10, 15)}


@pytest.mark.parametrize("name", NAMES)
def test_one_name_works_everywhere(name, cli):
    nx.write_gml(nx.petersen_graph(), "net.gml")
    nodes, links = NAMES[name]
    inspected = cli("inspect", name, "--json", "--no-plots").json
    assert (inspected["nodes"], inspected["links"]) == (nodes, links)

    ran = cli("run", name, "--json", "--no-plots")
    planned = cli("plan", name, "--json", "--no-plots", "--iterations", 0)
    explored = cli("explore", name, "--json", "--out", "page.html")
    assert ran.json["requests"] == planned.json["lightpaths"] == explored.json["requests"] == nodes * (nodes - 1)
    assert all("all-to-all" in command.err.splitlines()[0] for command in (ran, explored))
    assert "all-to-all" in planned.err

    for settings in ({"network": name}, {"network": {"file": name}}):
        assert simnet.run(settings).summary["network"]["links"] == links
    assert simnet.OpticalNetwork(simpy.Environment(), name).result().summary["network"]["links"] == links


def test_nsfnet_is_a_network_wherever_no_scenario_is_expected(cli):
    assert cli("inspect", "nsfnet", "--json", "--no-plots").json["links"] == 22
    assert cli("plan", "nsfnet", "--json", "--no-plots", "--iterations", 0).json["lightpaths"] == 14 * 13
    on_ring_scenario = cli("run", "all-to-all", "--set", "network=nsfnet", "--json", "--no-plots").json
    assert on_ring_scenario["scenario"]["network"]["file"] == "bundled:nsfnet.txt"
    as_scenario = cli("run", "NSFNET", "--set", "traffic.requests=100", "--json", "--no-plots").json
    assert as_scenario["scenario"]["traffic"]["kind"] == "poisson"


def test_a_file_of_the_same_name_comes_before_a_bundled_network(cli, write):
    write("cost239", EDGES)
    write("sub/nsfnet", EDGES)
    write("sub/s.toml", 'network = "nsfnet"')
    assert cli("inspect", "cost239", "--json", "--no-plots").json["nodes"] == 4
    assert cli("run", "cost239", "--json", "--no-plots").json["requests"] == 12
    assert cli("run", "sub/s.toml", "--json", "--no-plots").json["requests"] == 12


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("net.csv", EDGES.encode("utf-16")),
        ("net.csv.gz", gzip.compress(EDGES.encode())),
        ("net.json", json.dumps(nx.node_link_data(nx.cycle_graph(4), edges="edges"))),
        ("matrix.txt", "[[0, 1, 0, 1], [1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 1, 0]]"),
        ("scenario.txt", "[Network]\nring = 4\n"),
        ("scenario", "# mine\nnetwork.ring = 4\n"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 13 else "",
)
def test_a_file_is_told_to_be_a_network_or_a_scenario_by_its_content(name, content, cli, write):
    ran = cli("run", write(name, content), "--json", "--no-plots")
    assert ran.json["requests"] == 12
    assert ("Only a network" in ran.err) == (not name.startswith("scenario"))


def test_a_damaged_scenario_is_not_taken_for_a_network(cli, write):
    assert "line 2: This is not valid TOML" in cli("run", write("s.txt", "[network]\nring = four\n"), status=2).err
    cli("plan", "ring:4", "--out", "plan", "--no-plots")
    assert "not the summary of a run" in cli("run", "plan/summary.json", status=2).err


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("s.yaml", "network:\n  file: nsfnet\n  wavelengths: 8\n", "not valid TOML"),
        ("s.txt", "network.file: nsfnet\ntraffic.load: 100\n", "not valid TOML"),
        ("t.csv", "time,source,target,holding\n0,1,2,3\n1,2,3,3\n", "looks like a trace"),
        ("p.csv", "source,target,wavelength,path\n1,2,0,1 2\n", "looks like a plan"),
        ("r.csv", "source,target,hops,requests,blocked\n1,2,1,5,0\n", "table of results"),
    ],
    ids=["yaml", "colons", "trace", "plan", "results"],
)
def test_other_files_are_not_run_as_networks(name, content, words, cli, write):
    assert words in cli("run", write(name, content), status=2).err


def test_a_scenario_where_a_network_is_wanted_is_named(cli, write):
    assert "This is a scenario" in cli("plan", write("s.toml", "[network]\nring = 4\n"), status=2).err


def test_a_load_without_a_kind_gets_its_note_even_at_the_default_load(cli):
    assert "traffic.load: no effect" in cli("run", "ring:4", "--set", "traffic.load=100", "--no-plots").err
    assert "Only a network" in cli("run", "ring:4", "--set", "traffic.holding=2", "--no-plots").err


def test_a_network_takes_other_keys_and_its_summary_runs_again(cli):
    settings = ("traffic.kind=poisson", "traffic.requests=300", "network.wavelengths=2")
    ran = cli("run", "cost239", *(f"--set={one}" for one in settings), "--json", "--no-plots", "--out", "o")
    assert "Only a network" not in ran.err and ran.json["blocked"] > 0
    assert cli("run", Path("o/summary.json"), "--json", "--no-plots").json["blocked"] == ran.json["blocked"]


@pytest.mark.parametrize("command", ["run", "inspect", "plan"])
def test_a_wrong_name_gets_the_right_one(command, cli):
    assert "Did you mean 'cost239'?" in cli(command, "cost293", status=2).err
    assert "nsfnet, circulant:25,5, ring:8" in cli(command, "qqq", status=2).err


def test_plan_takes_exactly_one_network(cli):
    for arguments in ((), ("ring:4", "--topology", "ring:5"), ("ring:4", "--circulant", 8, 3)):
        assert "Give one network" in cli("plan", *arguments, status=2).err
