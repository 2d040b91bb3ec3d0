"""What `sweep` returns, and what it keeps of its points from one sweep to the next."""

import json
import pickle
import warnings
from pathlib import Path

import pytest

import simnet
from simnet.experiment.studies import points
from simnet.progress import SIMULATING, share_done

WAVELENGTHS = {"network.wavelengths": [2, 4]}


def test_the_rows_are_a_list_that_survives_pickling():
    rows = simnet.sweep("trace", WAVELENGTHS, jobs=1)
    assert isinstance(rows, list) and rows == list(rows) == json.loads(json.dumps(rows))
    copy = pickle.loads(pickle.dumps(simnet.Interrupted(rows))).result
    assert (copy, copy.notes, type(copy)) == (rows, rows.notes, type(rows))


def test_the_rows_go_into_pandas():
    pytest.importorskip("pandas")
    rows = simnet.sweep("trace", WAVELENGTHS, jobs=1)
    assert list(rows.to_pandas()) == list(rows[0]) and rows.to_pandas()["blocked"].tolist() == [2, 0]


@pytest.mark.slow
def test_the_rows_draw_their_figure():
    assert simnet.sweep("trace", WAVELENGTHS, jobs=1).figure().axes[0].get_xlabel() == "Wavelengths on a fibre"


def test_an_interrupted_sweep_has_the_same_kind_of_rows():
    def impatient(choice):
        raise KeyboardInterrupt

    with pytest.raises(simnet.Interrupted) as stopped:
        simnet.sweep("trace", WAVELENGTHS, assignment=impatient, jobs=1)
    assert all(row["error"] for row in stopped.value.result)
    with pytest.raises(simnet.InputError, match="nothing to draw"):
        stopped.value.result.figure()


def test_a_resumed_sweep_warns_again_even_from_points_stored_without_note_keys(monkeypatch):
    def warnings_of_sweep():
        with warnings.catch_warnings(record=True, action="always") as raised:
            rows = simnet.sweep("trace", {"traffic.on_time": [1, 2]}, {"traffic.off_time": 3}, out="o", jobs=1)
        assert any("traffic.on_time" in note for note in rows.notes) and not any(row["error"] for row in rows)
        return [str(warning.message) for warning in raised]

    fresh = warnings_of_sweep()
    assert len(fresh) == 1 and "traffic.on_time" in fresh[0]
    monkeypatch.delattr("simnet.experiment.studies.sweep.run_to_end")
    assert warnings_of_sweep() == fresh
    for file in Path("o/points").iterdir():
        stored = json.loads(file.read_text())
        del stored["note_keys"]
        file.write_text(json.dumps(stored))
    assert warnings_of_sweep() == fresh


def test_each_policy_is_copied_once_for_all_points(monkeypatch):
    copied, portable = [], points.portable
    monkeypatch.setattr(points, "portable", lambda *policy: copied.append(policy) or portable(*policy))
    grid = WAVELENGTHS | {"assignment.policy": ["first-fit", "last-fit"]}
    for _ in range(2):
        copied.clear()
        simnet.sweep("trace", grid, out="o", jobs=1)
        assert len(copied) == len(set(copied)) >= 2


def test_only_the_main_step_counts_towards_a_jobs_progress():
    assert share_done(pickle.loads(pickle.dumps(SIMULATING)), 1, 4) == 0.25
    assert share_done("Finding paths", 1, 4) == share_done(SIMULATING, 1, 0) == 0
