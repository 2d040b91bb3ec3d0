"""Steps several compiled engines from one request to the next, in one call."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from simnet import jit
from simnet.network.arrays import Array
from simnet.simulation.compiled.arrays import WANTED, Features, State
from simnet.simulation.compiled.asking import ASKING
from simnet.simulation.compiled.engine import CompiledEngine
from simnet.simulation.compiled.kernel import run_step
from simnet.simulation.model import Batch

_REQUESTS_AT_A_TIME = 8192


class Stepper:
    """Each engine has an agent and a source of requests, and is always paused at a request that the agent is shown."""

    def __init__(self, engines: list[CompiledEngine], sources: Sequence[Callable[[int], Batch]]) -> None:
        self._engines, self._sources = engines, sources
        self._states = jit.Shelf([self._to_next_request(at, self._begin(at)) for at in range(len(engines))])
        self._step, self._needy = _step_all(engines[0].features, self._states.take), np.zeros(len(engines), np.int64)

    def step(self) -> None:
        """Carry out the agents' actions."""
        for place in range(self._step(self._states.places, self._needy)):
            at = self._needy.item(place)
            self._states.put(at, self._to_next_request(at, self._states.items[at]))

    def _begin(self, at: int) -> State:
        engine = self._engines[at]
        return engine.begin(engine.with_changes(self._sources[at](_REQUESTS_AT_A_TIME)))

    def _to_next_request(self, at: int, state: State) -> State:
        state, done = self._engines[at].work(state)
        if done:
            self._engines[at].finish(state)
        return self._to_next_request(at, self._begin(at)) if done else state


@cache
def _step_all(features: Features, take: Callable[[Any, int], State]) -> Callable[[Any, Array], int]:
    run = run_step(features)

    @jit.inlined
    def step_all(states: Any, needy: Array) -> int:
        """Lists the engines that need Python, for more requests or a detour, and returns their number."""
        count = 0
        for at in range(len(states)):
            state = take(states, at)
            if run(state) or state.plant.counters[WANTED] != ASKING:
                needy[count] = at
                count += 1
        return count

    step: Callable[[Any, Array], int] = jit.entry(step_all, on_disk=True)
    return step
