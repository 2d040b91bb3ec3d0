"""Takes a scenario from its draft to a `Setup`: check it, fill in defaults, apply the rules, and build its parts."""

from dataclasses import replace

import numpy as np

from simnet import limits
from simnet.errors import InputError, Note, split_by_weight
from simnet.network.topology import Topology
from simnet.policies.declarations import RouteTable
from simnet.policies.registry import Policy
from simnet.progress import Progress, silent
from simnet.scenario.building.failures import build_failures
from simnet.scenario.building.model import build_model
from simnet.scenario.building.topology import scenario_topology, with_unused_options_noted
from simnet.scenario.building.traffic import build_workload
from simnet.scenario.combinations.checking import can_run_on, notes_on, on_engine, require_compatible
from simnet.scenario.combinations.situation import Situation, Use
from simnet.scenario.defaults import choose_policies, resolve
from simnet.scenario.drafts import Draft
from simnet.scenario.keys import TOPOLOGY_KEYS, Scenario
from simnet.scenario.setup import Setup
from simnet.scenario.shorthands import spelt_out_arguments

ONE_PERMUTATION = (
    "The figures and their intervals are for the one permutation that this seed drew, and another can give very "
    "different ones. To average over permutations, set traffic.redraw_permutation = true."
)


def prepare(
    draft: Draft,
    topology: Topology | None = None,
    routing: Policy | None = None,
    assignment: Policy | None = None,
    progress: Progress = silent,
    use: Use = Use.RUN,
    like_runs: int = 1,
) -> Setup:
    """Make a draft ready to run, or raise an InputError that names the file and the line.

    `topology`, `routing` and `assignment` come from Python, and take the place of the scenario's own. `like_runs`
    is how many runs like this one will share the cost of loading the compiled engine, if `engine` is "auto".
    """
    written = draft.check()
    routing, assignment = spelt_out_arguments(routing, assignment)
    overruled = [
        Note.about([key], f"no effect, because the argument {argument}= takes its place.")
        for key, argument in overruled_keys(topology, routing, assignment).items()
        if key in draft.overridden and draft.settings.get(key) not in (None, routing, assignment)
    ]
    try:
        if topology is None:
            topology = scenario_topology(written.network)
        else:
            topology = with_unused_options_noted(topology, written.network)
            written = written.with_values(dict.fromkeys(TOPOLOGY_KEYS))
        setup = _build(situation_of(written, topology, routing, assignment, use), progress, like_runs)
    except InputError as error:
        raise draft.locate(error) from None
    weighty, lesser = split_by_weight([*_only_network_notes(draft, setup), *draft.notes, *overruled, *setup.notes])
    return replace(setup, notes=(*weighty, *lesser))


def _only_network_notes(draft: Draft, setup: Setup) -> list[str]:
    """The note that a run is all-to-all because only a network was given, unless another note says as much."""
    is_said = any(key.startswith("traffic.") for note in setup.notes if isinstance(note, Note) for key in note.keys)
    if not draft.is_only_network or draft.settings.get("traffic.kind") or is_said:
        return []
    own_demands = ' For the demands in its file, set traffic.kind = "static".' if setup.model.topology.demands else ""
    return [
        Note(
            "Only a network was given, so the traffic is all-to-all: one lightpath from each node to every other."
            f'{own_demands} For blocking probability, set traffic.kind = "poisson", traffic.load and '
            "network.wavelengths."
        )
    ]


def situation_of(
    written: Scenario,
    topology: Topology,
    routing: Policy | None,
    assignment: Policy | None,
    use: Use,
    python_routes: RouteTable | None = None,
) -> Situation:
    """Choose the policies and fill in the defaults. Settings that cannot work together are refused."""
    limits.require(len(topology.nodes), limits.SIMULATED_NODES, "nodes to simulate", "Use a smaller network.")
    has_routes = bool(written.routing.file) or python_routes is not None
    chosen = choose_policies(written, topology, routing, assignment, has_routes)
    resolved = resolve(written, chosen.routing, chosen.assignment, has_routes)
    situation = Situation(
        written, resolved, topology, chosen.routing, chosen.assignment, use, python_routes, chosen.notes
    )
    require_compatible(situation)
    return situation


def overruled_keys(topology: Topology | None, routing: Policy | None, assignment: Policy | None) -> dict[str, str]:
    """The scenario keys whose place is taken by an argument from Python, each with the name of that argument."""
    keys: dict[str, str] = {}
    if topology is not None:
        keys |= dict.fromkeys(TOPOLOGY_KEYS, "network")
    if routing is not None:
        keys["routing.policy"] = "routing"
    if assignment is not None:
        keys["assignment.policy"] = "assignment"
    return keys


def _build(situation: Situation, progress: Progress, like_runs: int) -> Setup:
    """Build the model, the traffic and the failures, and settle the engine."""
    model, plan, file_notes = build_model(situation)
    workload = build_workload(situation.resolved, model, plan)
    failures = build_failures(situation.resolved.failures, situation.topology, workload)
    situation = replace(situation, model=model, workload=workload)
    require_compatible(situation)

    notes = [*file_notes, *workload.demands.notes, *notes_on(situation)]
    if workload.has_one_permutation:
        notes.append(ONE_PERMUTATION)
    setup = Setup(
        situation.resolved, model, workload, failures, tuple(notes), progress, can_run_on(situation, "compiled")
    )
    if setup.scenario.engine == "auto":
        setup = replace(setup, scenario=on_engine(situation, _faster_engine(setup, like_runs)).resolved)
    _require_few_enough_hops(setup, setup.scenario.engine)
    return setup


def _faster_engine(setup: Setup, like_runs: int) -> str:
    """The engine for `engine = "auto"`: the compiled one, if it can run the job and is worth loading."""
    traffic = setup.workload.traffic
    assignment = setup.model.policies.assignment
    # A policy that chooses the path needs Numba, and the paths of all pairs, on either engine. But with a user's own,
    # the whole engine has to be compiled afresh for each run.
    needs_numba = assignment.chooses_path and not assignment.is_compiled_afresh
    if (setup.can_compile and needs_numba) or setup.gains_by_compiling(like_runs):
        # Random traffic on the SimPy engine finds only the paths that it needs, and so has no limit on their hops.
        fits_only_simpy = traffic.is_random and _hops_held(setup, "compiled") > limits.STATIC_HOPS["compiled"]
        return "simpy" if fits_only_simpy else "compiled"
    if traffic.is_static:
        most = limits.STATIC_LIGHTPATHS["simpy"]
        limits.require(setup.workload.demands.total, most, "lightpaths on the simpy engine", "Ask for fewer.")
    return "simpy"


def _require_few_enough_hops(setup: Setup, engine: str) -> None:
    """Refuse a run whose paths would not fit in memory."""
    hops = _hops_held(setup, engine)
    remedy = 'Use engine = "compiled".' if hops <= limits.STATIC_HOPS["compiled"] else "Use a smaller network."
    limits.require(hops, limits.STATIC_HOPS[engine], f"hops on the {engine} engine", remedy)


def _hops_held(setup: Setup, engine: str) -> float:
    """The hops of the first paths that an engine holds at once, or a bound on them that is within its limit.

    Static lightpaths are all held at once, and the compiled engine lays out the paths of every pair of random traffic.
    """
    demands = setup.workload.demands
    traffic = setup.workload.traffic
    if traffic.kind == "trace" or (traffic.is_random and engine == "simpy"):
        return 0
    paths_of_pair = np.ones(len(demands)) if traffic.is_random else demands.amounts
    # No path has as many hops as there are nodes, so most runs pass without their paths being found.
    bound = float(paths_of_pair.sum() * len(setup.model.topology.nodes))
    if bound <= limits.STATIC_HOPS[engine]:
        return bound
    return float(paths_of_pair @ setup.model.policies.routes.hops(demands.sources, demands.targets, setup.progress))
