"""The features that the rules of combination speak of. Each is a name for the manual, and a test of a `Situation`."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from simnet import limits
from simnet.circulant.graph import paper_graph
from simnet.network.topology import Topology
from simnet.policies.declarations import (
    AgentAssignment,
    ArrayAssignment,
    FixedAssignment,
    NetworkKind,
    PathOrder,
    RouteFile,
)
from simnet.policies.registry import ASSIGNMENTS, FIRST_FIT, PLAN_ASSIGNMENT, ROUTINGS, SHORTEST, TABLE
from simnet.scenario.combinations.situation import Situation, Use
from simnet.scenario.defaults import SLOT_WIDTH_GHZ, order_matters
from simnet.scenario.keys import Scenario

_DEFAULTS = Scenario()


@dataclass(frozen=True)
class Feature:
    """Something that a situation has or lacks, such as protection or random traffic."""

    name: str
    """What the manual calls it, in Markdown."""
    test: Callable[[Situation], object]
    """Returns something true if the situation has the feature."""

    def is_in(self, situation: Situation) -> bool:
        """Whether the situation has this feature."""
        return bool(self.test(situation))

    def absent(self, name: str) -> "Feature":
        """The feature of lacking this one, under a name of its own."""
        return Feature(name, lambda s: not self.is_in(s))


def given(key: str) -> Feature:
    """The feature that the user gave this key a value other than its default.

    A stored summary lists every default, so a default counts only as a key of the traffic whose kind is not given.
    """
    default = _DEFAULTS.value_of(key)

    def is_given(s: Situation) -> bool:
        traffic_keys = {f"traffic.{name}" for name in s.written.traffic.model_fields_set}
        return s.written.value_of(key) != default or (key in traffic_keys and "traffic.kind" not in traffic_keys)

    return Feature(f"`{key}`", is_given)


def setting(key: str, *values: str) -> Feature:
    """The feature that this key has one of these values, as written or by default."""
    listed = " or ".join(f'`"{value}"`' for value in values)
    return Feature(f"`{key}` = {listed}", lambda s: s.resolved.value_of(key) in values)


def any_of(name: str, *features: Feature) -> Feature:
    """The feature of having at least one of these."""
    return Feature(name, lambda s: any(feature.is_in(s) for feature in features))


def _used_for(name: str, *uses: Use) -> Feature:
    return Feature(name, lambda s: s.use in uses)


def _routings(description: str, test: Callable[..., object]) -> Feature:
    """The feature that the routing's declaration passes a test. Its name lists the built-in routings that do."""
    names = ", ".join(f"`{name}`" for name, routing in ROUTINGS.items() if test(routing))
    return Feature(f"{description} ({names})", lambda s: test(s.routing))


def _assignments(description: str, test: Callable[..., object]) -> Feature:
    """The feature that the assignment's declaration passes a test. Its name lists the built-in ones that do."""
    names = ", ".join(f"`{name}`" for name, assignment in ASSIGNMENTS.items() if test(assignment))
    return Feature(f"{description} ({names})", lambda s: test(s.assignment))


# What the scenario is used for.

EVENTS = _used_for("reporting events (`--events`, `on_event`)", Use.RUN_WITH_EVENTS)
CAPACITY = _used_for("`capacity`", Use.CAPACITY)
COMPONENT = _used_for("`OpticalNetwork`", Use.COMPONENT)
ENVIRONMENT = _used_for("a Gymnasium environment", Use.PATH_ENVIRONMENT, Use.SLOT_ENVIRONMENT)
EXPLORER = _used_for("the explorer", Use.EXPLORER)
PUZZLE = _used_for("a puzzle", Use.PUZZLE)
SIMPY_ENGINE = setting("engine", "simpy")
COMPILED_ENGINE = setting("engine", "compiled")


# The network.


def _has_idle_parallel_links(s: Situation) -> bool:
    """Whether some nodes are joined by parallel links of which a single shortest path can use only one."""
    # Balanced ties spread the paths over parallel links of equal length.
    is_balanced = s.resolved.routing.ties == "balanced"
    distinct = {
        (min(link.a, link.b), max(link.a, link.b), link.km if is_balanced else link.id) for link in s.topology.links
    }
    joined_pairs = len(s.topology.arcs_between) // 2
    return len(distinct) > joined_pairs


def has_varied_lengths(topology: Topology) -> bool:
    """Whether every link has a length, and most of them differ, so that few paths tie in both hops and km."""
    lengths = {link.km for link in topology.links}
    return None not in lengths and 2 * len(lengths) > len(topology.links)


VARIED_LENGTHS = Feature("links that mostly differ in length", lambda s: has_varied_lengths(s.topology))
NOT_CIRCULANT = Feature("a network that is not C_n(1,s)", lambda s: paper_graph(s.topology) is None)
NOT_TORUS = Feature("a network that is not a ring, torus or hypercube", lambda s: not s.topology.sides)
PARALLEL_LINKS = Feature("parallel links", _has_idle_parallel_links)
FLEXIBLE_GRID = Feature("a flexible grid", lambda s: s.resolved.network.slots)
FIXED_GRID = FLEXIBLE_GRID.absent("a fixed grid")
UNLIMITED = Feature("unlimited wavelengths", lambda s: not (s.resolved.network.slots or s.resolved.network.wavelengths))
SEVERAL_FIBRES = Feature("several fibres on an arc", lambda s: s.model and s.model.fibres.max() > 1)
CONVERTERS = Feature("converters", lambda s: s.resolved.network.conversion not in ("none", []))
HOP_DELAY = Feature("hop-by-hop set-up (`network.delay`)", lambda s: s.resolved.network.delay)
WAITING = setting("network.on_conflict", "wait")
LOGGED_CONFLICTS = setting("network.on_conflict", "log")


# The traffic.


def _has_widths_by_path(s: Situation) -> bool:
    """Whether a request's width, or whether it can be carried at all, depends on the length of its path."""
    if s.model is None or s.model.grid is None or s.workload is None:
        return False
    sizes = s.workload.sizes
    # A size's last width is the one for a path that no modulation reaches.
    if any(len(set(size.widths[:-1])) > 1 for size in sizes.options):
        return True
    return sizes.are_rates and all(modulation.reach < math.inf for modulation in s.model.grid.modulations)


def _reads_no_traffic_file(s: Situation) -> bool:
    traffic = s.resolved.traffic
    return traffic.kind != "trace" and not (traffic.pairs == "demands" and traffic.demands)


def _has_default_size(s: Situation) -> bool:
    if s.workload is None or s.resolved.traffic.widths is not None:
        return False
    return not s.workload.sizes.are_rates and s.workload.sizes.values.tolist() == [1]


RANDOM_TRAFFIC = Feature("random traffic", lambda s: s.resolved.traffic.is_random)
LISTED_TRAFFIC = RANDOM_TRAFFIC.absent("all-to-all, static or traced traffic")
TRACE = Feature("a trace", lambda s: s.resolved.traffic.kind == "trace")
NO_TRACE = TRACE.absent("any traffic but a trace")
STATIC_TRAFFIC = Feature("all-to-all or static traffic", lambda s: s.resolved.traffic.is_static)
OVERRULED_PAIRS = Feature(
    "all-to-all traffic or a trace",
    lambda s: s.resolved.traffic.kind == "trace" or s.written.traffic.pairs != s.resolved.traffic.pairs,
)
NO_TRAFFIC_FILE = Feature("neither a trace nor a file of demands", _reads_no_traffic_file)
RATES_FROM_DEMANDS = setting("traffic.rates", "demands")
SIZES_IN_GBPS = Feature("sizes in Gb/s", lambda s: s.workload and s.workload.sizes.are_rates)
SIZES_IN_SLOTS = Feature("sizes in slots", lambda s: s.workload and not s.workload.sizes.are_rates)
DEFAULT_SIZE = Feature("no rates or widths", _has_default_size)
NO_LISTED_SIZES = Feature("no list of rates or widths", lambda s: not s.resolved.traffic.lists_sizes)
WIDTHS_BY_PATH = Feature("widths that depend on the path", _has_widths_by_path)


OWN_SLOT_WIDTH = Feature("`network.slot_width`", lambda s: s.written.network.slot_width not in (None, SLOT_WIDTH_GHZ))
ALL_REPLICATIONS_ASKED = Feature(
    "`traffic.replications` at `traffic.max_replications` or above",
    lambda s: s.resolved.traffic.replications >= s.resolved.traffic.max_replications,
)


def pairs(pattern: str) -> Feature:
    """The feature that `traffic.pairs` has this value and counts. A trace lists its own pairs."""
    return Feature(
        f'`traffic.pairs` = `"{pattern}"`', lambda s: NO_TRACE.is_in(s) and s.resolved.traffic.pairs == pattern
    )


def other_pairs(pattern: str) -> Feature:
    """The feature that the pairs follow any pattern but this one."""
    return pairs(pattern).absent(f'pairs other than `"{pattern}"`')


# Failures and protection.


def _has_huge_sharing_table(s: Situation) -> bool:
    """Whether the compiled engine's table of which risks claim which spare slots would pass its limit."""
    if s.model is None or s.workload is None or s.model.policies.protection is None:
        return False
    # With unlimited wavelengths, allow for a working path and a backup of every pair.
    slots = s.model.wavelengths or 2 * len(s.workload.demands)
    bytes_a_fibre = 8 * (slots // 64 + 1) * s.model.policies.protection.risk_count
    return bool(bytes_a_fibre * s.model.fibres.sum() > limits.SHARING_TABLE_BYTES)


RANDOM_FAILURES = any_of("random failures", given("failures.link_lifetime"), given("failures.node_lifetime"))
FAILURES = any_of("failures", given("failures.schedule"), RANDOM_FAILURES)
TIMED_OUTAGE = Feature(
    "an outage that starts or ends during the run",
    lambda s: any(outage.at or outage.until is not None for outage in s.resolved.failures.schedule),
)
RESTORATION = Feature("restoration", lambda s: s.resolved.failures.recovery == "restore")
NO_RESTORATION = RESTORATION.absent("no restoration")
PROTECTION = Feature("protection", lambda s: s.resolved.protection.is_on)
NO_PROTECTION = PROTECTION.absent("no protection")
HUGE_SHARING_TABLE = Feature("shared protection past its [limit](limits.md)", _has_huge_sharing_table)


# The routing.

CIRCULANT_ROUTING = _routings("a routing for circulants", lambda routing: routing.network is NetworkKind.CIRCULANT)
TORUS_ROUTING = _routings("a routing for tori", lambda routing: routing.network is NetworkKind.TORUS)
FILE_ROUTING = _routings(
    "a routing from a file", lambda routing: routing.route_file in (RouteFile.TABLE, RouteFile.PLAN)
)
PLANNED_ROUTING = Feature("the routing `plan`", lambda s: s.routing.route_file is RouteFile.PLAN)
REORDERING = _routings(
    "a Python routing, or one that reorders paths", lambda routing: routing.order != PathOrder.AS_LISTED
)
ROUTING_WITHOUT_K = _routings("a routing with its own number of paths", lambda routing: not routing.uses_k)
SP_ROUTING = Feature("the routing `SP`", lambda s: s.routing.has_one_path)
PYTHON_ROUTING = Feature("a routing in plain Python", lambda s: s.routing.is_python)
PYTHON_ROUTES = Feature("`routes=`", lambda s: s.python_routes is not None or s.written.routing.file)
ROUTES_NOT_TAKEN = Feature("no route table or plan in use", lambda s: not s.takes_routes)
NO_PATH_SEARCH = Feature("paths from a formula or a file", lambda s: s.takes_routes or s.routing.default_k is None)
NO_BACKUP_SEARCH = Feature("no protection, or backups from a table", lambda s: s.takes_routes or NO_PROTECTION.is_in(s))
RANKS_PATHS = _routings(
    "a routing that ranks paths by what is in use",
    lambda routing: routing.order in (PathOrder.MOST_FREE_FIRST, PathOrder.LOWEST_WAVELENGTH_FIRST),
)
SEVERAL_PATHS = Feature("`routing.k` above 1", lambda s: (s.written.routing.k or 1) > 1)
ONE_PATH = Feature("one shortest path a pair", lambda s: s.resolved.routing.k == 1 and not s.takes_routes)
BALANCED_TIES = setting("routing.ties", "balanced")


# The wavelength assignment.


def _has_foreign_routing(s: Situation) -> bool:
    return isinstance(s.assignment, FixedAssignment) and s.routing != s.assignment.routing


def _takes_first_path(s: Situation) -> bool:
    """Whether every request takes its pair's first path, because that is never full, failed or passed over."""
    may_pass_over = s.assignment.is_python or PROTECTION.is_in(s)
    # A component's links can be failed at any time.
    may_fail = FAILURES.is_in(s) or COMPONENT.is_in(s)
    takes_paths_as_listed = s.routing.name in (SHORTEST.name, TABLE.name) and not s.routing.has_one_path
    return UNLIMITED.is_in(s) and takes_paths_as_listed and not (may_pass_over or may_fail)


def _draws_nothing(s: Situation) -> bool:
    """Whether nothing in the run draws from the streams that `seed` starts."""
    traffic = s.resolved.traffic
    if s.workload is None or traffic.is_random or RANDOM_FAILURES.is_in(s):
        return False
    draws_sizes = traffic.lists_sizes and len(s.workload.sizes.options) > 1
    draws_requests = traffic.is_static and (traffic.pairs == "permutation" or traffic.holding_distribution != "fixed")
    draws_choices = s.resolved.assignment.seed is None and not NO_RANDOM_POLICY.is_in(s)
    return not (draws_sizes or draws_requests or draws_choices)


def _order_matters(s: Situation) -> bool:
    return order_matters(s.resolved.traffic, s.assignment, s.resolved.network.on_conflict) or FAILURES.is_in(s)


FIXED_WAVELENGTHS = _assignments("fixed wavelengths", lambda assignment: assignment.is_fixed)
CHOSEN_WAVELENGTHS = FIXED_WAVELENGTHS.absent("an assignment that is not fixed")
PLANNED_WAVELENGTHS = Feature("the assignment `plan`", lambda s: s.assignment == PLAN_ASSIGNMENT)
CONSTRUCTION = _assignments(
    "Construction 4.1", lambda assignment: assignment.is_fixed and assignment != PLAN_ASSIGNMENT
)
FOREIGN_ROUTING = Feature("any routing but its own", _has_foreign_routing)
NEEDS_LAST_WAVELENGTH = _assignments("a fit that needs a last wavelength", lambda fit: fit.needs_last_wavelength)
NOT_FIRST_FIT = Feature("any assignment but `first-fit`", lambda s: s.assignment != FIRST_FIT)
ARRAY_POLICY = _assignments("a scorer or a picker", lambda assignment: isinstance(assignment, ArrayAssignment))
PYTHON_ASSIGNMENT = Feature("an assignment in plain Python", lambda s: s.assignment.is_python)
AGENT_POLICY = Feature("an agent as the policy", lambda s: isinstance(s.assignment, AgentAssignment))
MUST_BE_COMPILED = any_of("the compiled engine, which an agent as the policy needs too", COMPILED_ENGINE, AGENT_POLICY)
SLOT_AGENT = Feature('an agent with `action = "slot"`', lambda s: s.agent_action == "slot")
CHOOSES_PATH = Feature("a scorer, a picker or an agent", lambda s: s.assignment.chooses_path or s.agent_action)
NO_RANDOM_POLICY = Feature(
    "policies that draw no random numbers", lambda s: not (s.assignment.draws_at_random or s.routing.is_python)
)
FIRST_PATH_ALWAYS = Feature(
    "unlimited wavelengths, paths tried in order, and no failures or protection", _takes_first_path
)
NOTHING_RANDOM = Feature("nothing that is drawn at random", _draws_nothing)
ORDER_MATTERS = Feature("anything but undisturbed static traffic on fixed wavelengths", _order_matters)
