"""The defaults that depend on other keys, on the topology or on the policies.

A default that is always the same stands beside its key in `keys.py`. Nothing here reads a file or builds anything.
"""

from typing import Any, NamedTuple, NewType

from simnet.errors import Note
from simnet.network.topology import Topology
from simnet.policies import registry
from simnet.policies.declarations import AgentAssignment, Assignment, FixedAssignment, RouteFile, Routing
from simnet.policies.field_names import in_words
from simnet.policies.registry import Policy
from simnet.scenario.keys import Scenario, TrafficSection

ResolvedScenario = NewType("ResolvedScenario", Scenario)
"""A scenario with every default filled in. A key that is still None does not apply to it."""

SLOT_WIDTH_GHZ = 12.5
_HOP_DELAY = 0.001
# This is long enough for an empty network to forget its start.
_WARMUP_HOLDING_TIMES = 20
_LEAST_WARMUP_REQUESTS = 1_000


class ChosenPolicies(NamedTuple):
    """The policies of a run."""

    routing: Routing
    assignment: Assignment
    notes: tuple[str, ...] = ()
    """Why the assignment is not the usual default, if it is not."""


def choose_policies(
    written: Scenario, topology: Topology, routing: Policy | None, assignment: Policy | None, has_routes: bool
) -> ChosenPolicies:
    """The routing and the assignment of a run: those from Python, or else the scenario's, or else the defaults.

    `has_routes` says whether there is a route table or a plan, from a file or from Python.
    """
    if assignment is None:
        assignment = written.assignment.policy
    if routing is None:
        routing = written.routing.policy or _default_routing(topology, assignment, has_routes).name
    chosen_routing = registry.find_routing(routing)
    if assignment is None:
        return _with_default_assignment(written, topology, chosen_routing)
    return ChosenPolicies(chosen_routing, registry.find_assignment(assignment))


def resolve(written: Scenario, routing: Routing, assignment: Assignment, has_routes: bool) -> ResolvedScenario:
    """Fill in the defaults. Only `engine = "auto"` is left, since that choice needs the size of the run."""
    traffic = _resolve_traffic(written.traffic)
    on_conflict = written.network.on_conflict or _default_on_conflict(written, assignment)
    changes: dict[str, Any] = {
        "traffic": traffic,
        "network.on_conflict": on_conflict,
        "routing.policy": routing.name,
        "assignment.policy": assignment.name,
    }
    if isinstance(assignment, AgentAssignment) and "engine" not in written.model_fields_set:
        changes["engine"] = "auto"
    if written.network.delay is None:
        # The paper's job is shown hop by hop, because there a delay cannot change any count.
        changes["network.delay"] = 0.0 if order_matters(traffic, assignment, on_conflict) else _HOP_DELAY
    if written.network.slots:
        changes["network.slot_width"] = written.network.slot_width or SLOT_WIDTH_GHZ
        changes["network.guard"] = written.network.guard or 0
    if written.routing.k is None or routing.has_one_path:
        changes["routing.k"] = _default_k(written, routing, has_routes)
    if written.protection.is_on:
        changes["protection.disjoint"] = written.protection.disjoint or "link"
    return ResolvedScenario(written.with_values(changes))


def are_held_together(traffic: TrafficSection, on_conflict: str | None) -> bool:
    """Whether all the lightpaths of this resolved traffic are held until the last is up, and measured from then."""
    if not traffic.is_static or traffic.holding_distribution != "fixed":
        return False
    return not traffic.stagger and on_conflict != "wait"


def order_matters(traffic: TrafficSection, assignment: Assignment, on_conflict: str | None) -> bool:
    """Whether the order in which arcs are reserved can change any count."""
    return not (are_held_together(traffic, on_conflict) and assignment.is_fixed and on_conflict == "log")


def _default_routing(topology: Topology, assignment: Policy | None, has_routes: bool) -> Routing:
    if assignment == registry.PLAN_ASSIGNMENT.name:
        return registry.PLAN_ROUTING
    if has_routes:
        return registry.TABLE
    return registry.CONSTRUCTION_3_1 if topology.skip else registry.SHORTEST


def _with_default_assignment(written: Scenario, topology: Topology, routing: Routing) -> ChosenPolicies:
    """The routing with its own companion.

    A fixed companion gives way to first fit on a flexible grid, under protection, and on too few wavelengths.
    """
    companion = registry.ASSIGNMENTS[routing.default_assignment]
    if not isinstance(companion, FixedAssignment):
        return ChosenPolicies(routing, companion)
    network = written.network
    if network.slots or written.protection.is_on:
        return ChosenPolicies(routing, registry.FIRST_FIT)
    if companion.count_wavelengths and topology.skip and isinstance(network.wavelengths, int):
        needed = companion.count_wavelengths(topology, network.links == "shared")
        if network.wavelengths < needed:
            reason = (
                f"too few for the default assignment, {in_words(companion.name)}, which needs {needed:,} on "
                f"{topology.name}. First fit is used instead."
            )
            return ChosenPolicies(routing, registry.FIRST_FIT, (Note.about(["network.wavelengths"], reason),))
    return ChosenPolicies(routing, companion)


def _default_k(written: Scenario, routing: Routing, has_routes: bool) -> int | None:
    takes_table = has_routes and routing.route_file in (RouteFile.TABLE, RouteFile.OPTIONAL_TABLE)
    if not takes_table:
        return routing.default_k
    # All of a table's rows are candidates, unless the later ones are needed as backups.
    return 1 if written.protection.is_on else None


def _default_on_conflict(written: Scenario, assignment: Assignment) -> str:
    """A busy wavelength is logged as a conflict, except where it is no fault of the policy."""
    if assignment.is_fixed:
        # In dynamic traffic, a pair can ask for its own wavelength again while it still holds it.
        is_expected = written.traffic.is_random or written.traffic.kind == "trace"
    else:
        # Two hop-by-hop set-ups can race for a wavelength, and a backup's slot must never be overbooked.
        is_expected = bool(written.network.delay) or written.protection.is_on
    return "block" if is_expected else "log"


def _resolve_traffic(traffic: TrafficSection) -> TrafficSection:
    if traffic.kind == "trace":
        return traffic.model_copy(update={"warmup": traffic.warmup or 0})
    changes: dict[str, Any] = {"pairs": _pairs_of(traffic)}
    if traffic.holding_distribution is None:
        changes["holding_distribution"] = "exponential" if traffic.is_random else "fixed"
    if traffic.is_random and traffic.warmup is None:
        changes["warmup"] = max(_LEAST_WARMUP_REQUESTS, round(_WARMUP_HOLDING_TIMES * traffic.load))
    return traffic.model_copy(update=changes)


def _pairs_of(traffic: TrafficSection) -> str:
    """Which pairs of nodes ask for lightpaths. If `traffic.pairs` is not given, the other keys show what was meant."""
    if traffic.kind == "all-to-all":
        return "uniform"
    if traffic.pairs:
        return traffic.pairs
    if traffic.demands or traffic.rates == "demands":
        return "demands"
    if traffic.hotspots:
        return "hotspot"
    if traffic.shift is not None:
        return "shift"
    return "uniform" if traffic.is_random else "demands"
