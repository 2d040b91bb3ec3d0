"""Axes and variants: the changes that a study makes to its scenario.

An axis lists alternatives, and `combinations` takes one from each axis in every way. A combination with a label is a
variant. The axes come from a [sweep] table (`sweep_grid.py`), or from `vary` (`vary.py`).
"""

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from simnet.errors import SettingError
from simnet.files.text.source import BUNDLED
from simnet.files.topologies import is_file
from simnet.scenario.keys import FILE_KEYS

Changes = dict[str, Any]
"""New values by dotted key. A policy may be a Python object, and so may the value of the extra key "network"."""
Axis = list[Changes]
"""Alternatives, each of which sets the same one or more keys."""


class Variant(NamedTuple):
    """One set of changes to a scenario, and how tables and messages show it."""

    label: str
    cells: dict[str, Any]
    """What a table shows for each key that the study varies."""
    overrides: dict[str, Any]
    """New values for the scenario's keys."""
    arguments: Mapping[str, Any] = {}
    """Replacements for the arguments from Python: "network", "routing.policy" and "assignment.policy".

    None withdraws an argument, so that the scenario's key counts again.
    """


def axis_of(values_by_key: Mapping[str, Iterable[Any]]) -> Axis:
    """The axis along which these keys take their values together: all their first values, then their second, …"""
    return [dict(zip(values_by_key, row, strict=True)) for row in zip(*values_by_key.values(), strict=True)]


def require_each_key_once(axes: Sequence[Axis]) -> None:
    """Refuse a key that two axes change."""
    for key, count in Counter(key for axis in axes if axis for key in axis[0]).items():
        if count > 1:
            raise SettingError("vary", f"{key} is varied twice. Put its values in one list.")


def count_combinations(axes: Sequence[Axis]) -> int:
    """How many combinations the axes have, so that a study can refuse too many before they are listed."""
    return math.prod(map(len, axes))


def combinations(axes: Sequence[Axis]) -> list[Changes]:
    """Every way to take one alternative from each axis. The last axis changes fastest."""
    return [
        {key: value for alternative in alternatives for key, value in alternative.items()}
        for alternatives in product(*axes)
    ]


def key_in_words(key: str) -> str:
    """A key as a report or a figure names it: by its last part, like "link lifetime", unless its section says more."""
    section, _, name = key.rpartition(".")
    return section if section and name in ("file", "kind", "policy", "scheme") else name.replace("_", " ")


def table_label(key: str, cell: Any) -> Any:
    """A cell of a table as a report or a figure shows it: a file without its folder, and a bundled network by name."""
    if key not in FILE_KEYS or not isinstance(cell, str):
        return cell
    if cell.startswith(BUNDLED):
        return Path(cell.removeprefix(BUNDLED)).stem
    return Path(cell).name if is_file(cell) else cell


def table_cell(key: str, value: Any) -> Any:
    """A setting as one cell of a table: a number or text as it is, a list as JSON, and an object by its name."""
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, default=str, ensure_ascii=False)
    if value is None or isinstance(value, str | int | float):
        return value
    if key == "network" and not isinstance(value, Path) and getattr(value, "name", None):
        return str(value.name)
    return str(value)
