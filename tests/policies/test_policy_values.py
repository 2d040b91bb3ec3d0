"""A user's policy is the one that they passed: in any process, and whatever ran before."""

import importlib
import os
import pickle
import random
import subprocess
import sys
import warnings
from types import SimpleNamespace

import cloudpickle
import networkx as nx
import numba
import numpy as np
import pytest

import simnet
from simnet.policies import registry
from simnet.policies.portable import portable

SHORT = {"traffic.requests": 400, "traffic.warmup": 100, "traffic.replications": 1}
SEEDS = {"seed": [1, 2]}
MODULE = """
import numba
import simnet

USABLE = 10


def is_usable(wavelength):
    return wavelength < USABLE


@numba.njit
def jitted(wavelength):
    return wavelength < USABLE


def plain(choice):
    return choice.free[0] if is_usable(choice.free[0]) else None


class Fresh:
    def __init__(self):
        self.limit = USABLE

    def __call__(self, choice):
        return choice.free[0] if choice.free[0] < self.limit else None


@simnet.picker
def compiled(options, network):
    return 0 if is_usable(options.slot[0]) else -1
"""


@pytest.fixture
def module(write, monkeypatch, tmp_path):
    """A user's module, whose name begins like a library's. Its policies leave all but USABLE wavelengths dark."""
    write("numpy_policies.py", MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("numpy_policies")
    del sys.modules["numpy_policies"]


def blocked(rows):
    return [row["blocked"] for row in rows]


def with_wavelengths(count):
    return blocked(simnet.sweep("erlang", SEEDS, SHORT | {"network.wavelengths": count}, jobs=1))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "name", ["plain", *(pytest.param(one, marks=pytest.mark.slow) for one in ("Fresh", "compiled"))]
)
def test_workers_see_a_value_that_was_changed_after_importing(module, name):
    module.USABLE = 4
    for jobs in (1, 2):
        rows = simnet.sweep("erlang", SEEDS, SHORT, assignment=getattr(module, name), jobs=jobs)
        assert blocked(rows) == with_wavelengths(4) != with_wavelengths(10)


@pytest.mark.slow
def test_a_run_that_spreads_over_the_cores_sees_it_too(module, spread_at_once):
    module.USABLE, keys = 4, SHORT | {"traffic.replications": 3}
    spread = simnet.run("erlang", keys, assignment=module.compiled, jobs=2)
    assert spread_at_once.handed_over == [0]
    assert spread.summary["blocked"] == simnet.run("erlang", keys | {"network.wavelengths": 4}).summary["blocked"]


@pytest.mark.slow
def test_a_policy_travels_to_a_machine_that_lacks_its_module(module, tmp_path):
    module.USABLE = 4
    through_module = simnet.picker(lambda options, network: 0 if module.jitted(options.slot[0]) else -1)
    sent = [portable("assignment", policy).policy for policy in (module.plain, module.Fresh, through_module)]
    os.remove("numpy_policies.py")
    code = (
        "import pickle, sys, simnet\n"
        "for policy in pickle.load(sys.stdin.buffer):\n"
        f"    print(simnet.run('erlang', {SHORT}, assignment=policy).summary['blocked'])"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], input=cloudpickle.dumps(sent))
    assert list(map(int, printed.split())) == with_wavelengths(4)[:1] * 3


def test_helpers_compile_however_they_are_reached_and_follow_their_values(module):
    def make():
        def in_closure(wavelength):
            return module.is_usable(wavelength) and module.jitted(wavelength)

        return simnet.picker(lambda options, network: 0 if in_closure(options.slot[0]) else -1)

    policy = make()
    assert module.jitted(7)
    for module.USABLE in (10, 4):
        assert blocked(simnet.sweep("erlang", SEEDS, SHORT, assignment=policy, jobs=1)) == with_wavelengths(
            module.USABLE
        )


def test_a_policy_is_compiled_again_only_if_something_that_it_uses_has_changed(module):
    weights = np.ones(3)

    def helper(wavelength):
        return weights[0] * module.USABLE

    policy = simnet.scorer(lambda option, network: helper(option.slot) + module.jitted(1))
    seen = [policy.as_of_now()]

    def has_changed():
        seen.append(policy.as_of_now())
        return seen[-1] not in seen[:-1]

    module.UNRELATED = 1
    assert not has_changed()
    weights[2] = 5
    assert has_changed()
    module.USABLE = 3
    assert has_changed()
    for decorator in (numba.njit, numba.njit(fastmath=True), numba.njit("int64(int64)"), numba.njit("int64(int64)")):
        module.jitted = decorator(lambda wavelength: 2)
        assert has_changed() and not has_changed()

    def helper(wavelength):  # noqa: F811
        return weights[1] * module.USABLE

    assert has_changed()


def test_a_constant_keeps_its_identity_in_a_worker():
    strict = ("strict", 2)

    def policy(choice, mode=strict):
        return mode is strict

    assert pickle.loads(cloudpickle.dumps(portable("assignment", policy).policy))(None)


class Rotating:
    """Its choice depends on all the requests that it has ever seen."""

    calls = 0

    def __call__(self, choice):
        self.calls += 1
        return None if self.calls % 7 == 0 else choice.free[0]


def test_a_policy_that_keeps_state_stays_in_one_process_and_says_so():
    with warnings.catch_warnings(action="error"):
        alone = simnet.sweep("erlang", SEEDS, SHORT, assignment=Rotating(), jobs=1)
    for workers in ({"jobs": 2}, {"scheduler": "tcp://127.0.0.1:1"}):
        with pytest.warns(UserWarning, match="'Rotating' is an object.*runs in this process") as raised:
            assert simnet.sweep("erlang", SEEDS, SHORT, assignment=(policy := Rotating()), **workers) == alone
        assert policy.calls > 800 and raised[0].filename == __file__


def test_each_way_to_reach_state_is_noticed(module):
    log, count, table = [], 0, np.zeros(3)

    def counts(choice):
        nonlocal count
        count += 1

    def imports(choice):
        import numpy_policies

        return numpy_policies.USABLE

    def sets_an_attribute(choice):
        module.USABLE = 1

    def counts_on_itself(choice):
        counts_on_itself.calls += 1

    counts_on_itself.calls = 0

    class CountsOnItsClass:
        calls = 0

        def __call__(self, choice):
            type(self).calls += 1

    for policy, words in [
        (lambda choice: log.append(1), "uses 'log'"),
        (lambda choice: table[0], "uses 'table'"),
        (lambda choice, seen=log: None, "uses 'a default"),
        (lambda choice: random.choice(choice.free), "uses 'random.choice'"),
        (lambda choice: np.random.randint(3), "uses 'np.random.randint'"),
        (lambda choice: int(os.getenv("USABLE")), "uses 'environ'"),
        (lambda choice: getattr(module, "USABLE", 0), "uses 'getattr'"),
        (lambda choice: nx.utils.discrete_sequence(1, [1, 2])[0], "uses 'nx.utils.discrete_sequence'"),
        (lambda choice: hash(str(choice.source)) % 2, "uses 'hash'"),
        (type("Slotted", (), {"__slots__": ("calls",), "__call__": Rotating.__call__}), "fields or slots"),
        (lambda choice, names=frozenset("ab"): len(next(iter(names))), "a set of strings"),
        (counts, "changes the variable 'count'"),
        (imports, "imports 'numpy_policies'"),
        (sets_an_attribute, "uses 'module'"),
        (counts_on_itself, "keeps 'counts_on_itself.calls'"),
        (CountsOnItsClass, "its own class"),
        (Rotating().__call__, "is an object"),
    ]:
        assert words in (portable("assignment", policy).obstacle or "none"), words
    for policy in (Rotating, lambda choice: np.argmin(choice.free) + choice.network.rng.integers(module.USABLE)):
        assert portable("assignment", policy).obstacle is None


@pytest.mark.slow
def test_a_plug_in_is_this_processs_own_and_a_stored_sweep_notices_its_change(module, monkeypatch):
    class Offered(dict):
        names = ("mine",)

    offered = Offered(mine=SimpleNamespace(load=lambda: module.plain))
    monkeypatch.setattr(registry, "entry_points", lambda group: offered)
    keys = SHORT | {"assignment.policy": "mine"}
    for module.USABLE, jobs in ((10, 1), (4, 2)):
        assert blocked(simnet.sweep("erlang", SEEDS, keys, out="o", jobs=jobs)) == with_wavelengths(module.USABLE)
    sent = pickle.loads(cloudpickle.dumps(portable("assignment", "mine").policy))
    assert simnet.run("erlang", SHORT, assignment=sent).summary["scenario"]["assignment"]["policy"] == "mine"
