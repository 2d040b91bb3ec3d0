import pytest

import naive
import simnet
from simnet.circulant import Circulant
from simnet.experiment import paper_validation as validation
from simnet.policies.routing.routes import CirculantRoutes
from simnet.policies.wavelengths import CirculantWavelengths


@pytest.mark.parametrize(("n", "s"), [*naive.graphs(12), (26, 5), (27, 5), (37, 7), (50, 7)])
@pytest.mark.parametrize(("corrected", "shared"), [(False, False), (True, False), (True, True), (False, True)])
def test_the_simulation_agrees_with_brute_force(n, s, corrected, shared):
    policy = "construction-4.1" if corrected else "construction-4.1-printed"
    result = simnet.run(
        {"network": {"circulant": [n, s], "links": "shared" if shared else "directed"}}, assignment=policy
    )
    loads, colours, conflicts = naive.all_to_all(n, s, corrected, shared)
    links = result.table("links")
    assert {(int(row["source"]), int(row["target"])): row["lightpaths"] for row in links} == loads
    assert [row["utilisation"] for row in links] == pytest.approx([row["lightpaths"] / colours for row in links])
    assert (result.summary["wavelengths_used"], result.summary["conflicting_pairs"]) == (colours, len(conflicts))
    assert result.summary["matches_analytic"] is True


def test_the_smallest_conflict_and_its_correction():
    printed = simnet.run("conflict")
    (row,) = printed.table("conflicts")
    assert {(row[f"{one}_source"], row[f"{one}_target"]) for one in ("first", "second")} == {("9", "22"), ("25", "12")}
    assert (row["arc_source"], row["arc_target"], printed.summary["wavelengths_used"]) == ("9", "14", 79)
    corrected = simnet.run("conflict", assignment="construction-4.1")
    assert [corrected.summary[key] for key in ("wavelengths_used", "conflicting_pairs", "correction_applied")] == [
        80,
        0,
        True,
    ]
    assert "came into play" in repr(corrected)
    assert "came into play" not in repr(simnet.run("all-to-all"))


@pytest.mark.parametrize("delay", [0, 0.01])
def test_a_conflict_can_block_or_wait(delay):
    blocked = simnet.run("conflict", {"network.on_conflict": "block", "network.delay": delay})
    assert (blocked.summary["blocked_by_cause"]["wavelength_busy"], blocked.summary["conflicting_pairs"]) == (1, 0)
    assert sum(row["analytic_load"] - row["lightpaths"] for row in blocked.table("links")) == 5
    waited = simnet.run("conflict", {"network.on_conflict": "wait", "network.delay": delay}).summary
    assert [waited[key] for key in ("blocked", "waited", "conflicting_pairs", "matches_analytic")] == [0, 1, 0, True]
    assert 2 <= waited["completion_time"] <= 2 + 10 * delay + 1e-9


def test_lightpaths_that_do_not_overlap_in_time_do_not_conflict():
    summary = simnet.run("conflict", {"traffic.stagger": 0.1, "traffic.holding": 0.1}).summary
    assert (summary["conflicting_pairs"], summary["max_arc_load"]) == (0, 18)


def test_all_are_up_together_however_long_the_delay():
    rows = simnet.run("conflict", {"network.delay": 7}).table("lightpaths")
    assert max(row["start"] for row in rows) + 1 == min(row["end"] for row in rows)


def test_a_wrong_route_is_caught(monkeypatch, cli):
    right = CirculantRoutes.paths

    def wrong(self, source, target):
        return (
            [self._topology.arcs_along([0, 1, 2, 3, 4, 5])]
            if (source, target) == (0, 5)
            else right(self, source, target)
        )

    monkeypatch.setattr(CirculantRoutes, "paths", wrong)
    summary = cli("run", "all-to-all", "--json", "--no-plots", status=1).json
    assert summary["matches_analytic"] is False
    assert "load: ring, clockwise; load: skip, clockwise" in summary["verdict"]
    assert "FAILS" in cli("validate", 25, 5, status=1).out


def test_a_wrong_colour_is_caught(monkeypatch, cli):
    right = CirculantWavelengths.of
    monkeypatch.setattr(CirculantWavelengths, "of", lambda self, x, y: right(self, x, 2 if (x, y) == (0, 1) else y))
    summary = cli("run", "all-to-all", "--json", "--no-plots", status=1).json
    assert (summary["matches_analytic"], summary["conflicting_pairs"]) == (False, 1)
    monkeypatch.setattr(CirculantWavelengths, "of", lambda self, x, y: [0])
    assert cli("validate", "--up-to", 8, "--json", status=1).json["conflict_corrected"] == 5


def test_too_few_wavelengths_says_how_many_are_needed():
    with pytest.raises(simnet.InputError, match="needs 72 wavelengths"):
        simnet.run("all-to-all", {"network.wavelengths": 71, "assignment.policy": "construction-4.1"})


@pytest.mark.parametrize("delay", [0, 0.01])
@pytest.mark.parametrize("wavelengths", [1, 4])
def test_the_exchange_finishes_no_sooner_than_its_bound(wavelengths, delay):
    summary = simnet.run(
        "exchange", {"network.circulant": [16, 4], "network.wavelengths": wavelengths, "network.delay": delay}
    ).summary
    assert (summary["carried"], summary["conflicting_pairs"], summary["completion_bound"]) == (240, 0, 8 / wavelengths)
    assert 1 <= summary["completion_time"] / summary["completion_bound"] <= 2


@pytest.mark.parametrize(("n", "s"), [(8, 3), (26, 5), (37, 7), (50, 7)])
def test_computed_counts_equal_simulated_ones(n, s):
    computed, simulated = validation.compute(Circulant(n, s)), validation.simulate(Circulant(n, s))
    assert repr(computed).replace(" ", "") == repr(simulated).replace(" ", "")


@pytest.mark.parametrize(
    ("n", "s", "subject", "claimed", "found", "status"),
    [
        (26, 5, "conflicts, as printed", "0", "1", "known erratum"),
        (16, 4, "all loads equal", "8", "6 to 8", "known erratum"),
        (25, 5, "all loads equal", "15", "15", "holds"),
        (5, 2, "wavelengths used", "16", "8", "known erratum"),
        (10, 2, "closed form, case (a)", "49.17", "60", "known erratum"),
        (26, 5, "greatest arc load", "no case near √n", "", "not covered"),
        (7, 2, "paths to node 0 (Step 3)", "0", "6", "known erratum"),
    ],
)
def test_validate_shows_each_erratum(cli, n, s, subject, claimed, found, status):
    rows = [tuple(claim.values())[1:] for claim in cli("validate", n, s, "--json").json["claims"]]
    assert (subject, claimed, found, status) in rows


@pytest.mark.slow
def test_validate_a_range(cli):
    summary = cli("validate", "--up-to", 60, "--simulate-up-to", 12, "--json").json
    assert (summary["simulated"], summary["graphs"]) == (len(naive.graphs(12)), len(naive.graphs(60)))
    expected = sum(
        bool(naive.all_to_all(n, s, corrected=False)[2]) for n, s in naive.graphs(60) if n // s % 2 and n // s > 3
    )
    assert (summary["conflict_as_printed"], summary["conflict_corrected"], summary["failures"]) == (expected, 0, 0)
