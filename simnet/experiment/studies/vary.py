"""Reads what a study varies, from Python's `vary` argument or from --vary options, and labels the variants."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from simnet import limits
from simnet.errors import InputError, SettingError
from simnet.experiment.studies.variants import (
    Axis,
    Changes,
    Variant,
    combinations,
    count_combinations,
    require_each_key_once,
    table_cell,
    table_label,
)
from simnet.scenario.keys import FILE_KEYS, TOPOLOGY_KEYS, dotted_key
from simnet.scenario.shorthands import POLICY_KEYS, full_key, spelt_out
from simnet.scenario.typed_values import parse_list

_FORMS = (
    'Give {key: [values]}, like {"assignment": ["first-fit", my_policy]}, '
    'or {label: {key: value}}, like {"First fit": {}, "Mine": {"assignment": my_policy}}.'
)


def variants_of(vary: Mapping[str, Any]) -> list[Variant]:
    """The variants of {label: {key: value}}, of {key: {label: value}}, or of {key: [values]} in every combination."""
    if isinstance(vary, Mapping) and vary:
        if all(map(_is_table, vary.values())):
            return _variants_with_own_labels(vary)
        if all(map(_is_list, vary.values())):
            return variants_along([[_by_dotted_key({key: value}) for value in values] for key, values in vary.items()])
    raise SettingError("vary", f"this is not a set of things to compare. {_FORMS}")


def parse_axis(option: str) -> Axis:
    """The axis of one --vary option: KEY=[A, B], or KEY,KEY=[[A, B], [C, D]] for keys that change together.

    Quotes and the outer brackets are optional.
    """
    names, equals, text = option.partition("=")
    keys = [name.strip() for name in names.split(",")]
    values = parse_list(text)
    if not (equals and all(keys) and values):
        raise InputError(f"--vary {option}: write a key and a list, like 'assignment.policy=[first-fit, random]'.")
    rows = values if len(keys) > 1 else [[value] for value in values]
    if not all(isinstance(row, list) and len(row) == len(keys) for row in rows):
        raise InputError(
            f"--vary {option}: with {len(keys)} keys, give lists of {len(keys)}, like a,b=[[1, 2], [3, 4]]."
        )
    return [_by_dotted_key(dict(zip(keys, row, strict=True))) for row in rows]


def variants_along(axes: Sequence[Axis]) -> list[Variant]:
    """A variant for every combination of the axes, labelled by its values. A label that recurs gets a number."""
    _require_not_too_many(count_combinations(axes))
    require_each_key_once(axes)
    variants = []
    uses = Counter[str]()
    for changes in combinations(axes):
        label = _label(changes)
        uses[label] += 1
        variants.append(_variant(label if uses[label] == 1 else f"{label} ({uses[label]})", changes))
    _require_two(variants)
    return variants


def _variants_with_own_labels(vary: Mapping[str, Any]) -> list[Variant]:
    """The variants of {label: {key: value}}. With only one entry, it is read as {key: {label: value}}."""
    if len(vary) == 1:
        ((key, values_by_label),) = vary.items()
        vary = {label: {key: value} for label, value in values_by_label.items()}
    if not vary:
        raise SettingError("vary", f"this is not a set of things to compare. {_FORMS}")
    variants = [_variant(str(label), _by_dotted_key(changes)) for label, changes in vary.items()]
    _require_not_too_many(len(variants))
    _require_two(variants)
    return variants


def _variant(label: str, changes: Changes) -> Variant:
    """The variant that makes these changes. A network or a policy among them replaces the argument from Python."""
    overrides = {}
    arguments: dict[str, Any] = {}
    for key, value in changes.items():
        if key == "network" or (key in POLICY_KEYS and callable(value)):
            arguments[key] = value
            continue
        overrides[key] = value
        if key in POLICY_KEYS:
            arguments |= dict.fromkeys(spelt_out(key, value))
        elif key in TOPOLOGY_KEYS:
            arguments.setdefault("network", None)
    cells = {key: table_cell(key, value) for key, value in changes.items()}
    return Variant(label, cells, overrides, arguments)


def _require_not_too_many(count: int) -> None:
    limits.require(count, limits.COMPARED, "settings to compare", "Use a sweep.")


def _require_two(variants: Sequence[Variant]) -> None:
    if len(variants) < 2:
        raise SettingError("vary", "a comparison needs two settings or more. Add one; the first is the baseline.")


def _label(changes: Changes) -> str:
    """A short name for some changes, like "first-fit, k = 3". A key keeps its section only where it is ambiguous."""
    short_names = Counter(key.rpartition(".")[2] for key in changes)
    parts = []
    for key, value in changes.items():
        cell = table_cell(key, value)
        short_name = key.rpartition(".")[2]
        if key in (*POLICY_KEYS, "network"):
            parts.append(str(cell))
        elif key in FILE_KEYS and value:
            parts.append(str(table_label(key, cell)))
        elif short_names[short_name] > 1 or key == "assignment.seed":
            parts.append(f"{key} = {cell}")
        else:
            parts.append(f"{short_name} = {cell}")
    return ", ".join(parts)


def _by_dotted_key(changes: Mapping[str, Any]) -> Changes:
    """Nested changes by dotted, lower-case key. "routing" and "assignment" alone stand for their policies."""
    flat: Changes = {}
    for name, value in changes.items():
        key = dotted_key(name)
        if _is_table(value) and "." not in key:
            entries = _by_dotted_key({f"{key}.{inner_key}": inner for inner_key, inner in value.items()})
        elif full_key(key) in POLICY_KEYS:
            entries = {full_key(key): value}
        else:
            entries = {key: value}
        for repeated in flat.keys() & entries.keys():
            raise SettingError("vary", f"{repeated} is set twice in one setting. Keep one.")
        flat |= entries
    return flat


def _is_table(value: Any) -> bool:
    """Whether a value is a table of settings. A dict that can be called, such as a Q-table, is a policy."""
    return isinstance(value, Mapping) and not callable(value)


def _is_list(values: Any) -> bool:
    """Whether a value lists alternatives in an order, which a set does not."""
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | set | frozenset)
