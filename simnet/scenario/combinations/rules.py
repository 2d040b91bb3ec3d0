"""The table of what is refused together, and of what has no effect together.

A rule applies when a situation has all of its features. Of the refusals that apply, the user sees the first. Messages
may use the placeholders of `Situation.names`. A rule belongs here if it is about a combination of settings. A check of
one value, or of what a file holds, stays beside the code that uses the value.

After changing the table, run `python tools/combinations_page.py`.
"""

from dataclasses import dataclass

from simnet.policies.registry import FIRST_FIT
from simnet.scenario.combinations import features as f
from simnet.scenario.combinations.features import Feature, any_of, given, other_pairs, pairs, setting


@dataclass(frozen=True)
class Rule:
    """A row of the table."""

    features: tuple[Feature, ...]
    key: str | None
    """The scenario key that the message starts with, and whose line an error names."""
    message: str


def _no_effect(key: str, *where: Feature, message: str) -> Rule:
    """The note that a key which the user gave has no effect where these features are."""
    return Rule((given(key), *where), key, message)


def _idle_traffic_keys(names: str, *where: Feature) -> list[Rule]:
    """Notes that these traffic keys have no effect. They share one message, so that a run lists them in one note."""
    message = 'no effect on traffic.kind = "{kind}" as it is set.{kind_advice}'
    return [_no_effect(f"traffic.{name}", *where, message=message) for name in names.split()]


def _not_in_puzzles(feature: Feature, key: str, what: str, remedy: str = "Leave it out") -> Rule:
    return Rule((f.PUZZLE, feature), key, f"a puzzle cannot have {what}. {remedy}.")


def _not_for_choosers(chooser: Feature, feature: Feature, what: str, remedy: str) -> Rule:
    """Refuse something that a policy or an agent which chooses among listed options cannot be shown."""
    return Rule((chooser, feature), "assignment.policy", f"{{chooser}} cannot work with {what}. {remedy}")


def _one_wavelength_only(section: str, policy: Feature, instead: str) -> list[Rule]:
    """Refuse a policy that gives a lightpath just one wavelength on one path, where a lightpath needs more."""
    return [
        Rule(
            (policy, feature),
            f"{section}.policy",
            f"'{{{section}}}' gives each lightpath one wavelength on one path, so it cannot work with {feature.name}. "
            f"Use '{instead}'.",
        )
        for feature in (f.FLEXIBLE_GRID, f.PROTECTION)
    ]


def _simpy_only(what: str, *features: Feature) -> Rule:
    """Refuse, on the compiled engine, something that only the SimPy engine can run."""
    return Rule((f.MUST_BE_COMPILED, *features), "engine", f"the compiled engine cannot run {what}. {{engine_advice}}")


_NETWORK_AND_TRAFFIC = [
    Rule(
        (f.PROTECTION, f.RESTORATION),
        "protection.scheme",
        'protection cannot be combined with failures.recovery = "restore". Run them one at a time, to compare them.',
    ),
    Rule(
        (f.PROTECTION, f.HOP_DELAY), "protection.scheme", "a backup cannot be set up hop by hop. Set network.delay = 0."
    ),
    Rule(
        (f.WAITING, f.RANDOM_TRAFFIC),
        "network.on_conflict",
        'random traffic could queue without end. Use "block", or static traffic.',
    ),
    Rule(
        (f.TRACE, given("traffic.file").absent("no `traffic.file`")),
        "traffic.kind",
        "a trace is read from a file. Set traffic.file.",
    ),
    Rule((f.RATES_FROM_DEMANDS, f.TRACE), "traffic.rates", "a trace has no file of demands. Give it a column 'rate'."),
    Rule(
        (f.RATES_FROM_DEMANDS, other_pairs("demands")),
        "traffic.rates",
        '"demands" takes the rates from demands. Set traffic.pairs = "demands".',
    ),
    Rule(
        (pairs("hotspot"), f.STATIC_TRAFFIC),
        "traffic.pairs",
        'a hotspot is a share of random traffic. Set traffic.kind = "poisson".',
    ),
    *(
        Rule((given(key), f.FIXED_GRID), key, "sizes need a flexible grid. Set network.slots in place of wavelengths.")
        for key in ("traffic.rates", "traffic.widths")
    ),
]

_POLICIES = [
    *_one_wavelength_only("routing", f.PLANNED_ROUTING, instead="table"),
    *_one_wavelength_only("assignment", f.FIXED_WAVELENGTHS, instead=FIRST_FIT.name),
    Rule(
        (f.CIRCULANT_ROUTING, f.NOT_CIRCULANT),
        "routing.policy",
        "'{routing}' needs C_n(1,s) with 1 < s < n/2, or C_n(a,b) with a or b coprime to n, and {network} is neither. "
        "Use 'shortest'.",
    ),
    Rule(
        (f.TORUS_ROUTING, f.NOT_TORUS),
        "routing.policy",
        "'{routing}' needs network.ring, network.torus or network.hypercube, and {network} is none of them. "
        "Use 'shortest', with routing.ties = \"balanced\".",
    ),
    Rule(
        (f.FILE_ROUTING, f.ROUTES_NOT_TAKEN),
        "routing.policy",
        "'{routing}' reads its paths from a file. Set routing.file, or routes= of OpticalNetwork.",
    ),
    Rule(
        (f.CONSTRUCTION, f.FOREIGN_ROUTING),
        "assignment.policy",
        "'{assignment}' colours the paths of Construction 3.1 only, and the routing is '{routing}'. Use 'first-fit'.",
    ),
    Rule(
        (f.PLANNED_WAVELENGTHS, f.FOREIGN_ROUTING),
        "assignment.policy",
        'a plan\'s wavelengths need its paths. Set routing.policy = "plan".',
    ),
    Rule(
        (f.NEEDS_LAST_WAVELENGTH, f.UNLIMITED),
        "assignment.policy",
        "'{assignment}' needs a last wavelength. Set network.wavelengths.",
    ),
]

_USES = [
    Rule((f.COMPONENT, f.AGENT_POLICY), "assignment", "the agent '{agent}' runs in `run`, `sweep` and `compare` only."),
    Rule(
        (f.COMPONENT, f.PYTHON_ROUTES, f.ROUTES_NOT_TAKEN),
        "routes",
        "routing '{routing}' finds its own paths. Leave one out.",
    ),
    Rule(
        (f.ENVIRONMENT, f.LISTED_TRAFFIC),
        "traffic.kind",
        'an environment needs random traffic. Use "poisson" or "bursty".',
    ),
    Rule(
        (f.ENVIRONMENT, f.ARRAY_POLICY),
        "assignment.policy",
        "'{assignment}' chooses the path, which is the agent's job. Use \"first-fit\".",
    ),
    Rule(
        (f.CAPACITY, f.LISTED_TRAFFIC),
        "traffic.kind",
        'capacity needs random traffic. Use "poisson", or `simnet plan` for demands.',
    ),
    Rule(
        (f.CAPACITY, f.FIXED_WAVELENGTHS, f.LOGGED_CONFLICTS),
        "network.on_conflict",
        'with "log", these wavelengths never block. Use "block".',
    ),
    Rule(
        (f.CAPACITY, f.CHOSEN_WAVELENGTHS, f.UNLIMITED),
        "network.wavelengths",
        "unlimited wavelengths never block. Give a number.",
    ),
    Rule(
        (f.CAPACITY, f.TIMED_OUTAGE),
        "failures.schedule",
        "the blocking from a timed outage depends on the run's length, which capacity chooses. "
        "Use random failures, or outages with at = 0 and no end.",
    ),
    Rule(
        (any_of("reporting events, or the explorer", f.EVENTS, f.EXPLORER), f.AGENT_POLICY),
        "assignment.policy",
        "an agent runs on the compiled engine only, which has no events to step through. Use another policy.",
    ),
    _not_in_puzzles(f.RANDOM_TRAFFIC, "traffic.kind", "random traffic", 'Use "static", with a file of demands'),
    _not_in_puzzles(given("traffic.stagger"), "traffic.stagger", "staggered requests"),
    _not_in_puzzles(f.FAILURES, "failures", "failures", "Leave them out"),
    _not_in_puzzles(f.PROTECTION, "protection.scheme", "backups"),
    _not_in_puzzles(f.SEVERAL_FIBRES, "network.fibres", "several fibres on an arc"),
    _not_in_puzzles(f.HOP_DELAY, "network.delay", "hop-by-hop set-up"),
    _not_in_puzzles(f.WAITING, "network.on_conflict", "requests that wait"),
    _not_in_puzzles(
        f.WIDTHS_BY_PATH, "network.modulations", "widths that depend on the path", "Give the sizes in slots"
    ),
    _not_in_puzzles(
        f.NOT_FIRST_FIT, "assignment.policy", "any assignment but first fit, which the player tries to beat"
    ),
]

_CHOOSERS = [
    _not_for_choosers(
        f.CHOOSES_PATH, f.UNLIMITED, "unlimited wavelengths", "Set network.wavelengths or network.slots."
    ),
    _not_for_choosers(
        f.ENVIRONMENT,
        f.FIXED_WAVELENGTHS,
        "the fixed wavelengths of '{assignment}'",
        'Set assignment.policy = "first-fit".',
    ),
    _not_for_choosers(
        f.CHOOSES_PATH,
        f.REORDERING,
        "the routing '{routing}', which reorders the paths",
        'Use "shortest" or a route table.',
    ),
    _not_for_choosers(f.SLOT_AGENT, f.CONVERTERS, "converters", 'Set network.conversion = "none".'),
    _not_for_choosers(f.SLOT_AGENT, f.PROTECTION, "protection", 'Set protection.scheme = "none".'),
]

_ENGINES = [
    _simpy_only("the Python policy '{routing}'", f.PYTHON_ROUTING),
    _simpy_only("the Python policy '{assignment}'", f.PYTHON_ASSIGNMENT),
    _simpy_only(
        "failures with restoration of a construction's or a plan's lightpaths",
        f.FAILURES,
        f.RESTORATION,
        any_of("fixed wavelengths or the routing `plan`", f.FIXED_WAVELENGTHS, f.PLANNED_ROUTING),
    ),
    _simpy_only('requests that wait (network.on_conflict = "wait")', f.WAITING),
    _simpy_only("hop-by-hop set-up (network.delay above 0) of this traffic", f.HOP_DELAY, f.ORDER_MATTERS),
    _simpy_only("shared protection on a network this large", f.HUGE_SHARING_TABLE),
    Rule(
        (f.SIMPY_ENGINE, f.AGENT_POLICY),
        "engine",
        "the agent '{agent}' runs on the compiled engine only. Use engine = \"auto\".",
    ),
    Rule((f.COMPILED_ENGINE, f.EVENTS), "engine", 'the compiled engine cannot report events. Use engine = "simpy".'),
]

_NETWORK_NOTES = [
    *(
        _no_effect(key, f.FIXED_GRID, message="no effect on a fixed grid. network.slots makes it flexible.")
        for key in ("network.slot_width", "network.guard", "network.modulations")
    ),
    _no_effect(
        "network.modulations", f.FLEXIBLE_GRID, f.SIZES_IN_SLOTS, message="no effect on sizes that are given in slots."
    ),
    Rule(
        (f.OWN_SLOT_WIDTH, f.FLEXIBLE_GRID, f.SIZES_IN_SLOTS),
        "network.slot_width",
        "no effect on sizes that are given in slots.",
    ),
    Rule(
        (f.SIZES_IN_GBPS, given("network.modulations").absent("no `network.modulations`")),
        None,
        "There are no network.modulations, so every path has an efficiency of 1.",
    ),
    Rule(
        (f.FLEXIBLE_GRID, f.DEFAULT_SIZE),
        None,
        "Each request takes one slot and the guard. Set traffic.rates or traffic.widths for other sizes.",
    ),
    Rule(
        (f.PARALLEL_LINKS, f.ONE_PATH, f.NO_PROTECTION),
        None,
        "With one path a pair, only the first of parallel links carries traffic and the others stay dark. "
        "Raise routing.k, or list the link once and give it several network.fibres.",
    ),
]

_POLICY_NOTES = [
    _no_effect("routing.file", f.ROUTES_NOT_TAKEN, message='no effect on routing.policy = "{routing}".'),
    Rule((f.SEVERAL_PATHS, f.SP_ROUTING), "routing.k", "no effect on SP, which tries one path. KSP tries k paths."),
    Rule(
        (f.SEVERAL_PATHS, f.ROUTING_WITHOUT_K),
        "routing.k",
        'no effect on routing.policy = "{routing}"; "shortest" tries k paths.',
    ),
    Rule(
        (f.SEVERAL_PATHS, f.FIRST_PATH_ALWAYS),
        "routing.k",
        "no effect, because with unlimited wavelengths the first path is never full. Set network.wavelengths.",
    ),
    _no_effect(
        "routing.metric",
        f.NO_PATH_SEARCH,
        f.NO_BACKUP_SEARCH,
        f.NO_RESTORATION,
        message='no effect on routing.policy = "{routing}" as it is set; "shortest" orders paths by it.',
    ),
    Rule(
        (f.BALANCED_TIES, f.NO_PATH_SEARCH),
        "routing.ties",
        'no effect on routing.policy = "{routing}"; "shortest" has ties to break.',
    ),
    Rule(
        (f.BALANCED_TIES, f.NO_PATH_SEARCH.absent("shortest paths"), f.VARIED_LENGTHS),
        "routing.ties",
        "little or no effect, because the links' lengths already break nearly every tie. "
        'network.length_unit = "none" leaves them out.',
    ),
    Rule(
        (f.RANKS_PATHS, f.ONE_PATH),
        "routing.policy",
        'with one path a pair, "{routing}" has nothing to choose from. Raise routing.k.',
    ),
    *(
        Rule(
            (f.CONVERTERS, f.FIXED_WAVELENGTHS, restoration),
            "network.conversion",
            f"'{{assignment}}' keeps one wavelength from end to end, so {consequence}. "
            'With assignment.policy = "first-fit" every lightpath could use them.',
        )
        for restoration, consequence in (
            (f.RESTORATION, "only detours use the converters"),
            (f.NO_RESTORATION, "the converters have no effect"),
        )
    ),
    _no_effect(
        "assignment.seed", f.NO_RANDOM_POLICY, message="no effect on '{assignment}', which draws no random numbers."
    ),
]

_FAILURE_NOTES = [
    _no_effect(
        "failures.repair_time",
        f.RANDOM_FAILURES.absent("no random failures"),
        message="no effect without failures.link_lifetime or failures.node_lifetime.",
    ),
    Rule(
        (Feature("`failures.restoration_time`", lambda s: s.written.failures.restoration_time), f.NO_RESTORATION),
        "failures.restoration_time",
        'no effect unless failures.recovery = "restore".',
    ),
    Rule(
        (f.RESTORATION, f.FAILURES.absent("no failures"), f.COMPONENT.absent("anything but `OpticalNetwork`")),
        "failures.recovery",
        "no effect, because nothing fails. Set failures.link_lifetime, failures.node_lifetime or failures.schedule.",
    ),
    Rule(
        (f.PROTECTION, f.LOGGED_CONFLICTS, f.PYTHON_ASSIGNMENT),
        None,
        "Under protection a busy wavelength blocks the request, and is never logged as a conflict.",
    ),
    _no_effect("protection.disjoint", f.NO_PROTECTION, message="no effect without protection.scheme."),
]

_TRAFFIC_NOTES = [
    *_idle_traffic_keys("format sheet columns matrix", f.NO_TRAFFIC_FILE),
    *_idle_traffic_keys("load requests", f.LISTED_TRAFFIC),
    *_idle_traffic_keys("warmup", f.STATIC_TRAFFIC),
    *_idle_traffic_keys("replications precision max_replications", f.LISTED_TRAFFIC),
    *_idle_traffic_keys("max_replications", given("traffic.precision").absent("no `traffic.precision`")),
    *_idle_traffic_keys("pairs", f.OVERRULED_PAIRS),
    *_idle_traffic_keys("demands both_ways unit repeats", other_pairs("demands")),
    *_idle_traffic_keys("unit repeats", f.RANDOM_TRAFFIC),
    *_idle_traffic_keys("amount_unit", other_pairs("demands"), f.NO_TRACE),
    *_idle_traffic_keys("hotspots hotspot_share", other_pairs("hotspot")),
    *_idle_traffic_keys("shift", other_pairs("shift")),
    *_idle_traffic_keys("redraw_permutation", f.LISTED_TRAFFIC),
    *_idle_traffic_keys("redraw_permutation", other_pairs("permutation")),
    *_idle_traffic_keys("holding holding_distribution pareto_shape holding_cap", f.TRACE),
    *_idle_traffic_keys("pareto_shape", setting("traffic.holding_distribution", "exponential", "fixed")),
    *_idle_traffic_keys("holding_cap", setting("traffic.holding_distribution", "fixed")),
    *_idle_traffic_keys("weights", f.NO_LISTED_SIZES),
    *_idle_traffic_keys("stagger", f.STATIC_TRAFFIC.absent("random or traced traffic")),
    *_idle_traffic_keys("on_time off_time", setting("traffic.kind", "bursty").absent("traffic that is not bursty")),
    *_idle_traffic_keys("file", f.NO_TRACE),
    _no_effect(
        "traffic.precision",
        f.RANDOM_TRAFFIC,
        f.ALL_REPLICATIONS_ASKED,
        message="no effect, because traffic.replications already reaches traffic.max_replications.",
    ),
    Rule(
        (f.RATES_FROM_DEMANDS, given("traffic.unit"), f.STATIC_TRAFFIC),
        "traffic.rates",
        "no effect, because traffic.unit gives the size of every lightpath.",
    ),
    _no_effect("seed", f.NOTHING_RANDOM, message="no effect, because nothing in this run is random."),
]

REFUSALS: dict[str, list[Rule]] = {
    "Network, traffic and failures": _NETWORK_AND_TRAFFIC,
    "Policies": _POLICIES,
    "Commands and other uses": _USES,
    "Policies that choose the path too": _CHOOSERS,
    "Engines": _ENGINES,
}
"""The combinations that cannot work, under the headings that they have in the manual."""

NOTES: dict[str, list[Rule]] = {
    "Network": _NETWORK_NOTES,
    "Policies": _POLICY_NOTES,
    "Failures and protection": _FAILURE_NOTES,
    "Traffic": _TRAFFIC_NOTES,
}
"""The combinations that run, but in which a setting does less than its user may expect."""
