"""One row in the table of metrics reaches the summary, a sweep's row, the report and `Result`."""

import ast
import inspect
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import simnet
from simnet.experiment.results.metric_types import Metric
from simnet.experiment.results.metrics import INTERVAL_METRICS, METRICS, sweep_cells
from simnet.experiment.run.running import run_to_end
from simnet.scenario.drafts import read_draft
from simnet.scenario.preparation import prepare

REFERENCE = (Path(__file__).parents[3] / "docs/reference/results.md").read_text(encoding="utf-8")
EVERY_LOSS = {
    "engine": "simpy",
    "network": {"ring": 5, "slots": 8},
    "traffic": {"kind": "poisson", "load": 10, "requests": 300, "warmup": 50, "widths": [1, 3]},
    "failures.link_lifetime": 10,
}
ATTRIBUTES = {key: metric for key, metric in METRICS.items() if key != "network"}


def section(title):
    return REFERENCE.partition(f"## {title}\n")[2].partition("\n## ")[0]


def test_result_declares_each_metric_with_its_type_and_meaning():
    """On failure, copy the expected annotation and docstring into `Result`."""
    body = ast.parse(inspect.getsource(simnet.Result)).body[0].body
    declared = {
        node.target.id: (simnet.Result.__annotations__[node.target.id], following.value.value)
        for node, following in pairwise(body)
        if isinstance(node, ast.AnnAssign)
    }
    assert declared == {
        key: (metric.type | None if metric.applies else metric.type, metric.meaning)
        for key, metric in ATTRIBUTES.items()
    }


@pytest.mark.parametrize(
    "scenario",
    [
        EVERY_LOSS | {"protection.scheme": "shared"},
        {"network": {"ring": 5, "wavelengths": 1, "on_conflict": "wait"}},
        {"network": {"ring": 3, "wavelengths": 2}, "traffic": {"kind": "poisson", "load": 4, "requests": 200}},
        {"network.circulant": [10, 3]},
    ],
)
def test_attributes_have_their_declared_types_and_the_summarys_values(scenario):
    result = simnet.run(scenario, {"engine": "simpy"})
    for key, metric in ATTRIBUTES.items():
        value, stored = getattr(result, key), result.summary[key]
        if value is None:
            assert metric.applies and stored is None, key
            continue
        assert isinstance(value, getattr(metric.type, "__origin__", metric.type)), key
        if isinstance(value, simnet.Interval):
            stored = (stored["mean"], stored["low"], stored["high"])
        assert value == stored, key


def test_a_new_row_reaches_the_summary_the_sweep_and_the_report(monkeypatch):
    row = Metric(
        "hops", "Hops", int, "All the hops.", lambda run: int(run.tally.crossings.sum()), in_sweep=True, in_report=str
    )
    monkeypatch.setitem(METRICS, "hops", row)
    result = simnet.run({"network.ring": 5})
    assert result.summary["hops"] == 30
    assert list(sweep_cells(result.summary).items())[-1] == ("hops", 30)
    assert re.search(r"^Hops +30$", str(result), re.MULTILINE)


def test_the_reference_has_every_key_and_the_sweeps_columns_in_order():
    assert [key for key in METRICS if f"`{key}`" not in section("A run")] == []
    columns = list(sweep_cells({}))
    first_cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", section("A sweep")))
    assert re.findall(r"`(\w+)`", first_cells) == [*columns, "error"]


@pytest.mark.parametrize("replications", [1, 3])
def test_the_samples_of_each_loss_add_up_to_its_estimate(replications):
    outcome = run_to_end(prepare(read_draft(EVERY_LOSS).with_overrides({"traffic.replications": replications})))
    for metric in INTERVAL_METRICS.values():
        lost, wanted = metric.samples(outcome)
        loss = metric.loss(outcome)
        assert len(lost) == (20 if replications == 1 else 3)
        assert 0 < loss.mean == pytest.approx(lost.sum() / wanted.sum())
        expected = 1 - np.array([loss.mean, loss.high, loss.low]) if metric.higher_is_better else loss
        assert tuple(metric.interval(outcome)) == tuple(expected)
