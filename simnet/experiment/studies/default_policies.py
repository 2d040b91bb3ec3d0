"""Keeps the points of a study from running different policies without the user's knowing.

The default policies depend on the network and on its wavelengths, which are things that a study may vary.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from simnet.errors import InputError, Note, some
from simnet.experiment.studies.points import Point
from simnet.policies.registry import CONSTRUCTION_4_1, FIRST_FIT
from simnet.scenario.building.topology import scenario_topology
from simnet.scenario.defaults import ChosenPolicies, choose_policies
from simnet.scenario.shorthands import POLICY_KEYS

_FIRST_FIT_THROUGHOUT = Note.about(
    ["network.wavelengths"],
    "some of the runs have too few for the default assignment, Construction 4.1. First fit is used instead, in all.",
)


def with_one_default_assignment(points: list[Point]) -> list[Point]:
    """The points, all with first fit if any has too few wavelengths for the default Construction 4.1.

    Otherwise a curve of blocking against wavelengths would change its policy part of the way along.
    """
    by_situation = {_what_defaults_depend_on(point): point for point in points}
    if len(by_situation) < 2:
        return points
    defaults = {situation: _circulants_defaults(point) for situation, point in by_situation.items()}
    if not any(chosen and chosen.notes for chosen in defaults.values()):
        return points

    def with_first_fit(point: Point) -> Point:
        chosen = defaults[_what_defaults_depend_on(point)]
        if not chosen or not (chosen.notes or chosen.assignment == CONSTRUCTION_4_1):
            return point
        draft = point.draft.with_overrides({"assignment.policy": FIRST_FIT.name})
        return replace(point, draft=replace(draft, notes=(*draft.notes, _FIRST_FIT_THROUGHOUT)))

    return [with_first_fit(point) for point in points]


def _what_defaults_depend_on(point: Point) -> str:
    sections = ("network.", "routing.", "assignment.", "protection.")
    settings = {key: value for key, value in point.draft.settings.items() if key.startswith(sections)}
    return repr((settings, id(point.topology), id(point.routing), id(point.assignment)))


def _circulants_defaults(point: Point) -> ChosenPolicies | None:
    """The policies of a point that names no assignment, and whose network may be a circulant. Otherwise None."""
    if point.assignment is not None or point.draft.settings.get("assignment.policy") or "network.file" in point.files:
        return None
    try:
        written = point.draft.check()
        topology = point.topology or scenario_topology(written.network)
        return choose_policies(written, topology, point.routing, None, has_routes=bool(written.routing.file))
    except InputError:  # The point reports this when it is run.
        return None


def notes_on_mixed_policies(scenarios: Sequence[Mapping[str, Any]], varied: Sequence[str]) -> list[str]:
    """A note if the stored scenarios of a study's runs have different policies, though none was varied."""
    used = dict.fromkeys(f"{one['routing']['policy']} with {one['assignment']['policy']}" for one in scenarios)
    if len(used) < 2 or not POLICY_KEYS.keys().isdisjoint(varied):
        return []
    text = f"the runs took different default policies: {some(used)}. To use one in all, set policy, like policy=KSP-FF."
    return [Note.about(dict.fromkeys(varied), text)]
