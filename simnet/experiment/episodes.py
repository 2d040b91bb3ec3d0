"""A scenario's replications as episodes, in which an agent and not the policy carries each counted request.

Each episode is a compiled engine that pauses at every request. The scenario's own policy carries the warm-up. The
environments of `simnet.gym` put Gymnasium's interface on top; nothing here needs Gymnasium.
"""

import copy
from collections.abc import Mapping, Sequence
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np

from simnet import limits
from simnet.errors import InputError, require_one_of
from simnet.network.arrays import chunks
from simnet.scenario.any_network import AnyNetwork
from simnet.scenario.building.topology import replacement_topology
from simnet.scenario.combinations.situation import Use
from simnet.scenario.drafts import ScenarioSource, read_draft
from simnet.scenario.preparation import prepare
from simnet.scenario.setup import Setup
from simnet.simulation.array_policies.view import RequestTable
from simnet.simulation.compiled.arrays import BY_POLICY, UNDECIDED, Agent
from simnet.simulation.compiled.engine import CompiledEngine
from simnet.simulation.compiled.steps.agent_step import agents_for, row_of, space_sizes
from simnet.simulation.compiled.vector_stepper import VectorStepper
from simnet.simulation.traffic.sources import TrafficSource

# The warm-up is drawn this many requests at a time, to bound the memory that it takes.
_WARMUP_BATCH_SIZE = 1 << 15


class Episodes:
    """`count` episodes of one scenario that are played side by side, each in a row of the arrays in `agents`.

    The other arguments are those of `simnet.gym.make_env`. To play: call `start`, and then in turn write an action in
    each row of `agents.action` and call `step`.
    """

    setup: Setup
    action_kind: str
    """What an action chooses: a "path", or a path and its first "slot"."""
    length: int
    """The number of requests in an episode, after the warm-up."""
    observation_size: int
    action_count: int
    agents: Agent
    """Each row's observation, mask, action and scores, which the engines read and write in place."""

    def __init__(
        self,
        scenario: ScenarioSource,
        overrides: Mapping[str, Any] | None,
        action: str,
        network: AnyNetwork | None,
        count: int,
    ) -> None:
        require_one_of("action", action, ("path", "slot"))
        if not (isinstance(count, Integral) and count >= 1):
            raise InputError(f"num_envs: give a whole number of 1 or more, not {count!r}.")
        limits.require(count, limits.ENVIRONMENTS, "environments", "Use fewer.")
        draft = read_draft(scenario).with_overrides(overrides or {}).with_overrides({"engine": "compiled"})
        use = Use.PATH_ENVIRONMENT if action == "path" else Use.SLOT_ENVIRONMENT
        setup = prepare(draft, replacement_topology(network, draft), use=use)
        self.setup = setup
        self.action_kind = action
        self.length = setup.workload.traffic.requests
        sizes = space_sizes(setup.job, setup.route_book.routes.first_route, action)
        self.observation_size, self.action_count = sizes
        self.agents = agents_for(setup.job, sizes, count)
        # A seed in the scenario itself is there for runs. Environments that all took it would be identical.
        is_seeded = "seed" in draft.overridden and draft.settings["seed"] is not None
        seed = setup.scenario.seed if is_seeded else None
        self._seeds: list[int | None] = [seed] * count
        self._next_replications: list[int] = list(range(count))
        self._stepper: VectorStepper | None = None
        self._setups: list[Setup] = [setup] * count

    def __deepcopy__(self, memo: dict[int, Any]) -> "Episodes":
        """A copy that shares what no episode changes, the network and its routes, as look-ahead search copies often."""
        for setup in (self.setup, *self._setups):
            book = setup.route_book
            for shared in (setup, setup.job, *setup.job, book, *book.routes):
                memo[id(shared)] = shared
        duplicate = copy.copy(self)
        memo[id(self)] = duplicate
        vars(duplicate).update(copy.deepcopy(vars(self), memo))
        return duplicate

    def start(self, rows: Sequence[int], seed: int | None, rng: np.random.Generator) -> None:
        """Start the next replication in each of these rows, and leave the other rows as they are.

        Of n rows, row i plays its seed's replications i, i + n, i + 2n and so on. A new seed starts that again.
        If no seed was ever given, one is drawn from `rng`.
        """
        row_count = len(self._setups)
        if self._stepper is None and len(rows) < row_count:
            raise InputError("reset_mask: reset all the environments once, before resetting some of them.")
        if seed is None and None in self._seeds:
            seed = int(rng.integers(2**63))
        setup_with_seed = cache(self.setup.with_seed)
        engines = []
        sources = []
        for row in rows:
            if seed is not None:
                self._seeds[row] = seed
                self._next_replications[row] = row
            engine, source = self._warm_up(row, setup_with_seed(self._seeds[row]), self._next_replications[row])
            engines.append(engine)
            sources.append(source)
            self._next_replications[row] += row_count
        if self._stepper is None:
            self._stepper = VectorStepper(self.agents, engines, sources)
        else:
            for row, engine, source in zip(rows, engines, sources, strict=True):
                self._stepper.replace(row, engine, source)

    def step(self) -> None:
        """Carry out the action in each row of `agents`, and go on to the next requests."""
        if self._stepper is None:
            raise InputError("Call reset() before step().")
        self._stepper.step()

    def _warm_up(self, row: int, seeded_setup: Setup, replication: int) -> tuple[CompiledEngine, TrafficSource]:
        """Make a replication's engine and source for a row, and let the scenario's own policy carry the warm-up."""
        setup = seeded_setup.for_replication(replication)
        self._setups[row] = setup
        streams = setup.streams(replication)
        agent = row_of(self.agents, row, RequestTable.of(setup.job.demands, setup.job.sizes))
        agent.action[:] = BY_POLICY
        agent.scores[:] = 0
        engine = CompiledEngine(setup.job, streams, setup.route_book, (self.action_kind, agent))
        source = setup.workload.source(streams)
        for part in chunks(setup.workload.traffic.warmup or 0, _WARMUP_BATCH_SIZE):
            engine.offer(source.take(part.stop - part.start))
        agent.action[:] = UNDECIDED
        return engine, source
