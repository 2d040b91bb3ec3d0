"""The registry of policies: every built-in one is declared here, and nowhere else.

`find_routing` and `find_assignment` turn whatever a user gave into a declaration. That may be a built-in name, the name
of a plug-in that another package offers through an entry point, or a function, class or object from Python.
`policies_named` first turns the field's names, such as KSP-FF, into the built-in ones.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.metadata import entry_points
from typing import Any

from simnet.errors import SettingError, suggestion
from simnet.policies import builders, capacity_loss, wavelengths
from simnet.policies.array_policies import AgentPolicy, ArrayPolicy
from simnet.policies.declarations import (
    AgentAssignment,
    ArrayAssignment,
    Assignment,
    FitAssignment,
    FixedAssignment,
    NetworkKind,
    PathOrder,
    PythonAssignment,
    PythonRouting,
    RouteFile,
    Routing,
    WavelengthUse,
)
from simnet.policies.field_names import USUAL_JOINED_NAMES, NamesBySection, PolicyNames

Policy = str | Callable[..., Any]
"""A policy as a user gives it: a name, or something from Python."""
SECTIONS = ("routing", "assignment")
"""The sections of a scenario that have a policy."""

# The default k of a routing that chooses among several shortest paths.
_PATHS_TO_CHOOSE_FROM = 3

CONSTRUCTION_3_1 = Routing(
    name="construction-3.1",
    find_routes=builders.construction_3_1_routes,
    network=NetworkKind.CIRCULANT,
    default_assignment="construction-4.1",
)
SHORTEST = Routing(name="shortest", find_routes=builders.table_or_shortest_routes, default_k=1)
TABLE = Routing(name="table", find_routes=builders.table_or_shortest_routes, route_file=RouteFile.TABLE)
BALANCED = Routing(name="balanced", find_routes=builders.balanced_circulant_routes, network=NetworkKind.CIRCULANT)
DIMENSION_ORDER = Routing(
    name="dimension-order", find_routes=builders.dimension_order_routes, network=NetworkKind.TORUS
)
PLAN_ROUTING = Routing(
    name="plan",
    find_routes=builders.plan_routes,
    order=PathOrder.IN_TURN,
    route_file=RouteFile.PLAN,
    default_assignment="plan",
)

_ROUTINGS = (
    CONSTRUCTION_3_1,
    SHORTEST,
    Routing(
        name="least-loaded",
        find_routes=builders.table_or_shortest_routes,
        order=PathOrder.MOST_FREE_FIRST,
        default_k=_PATHS_TO_CHOOSE_FROM,
    ),
    Routing(
        name="lowest-wavelength",
        find_routes=builders.table_or_shortest_routes,
        order=PathOrder.LOWEST_WAVELENGTH_FIRST,
        route_file=RouteFile.OPTIONAL_TABLE,
        default_k=_PATHS_TO_CHOOSE_FROM,
    ),
    Routing(
        name="least-spectrum",
        find_routes=builders.least_spectrum_routes,
        route_file=RouteFile.OPTIONAL_TABLE,
        default_k=_PATHS_TO_CHOOSE_FROM,
    ),
    TABLE,
    BALANCED,
    PLAN_ROUTING,
    DIMENSION_ORDER,
)

CONSTRUCTION_4_1 = FixedAssignment(
    name="construction-4.1",
    make_table=builders.construction_4_1_wavelengths,
    routing=CONSTRUCTION_3_1,
    count_wavelengths=builders.count_construction_4_1_wavelengths,
)
CONSTRUCTION_4_1_PRINTED = FixedAssignment(
    name="construction-4.1-printed", make_table=builders.printed_construction_4_1_wavelengths, routing=CONSTRUCTION_3_1
)
FIRST_FIT = FitAssignment(name="first-fit", make_fit=wavelengths.make_first_fit, wavelength_use=WavelengthUse.PACKED)
PLAN_ASSIGNMENT = FixedAssignment(name="plan", make_table=builders.plan_wavelengths, routing=PLAN_ROUTING)

_ASSIGNMENTS = (
    CONSTRUCTION_4_1,
    CONSTRUCTION_4_1_PRINTED,
    FIRST_FIT,
    FitAssignment(
        name="last-fit",
        make_fit=wavelengths.make_last_fit,
        needs_last_wavelength=True,
        wavelength_use=WavelengthUse.PACKED,
    ),
    FitAssignment(
        name="random",
        make_fit=wavelengths.make_random_fit,
        needs_last_wavelength=True,
        draws_at_random=True,
        wavelength_use=WavelengthUse.UNIFORM,
    ),
    FitAssignment(name="most-used", make_fit=wavelengths.make_most_used, wavelength_use=WavelengthUse.PACKED),
    FitAssignment(name="least-used", make_fit=wavelengths.make_least_used, needs_last_wavelength=True),
    FitAssignment(name="best-fit", make_fit=wavelengths.make_best_fit, needs_last_wavelength=True),
    ArrayAssignment(name="max-sum", policy=ArrayPolicy(capacity_loss.max_sum, scores=False, built_in=True)),
    ArrayAssignment(name="least-cost", policy=ArrayPolicy(capacity_loss.least_cost, scores=False, built_in=True)),
    PLAN_ASSIGNMENT,
)

ROUTINGS: dict[str, Routing] = {routing.name: routing for routing in _ROUTINGS}
ASSIGNMENTS: dict[str, Assignment] = {assignment.name: assignment for assignment in _ASSIGNMENTS}
FITS: dict[str, FitAssignment] = {fit.name: fit for fit in _ASSIGNMENTS if isinstance(fit, FitAssignment)}
# The field has two names for `shortest`, which differ in the number of paths. Results call both "shortest".
_ROUTINGS_BY_ANY_NAME = ROUTINGS | {
    "SP": replace(SHORTEST, has_one_path=True),
    "KSP": replace(SHORTEST, default_k=_PATHS_TO_CHOOSE_FROM),
}
BUILT_IN_NAMES = {"routing": tuple(_ROUTINGS_BY_ANY_NAME), "assignment": tuple(ASSIGNMENTS)}
"""The names of the built-in policies, by their section of a scenario."""
_ALL_NAMES = PolicyNames(BUILT_IN_NAMES)


class LoadedPlugIn(str):
    """A plug-in's name together with its code, so that a worker uses this copy and does not import its own."""

    loaded: Callable[..., Any]

    def __new__(cls, name: str, loaded: Any = None) -> "LoadedPlugIn":
        plug_in = super().__new__(cls, name)
        plug_in.loaded = loaded
        return plug_in


def policies_named(name: str, sections: Sequence[str]) -> NamesBySection:
    """The policies that a name stands for in one of these sections. A joined name, like KSP-FF, stands for two.

    simnet's own names come first, then those of installed plug-ins, and then the field's. An unknown name gives {}.
    """
    for section in sections:
        if name in BUILT_IN_NAMES[section] and name.islower():
            return {section: name}
    for section in sections:
        if name in entry_points(group=f"simnet.{section}").names:
            return {section: name}
    return _ALL_NAMES.meaning(name, sections)


def unknown_policy_problem(name: str, sections: Sequence[str]) -> str:
    """What to say of a name that is no policy of these sections."""
    for other in SECTIONS:
        if policies_named(name, [other]):
            return f"'{name}' is a policy for the {other}. Set {other}.policy to it."
    plug_ins = [offered for section in sections for offered in sorted(entry_points(group=f"simnet.{section}").names)]
    own_names = [own for section in sections for own in BUILT_IN_NAMES[section]]
    spellings = [spelling for section in sections for spelling in _ALL_NAMES.spellings[section]]
    listing = f"Use one of: {', '.join(dict.fromkeys([*USUAL_JOINED_NAMES, *own_names, *plug_ins]))}."
    # A name that is only somewhat alike is most likely another algorithm.
    by_spelling = suggestion(name, [*spellings, *USUAL_JOINED_NAMES, *plug_ins], listing, likeness=0.75)
    return f"there is no policy '{name}'. {_ALL_NAMES.advice_on(name) or by_spelling}"


def find_routing(policy: Policy) -> Routing:
    """The declaration of a routing policy, however it was given."""
    code = user_code("routing", policy)
    if code is None:
        return _ROUTINGS_BY_ANY_NAME[str(policy)]
    if isinstance(code, ArrayPolicy | AgentPolicy):
        raise SettingError(
            "routing.policy",
            f"'{code.__name__}' chooses both path and wavelength among the candidates. Give it as the assignment.",
        )
    return PythonRouting(
        name=name_of(policy),
        code=code,
        find_routes=builders.table_or_shortest_routes,
        order=PathOrder.BY_PYTHON,
        default_k=_PATHS_TO_CHOOSE_FROM,
    )


def find_assignment(policy: Policy) -> Assignment:
    """The declaration of a wavelength assignment policy, however it was given."""
    code = user_code("assignment", policy)
    name = name_of(policy)
    if code is None:
        return ASSIGNMENTS[name]
    if isinstance(code, ArrayPolicy):
        return ArrayAssignment(name=name, policy=code.as_of_now(), draws_at_random=True)
    if isinstance(code, AgentPolicy):
        return AgentAssignment(name=name, agent=code, draws_at_random=FITS[code.fit].draws_at_random)
    return PythonAssignment(name=name, code=code, draws_at_random=True)


def name_of(policy: Policy) -> str:
    """The name under which a policy appears in results. One from Python is called like "python:my_policy"."""
    if isinstance(policy, str):
        return str(policy)
    return f"python:{own_name(policy)}"


def own_name(code: Callable[..., Any]) -> str:
    """The name of a function or a class, or of an object's class."""
    return getattr(code, "__name__", type(code).__name__)


def user_code(section: str, policy: Policy) -> Callable[..., Any] | None:
    """The user's function, class or object behind a "routing" or "assignment" policy. None if it is built in."""
    key = f"{section}.policy"
    if callable(policy):
        _require_one_argument(key, policy)
        return policy
    if isinstance(policy, LoadedPlugIn):
        return policy.loaded
    if not isinstance(policy, str):
        raise SettingError(key, f"give a name, a function or a class, not {policy!r}.")
    if policy in BUILT_IN_NAMES[section]:
        return None
    if policy.startswith("python:"):
        raise SettingError(key, f"'{policy}' was passed from Python. Pass it again, as {section}=….")
    return _load_plug_in(section, policy)


def _load_plug_in(section: str, name: str) -> Callable[..., Any]:
    """The policy that an installed package offers under this name, in the entry point group `simnet.<section>`."""
    key = f"{section}.policy"
    offered = entry_points(group=f"simnet.{section}")
    if name not in offered.names:
        raise SettingError(key, unknown_policy_problem(name, [section]))
    try:
        loaded: Callable[..., Any] = offered[name].load()
    except Exception as error:
        raise SettingError(key, f"the plug-in '{name}' failed to load ({error}). Reinstall it.") from error
    _require_one_argument(key, loaded)
    return loaded


def _require_one_argument(key: str, policy: Callable[..., Any]) -> None:
    """Refuse a function that cannot take a choice. Most often it is a scorer that lacks its decorator."""
    if not inspect.isfunction(policy):
        return
    try:
        inspect.signature(policy, follow_wrapped=False).bind(None)
    except TypeError:
        raise SettingError(
            key,
            f"'{policy.__name__}' must take one argument, the choice. If it takes an option and the network, put "
            "@simnet.scorer or @simnet.picker above it.",
        ) from None
