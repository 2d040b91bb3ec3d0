"""Plain messages for a key that does not exist, or whose value has the wrong type or range."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from simnet.errors import SettingError, suggestion
from simnet.scenario.keys import ModulationRow, Outage

# What a value should be, by the first word of Pydantic's type of error.
_WANTED_TYPES = {
    "int": "be a whole number, like 40 or 100_000",
    "float": "be a number, like 12.5",
    "bool": "be true or false",
    "string": 'be text in "quotes"',
    "list": "be a list in brackets, like [25, 5]",
    "model": "be a table in braces, like { key = value }",
}
_MOST_CHARACTERS_SHOWN = 60
_LEAST_LIKENESS = 0.75

# What papers and other simulators call the settings, by simnet's key.
_OTHER_WORDS = {
    "network.file": "topology topology_name graph",
    "network.wavelengths": "w channels colours colors lambdas",
    "network.slots": "fsu fsus spectrum spectrum_slots frequency_slots link_resources spectrum_resources",
    "network.slot_width": "slot_size channel_width",
    "network.guard": "guard_band guard_slots",
    "network.conversion": "converters wavelength_conversion",
    "network.links": "duplex bidirectional directed",
    "traffic.kind": "type model process",
    "traffic.load": "erlang erlangs offered_load traffic_load intensity rho",
    "traffic.requests": "calls arrivals connections events",
    "traffic.replications": "runs repetitions trials seeds",
    "traffic.holding": "holding_time service_time service_holding_time duration",
    "traffic.rates": "bit_rate bit_rates bandwidth data_rate gbps",
    "routing.k": "paths k_paths candidates",
    "routing.metric": "weight",
    "policy": "algorithm heuristic path_heuristic strategy method rwa rsa",
    "failures.link_lifetime": "mttf mtbf",
    "failures.repair_time": "mttr",
    "protection.scheme": "protection_type",
}
_RATE_WORDS = ("arrival_rate", "arrival_rates", "lambda", "request_rate", "call_rate", "service_rate", "mu")
_LOAD_FROM_RATES = (
    "It is in Erlang: the arrival rate times the mean holding time, which is traffic.holding and 1 by default."
)
# The same for the values of keys that have a few to choose from.
_OTHER_VALUES = {
    "poisson": ("dynamic", "random"),
    "dedicated": ("1+1", "1:1", "dpp"),
    "shared": ("sbpp", "spp", "undirected", "bidirectional"),
    "km": ("distance", "length"),
}


def unknown_key_problem(key: str, valid: list[str]) -> str:
    """What to say of a key that is not among the valid ones."""
    keys_inside = [known for known in valid if known.startswith(f"{key}.")]
    if keys_inside:
        return f"this is a section. Set one of its keys, such as {keys_inside[0]}."
    if key == "sweep":
        return 'this is a section. Give it keys with lists, such as "traffic.load" = [100, 140].'
    return f"there is no such key. {_key_advice(key, valid)}"


def _key_advice(key: str, valid: list[str]) -> str:
    """The key that was probably meant: by its meaning, then by its spelling. Or else the keys to choose from."""
    section, _, name = key.rpartition(".")
    if name in _RATE_WORDS:
        return f"Did you mean 'traffic.load'? {_LOAD_FROM_RATES}"
    # Only the last parts are compared, since a section's name would make all of its keys look alike.
    keys_by_word = {word: meant for meant, words in _OTHER_WORDS.items() for word in words.split()}
    in_section = [known for known in valid if known.startswith(f"{section}.")]
    # Of the keys that share a last part, the one in the section that was typed wins, and otherwise the first.
    keys_by_word |= {known.rpartition(".")[2]: known for known in [*reversed(valid), *in_section]}
    word = re.sub(r"^(number_of|num|no|n|mean)_", "", name)
    close = get_close_matches(word[:100], keys_by_word, n=1, cutoff=_LEAST_LIKENESS)
    if close:
        return f"Did you mean '{keys_by_word[close[0]]}'?"
    if in_section:
        return f"The keys of [{section}] are: {', '.join(known.partition('.')[2] for known in in_section)}."
    sections = dict.fromkeys(known.partition(".")[0] for known in valid if "." in known)
    return f"Write it like traffic.load. The sections are: {', '.join(sections)}."


def wrong_value_error(error: Mapping[str, Any]) -> SettingError:
    """One of Pydantic's validation errors, in plain words."""
    # The location also holds positions in lists, and the names of a union's alternatives.
    parts = [part for part in error["loc"] if isinstance(part, str) and "[" not in part and part != "str"]
    return SettingError(".".join(parts), _problem(error, parts))


def _problem(error: Mapping[str, Any], parts: list[str]) -> str:
    value = error["input"]
    if error["type"] == "extra_forbidden":
        # The keys of sections were checked before, so this one is in a table inside a list.
        table = ModulationRow if "modulations" in parts else Outage
        return f"there is no such key. {suggestion(parts[-1], table.model_fields)}"
    if error["type"] == "literal_error":
        valid = re.findall(r"'([^']+)'", error["ctx"]["expected"])
        meant = next((known for known in valid if value in _OTHER_VALUES.get(known, ())), str(value))
        return f"'{value}' is not known. {suggestion(meant, valid)}"
    if error["type"] == "value_error":
        return f"{error['ctx']['error']}."
    if error["type"] == "missing":
        return "this key is missing. Add it."
    wanted = _WANTED_TYPES.get(error["type"].partition("_")[0])
    if wanted is None:
        wanted = re.sub(r"^\w+ should | after validation.*", "", error["msg"])
    problem = f"it is {str(value)[:_MOST_CHARACTERS_SHOWN]!r}, but should {wanted}."
    if isinstance(value, list) and error["type"] in ("int_type", "float_type", "string_type") and len(parts) == 2:
        problem += " To try several values, use --vary of `simnet sweep` or `simnet compare`."
    return problem
