"""A scenario's settings in the field's words, for the captions of figures and for reports.

The functions take a scenario as a summary stores it, so they serve a run and each point of a study alike.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from simnet.analysis.formatting import format_number
from simnet.errors import counted, some
from simnet.policies.declarations import RouteFile
from simnet.policies.field_names import FF_KSP, in_words
from simnet.policies.registry import PLAN_ASSIGNMENT, PLAN_ROUTING, ROUTINGS, SHORTEST
from simnet.scenario.shorthands import POLICY_KEYS

StoredScenario = Mapping[str, Any]
Phrases = Iterator[tuple[str, str]]
"""Parts of a caption, each after the key that it is about."""

_MOST_ALTERNATIVES = 2
_MOST_NAMED = 6
TRAFFIC_WORDS = {
    "all-to-all": "all-to-all traffic",
    "static": "static demands",
    "poisson": "Poisson traffic",
    "bursty": "bursty traffic",
    "trace": "listed requests",
}


def caption_of(
    scenarios: Iterable[StoredScenario | None], varied: Iterable[str] = (), without: tuple[str, ...] = ()
) -> str:
    """The settings of one or more scenarios, as one sentence.

    A setting in which they differ is left to the axis or the legend if its key is among those `varied`. Otherwise it
    follows from those, and its few values are all given. `without` has the keys, or sections, to say nothing of.
    """
    phrases_of_each = [dict(_phrases(scenario)) for scenario in scenarios if scenario]
    shown_elsewhere = set(varied)
    if not shown_elsewhere.isdisjoint(POLICY_KEYS):
        shown_elsewhere.update(POLICY_KEYS)
    parts = []
    for key in phrases_of_each[0] if phrases_of_each else ():
        texts = dict.fromkeys(phrases.get(key, "") for phrases in phrases_of_each)
        most = 1 if key in shown_elsewhere else _MOST_ALTERNATIVES
        if len(texts) <= most and all(texts) and not key.startswith(without):
            parts.append(_either(list(texts)))
    caption = ", ".join(parts)
    return f"{caption[:1].upper()}{caption[1:]}." if parts else ""


def _either(texts: list[str]) -> str:
    """Alternatives, with the words that all of them end in said only once.

    >>> _either(["first fit", "random fit"])
    'first or random fit'
    """
    *others, last = (text.split() for text in texts)
    shared = 0
    while others and all(len(words) > shared + 1 and words[-shared - 1 :] == last[-shared - 1 :] for words in others):
        shared += 1
    return " or ".join([*(" ".join(words[: len(words) - shared]) for words in others), texts[-1]])


def describe_routing(scenario: StoredScenario) -> str:
    """The routing in words, like "the 5 shortest paths by km, tried in order (KSP)"."""
    routing = scenario["routing"]
    name, k, paths = routing["policy"], routing.get("k"), _candidate_paths(routing)
    if not paths:
        return _routing_in_words(name)
    paths = f"the {paths.replace('paths', 'path')}" if k == 1 else f"the {k} {paths}"
    if name == SHORTEST.name:
        return f"{paths} (SP)" if k == 1 else f"{paths}, tried in order (KSP)"
    is_ff_ksp = {section: scenario[section]["policy"] for section in FF_KSP} == FF_KSP
    return f"{_routing_in_words(name)}{' (FF-KSP)' if is_ff_ksp else ''}, over {paths}"


def _routing_in_words(name: str) -> str:
    return "the plan's paths" if name == PLAN_ROUTING.name else in_words(name)


def _candidate_paths(routing: StoredScenario) -> str | None:
    """Which paths the routing takes k of, like "shortest paths by km". None if it has no k."""
    declared = ROUTINGS.get(routing["policy"], SHORTEST)  # A user's own routing chooses among the shortest paths.
    if not (routing.get("k") and declared.uses_k):
        return None
    is_listed = routing.get("file") and declared.route_file is not RouteFile.IGNORED
    return "first listed paths" if is_listed else f"shortest paths by {routing['metric']}"


def _routing_phrases(routing: StoredScenario) -> Phrases:
    name = routing["policy"]
    if name != SHORTEST.name:
        yield "routing.policy", _routing_in_words(name) + ("" if name == PLAN_ROUTING.name else " routing")
    if paths := _candidate_paths(routing):
        yield "routing.metric", paths
        yield "routing.k", f"k = {routing['k']}"
        if routing.get("ties") == "balanced":
            yield "routing.ties", "balanced ties"


def describe_assignment(assignment: StoredScenario) -> str:
    """A phrase for the wavelength assignment policy, like "first fit"."""
    name = assignment["policy"]
    return "the plan's wavelengths" if name == PLAN_ASSIGNMENT.name else in_words(name)


def _phrases(scenario: StoredScenario) -> Phrases:
    """A phrase for each setting that a reader needs to repeat the run, or to compare it with another."""
    yield from _network_phrases(scenario["network"])
    yield from _routing_phrases(scenario["routing"])
    yield "assignment.policy", describe_assignment(scenario["assignment"])
    yield from _failure_phrases(scenario["failures"], scenario.get("protection", {}))
    traffic = scenario["traffic"]
    yield "traffic.kind", TRAFFIC_WORDS[traffic["kind"]]
    if scenario["network"]["on_conflict"] == "wait":
        yield "network.on_conflict", "requests wait for a wavelength"
    if traffic["kind"] in ("poisson", "bursty"):
        yield from _random_traffic_phrases(traffic)
        if delay := scenario["network"]["delay"]:
            yield "network.delay", f"a set-up delay of {format_number(delay)} a hop"
        yield "seed", f"seed {scenario['seed']}"


def _network_phrases(network: StoredScenario) -> Phrases:
    def amount(name: str) -> tuple[str, str]:
        number = network[name]
        return f"network.{name}", f"each link's own {name}" if number == "file" else counted(number, name[:-1])

    if network.get("slots"):
        yield amount("slots")
        yield "network.slot_width", f"{format_number(network['slot_width'])} GHz a slot"
        if network.get("guard"):
            yield "network.guard", counted(network["guard"], "guard slot")
        if formats := network.get("modulations"):
            names = [row.get("name") or f"{format_number(row['efficiency'])} bit/s/Hz" for row in formats]
            yield "network.modulations", "/".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} modulations"
    elif network.get("wavelengths"):
        yield amount("wavelengths")
    else:
        yield "network.wavelengths", "unlimited wavelengths"
    if network.get("fibres", 1) != 1:
        yield amount("fibres")
    yield "network.links", "links shared by both directions" if network["links"] == "shared" else "directed links"
    conversion = network["conversion"]
    if isinstance(conversion, list):
        yield "network.conversion", f"conversion at {counted(len(conversion), 'node')}"
    else:
        yield "network.conversion", "full conversion" if conversion == "full" else "no conversion"


def _failure_phrases(failures: StoredScenario, protection: StoredScenario) -> Phrases:
    lifetimes = {part: failures.get(f"{part}_lifetime") for part in ("link", "node")}
    for part, lifetime in lifetimes.items():
        if lifetime:
            yield f"failures.{part}_lifetime", f"{part} MTTF {format_number(lifetime)}"
    if any(lifetimes.values()):
        yield "failures.repair_time", f"MTTR {format_number(failures['repair_time'])}"
    if failures.get("schedule"):
        yield "failures.schedule", counted(len(failures["schedule"]), "scheduled failure")
    if failures.get("recovery") == "restore":
        yield "failures.recovery", "restoration"
    if protection.get("scheme", "none") != "none":
        yield "protection.scheme", f"{protection['scheme']} {protection['disjoint']}-disjoint protection"


def _random_traffic_phrases(traffic: StoredScenario) -> Phrases:
    yield "traffic.load", f"{format_number(traffic['load'])} Erlang"
    pairs = traffic["pairs"]
    yield "traffic.pairs", "pairs weighted by demand" if pairs == "demands" else f"{pairs} pairs"
    if pairs == "hotspot":
        hotspots = some([f"node {node}" for node in traffic.get("hotspots", ())] or ["the first node"])
        yield "traffic.hotspot_share", f"{100 * traffic['hotspot_share']:g}% of requests to {hotspots}"
    if traffic["kind"] == "bursty":
        yield "traffic.on_time", f"mean on time {format_number(traffic['on_time'])}"
        yield "traffic.off_time", f"mean off time {format_number(traffic['off_time'])}"
    if traffic["holding"] != 1:
        yield "traffic.holding", f"mean holding time {format_number(traffic['holding'])}"
    if traffic["holding_distribution"] != "exponential":
        distribution = traffic["holding_distribution"].replace("pareto", "Pareto")
        yield "traffic.holding_distribution", f"{distribution} holding times"
    if traffic["holding_distribution"] == "pareto":
        yield "traffic.pareto_shape", f"shape {format_number(traffic['pareto_shape'])}"
    if traffic.get("holding_cap"):
        yield "traffic.holding_cap", f"holding times under {format_number(traffic['holding_cap'])} × their mean"
    for name, unit in (("rates", "Gb/s"), ("widths", "slots")):
        sizes = traffic.get(name)
        if isinstance(sizes, list | Mapping):
            values = list(sizes.values() if isinstance(sizes, Mapping) else sizes)
            ends = dict.fromkeys(map(format_number, (min(values), max(values))))
            yield f"traffic.{name}", f"requests of {' to '.join(ends)} {unit}"
    requests = counted(traffic["requests"], "request")
    if traffic.get("precision"):
        yield "traffic.requests", f"replications of {requests} to a precision of {100 * traffic['precision']:g}%"
    else:
        yield "traffic.requests", f"{counted(traffic['replications'], 'replication')} of {requests}"
