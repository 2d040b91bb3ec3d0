"""The Gymnasium environments: one that plays a single replication, and one that plays many side by side.

Both are thin: they check actions and shape the results as Gymnasium asks, and `Episodes` does the simulating.
"""

import copy
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self

import gymnasium
import numpy as np
from gymnasium.vector.utils import batch_space

from simnet.errors import InputError, some, warn
from simnet.experiment.episodes import Episodes
from simnet.network.arrays import Array
from simnet.scenario.any_network import AnyNetwork
from simnet.scenario.drafts import ScenarioSource


def make_env(
    scenario: ScenarioSource,
    overrides: Mapping[str, Any] | None = None,
    action: str = "path",
    *,
    network: AnyNetwork | None = None,
) -> "gymnasium.Env[Array, int]":
    """Make a Gymnasium environment in which an agent carries a scenario's requests, one at each step.

    An episode is one replication. The scenario's own policy loads the network during the warm-up, and the episode is
    truncated after `traffic.requests` steps. The reward is +1 if the request is carried, and −1 if it is blocked.

    Parameters
    ----------
    scenario : str, path or dict
        A scenario with random traffic, given as for `simnet.run`.
    overrides : dict, optional
        Scenario keys to change, such as `{"traffic.requests": 2000}`. A "seed" here seeds the episodes, whereas the
        scenario's own seed is not used.
    action : {"path", "slot"}
        With "path", an action is the index of one of the pair's paths, and the scenario's assignment policy picks the
        wavelength. With "slot", it is path × slots + first slot.
    network : str, path, Circulant, Topology or networkx.Graph, optional
        A network to use in place of the scenario's.

    Returns
    -------
    gymnasium.Env
        An observation is a flat array of floats from 0 to 1, which describes the request and each of its paths.
        `action_masks()` is true for each action that would carry the request. `info` has "requests", "blocked",
        "blocking" and "rate_blocking", for the episode so far.

    Raises
    ------
    InputError
        If the scenario has something that an environment cannot do, such as unlimited wavelengths or a set-up delay.

    Examples
    --------
    >>> env = make_env("nsfnet")
    >>> observation, info = env.reset(seed=1)
    >>> env.step(env.action_masks().argmax())[1]
    1.0
    """
    return RequestEnv(Episodes(scenario, overrides, action, network, count=1))


def make_vector_env(
    scenario: ScenarioSource,
    overrides: Mapping[str, Any] | None = None,
    action: str = "path",
    *,
    num_envs: int = 64,
    network: AnyNetwork | None = None,
) -> "gymnasium.vector.VectorEnv[Array, Array, Array]":
    """Make a Gymnasium vector environment, whose replications all step in one call, in this process.

    Each is as `make_env` describes. The step after an episode's last starts the next episode in its place.

    Parameters
    ----------
    scenario : str, path or dict
        A scenario with random traffic, given as for `simnet.run`.
    overrides : dict, optional
        Scenario keys to change, such as `{"traffic.requests": 2000}`. A "seed" here seeds the episodes, whereas the
        scenario's own seed is not used.
    action : {"path", "slot"}
        With "path", an action is the index of one of the pair's paths, and the scenario's assignment policy picks the
        wavelength. With "slot", it is path × slots + first slot.
    num_envs : int
        How many replications are played side by side.
    network : str, path, Circulant, Topology or networkx.Graph, optional
        A network to use in place of the scenario's.

    Returns
    -------
    gymnasium.vector.VectorEnv
        Its observations, rewards and `action_masks()` have a row for each replication.

    Raises
    ------
    InputError
        If the scenario has something that an environment cannot do, such as unlimited wavelengths or a set-up delay.

    Examples
    --------
    >>> envs = make_vector_env("nsfnet", num_envs=3)
    >>> observations, info = envs.reset(seed=1)
    >>> envs.step(envs.action_masks().argmax(axis=1))[1].shape
    (3,)
    """
    return VectorRequestEnv(Episodes(scenario, overrides, action, network, count=num_envs))


def _spaces(episodes: Episodes) -> tuple[Any, Any]:
    """The observation space and the action space of one environment."""
    observation_space = gymnasium.spaces.Box(0, 1, (episodes.observation_size,), np.float32)
    return observation_space, gymnasium.spaces.Discrete(episodes.action_count)


def _episode_info(requests: Any, blocked: Any, size_asked: Any, size_blocked: Any) -> dict[str, Any]:
    """The `info` of a step, from the episode's totals so far: numbers, or arrays with one for each environment."""
    return {
        "requests": requests,
        "blocked": blocked,
        "blocking": blocked / requests,
        "rate_blocking": size_blocked / size_asked,
    }


def _warn_of_unknown_options(options: Iterable[str]) -> None:
    """Warn that these options of `reset` are ignored, if there are any."""
    if names := list(map(str, options)):
        warn(f"reset: these options have no effect: {some(names)}.")


class RequestEnv(gymnasium.Env[Array, int]):
    """What `make_env` returns. A copy or a pickle of it goes on from the same state, on its own."""

    def __init__(self, episodes: Episodes) -> None:
        self.episodes = episodes
        self.observation_space, self.action_space = _spaces(episodes)
        self._mask_override: Array | None = None

    def __copy__(self) -> Self:
        return copy.deepcopy(self)

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Array, dict[str, Any]]:
        """Start the first replication of `seed` or, with no seed, the next one. Return its first observation."""
        super().reset(seed=seed)
        _warn_of_unknown_options(options or ())
        self.episodes.start([0], seed, self.np_random)
        return self.episodes.agents.observation[0].copy(), {}

    def step(self, action: int) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        """Carry or block the request by this action. Return (observation, reward, terminated, truncated, info)."""
        agents = self.episodes.agents
        action_count = self.episodes.action_count
        if isinstance(action, np.ndarray) and action.size == 1:
            action = action.item()
        if not isinstance(action, int | np.number | float) or not 0 <= action < action_count or action % 1:
            raise InputError(f"action: give a whole number from 0 to {action_count - 1}, not {action!r}.")
        agents.action[0, 0] = action
        self.episodes.step()
        reward, requests, blocked, size_asked, size_blocked = agents.scores.tolist()[0]
        info = _episode_info(int(requests), int(blocked), size_asked, size_blocked)
        truncated = requests >= self.episodes.length
        return agents.observation[0].copy(), reward, False, truncated, info

    def action_masks(self) -> Array:
        """True for each action that would carry the request."""
        mask: Array = self.episodes.agents.mask[0] if self._mask_override is None else self._mask_override
        return mask.copy()

    @contextmanager
    def overriding_mask(self, mask: Array) -> Iterator[None]:
        """Let `action_masks` give the mask of a run's request, for wrappers that ask for it while the run goes on."""
        self._mask_override = mask
        try:
            yield
        finally:
            self._mask_override = None


class VectorRequestEnv(gymnasium.vector.VectorEnv[Array, Array, Array]):
    """What `make_vector_env` returns. The step after an episode's last starts the next episode in its place."""

    def __init__(self, episodes: Episodes) -> None:
        self.episodes = episodes
        self.num_envs = len(episodes.agents.action)
        self.metadata = {"autoreset_mode": gymnasium.vector.AutoresetMode.NEXT_STEP}
        self.single_observation_space, self.single_action_space = _spaces(episodes)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._ended = np.zeros(self.num_envs, bool)
        """Whether each environment's episode ended at the last step."""

    def __copy__(self) -> Self:
        return copy.deepcopy(self)

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Array, dict[str, Any]]:
        """Start a new episode in every environment, or in those for which `options["reset_mask"]` is true."""
        if isinstance(seed, Iterable):
            raise InputError("seed: give one number. The environments are that seed's replications, which all differ.")
        options = dict(options or {})
        reset_mask = np.asarray(options.pop("reset_mask", np.ones(self.num_envs, bool)))
        if reset_mask.shape != (self.num_envs,) or reset_mask.dtype != bool:
            raise InputError(f"reset_mask: give {self.num_envs} booleans, true for each environment to reset.")
        _warn_of_unknown_options(options)
        super().reset(seed=seed)
        self._start_episodes(reset_mask, seed)
        return self.episodes.agents.observation.copy(), {}

    def step(self, actions: Array) -> tuple[Array, Array, Array, Array, dict[str, Any]]:
        """Take an action in each environment. One whose episode has ended ignores it, and starts the next episode."""
        agents = self.episodes.agents
        count = self.num_envs
        ended = self._ended
        if ended.all():
            self._start_episodes(ended)
            return agents.observation.copy(), np.zeros(count), np.zeros(count, bool), np.zeros(count, bool), {}

        actions = np.asarray(actions)
        last_action = self.episodes.action_count - 1
        is_one_integer_each = actions.shape == (count,) and actions.dtype.kind in "iu"
        if not is_one_integer_each or actions.min() < 0 or actions.max() > last_action:
            raise InputError(f"actions: give {count} whole numbers from 0 to {last_action}.")
        agents.action[:, 0] = actions
        self.episodes.step()

        rewards, requests, blocked, size_asked, size_blocked = agents.scores.T.copy()
        info = _episode_info(requests.astype(int), blocked.astype(int), size_asked, size_blocked)
        if ended.any():
            # These took a step past their end, which is discarded with the rest of their episode.
            self._start_episodes(ended)
            for column in (rewards, *info.values()):
                column[ended] = 0
        # By Gymnasium's convention, "_key" says which environments have a value for "key".
        info |= {f"_{key}": ~ended for key in info}
        self._ended = info["requests"] >= self.episodes.length
        return agents.observation.copy(), rewards, np.zeros(count, bool), self._ended.copy(), info

    def action_masks(self) -> Array:
        """A row for each environment, true for each action that would carry its request."""
        return self.episodes.agents.mask.copy()

    def _start_episodes(self, reset_mask: Array, seed: int | None = None) -> None:
        self.episodes.start(np.flatnonzero(reset_mask).tolist(), seed, self.np_random)
        self._ended = self._ended & ~reset_mask
