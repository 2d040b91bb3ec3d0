"""What the wrappers round an environment do to observations and actions, so that a run can do the same."""

import copy
from typing import Any

import gymnasium
import numpy as np
from gymnasium.utils.env_checker import data_equivalence

from simnet.errors import InputError, warn

_TRIAL_STEPS = 100
_TRANSLATORS = (gymnasium.ObservationWrapper, gymnasium.ActionWrapper)
# The `step` and `reset` of these change nothing that an agent sees or does.
_HARMLESS = (
    gymnasium.Wrapper,
    gymnasium.RewardWrapper,
    gymnasium.vector.VectorWrapper,
    gymnasium.vector.VectorRewardWrapper,
)


def translators_of(env: Any) -> list[Any]:
    """The observation and action wrappers round an environment, innermost first.

    Any other wrapper that changes observations or actions is refused, since it works only by stepping the environment.
    """
    translators: list[Any] = []
    while env is not env.unwrapped:
        if _steps_like(env, _TRANSLATORS):
            translators.insert(0, env)
        elif not _is_transparent(env):
            raise InputError(
                f"as_policy: a run cannot repeat what the wrapper {type(env).__name__} does to observations or "
                "actions. Do that inside a function of an observation and a mask, and give env.unwrapped."
            )
        env = env.env
    return translators


def copy_of_state(wrapper: Any) -> Any:
    """A copy of the wrapper and its state, such as a running mean, that wraps the same inner environment."""
    return copy.deepcopy(wrapper, {id(wrapper.env): wrapper.env})


def _steps_like(wrapper: Any, classes: tuple[Any, ...]) -> bool:
    """Whether the wrapper inherits both `step` and `reset` unchanged from one of these classes."""
    own = type(wrapper)
    return any(own.step is one.step and own.reset is one.reset for one in classes)


def _is_transparent(wrapper: Any) -> bool:
    """Whether an agent sees and does the same with the wrapper as without it."""
    if isinstance(wrapper, gymnasium.vector.VectorWrapper) and hasattr(type(wrapper), "action_masks"):
        return False
    # Stable-Baselines3's Monitor only keeps a log, in an open file that cannot be copied.
    if _steps_like(wrapper, _HARMLESS) or type(wrapper).__module__ == "stable_baselines3.common.monitor":
        return True
    try:
        trial = copy.deepcopy(wrapper)
    except Exception as error:  # Copying can fail in any way that a user's class chooses.
        raise InputError(
            f"as_policy: the wrapper {type(wrapper).__name__} cannot be copied ({error}), so it cannot be tested. "
            "If it leaves observations and actions as they are, give the environment inside it."
        ) from None
    if not _passes_everything_through(trial):
        return False
    # Gymnasium's own wrappers do the same at every step. A user's may act only in states that the trial did not meet.
    if not type(wrapper).__module__.startswith("gymnasium."):
        warn(
            f"as_policy: a run leaves out the wrapper {type(wrapper).__name__}, which changed no observation or action "
            f"in {_TRIAL_STEPS} trial steps. If it ever does, do that inside your function. If not, give the "
            "environment inside it, which silences this warning."
        )
    return True


def _passes_everything_through(wrapper: Any) -> bool:
    """Play some random steps, and compare what goes in and out of the wrapper with what its inner environment sees."""
    inner_step, inner_reset = wrapper.env.step, wrapper.env.reset
    actions: list[Any] = []
    observations: list[Any] = []

    def noted(result: Any) -> Any:
        observations.append(copy.deepcopy(result[0]))
        return result

    def step(action: Any) -> Any:
        actions.append(action)
        return noted(inner_step(action))

    wrapper.env.step = step
    wrapper.env.reset = lambda **options: noted(inner_reset(**options))
    wrapper.action_space.seed(0)
    has_ended = True
    for number in range(_TRIAL_STEPS):
        if has_ended and not data_equivalence(wrapper.reset(seed=number)[0], observations[-1]):
            return False
        actions.clear()
        action = wrapper.action_space.sample()
        observation, _, terminated, truncated, _ = wrapper.step(action)
        if len(actions) != 1 or not data_equivalence((action, observation), (actions[0], observations[-1])):
            return False
        has_ended = bool(np.any(terminated) or np.any(truncated))
    return True
