"""A Gymnasium environment in which an agent carries a scenario's requests. It needs the extra `gym`."""

try:
    import gymnasium  # noqa: F401
except ImportError:
    raise ImportError("simnet.gym needs another package: pip install gymnasium.") from None

from simnet.gym.agents import as_policy
from simnet.gym.environments import make_env, make_vector_env

__all__ = ["as_policy", "make_env", "make_vector_env"]
