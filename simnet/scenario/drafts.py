"""A scenario as it was typed, from a TOML file, a bundled name, a stored summary, a dict, or only a network.

A `Draft` keeps the settings flat, by dotted key, so that overrides and sweeps can replace them one by one. It also
keeps the file's text, so that an error can name its line.
"""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from simnet import limits
from simnet.errors import InputError, LocatedError, Note, SettingError
from simnet.files.results.output import FORMAT
from simnet.files.text.json_tree import parse_json
from simnet.files.text.source import FileName, Place, bundled_folder, decode, read_bytes
from simnet.files.topologies import is_file, is_unknown_word, network_advice, network_source
from simnet.network.building.read_options import format_option
from simnet.policies.registry import SECTIONS, unknown_policy_problem
from simnet.scenario.file_kinds import holds_network
from simnet.scenario.key_errors import unknown_key_problem, wrong_value_error
from simnet.scenario.keys import FILE_KEYS, TOPOLOGY_KEYS, Scenario, all_keys, dotted_key
from simnet.scenario.shorthands import ANY_POLICY, full_key, spelt_out

ScenarioSource = FileName | Mapping[str, Any]
"""The forms in which a scenario can be given: a file, the name of a bundled scenario, a dict, or only a network."""

# A table under one of these keys is a range of sizes, and not a section.
_RANGE_KEYS = ("traffic.rates", "traffic.widths")
# A scenario has only one key of each of these sets.
_ALTERNATIVE_KEYS = ({"network.wavelengths", "network.slots"}, set(_RANGE_KEYS))


@dataclass(frozen=True)
class Draft:
    """A scenario's settings, not yet checked, and where they came from."""

    name: str
    """What messages call the scenario, such as the name of its file."""
    settings: dict[str, Any]
    """The values by dotted key, like "traffic.load". A swept key is like "sweep.traffic.load"."""
    text: str = ""
    """The content of the file. It is empty for a dict."""
    overridden: frozenset[str] = frozenset()
    """The keys that were set afterwards, by `--set` or `overrides`."""
    notes: tuple[str, ...] = ()
    """What was assumed in reading the file, and which override a later one has undone."""
    is_only_network: bool = False
    """Whether a network was given in place of a scenario."""

    @classmethod
    def of(cls, name: str, settings: Mapping[str, Any]) -> "Draft":
        """A draft of a dict, whose keys may be nested or dotted. File names are relative to the current folder."""
        return cls(name, _settings_of(settings, Path.cwd()))

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Draft":
        """A copy with these keys changed.

        A new topology replaces the old one, whichever key gave that. So do a new kind of grid and a new kind of size.
        """
        typed = _flatten(overrides, Path.cwd())
        changes = _with_policies_spelt_out(typed)
        undone = [
            Note.about([key], f"no effect, because a later name sets it to '{changes[key]}'.")
            for key in sorted(self.overridden & changes.keys() - typed.keys())
            if self.settings.get(key) not in (None, changes[key])
        ]
        replaced = set(TOPOLOGY_KEYS) if any(key in changes for key in TOPOLOGY_KEYS) else set()
        for alternatives in _ALTERNATIVE_KEYS:
            if any(str(changes.get(key)).lower() not in ("none", "unlimited") for key in alternatives):
                replaced |= alternatives - self.overridden
        kept = {key: value for key, value in self.settings.items() if key not in replaced}
        overridden = self.overridden | set(changes)
        return replace(self, settings=kept | changes, overridden=overridden, notes=(*self.notes, *undone))

    def without_sweep(self) -> "Draft":
        """A copy without the [sweep] table."""
        kept = {key: value for key, value in self.settings.items() if not key.startswith("sweep.")}
        return replace(self, settings=kept)

    def check(self) -> Scenario:
        """The scenario as written. An unknown key, or a value of the wrong type or range, is refused."""
        valid = all_keys()
        nested: dict[str, Any] = {}
        for key, value in self.settings.items():
            plain_key = key.removeprefix("sweep.")
            if key == ANY_POLICY and value is not None:  # A known name would have been spelt out.
                raise self.error(key, unknown_policy_problem(str(value), SECTIONS))
            if plain_key not in (*valid, ANY_POLICY) or key == "sweep":
                raise self.error(key, unknown_key_problem(plain_key, valid))
            if value is None:
                continue
            section, _, name = key.partition(".")
            if name:
                nested.setdefault(section, {})[name] = value
            else:
                nested[key] = value
        try:
            return Scenario.model_validate(nested)
        except ValidationError as error:
            raise self.locate(wrong_value_error(error.errors()[0])) from None

    def error(self, key: str, problem: str) -> InputError:
        """An error about one key, which says where that key was set."""
        return self.locate(SettingError(key, problem))

    def locate(self, error: InputError) -> InputError:
        """The same error, with the scenario's name before it. An error in one key also gets the key's line."""
        if isinstance(error, LocatedError):
            return error
        if isinstance(error, SettingError):
            if error.key in self.overridden:
                return LocatedError(f"{self.name}, override of {error}")
            if line := self._line_of(error.key):
                return LocatedError(f"{self.name}, line {line}: {error}")
        return LocatedError(f"{self.name}: {error}")

    def _line_of(self, key: str) -> int | None:
        """The line of the TOML text that sets this key. Python's TOML reader keeps no line numbers."""
        section = ""
        for number, line in enumerate(self.text.lower().split("\n"), 1):
            if header := re.match(r"\s*\[+\s*([\w.-]+)\s*\]", line):
                section = f"{header[1]}."
            elif "=" in line:
                name = re.sub(r"""[\s"']""", "", line.partition("=")[0])
                if section + name == key:
                    return number
        return None


def bundled_scenarios() -> dict[str, Path]:
    """The files of the scenarios that come with simnet, by name."""
    return {path.stem: path for path in sorted(bundled_folder().glob("*.toml"))}


def read_draft(source: ScenarioSource) -> Draft:
    """Read a scenario, or make one that has only a network, if that is what the source names.

    A file in the current folder wins over a bundled scenario of the same name, and that over a bundled network.
    """
    if isinstance(source, Mapping):
        return Draft.of("scenario", source)
    name = os.fspath(source)
    bundled = bundled_scenarios()
    path = Path(name) if os.path.isfile(name) else bundled.get(name.lower(), Path(name))
    if holds_network(path) if os.path.isfile(path) else not is_file(network_source(name)):
        return replace(Draft.of(name, {"network.file": name}), is_only_network=True)
    if is_unknown_word(name) and not os.path.exists(path):
        advice = network_advice(name, bundled)
        raise InputError(f"'{name}' is not a file, a network or one of `simnet scenarios`. {advice}")
    with Place(name) as place:
        text = decode(read_bytes(path, limits.SCENARIO_BYTES), place)
        data = _from_summary(text, place) if text.lstrip().startswith("{") else _from_toml(text, place)
        return Draft(name, _settings_of(data, path.absolute().parent), text, notes=tuple(place.notes))


def _from_toml(text: str, place: Place) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("The lists or tables are nested far too deeply. Flatten them.") from None
    except ValueError as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        place.line = int(found[1]) if found else text.rstrip().count("\n") + 1
        remedy = _toml_remedy(text.split("\n")[place.line - 1])
        raise InputError(f"This is not valid TOML ({str(error).partition(' (at')[0]}). {remedy}") from None


def _toml_remedy(line: str) -> str:
    """The likeliest way to mend a line that is not valid TOML."""
    if re.search(r"[“”‘’]", line):
        return 'Replace the curly quotes with straight ones: "like this".'
    if "\xa0" in line:
        return "Replace the no-break space with a plain one."
    if "\\" in line:
        return "Write paths with forward slashes, or in 'single quotes'."
    if re.search(r"=\s*\d+,\d", line):
        return "Write numbers with a decimal point and no commas, like 12.5 or 100_000."
    return 'Write key = value, once for each key, with text in "quotes".'


def _from_summary(text: str, place: Place) -> dict[str, Any]:
    """The scenario that a run stored in its summary.json."""
    summary = parse_json(text, place)
    if not isinstance(summary.get("scenario"), dict):
        raise InputError("This JSON is not the summary of a run. Give a TOML scenario, or a run's summary.json.")
    if summary.get("format") != FORMAT:
        raise InputError(
            f"The summary has format {summary.get('format')}, and this simnet reads {FORMAT}. Upgrade simnet."
        )
    scenario: dict[str, Any] = summary["scenario"]
    return scenario


def _settings_of(data: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Nested settings in the form in which a draft keeps them. File names are relative to `folder`."""
    return _with_policies_spelt_out(_flatten(data, folder))


def _with_policies_spelt_out(typed: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with simnet's own names for the policies. Two keys that name different policies are refused."""
    settings: dict[str, Any] = {}
    for typed_key, typed_value in typed.items():
        for key, value in spelt_out(typed_key, typed_value).items():
            if settings.get(key) is None:
                settings[key] = value
            elif value not in (None, settings[key]):
                raise InputError(
                    f"{key} is set twice, to '{settings[key]}' and '{value}'. A joined name like KSP-FF sets both "
                    "policies, so name the routing alone, like KSP, or leave the other key out."
                )
    return settings


def _flatten(data: Mapping[str, Any], folder: Path, prefix: str = "") -> dict[str, Any]:
    """Nested settings by dotted, lower-case key. File names, which are relative to `folder`, are made absolute."""
    depth = prefix.count(".")
    limits.require(depth, limits.NESTING, "levels of nesting", "Flatten the scenario.")
    flat: dict[str, Any] = {}
    for name, value in data.items():
        key = prefix + dotted_key(name)
        is_section = isinstance(value, Mapping) and key not in _RANGE_KEYS and not key.endswith(".columns")
        if is_section:
            entries = _flatten(value, folder, f"{key}.")
        else:
            key = full_key(key)
            entries = {key: _setting(key, value, folder, depth)}
        for repeated in flat.keys() & entries.keys():
            raise InputError(f"{repeated} is set twice. Keep one.")
        flat |= entries
    return flat


def _setting(key: str, value: Any, folder: Path, depth: int) -> Any:
    """The value of one key, in the form in which a draft keeps it."""
    if isinstance(value, Mapping) and key.endswith(".columns"):
        return format_option(value)
    if key.removeprefix("sweep.") not in FILE_KEYS:
        return _as_plain_python(value, depth)
    is_network = key.endswith("network.file")
    if isinstance(value, list):
        return [_absolute(name, folder, is_network) for name in value]
    return _absolute(value, folder, is_network)


def _as_plain_python(value: Any, depth: int) -> Any:
    """The value with NumPy's arrays and numbers turned into lists and plain numbers, so that it can be stored."""
    limits.require(depth, limits.NESTING, "levels of nesting", "Flatten the scenario.")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _as_plain_python(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | range | tuple):
        return [_as_plain_python(item, depth + 1) for item in value]
    return value


def _absolute(name: Any, folder: Path, is_network: bool) -> Any:
    """A file's name as an absolute path. Any other value, such as the name of a generator, is left as it is."""
    if is_network and isinstance(name, str):
        name = network_source(name, folder)
    if not isinstance(name, str | os.PathLike) or not is_file(os.fspath(name)):
        return name
    path = folder / os.path.expanduser(name)
    if os.path.exists(path):
        return os.path.normpath(path)
    # The scenario may have been written on Windows.
    return os.path.normpath(str(path).replace("\\", "/"))
