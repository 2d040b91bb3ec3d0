"""A run moves to workers when its measured pace says that they would be quicker, and its result stays the same."""

from types import SimpleNamespace

import pytest

import simnet
from simnet.experiment.parallel import replications as spreading
from simnet.scenario.drafts import read_draft
from simnet.scenario.preparation import prepare

REQUESTS = 1000


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(spreading, "time", clock)
    return clock


def pace_after(clock, seconds, requests, keys, jobs=2, compiling=0, **policies):
    """The pace of a run whose first requests waited for `compiling` seconds, and whose next took `seconds`."""
    keys = {"traffic.requests": REQUESTS, "traffic.warmup": 0} | keys
    pace = spreading.Pace(prepare(read_draft("erlang").with_overrides(keys), **policies), None, jobs)
    for elapsed in (compiling, seconds):
        clock.now += elapsed
        pace.count(requests)
    return pace


@pytest.mark.parametrize(
    ("replications", "seconds_each", "jobs", "spreads"),
    [
        (10, 0.7, 2, False),
        (10, 2, 2, True),
        (10, 0.7, 8, True),
        (10, 200, 1, False),
        (2, 200, 2, True),
        (1, 200, 2, False),
    ],
)
def test_the_measured_pace_decides(clock, replications, seconds_each, jobs, spreads):
    requests = min(REQUESTS, round(0.6 / seconds_each * REQUESTS))
    pace = pace_after(clock, seconds_each * requests / REQUESTS, requests, {"traffic.replications": replications}, jobs)
    assert pace.seconds_per_replication == pytest.approx(seconds_each)
    assert pace.prefers_workers(0, requests) == spreads


def test_a_pace_is_not_believed_at_once(clock):
    assert not pace_after(clock, 0.1, 1, {"traffic.replications": 10}).prefers_workers(0, 2)


def test_a_replication_that_is_nearly_done_is_not_begun_again(clock):
    assert not pace_after(clock, 180, 900, {"traffic.replications": 2}).prefers_workers(0, 990)


def test_compiling_is_no_part_of_the_pace_but_workers_would_repeat_it_for_a_users_policy(clock):
    keys = {"traffic.replications": 10}
    assert not pace_after(clock, 0.6, REQUESTS, keys, compiling=20).prefers_workers(2, 0)
    assert pace_after(clock, 3, REQUESTS, keys, compiling=20).prefers_workers(2, 0)
    own = simnet.scorer(lambda option, network: option.slot)
    assert not pace_after(clock, 3, REQUESTS, keys, compiling=20, assignment=own).prefers_workers(2, 0)


def test_a_run_to_a_precision_spreads_once_it_has_proved_long(clock):
    keys = {"traffic.replications": 2, "traffic.precision": 0.001, "traffic.max_replications": 1000}
    assert not pace_after(clock, 0.6, REQUESTS, keys).prefers_workers(6, 0)
    assert pace_after(clock, 0.6, REQUESTS, keys).prefers_workers(20, 0)


def test_a_long_run_that_cannot_leave_says_so_once(clock):
    pace = pace_after(clock, 9, REQUESTS, {"traffic.replications": 10}, assignment=lambda choice: choice.free[0])
    with pytest.warns(UserWarning, match="stays in this process") as warned:
        assert [pace.prefers_workers(2, 0), pace.prefers_workers(3, 0)] == [False, False]
    assert len(warned) == 1


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{"traffic.replications": 7}, {"traffic.replications": 2, "traffic.precision": 0.05}])
@pytest.mark.parametrize(("engine", "first"), [("simpy", 0), ("simpy", 1), ("compiled", 1)])
def test_replications_on_several_cores_give_the_same_result(spread_at_once, monkeypatch, keys, engine, first):
    monkeypatch.setattr(spreading, "_SECONDS_A_TASK", 0.05)
    prefers_workers = spreading.Pace.prefers_workers

    def prefers_them_part_way(pace, replication, offered):
        return replication == first and offered > 0 and prefers_workers(pace, replication, offered)

    monkeypatch.setattr(spreading.Pace, "prefers_workers", prefers_them_part_way)
    keys = keys | {"engine": engine, "traffic.requests": 3000, "traffic.warmup": 1000, "failures.link_lifetime": 50}
    alone = simnet.run("deeprmsa-nsfnet", keys, jobs=1)
    spread = simnet.run("deeprmsa-nsfnet", keys, jobs=2)
    assert spread_at_once.handed_over == [first]
    assert spread.summary == alone.summary
    assert [spread.table(name) == alone.table(name) for name in ("links", "pairs", "lightpaths")] == [True] * 3
