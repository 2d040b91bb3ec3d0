"""From policy names to the paths and wavelengths that an engine needs, with the defaults and their checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from simnet import limits
from simnet.circulant.balanced import balanced_steps
from simnet.circulant.colouring import wavelength_table
from simnet.circulant.graph import paper_graph
from simnet.errors import InputError
from simnet.network.arrays import Path
from simnet.network.lightpaths import Lightpaths
from simnet.network.topology import Topology
from simnet.policies import registry
from simnet.policies.custom import RoutingPolicy, WavelengthPolicy
from simnet.policies.registry import CONSTRUCTIONS, Policy
from simnet.policies.routes import CirculantRoutes, ListedRoutes, Routes, ShortestRoutes
from simnet.policies.wavelengths import (
    NEED_A_LAST_WAVELENGTH,
    CirculantWavelengths,
    FixedWavelengths,
    ListedWavelengths,
)

Value = TypeVar("Value")
_PATHS_TO_CHOOSE_FROM = 3


@dataclass(frozen=True)
class Policies:
    routing: str
    assignment: str
    routes: Routes
    k: int | None
    metric: str
    fixed: FixedWavelengths | None
    custom_routing: RoutingPolicy | None
    custom_assignment: WavelengthPolicy | None


def select_policies(
    topology: Topology,
    wavelengths: int | None,
    shared: bool,
    routing: Policy | None = None,
    assignment: Policy | None = None,
    k: int | None = None,
    metric: str = "hops",
    table: Mapping[tuple[int, int], Sequence[Path]] | None = None,
    plan: Lightpaths | None = None,
) -> Policies:
    limits.require(len(topology.nodes), limits.SIMULATED_NODES, "nodes to simulate", "Use a smaller network.")
    if routing is None:
        routing = "construction-3.1" if topology.skip else "shortest"
    if assignment is None:
        assignment = (
            "construction-4.1" if routing == "construction-3.1" else "plan" if routing == "plan" else "first-fit"
        )
    custom_routing, custom_assignment = registry.custom("routing", routing), registry.custom("assignment", assignment)
    routing, assignment = registry.name_of(routing), registry.name_of(assignment)
    if k is None and (custom_routing or routing in ("shortest", "least-loaded")):
        k = 1 if routing == "shortest" else _PATHS_TO_CHOOSE_FROM
    routes = _routes(topology, routing, k, metric, table, plan)

    fixed: FixedWavelengths | None = None
    c = paper_graph(topology)
    if assignment in CONSTRUCTIONS:
        if routing != "construction-3.1" or c is None:
            raise InputError(
                f"assignment.policy: '{assignment}' colours the paths of Construction 3.1 only, "
                f"and the routing is '{routing}'. Use 'first-fit'."
            )
        fixed = CirculantWavelengths(wavelength_table(c, corrected=assignment == CONSTRUCTIONS[0], shared=shared))
    elif assignment == "plan":
        if routing != "plan" or plan is None:
            raise InputError('assignment.policy: a plan\'s wavelengths need its paths. Set routing.policy = "plan".')
        fixed = ListedWavelengths(_by_pair(topology, plan, plan.wavelengths.tolist()))
    elif assignment in NEED_A_LAST_WAVELENGTH and wavelengths is None:
        raise InputError(f"assignment.policy: '{assignment}' needs a last wavelength. Set network.wavelengths.")
    if fixed and wavelengths is not None and wavelengths < fixed.needed:
        raise InputError(
            f"network.wavelengths: '{assignment}' needs {fixed.needed} wavelengths on {topology.name}, and the "
            f'fibre has {wavelengths}. Raise it, leave it out, or set assignment.policy = "first-fit".'
        )
    return Policies(routing, assignment, routes, k, metric, fixed, custom_routing, custom_assignment)


def _routes(
    topology: Topology,
    routing: str,
    k: int | None,
    metric: str,
    table: Mapping[tuple[int, int], Sequence[Path]] | None,
    plan: Lightpaths | None,
) -> Routes:
    if routing in ("construction-3.1", "balanced"):
        c = paper_graph(topology)
        if c is None:
            raise InputError(
                f"routing.policy: '{routing}' needs C_n(1,s) with 1 < s < n/2, or C_n(a,b) with a or b coprime "
                f"to n, and {topology.name} is neither. Use 'shortest'."
            )
        if routing == "balanced":
            return CirculantRoutes(c, topology, *balanced_steps(c))
        return CirculantRoutes.construction_3_1(c, topology)
    if routing == "table" and table is not None:
        return ListedRoutes(table, k)
    if routing == "plan" and plan is not None:
        return ListedRoutes(_by_pair(topology, plan, list(plan.paths)))
    if routing in ("table", "plan"):
        raise InputError(f"routing.policy: '{routing}' reads its paths from a file. Set routing.file in a scenario.")
    return ShortestRoutes(topology, k or 1, metric)


def _by_pair(topology: Topology, plan: Lightpaths, values: list[Value]) -> dict[tuple[int, int], list[Value]]:
    sources, targets = plan.ends(topology)
    grouped: dict[tuple[int, int], list[Value]] = {}
    for source, target, value in zip(sources.tolist(), targets.tolist(), values, strict=True):
        grouped.setdefault((source, target), []).append(value)
    return grouped
