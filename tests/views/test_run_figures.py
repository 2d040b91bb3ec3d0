"""The figures of a run say what was measured, and fit their frames."""

import pytest

import simnet


@pytest.fixture(scope="module")
def flexible():
    return simnet.run("deeprmsa-nsfnet", {"traffic.requests": 2000, "traffic.replications": 1})


def test_arcs_are_in_the_order_of_their_measured_load(flexible):
    measured = list(flexible.figure("loads").axes[0].lines[0].get_ydata())
    assert len(measured) == 44 and measured == sorted(measured, reverse=True)


@pytest.mark.parametrize("name", ["loads", "blocking"])
def test_the_legend_fits_and_says_which_way_the_theory_errs(flexible, name):
    figure = flexible.figure(name, theory="all")
    figure.draw_without_rendering()
    (legend,) = figure.legends
    box = legend.get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width
    assert any("ignores contiguity" in text.get_text() for text in legend.get_texts())
    assert flexible.summary["prediction"]["blocking"] < flexible.blocking.mean


def test_only_causes_that_occurred_are_drawn(flexible):
    labels = flexible.figure("blocking").axes[-1].get_yticklabels()
    assert [label.get_text() for label in labels] == ["continuity", "contiguity"]
