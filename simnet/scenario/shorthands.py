"""The short ways to name a network or a policy in a scenario, and the keys that they stand for.

`network = "nsfnet"` stands for `network.file`, and `routing` and `assignment` for the policy of that section. `policy`
names either policy or both. A draft spells these out as it takes them in, so that nothing after it meets them.
"""

from typing import Any

from simnet.policies import registry
from simnet.policies.registry import Policy

ANY_POLICY = "policy"
POLICY_KEYS = {"routing.policy": ("routing",), "assignment.policy": ("assignment",), ANY_POLICY: registry.SECTIONS}
"""The keys whose value names policies, each with the sections in which a name is looked up."""
_MAIN_KEY_OF_SECTION = {"network": "network.file", "routing": "routing.policy", "assignment": "assignment.policy"}


def full_key(key: str) -> str:
    """The key that is meant when a section's name is given one value, and not a table of keys."""
    plain_key = key.removeprefix("sweep.")
    return key.removesuffix(plain_key) + _MAIN_KEY_OF_SECTION.get(plain_key, plain_key)


def spelt_out(key: str, value: Any) -> dict[str, Any]:
    """One setting with simnet's own names for the policies. A name that is not known is left for the check to refuse.

    >>> spelt_out("policy", "FF-KSP")
    {'routing.policy': 'lowest-wavelength', 'assignment.policy': 'first-fit'}
    """
    if key in POLICY_KEYS and isinstance(value, str):
        named = registry.policies_named(value, POLICY_KEYS[key])
        if named:
            return {f"{section}.policy": name for section, name in named.items()}
    return {key: value}


def spelt_out_arguments(routing: Policy | None, assignment: Policy | None) -> tuple[Policy | None, Policy | None]:
    """The arguments `routing` and `assignment` from Python, by simnet's own names.

    A joined name, such as "KSP-FF", also fills in the other argument if that was not given.
    """
    from_routing = spelt_out("routing.policy", routing)
    from_assignment = spelt_out("assignment.policy", assignment)
    return (
        (from_assignment if routing is None else from_routing).get("routing.policy"),
        (from_routing if assignment is None else from_assignment).get("assignment.policy"),
    )
