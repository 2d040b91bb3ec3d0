"""Points: the runs of a study, each of which is its scenario with one variant applied.

A point carries all that it needs, files included, so that it can run on any machine. `BaseScenario` makes the points
of a study. It reads each file, and takes a snapshot of each policy, once for all of them.
"""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simnet.errors import InputError
from simnet.experiment.results.version import simnet_version
from simnet.experiment.studies.variants import Variant
from simnet.files.text.source import read_bytes
from simnet.files.topologies import is_file
from simnet.memory import is_out_of_memory
from simnet.network.topology import Topology
from simnet.policies.portable import portable
from simnet.policies.registry import SECTIONS, Policy, name_of
from simnet.progress import Progress, silent
from simnet.scenario.building.topology import replacement_topology
from simnet.scenario.drafts import Draft
from simnet.scenario.keys import FILE_KEYS
from simnet.scenario.preparation import prepare
from simnet.scenario.setup import Setup
from simnet.scenario.shorthands import spelt_out_arguments
from simnet.scratch import scratch_folder

if TYPE_CHECKING:
    from simnet.scenario.any_network import AnyNetwork

_FINGERPRINT_DIGITS = 24


class _PolicyCopy:
    """A policy in the form in which it travels to a worker, with the values that it captures at this moment."""

    def __init__(self, section: str, original: Policy | None) -> None:
        self.original = original
        self.portable = portable(section, original)

    @cached_property
    def plug_in_fingerprint(self) -> str | None:
        return self.portable.plug_in_fingerprint


class _PolicyCopies:
    """The copies of the policies of one study, each made when it is first needed."""

    def __init__(self) -> None:
        self._copies: dict[tuple[str, str | int], _PolicyCopy] = {}

    def get(self, section: str, policy: Policy | None) -> _PolicyCopy:
        # An object need not be hashable. Its copy keeps it alive, so its id is not used again.
        key = (section, policy if isinstance(policy, str) else id(policy))
        if key not in self._copies:
            self._copies[key] = _PolicyCopy(section, policy)
        return self._copies[key]


@dataclass(frozen=True)
class Point:
    """One run of a study. `topology`, `routing` and `assignment` are from Python, and overrule the draft's own."""

    label: str
    cells: dict[str, Any]
    """What a table shows for each key that the study varies."""
    draft: Draft
    files: Mapping[str, bytes]
    """The content of each file that the draft names, by key, as it was when the study first read it."""
    topology: Topology | None
    routing: Policy | None
    assignment: Policy | None
    policy_copies: _PolicyCopies = field(repr=False, compare=False)
    like_runs: int = 1
    """How many of the study's points can use the same compiled code, and so share the cost of loading it."""

    def _policy(self, section: str) -> Policy | None:
        """The "routing" or "assignment" policy that the point asks for: the one from Python, or else the scenario's."""
        from_python: Policy | None = getattr(self, section)
        return self.draft.settings.get(f"{section}.policy") if from_python is None else from_python

    def _policy_copy(self, section: str) -> _PolicyCopy:
        return self.policy_copies.get(section, self._policy(section))

    @property
    def obstacle(self) -> str | None:
        """A sentence that says why the point has to run in this process, or None if any worker can run it."""
        obstacles = (self._policy_copy(section).portable.obstacle for section in SECTIONS)
        return next(filter(None, obstacles), None)

    def for_worker(self) -> "Point":
        """A copy of the point that gives the same result in any process, provided that it has no `obstacle`."""
        policies: dict[str, Any] = {}
        for section in SECTIONS:
            copy = self._policy_copy(section)
            if copy.portable.policy is not copy.original:
                policies[section] = copy.portable.policy
        return replace(self, policy_copies=_PolicyCopies(), **policies)

    @property
    def is_reusable(self) -> bool:
        """Whether a stored result may stand for a run. Not for a policy from Python, or a plug-in that keeps state."""
        return not (callable(self.routing) or callable(self.assignment) or self.obstacle)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of everything that can change the result. Comments and the places of files do not enter it."""
        settings = {key: value for key, value in self.draft.settings.items() if key != "title"}
        settings |= {key: hashlib.sha256(data).hexdigest() for key, data in self.files.items()}
        network = None if self.topology is None else _describe_topology(self.topology)
        policies: list[Any] = [self.routing, self.assignment]
        for section in SECTIONS:
            if isinstance(self._policy(section), str):
                policies.append(self._policy_copy(section).plug_in_fingerprint)
        parts = [simnet_version(), settings, network, policies]
        text = json.dumps(parts, sort_keys=True, default=_describe_object)
        return hashlib.sha256(text.encode()).hexdigest()[:_FINGERPRINT_DIGITS]

    @contextmanager
    def prepared(self, progress: Progress = silent) -> Iterator[Setup]:
        """Yield the point's setup, made from scratch copies of its files. An InputError names the original files."""
        with scratch_folder() as folder:
            copies = {}
            for key, data in self.files.items():
                copy = Path(folder, key, Path(self.draft.settings[key]).name)
                copy.parent.mkdir()
                copy.write_bytes(data)
                copies[key] = str(copy)
            draft = replace(self.draft, settings=self.draft.settings | copies)
            try:
                yield prepare(draft, self.topology, self.routing, self.assignment, progress, like_runs=self.like_runs)
            except InputError as error:
                if is_out_of_memory(error):
                    raise MemoryError from None
                message = str(error)
                for key, name in copies.items():
                    message = message.replace(name, self.draft.settings[key])
                raise InputError(message) from None

    def restore_file_names(self, stored_scenario: dict[str, Any]) -> None:
        """In the scenario of a summary, put the names of the original files in place of those of their copies."""
        for key in self.files:
            section, name = key.split(".")
            stored_scenario[section][name] = self.draft.settings[key]


def _describe_object(value: Any) -> str:
    """How a value that is not JSON enters a fingerprint. A policy's own repr may list all that it has learnt."""
    return name_of(value) if callable(value) else repr(value)


def _describe_topology(topology: Topology) -> list[Any]:
    """The parts of a network from Python that enter a fingerprint."""
    demands = topology.demands
    columns = () if demands is None else (demands.sources, demands.targets, demands.amounts)
    return [topology.name, topology.names, topology.links, topology.jumps, [column.tolist() for column in columns]]


@dataclass(frozen=True)
class BaseScenario:
    """What a study varies: a scenario, with the arguments from Python that overrule its network and its policies."""

    draft: Draft
    network: "AnyNetwork | None" = None
    routing: Policy | None = None
    assignment: Policy | None = None
    read_file: Callable[[str], bytes] = field(default_factory=lambda: cache(read_bytes), repr=False)
    policy_copies: _PolicyCopies = field(default_factory=_PolicyCopies, repr=False)

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments from Python, each by the key with which a variant replaces it."""
        routing, assignment = spelt_out_arguments(self.routing, self.assignment)
        return {"network": self.network, "routing.policy": routing, "assignment.policy": assignment}

    def point(self, variant: Variant, like_runs: int = 1) -> Point:
        """The point that this scenario becomes under a variant."""
        arguments = {**self.arguments, **variant.arguments}
        draft = self.draft.with_overrides(variant.overrides)
        topology = replacement_topology(arguments["network"], draft)
        files = {}
        for key in FILE_KEYS:
            name = draft.settings.get(key)
            if isinstance(name, str) and is_file(name):
                files[key] = self.read_file(name)
        return Point(
            label=variant.label,
            cells=variant.cells,
            draft=draft,
            files=files,
            topology=topology,
            routing=arguments["routing.policy"],
            assignment=arguments["assignment.policy"],
            policy_copies=self.policy_copies,
            like_runs=like_runs,
        )
