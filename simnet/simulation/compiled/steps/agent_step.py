"""The step that pauses at each request, shows it to an agent, and carries out the agent's action.

An action is a path's place among the pair's, or else place × slots + first slot. An observation holds, in this order:

- the source and then the target, each as a 1 among as many numbers as there are nodes;
- the request's size, as a share of the largest;
- for each candidate path, the numbers from IS_OPEN to FREE_ON_AVERAGE, each from 0 to 1;
- if the agent chooses the slot, the mask of its actions.
"""

import numpy as np

from simnet.compiling.bit_sets import ONE, count_members
from simnet.compiling.jit import inline_step
from simnet.network.arrays import Array
from simnet.network.demands.matrix import Demands
from simnet.simulation.array_policies.view import RequestTable
from simnet.simulation.compiled.arrays import (
    BY_POLICY,
    CARRIED,
    NO_ROUTE,
    OPENINGS,
    PAUSED,
    UNDECIDED,
    WANTED,
    Agent,
    Features,
    KernelState,
)
from simnet.simulation.compiled.steps.admission import REFUSED, AdmissionSteps
from simnet.simulation.compiled.steps.choose import Choose, Decide
from simnet.simulation.compiled.steps.fits import first_fit
from simnet.simulation.compiled.steps.spectrum import SpectrumQueries
from simnet.simulation.job import Job

# The numbers that describe one path in an observation.
NUMBERS_PER_PATH = 7
IS_OPEN, HOPS, WIDTH, OPENING_COUNT, LOWEST_OPENING, FREE_ON_FULLEST_ARC, FREE_ON_AVERAGE = range(NUMBERS_PER_PATH)
# Columns of Agent.scores.
REWARD, REQUESTS, BLOCKED, SIZE_ASKED, SIZE_BLOCKED = SCORES = range(5)
ASKING = -1
"""The value of the counter WANTED while the kernel waits for an action, and not for a pair's detour."""


def space_sizes(job: Job, first_route: Array, action: str) -> tuple[int, int]:
    """The lengths of an observation and of a mask, for an agent whose `action` is "path" or "slot"."""
    policies = job.model.policies
    nodes = len(job.model.topology.nodes)
    if job.pairs_are_drawn and _most_paths(first_route) != policies.k:
        # Another seed may draw a pair that has more paths.
        all_pairs = Demands.all_to_all(nodes)
        first_route, _ = policies.routes.table(all_pairs.sources, all_pairs.targets)
    paths = _most_paths(first_route)
    numbers = 2 * nodes + 1 + NUMBERS_PER_PATH * paths
    if action == "path":
        return numbers, paths
    actions = paths * (job.model.wavelengths or 1)
    return numbers + actions, actions


def _most_paths(first_route: Array) -> int:
    """The greatest number of paths that a pair has, and at least 1."""
    return max(1, int(np.diff(first_route).max()))


def agents_for(job: Job, sizes: tuple[int, int], count: int) -> Agent:
    """The arrays of `count` agents, with a row for each. `sizes` comes from `space_sizes`."""
    observation_length, action_count = sizes
    return Agent(
        requests=RequestTable.of(job.demands, job.sizes),
        nodes=len(job.model.topology.nodes),
        slots=job.model.wavelengths or 1,
        observation=np.zeros((count, observation_length), np.float32),
        mask=np.zeros((count, action_count), bool),
        action=np.full((count, 1), UNDECIDED),
        scores=np.zeros((count, len(SCORES))),
    )


def row_of(agents: Agent, row: int, requests: RequestTable) -> Agent:
    """One agent, whose arrays are views of its row. `requests` is the table of its own replication."""
    return agents._replace(
        requests=requests,
        observation=agents.observation[row],
        mask=agents.mask[row],
        action=agents.action[row],
        scores=agents.scores[row],
    )


def agent_step(features: Features, queries: SpectrumQueries, admission: AdmissionSteps, choose: Choose) -> Decide:
    """The step that lets an agent decide. `choose` assigns the slots on the path that an agent has chosen."""
    words, fibres_of, count_free = queries.words, queries.fibres_of, queries.count_free
    width_on, find_openings, admit, admits_backup, cause_of_blocking = admission
    converting, protected, flexible = features.converting, features.protected, features.flexible
    chooses_slot = features.agent == "slot"

    @inline_step
    def is_open(state: KernelState, route: int, size: int) -> bool:
        """Whether a route and its backup are admitted. If so, OPENINGS has the slots that fit from end to end."""
        routes, plant = state.routes, state.plant
        if protected and not admits_backup(routes, plant, state.spare, route, size):
            return False
        if admit(routes, plant, state.spare, route, size, NO_ROUTE) == REFUSED:
            return False
        if converting:
            start, stop = routes.first_hop[route], routes.first_hop[route + 1]
            find_openings(routes, plant, state.spare, start, stop, width_on(routes, plant, route, size), NO_ROUTE)
        return True

    @inline_step
    def describe_path(state: KernelState, agent: Agent, route: int, size: int, offset: int) -> None:
        """Write a route's numbers into the observation, from `offset`."""
        routes, plant = state.routes, state.plant
        observation, slots = agent.observation, agent.slots
        start, stop = routes.first_hop[route], routes.first_hop[route + 1]
        lowest_free_share = 1.0
        total_free_share = 0.0
        for hop in range(start, stop):
            first_fibre, end_fibre = fibres_of(plant, routes.arcs[hop])
            free = 0
            for fibre in range(first_fibre, end_fibre):
                free += count_free(plant, fibre)
            free_share = free / (slots * (end_fibre - first_fibre))
            lowest_free_share = min(lowest_free_share, free_share)
            total_free_share += free_share
        observation[offset + HOPS] = (stop - start) / agent.nodes
        observation[offset + WIDTH] = min(1.0, width_on(routes, plant, route, size) / slots)
        observation[offset + FREE_ON_FULLEST_ARC] = lowest_free_share
        observation[offset + FREE_ON_AVERAGE] = total_free_share / (stop - start)
        if is_open(state, route, size):
            openings = count_members(plant.sets, OPENINGS, words(plant))
            observation[offset + IS_OPEN] = 1
            observation[offset + OPENING_COUNT] = openings / slots
            observation[offset + LOWEST_OPENING] = first_fit(plant, words(plant), 1) / slots if openings else 1.0

    @inline_step
    def show_request(state: KernelState, pair: int, first: int, last: int, size: int) -> None:
        """Write the observation and the mask of a request."""
        agent, plant = state.agent, state.plant
        observation, mask, requests = agent.observation, agent.mask, agent.requests
        for position in range(len(observation)):
            observation[position] = 0
        for action in range(len(mask)):
            mask[action] = False
        observation[requests.sources[pair]] = 1
        observation[agent.nodes + requests.targets[pair]] = 1
        observation[2 * agent.nodes] = requests.sizes[size] / requests.sizes[len(requests.sizes) - 1]
        for place in range(last - first):
            offset = 2 * agent.nodes + 1 + NUMBERS_PER_PATH * place
            describe_path(state, agent, first + place, size, offset)
            if not chooses_slot:
                mask[place] = observation[offset + IS_OPEN] > 0
            elif observation[offset + IS_OPEN]:
                for slot in range(agent.slots):
                    action = place * agent.slots + slot
                    is_opening = plant.sets[OPENINGS, slot >> 6] >> np.uint64(slot & 63) & ONE
                    mask[action] = is_opening
                    observation[len(observation) - len(mask) + action] = is_opening

    @inline_step
    def decide(state: KernelState, row: int, pair: int, first: int, last: int, size: int) -> int:
        routes, plant, rows, agent = state.routes, state.plant, state.rows, state.agent
        action = agent.action[0]
        if action == UNDECIDED:
            show_request(state, pair, first, last, size)
            plant.counters[WANTED] = ASKING
            return PAUSED
        if action == BY_POLICY:
            return choose(routes, plant, state.spare, rows, row, first, last, size)
        if not agent.mask[action]:
            outcome = cause_of_blocking(routes, plant, state.spare, first, last, size)
        elif chooses_slot:
            route = first + action // agent.slots
            rows.route[row] = route
            rows.wavelength[row, 0] = action % agent.slots
            if flexible:
                rows.width[row] = width_on(routes, plant, route, size)
            outcome = CARRIED
        else:
            outcome = choose(routes, plant, state.spare, rows, row, first + action, first + action + 1, size)
        scores = agent.scores
        scores[REWARD] = 1.0 if outcome == CARRIED else -1.0
        scores[REQUESTS] += 1
        scores[SIZE_ASKED] += agent.requests.sizes[size]
        if outcome != CARRIED:
            scores[BLOCKED] += 1
            scores[SIZE_BLOCKED] += agent.requests.sizes[size]
        agent.action[0] = UNDECIDED
        return outcome

    return decide
