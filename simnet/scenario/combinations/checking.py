"""Applies the table of rules to a situation: refusals, notes, and the choice of an engine."""

from collections.abc import Iterator
from dataclasses import replace

from simnet.errors import Note, SettingError
from simnet.scenario.combinations.rules import NOTES, REFUSALS, Rule
from simnet.scenario.combinations.situation import Situation
from simnet.scenario.defaults import ResolvedScenario


def require_compatible(situation: Situation) -> None:
    """Raise the first refusal that applies, if any does."""
    for rule in _applying(REFUSALS, situation):
        raise SettingError(str(rule.key), rule.message.format_map(situation.names))


def notes_on(situation: Situation) -> list[str]:
    """The notes that apply. Keys that have the same thing said of them share one note."""
    keys_by_message: dict[str, list[str]] = {}
    for rule in _applying(NOTES, situation):
        keys = keys_by_message.setdefault(rule.message.format_map(situation.names), [])
        if rule.key and rule.key not in keys:
            keys.append(rule.key)
    by_rules = [Note.about(keys, message) if keys else Note(message) for message, keys in keys_by_message.items()]
    return [*situation.policy_notes, *by_rules]


def on_engine(situation: Situation, engine: str) -> Situation:
    """The same situation on this engine, "simpy" or "compiled"."""
    return replace(situation, resolved=ResolvedScenario(situation.resolved.with_values({"engine": engine})))


def can_run_on(situation: Situation, engine: str) -> bool:
    """Whether no rule refuses the situation on this engine."""
    return next(_applying(REFUSALS, on_engine(situation, engine)), None) is None


def _applying(table: dict[str, list[Rule]], situation: Situation) -> Iterator[Rule]:
    for rules in table.values():
        for rule in rules:
            if all(feature.is_in(situation) for feature in rule.features):
                yield rule
