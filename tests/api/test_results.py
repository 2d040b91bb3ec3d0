"""A result's data frames keep the user's own nodes, and the package knows its version."""

import sys
from itertools import pairwise

import networkx as nx
import pytest
import simpy

import simnet

TABLES = ("links", "conflicts", "lightpaths", "pairs")


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(2, 3), nx.cycle_graph(["a b", 7, (1, 2), 2.5])])
def test_frames_join_with_the_users_graph(graph):
    result = simnet.run({"engine": "simpy"}, network=graph)
    links, pairs, lightpaths = (result.to_pandas(table) for table in ("links", "pairs", "lightpaths"))
    assert set(zip(links.source, links.target, strict=True)) == set(graph.to_directed().edges)
    assert set(pairs.source) == set(pairs.target) == set(graph)
    for row in lightpaths.itertuples():
        assert type(row.path) is tuple and nx.is_path(graph, row.path)
        assert (row.path[0], row.path[-1]) == (row.source, row.target)


def test_a_circulants_nodes_are_integers_in_frames_and_text_in_tables():
    result = simnet.run("conflict")
    for table in TABLES:
        frame, rows = result.to_pandas(table), result.table(table)
        assert list(frame.columns) == list(rows[0])
        for column in frame.columns:
            cells, stored = frame[column].tolist(), [row[column] for row in rows]
            if column.endswith(("source", "target")):
                assert frame[column].dtype.kind == "i" and list(map(str, cells)) == stored
            elif column == "path":
                assert cells == [tuple(map(int, path.split())) for path in stored]
            else:
                assert cells == stored


def test_a_converted_lightpath_has_a_wavelength_for_each_hop():
    network = simnet.OpticalNetwork(env := simpy.Environment(), nx.path_graph(3), wavelengths=2, conversion="full")
    network.request(0, 1)
    network.request(0, 2)
    env.run()
    assert network.result().to_pandas("lightpaths").wavelength.tolist() == [0, (1, 0)]


@pytest.mark.parametrize("graph", [nx.cycle_graph(4), nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 0)])])
@pytest.mark.parametrize("protection", [None, "dedicated"])
@pytest.mark.parametrize("grid", [{"wavelengths": 4}, {"slots": 8}])
def test_an_empty_frame_has_the_columns_of_a_full_one(graph, protection, grid):
    network = simnet.OpticalNetwork(env := simpy.Environment(), graph, protection=protection, **grid)
    empty = network.result()
    network.request(0, 1, **({"width": 2} if "slots" in grid else {}))
    env.run()
    full = network.result()
    assert empty.to_pandas("lightpaths").empty and full.to_pandas("conflicts").empty
    for table in TABLES:
        assert list(empty.to_pandas(table).columns) == list(full.to_pandas(table).columns)
    (row,) = full.to_pandas("lightpaths").to_dict("records")
    assert list(row) == list(full.table("lightpaths")[0])
    if protection:
        assert nx.is_path(graph, row["backup"])
        assert not graph.is_multigraph() or set(row["links"]).isdisjoint(row["backup_links"])


def test_an_unknown_table_and_a_missing_pandas_are_explained(monkeypatch):
    result = simnet.run({"network.ring": 3})
    with pytest.raises(simnet.InputError, match="Did you mean 'links'"):
        result.to_pandas("link")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pip install pandas"):
        result.to_pandas("links")


def test_the_version_is_the_one_that_summaries_record():
    assert simnet.__version__ == simnet.run({"network.ring": 3}).summary["simnet"]


def test_a_mix_of_whole_and_fractional_nodes_keeps_its_types():
    nodes = [2**60 + 1, 2**60 + 2, 0.5]
    graph = nx.cycle_graph(nodes)
    for frame in (simnet.run({}, network=graph).to_pandas("links"), simnet.plan(graph).to_pandas()):
        assert {(type(node), node) for node in frame["source"]} == {(type(node), node) for node in nodes}


def test_a_scenario_can_name_nodes_that_are_tuples():
    schedule = [{"link": [(0, 0), (0, 1)], "at": 0.5}]
    result = simnet.run({"network.conversion": [(1, 1)], "failures.schedule": schedule}, network=nx.grid_2d_graph(3, 3))
    crossing = [
        path
        for path in result.to_pandas("lightpaths")["path"]
        if {((0, 0), (0, 1)), ((0, 1), (0, 0))} & set(pairwise(path))
    ]
    assert "conversion at 1 node" in repr(result) and result.dropped == len(crossing) > 0


def test_an_interval_that_is_not_reliable_says_so_when_printed():
    short = simnet.run("erlang", {"traffic.requests": 20, "traffic.replications": 1}).blocking
    assert repr(short).endswith(", reliable=False)")
    assert repr(simnet.Interval(0.5, 0.25, 0.75)) == "Interval(mean=0.5, low=0.25, high=0.75)"
