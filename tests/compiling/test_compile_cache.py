"""Machine code is reused until something that it was built from changes, and never after."""

import ast
import json
import os
import shutil
import subprocess
import sys
import textwrap
from collections import namedtuple
from itertools import accumulate
from pathlib import Path

import numba
import pytest

import simnet
from simnet.compiling import jit

# Each run is stopped when it has put its kernel together, before that is compiled.
PRINT_KEYS = """
import json
import simnet
from simnet.compiling import jit
from simnet.compiling.fingerprints import fingerprint
from simnet.planning.search import local_search

class Assembled(BaseException):
    pass

def stop_at_a_kernel(dispatcher, cache_on_disk=jit.cache_on_disk):
    if dispatcher.py_func.__closure__:
        raise Assembled(dispatcher)
    cache_on_disk(dispatcher)

def kernel_of(scenario, policy):
    try:
        simnet.run(scenario, {"engine": "compiled", "assignment.policy": policy, "traffic.replications": 1})
    except Assembled as stopped:
        return stopped.args[0]
    raise AssertionError("No kernel was put together.")

jit.cache_on_disk = stop_at_a_kernel
kernels = {
    "plain": kernel_of("nsfnet", "last-fit"),
    "flexible": kernel_of("deeprmsa-nsfnet", "last-fit"),
    "max-sum": kernel_of("nsfnet", "max-sum"),
    "planner": next(one for one in vars(local_search).values() if getattr(one, "targetoptions", {}).get("nogil")),
}
print(json.dumps({name: fingerprint(kernel) for name, kernel in kernels.items()}))
"""
SIMULATION = {"plain", "flexible", "max-sum"}


@pytest.fixture
def in_copy(tmp_path):
    """Runs code in a new process, on a copy of the package that has its own cache."""
    shutil.copytree(Path(simnet.__file__).parent, "simnet", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(Path(__file__).parents[2] / "scenarios", "scenarios")

    def in_copy(code, **variables):
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": "cache"} | variables
        command = [sys.executable, "-B", "-W", "error", "-c", code]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), "Compiling" in done.stderr

    return in_copy


def names_defined(statement):
    """The names that a top-level statement defines. A further name for something that exists does not count."""
    if isinstance(getattr(statement, "value", None), ast.Name | ast.Attribute):
        return set()
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    return {name.id for name in nodes(statement, ast.Name) if isinstance(name.ctx, ast.Store)}


def edit(folder, name, change):
    """Change the top-level definition of a name, in whichever file of a folder of the package has it.

    `change` takes the definition's syntax tree, and returns pairs of a node in it and the text to put in its place.
    """
    found = [
        (file, statement)
        for file in Path("simnet", folder).rglob("*.py")
        for statement in ast.parse(file.read_bytes()).body
        if name in names_defined(statement)
    ]
    assert len(found) == 1, f"simnet/{folder} should define {name} once. If it was renamed, name it here too."
    file, definition = found[0]
    source = file.read_bytes()
    line_starts = [0, *accumulate(map(len, source.splitlines(keepends=True)))]
    for node, text in sorted(change(definition), key=lambda pair: (pair[0].lineno, pair[0].col_offset), reverse=True):
        start = line_starts[node.lineno - 1] + node.col_offset
        end = line_starts[node.end_lineno - 1] + node.end_col_offset
        source = source[:start] + text.encode() + source[end:]
    assert source != file.read_bytes()
    file.write_bytes(source)


def nodes(definition, kind):
    return [node for node in ast.walk(definition) if isinstance(node, kind)]


def lower_a_number(definition):
    number = [node for node in nodes(definition, ast.Constant) if type(node.value) in (int, float)][-1]
    return [(number, f"({number.value - 1})")]


def replace(old, new):
    """A change of one expression, which is given as `ast.unparse` writes it."""
    return lambda definition: [(node, new) for node in nodes(definition, ast.expr) if ast.unparse(node) == old]


def swap(first, second):
    """A change that makes two names change places."""
    return lambda definition: replace(first, second)(definition) + replace(second, first)(definition)


def add_a_comment(function):
    first = function.body[0]
    return [(first, f"# A comment, which moves every later line.\n\n    {ast.unparse(first)}")]


def add_a_statement(function):
    last = function.body[-1]
    return [(last, f"unused = 1\n{textwrap.indent(ast.unparse(last), '    ')}")]


def return_zero(function):
    return [(statement.value, "0") for statement in nodes(function, ast.Return)]


@pytest.mark.slow
def test_an_edit_discards_the_kernels_that_it_touches_and_no_others(in_copy):
    before, _ = in_copy(PRINT_KEYS)
    for folder, name, change, touched in [
        ("network", "OUT_OF_REACH", lower_a_number, SIMULATION),
        ("simulation", "NEAREST_MISS_LAST", swap("NO_PATH", "REACH"), SIMULATION),
        ("simulation/compiled", "last_fit", add_a_comment, set()),
        ("simulation/compiled", "random_fit", add_a_statement, set()),
        ("simulation/compiled", "last_fit", lower_a_number, {"plain", "flexible"}),
        ("compiling", "block_starts", lower_a_number, SIMULATION),
        ("policies", "_CUSHION", lower_a_number, {"max-sum"}),
        ("policies", "Options", swap("path", "slot"), {"max-sum"}),
        ("private_interfaces", "_emit_minimum", replace("'<'", "'<='"), {"planner"}),
        ("compiling", "leading_zeros", lower_a_number, {"plain", "flexible"}),
        ("compiling", "count_bits", lower_a_number, SIMULATION),
        ("compiling", "_ASSUME_NO_NAN", replace("'nsz'", "'nnan'"), SIMULATION | {"planner"}),
        ("compiling", "infer_return_kind", add_a_statement, set()),
    ]:
        edit(folder, name, change)
        after, _ = in_copy(PRINT_KEYS)
        assert {kernel for kernel in after if after[kernel] != before[kernel]} == touched, (folder, name)
        before = after


@pytest.mark.slow
def test_a_run_reuses_its_kernel_until_a_step_is_edited(in_copy):
    scenario = {"engine": "compiled", "network": {"ring": 5, "wavelengths": 70}, "assignment": {"policy": "last-fit"}}
    code = f"import simnet; print(max(row['wavelength'] for row in simnet.run({scenario}).table('lightpaths')))"
    assert (in_copy(code, NUMBA_DISABLE_JIT="1"), in_copy(code)) == ((69, False), (69, True))
    edit("simulation/compiled", "random_fit", add_a_statement)
    assert in_copy(code) == (69, False)
    edit("simulation/compiled", "last_fit", return_zero)
    highest, compiled = in_copy(code)
    assert highest < 10 and compiled


@pytest.fixture
def first_field(monkeypatch, tmp_path):
    """Compiles a small function as a new process would. Gives its answer, and whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def call(argument):
        function = jit.entry_point(lambda fields: fields.source)
        return function(argument), bool(function.stats.cache_hits)

    return call


OPTION = simnet.Option(*range(11))


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:500],
        lambda data: bytes(len(data)),
        lambda data: data[:900] + b"?" + data[901:],
    ],
    ids=["empty", "cut short", "zeroed", "one byte"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(first_field, damage):
    assert [first_field(OPTION), first_field(OPTION)] == [(0, False), (0, True)]
    for file in Path("cache").rglob("*.*"):
        file.write_bytes(damage(file.read_bytes()))
    assert [first_field(OPTION), first_field(OPTION)] == [(0, False), (0, True)]


def test_the_order_of_an_arguments_fields_is_part_of_the_key(first_field, monkeypatch):
    for fields, expected in (("source target", 3), ("target source", 4)):
        monkeypatch.setitem(globals(), "Ends", ends := namedtuple("Ends", fields))
        assert first_field(ends(3, 4)) == (expected, False)


def test_a_cache_that_cannot_be_written_costs_only_time(first_field, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    assert [first_field(OPTION), first_field(OPTION)] == [(0, False), (0, False)]
    assert not list(Path("cache").rglob("*.*"))
