"""Turns a scenario's [sweep] table, or the axes of --vary, into points.

Each swept key is an axis. An override, or an argument from Python, holds a swept key at one value, and the key still
has its column in the table.
"""

from collections.abc import Sequence
from numbers import Real

from simnet import limits
from simnet.errors import SettingError, warn
from simnet.experiment.studies.default_policies import with_one_default_assignment
from simnet.experiment.studies.points import BaseScenario, Point
from simnet.experiment.studies.runs import draft_for_study
from simnet.experiment.studies.variants import (
    Axis,
    Variant,
    axis_of,
    combinations,
    count_combinations,
    require_each_key_once,
    table_cell,
)
from simnet.network.topology import Topology
from simnet.policies.registry import Policy, name_of
from simnet.scenario.drafts import Draft
from simnet.scenario.preparation import overruled_keys
from simnet.scenario.shorthands import POLICY_KEYS, full_key, spelt_out, spelt_out_arguments


def sweep_points(
    draft: Draft,
    topology: Topology | None = None,
    routing: Policy | None = None,
    assignment: Policy | None = None,
    axes: Sequence[Axis] = (),
) -> list[Point]:
    """A point for every combination of the swept values.

    `topology`, `routing` and `assignment` are the arguments from Python. Any `axes` replace the [sweep] table.
    """
    routing, assignment = spelt_out_arguments(routing, assignment)
    if axes:
        require_each_key_once(axes)
        table = {key: [changes[key] for changes in axis] for axis in axes for key in axis[0]}
        draft = draft.without_sweep().with_overrides({"sweep": table})
    grid = dict(draft.check().sweep)
    if not grid:
        remedy = 'Add --vary "traffic.load=[100, 140]", or a [sweep] table, such as "traffic.load" = [100, 140].'
        raise draft.error("sweep", f"there is nothing to sweep. {remedy}")
    for key in grid.keys() & draft.overridden:
        if f"sweep.{key}" in draft.overridden:
            warn(f"{key}: the override has no effect, because the key is swept.")
        else:
            grid[key] = [draft.settings[key]]
    held = _held_by_arguments(draft, topology, routing, assignment)
    keys_by_axis = [[full_key(key) for key in axis[0]] for axis in axes] or [[key] for key in grid if key not in held]
    axes = [axis_of({key: grid[key] for key in keys}) for keys in keys_by_axis]
    limits.require(count_combinations(axes), limits.SWEEP_POINTS, "points", "Split the sweep.")

    base = BaseScenario(draft_for_study(draft).with_overrides(dict.fromkeys(held)), topology, routing, assignment)
    # Other values, such as policies, may each need code of their own to be compiled.
    like_runs = count_combinations([axis for axis in axes if _is_of_numbers(axis)])
    points = []
    for changes in combinations(axes):
        cells = {key: held[key] if key in held else table_cell(key, changes[key]) for key in grid}
        label = ", ".join(f"{key} = {cell}" for key, cell in cells.items())
        points.append(base.point(Variant(label, cells, overrides=changes), like_runs))
    return with_one_default_assignment(points)


def _is_of_numbers(axis: Axis) -> bool:
    return all(isinstance(value, Real) for changes in axis for value in changes.values())


def _held_by_arguments(
    draft: Draft, topology: Topology | None, routing: Policy | None, assignment: Policy | None
) -> dict[str, str]:
    """The swept keys that an argument from Python holds at one value, each with the name of that value.

    That applies to the scenario's own [sweep] table. A caller who both sweeps a key and gives it is refused.
    """
    names = {}
    if topology is not None:
        names["network"] = topology.name
    if routing is not None:
        names["routing"] = name_of(routing)
    if assignment is not None:
        names["assignment"] = name_of(assignment)
    held = {}
    for key, argument in overruled_keys(topology, routing, assignment).items():
        # A joined name, like KSP-FF, sweeps a key other than its own.
        for other in POLICY_KEYS.keys() - {key}:
            if any(key in spelt_out(other, value) for value in draft.settings.get(f"sweep.{other}") or ()):
                raise SettingError(other, f"its values set {key}, and so does {argument}=. Leave one of them out.")
        if f"sweep.{key}" not in draft.settings:
            continue
        if f"sweep.{key}" in draft.overridden:
            raise SettingError(key, f"it is swept, and {argument}= gives it for every point. Leave one of them out.")
        held[key] = names[argument]
    return held
