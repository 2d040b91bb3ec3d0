"""Writes docs/reference/combinations.md from the table of rules: python tools/combinations_page.py"""

from pathlib import Path

from simnet.scenario.combinations.rules import NOTES, REFUSALS, Rule

PAGE = Path(__file__).parent.parent / "docs/reference/combinations.md"
INTRODUCTION = """\
# What works together

This page lists the settings that simnet refuses to combine, and the settings that have no effect beside others. Any two
settings that are not listed here work together. Each row names a setting, what it is combined with, and the message
that simnet gives. A word in capitals in a message, such as ROUTING, stands for the name that your scenario uses.

The same rules hold in scenarios, sweeps, comparisons, searches for capacity, `OpticalNetwork` and the Gymnasium
environment. `OpticalNetwork` gives no notes that depend on the traffic, because it does not know its requests in
advance.

The rules also decide which engine runs. `engine = "auto"` takes the compiled engine if no rule below refuses it and the
run is [long enough to gain by it](../guides/sweeps.md#the-compiled-engine). Otherwise it takes the SimPy engine.

simnet also refuses a single value that is out of range, is past a [limit](limits.md), or contradicts a file.

`python tools/combinations_page.py` writes this page from the rules that simnet itself applies.
"""
PLACEHOLDERS = {
    "network": "NETWORK",
    "kind": "KIND",
    "routing": "ROUTING",
    "assignment": "ASSIGNMENT",
    "agent": "AGENT",
    "kind_advice": "",
    "engine_advice": 'Use engine = "simpy".',
    "chooser": "the policy",
}


def table(rules: list[Rule], last_title: str) -> str:
    """A Markdown table of rules. Rules that differ only in their first feature share a row."""
    rows: dict[tuple[str, str], list[str]] = {}
    for rule in rules:
        first, *others = (feature.name for feature in rule.features)
        message = rule.message.format_map(PLACEHOLDERS)
        rows.setdefault(("; and ".join(others), message[0].upper() + message[1:]), []).append(first)
    lines = [f"| This | With | {last_title} |", "|---|---|---|"]
    lines += [f"| {', '.join(firsts)} | {others} | {message} |" for (others, message), firsts in rows.items()]
    return "\n".join(lines)


def page() -> str:
    """The text of the page."""
    parts = [INTRODUCTION.rstrip(), "## Refused"]
    for heading, rules in REFUSALS.items():
        parts += [f"### {heading}", table(rules, "Why, and what to do")]
    parts += ["## Run with a note", "The note is in the report, and under `notes` in the summary."]
    for heading, rules in NOTES.items():
        parts += [f"### {heading}", table(rules, "The note")]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
