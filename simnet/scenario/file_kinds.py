"""Tells a scenario's file from a network's, where a command accepts either.

A table of requests or of results also has a source and a target in each row, so the reader of topologies would take it
for a list of links. Such a table is refused here.
"""

import re
from pathlib import Path

from simnet.errors import InputError
from simnet.files.text.source import Place, decode, read_bytes
from simnet.scenario.keys import Scenario
from simnet.scenario.shorthands import ANY_POLICY

# The others are not TOML, but someone who writes one means a scenario, and should be told how to write it.
_SUFFIXES_OF_SCENARIOS = (".toml", ".yaml", ".yml", ".ini")
_KEYS = "|".join([*Scenario.model_fields, ANY_POLICY])
_SIGNS_OF_SCENARIO = (
    rf"\[+ *({_KEYS})[\w. ]*\]",  # [network]
    rf"""["']?({_KEYS})[\w."']* *=""",  # network.ring = 8
    rf"({_KEYS})(\.\w+ *:| *: *$)",  # The same in YAML.
)
_SIGN_OF_SUMMARY = r'"scenario"\s*:\s*\{|^\s*\{\s*"format"\s*:\s*\d'
# The titles of columns that no list of links has together, with what such a table is and how to use it.
_OTHER_TABLES = (
    ("time|arrival|start", "holding|duration|end", 'a trace. Set traffic.kind = "trace" and traffic.file'),
    ("path", "wavelength", "a plan. Run the replay.toml beside it"),
    ("requests", "blocked", "a table of results. Give a scenario or a network"),
)


def holds_network(path: Path) -> bool:
    """Whether a file is to be read as a topology, because it shows no sign of being a scenario."""
    if path.suffix.lower() in _SUFFIXES_OF_SCENARIOS:
        return False
    try:
        text = decode(read_bytes(path), Place(str(path))).lstrip()
    except InputError:  # It may be a workbook, or compressed. If it is damaged, the reader of topologies says so.
        return True
    if text.startswith("{"):
        return not re.search(_SIGN_OF_SUMMARY, text)
    if re.search(rf"(?im)^[ \t]*({'|'.join(_SIGNS_OF_SCENARIO)})", text):
        return False
    _refuse_other_table(path, header=text.partition("\n")[0])
    return True


def _refuse_other_table(path: Path, header: str) -> None:
    titles = set(re.findall(r"[a-z]+", header.lower()))
    for *columns, what in _OTHER_TABLES:
        if not header.startswith("#") and all(titles.intersection(names.split("|")) for names in columns):
            raise InputError(f"{path}: This looks like {what}. If it is a network, set network.file to it.")
