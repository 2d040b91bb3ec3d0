"""The keys of a scenario, with their types, their ranges and their plain defaults.

`Scenario` is a scenario as it was written. None stands for a key that was not given, and whose default depends on other
keys; `defaults.py` fills those in. docs/reference/scenario.md says what each key means.
"""

from collections.abc import Mapping
from operator import attrgetter
from typing import Annotated, Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

from simnet import limits
from simnet.network.building.read_options import ReadOptions, format_option

NETWORK_SOURCES = ("circulant", "file", "ring", "torus", "hypercube", "topohub")
"""The keys of [network] of which one gives the topology."""
TOPOLOGY_KEYS = tuple(f"network.{source}" for source in NETWORK_SOURCES)
FILE_KEYS = ("network.file", "traffic.demands", "traffic.file", "routing.file")
"""The keys whose value can be the name of a file."""
_LARGEST_SIZE = 1e9


def _refuse_boolean(value: Any) -> Any:
    """Python would take true for 1."""
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _fold_case(value: Any) -> Any:
    """Text in lower case, without spaces around it. Anything else is left as it is."""
    return value.strip().lower() if isinstance(value, str) else value


def _none_if_unlimited(value: Any) -> Any:
    return None if _fold_case(value) == "unlimited" else value


def _sizes(value: Any) -> Any:
    """The sizes of requests: a list, a range, or "demands". One number is a list of one."""
    if isinstance(value, dict):
        return _size_range(value)
    if _fold_case(value) == "demands":
        return "demands"
    sizes = value if isinstance(value, list) else [value]
    if not sizes or not all(type(size) in (int, float) and 0 < size <= _LARGEST_SIZE for size in sizes):
        raise ValueError("give numbers above 0, as a list or as a range like { from = 25, to = 100 }")
    return sizes


def _size_range(table: dict[Any, Any]) -> "SizeRange":
    ends = {str(key).strip().lower(): end for key, end in table.items()}
    are_whole = all(type(end) in (int, float) and end % 1 == 0 for end in ends.values())
    if ends.keys() != {"from", "to"} or not are_whole or not 1 <= ends["from"] <= ends["to"]:
        raise ValueError("write a range of whole numbers from 1 up, like { from = 25, to = 100 }")
    return SizeRange.model_validate(ends)


def _widths(value: Any) -> Any:
    """Sizes in slots, which must be whole."""
    sizes = _sizes(value)
    if sizes == "demands" or (isinstance(sizes, list) and any(size % 1 for size in sizes)):
        raise ValueError("give whole numbers of slots")
    return sizes


def _node_name(value: Any) -> Any:
    """A node that is called by a number may be written without quotes, and one called by a tuple as a list."""
    if isinstance(value, list | tuple):
        return str(_as_tuples(value))
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _as_tuples(value: Any) -> Any:
    """The value with a tuple in place of each list in it."""
    return tuple(map(_as_tuples, value)) if isinstance(value, list | tuple) else value


def _listed(value: Any) -> Any:
    """One node's name or number as a list of one."""
    return [value] if isinstance(value, str | int) else value


def _conversion(value: Any) -> Any:
    if isinstance(value, list | tuple) or _fold_case(value) in ("none", "full"):
        return _fold_case(value)
    raise ValueError('give "none", "full" or a list of nodes')


def _read_option(value: Any) -> Any:
    """An option for reading a file is kept as text, though it may be written as a number or a table."""
    return format_option(value) if isinstance(value, int | float | dict) and not isinstance(value, bool) else value


AnyCase = BeforeValidator(_fold_case)
Whole = Annotated[int, BeforeValidator(_refuse_boolean)]
Real = Annotated[float, BeforeValidator(_refuse_boolean)]
Time = Annotated[Real, Field(ge=0, le=1e12)]
Duration = Annotated[Real, Field(ge=1e-12, le=1e12)]
Positive = Annotated[Real, Field(ge=1e-9, le=1e9)]
# The tags are in brackets so that an error's location can tell them from keys.
CountOrFile = Annotated[
    Annotated[Whole, Field(ge=1, le=limits.WAVELENGTHS), Tag("[number]")]
    | Annotated[Literal["file"], AnyCase, Tag("[file]")],
    Discriminator(lambda value: "[file]" if _fold_case(value) == "file" else "[number]"),
]
Node = Annotated[str, BeforeValidator(_node_name)]
ReadOption = Annotated[str | None, BeforeValidator(_read_option)]


class Section(BaseModel):
    """A table of a scenario. It cannot be changed, and refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class SizeRange(Section):
    """Every whole number from `start` to `to`, both included, as the sizes of requests."""

    start: int = Field(alias="from")
    to: int


class ModulationRow(Section):
    """One entry of `network.modulations`. The efficiency is in bit/s per Hz, and the reach in km."""

    name: str = ""
    efficiency: Positive
    reach: Positive | None = None


class FileSection(Section):
    """A section that can name a file, and has options that overrule the reader's guesses about that file."""

    NAME: ClassVar[str]

    format: ReadOption = None
    sheet: ReadOption = None
    columns: ReadOption = None

    @property
    def read_options(self) -> ReadOptions:
        """The section's options for reading its file."""
        return ReadOptions.of(self.NAME, vars(self))


class NetworkSection(FileSection):
    """[network]: the topology, its spectrum, its converters, and how lightpaths are set up."""

    NAME = "network"

    circulant: Annotated[list[Whole], Field(min_length=2, max_length=100)] | None = None
    file: str | None = None
    ring: Whole | None = None
    torus: Annotated[list[Whole], Field(min_length=2, max_length=15)] | None = None
    hypercube: Whole | None = None
    topohub: str | None = None
    length_unit: ReadOption = None
    rows: ReadOption = None
    no_link: ReadOption = None
    wavelengths: Annotated[CountOrFile | None, BeforeValidator(_none_if_unlimited)] = None
    fibres: CountOrFile | None = None
    slots: CountOrFile | None = None
    slot_width: Positive | None = None
    guard: Annotated[Whole, Field(ge=0, le=limits.SLOTS)] | None = None
    modulations: Annotated[list[ModulationRow], Field(min_length=1, max_length=100)] | None = None
    links: Annotated[Literal["directed", "shared"], AnyCase] = "directed"
    conversion: Annotated[list[Node] | str, BeforeValidator(_conversion)] = "none"
    delay: Time | None = None
    on_conflict: Annotated[Literal["log", "block", "wait"] | None, AnyCase] = None

    @model_validator(mode="after")
    def _at_most_one_source(self) -> Self:
        given = [key for key in NETWORK_SOURCES if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each give a topology; keep one")
        if self.slots and self.wavelengths:
            raise ValueError("wavelengths makes the grid fixed, and slots makes it flexible; keep one")
        return self


class TrafficSection(FileSection):
    """[traffic]: who asks for lightpaths, how large they are, when they come and how long they hold."""

    NAME = "traffic"

    kind: Annotated[Literal["all-to-all", "static", "poisson", "bursty", "trace"], AnyCase] = "all-to-all"
    load: Annotated[Real, Field(ge=1e-9, le=limits.LOAD)] = 100.0
    requests: Annotated[Whole, Field(ge=1, le=limits.REQUESTS)] = 100_000
    warmup: Annotated[Whole, Field(ge=0, le=limits.REQUESTS)] | None = None
    replications: Annotated[Whole, Field(ge=1, le=limits.REPLICATIONS)] = 1
    precision: Annotated[Real, Field(gt=0, lt=1)] | None = None
    max_replications: Annotated[Whole, Field(ge=2, le=limits.REPLICATIONS)] = 1_000
    pairs: Annotated[Literal["uniform", "hotspot", "permutation", "shift", "demands"] | None, AnyCase] = None
    demands: str | None = None
    both_ways: bool = False
    unit: Duration = 1.0
    repeats: Annotated[Literal["add", "separate"] | None, AnyCase] = None
    amount_unit: ReadOption = None
    matrix: ReadOption = None
    hotspots: Annotated[list[Node], Field(min_length=1), BeforeValidator(_listed)] | None = None
    hotspot_share: Annotated[Real, Field(gt=0, le=1)] = 0.5
    shift: Whole | None = None
    redraw_permutation: bool | None = None
    holding: Duration = 1.0
    holding_distribution: Annotated[Literal["exponential", "fixed", "pareto"] | None, AnyCase] = None
    pareto_shape: Annotated[Real, Field(gt=1)] = 2.5
    holding_cap: Annotated[Real, Field(gt=1, le=1e12)] | None = None
    rates: Annotated[list[float] | SizeRange | Literal["demands"], BeforeValidator(_sizes)] | None = None
    widths: Annotated[list[int] | SizeRange, BeforeValidator(_widths)] | None = None
    weights: list[Annotated[Real, Field(ge=0, le=1e12)]] | None = None
    stagger: Time = 0.0
    on_time: Duration = 1.0
    off_time: Duration = 4.0
    file: str | None = None

    @model_validator(mode="after")
    def _one_kind_of_size(self) -> Self:
        if self.rates and self.widths:
            raise ValueError("rates and widths each give the sizes of requests; keep one")
        if self.weights is not None and not any(self.weights):
            raise ValueError("weights needs a number above 0")
        return self

    @property
    def separates_repeats(self) -> bool:
        """Whether each row of the demands has its own lightpaths, even if it repeats a pair."""
        return self.repeats == "separate"

    @property
    def lists_sizes(self) -> bool:
        """Whether the scenario itself lists the rates or widths of requests."""
        return bool(self.widths) or self.rates not in (None, "demands")

    @property
    def is_random(self) -> bool:
        """Whether requests arrive at random, so that results are estimates with confidence intervals."""
        return self.kind in ("poisson", "bursty")

    @property
    def is_static(self) -> bool:
        """Whether each pair asks for a given number of lightpaths."""
        return self.kind in ("all-to-all", "static")


class RoutingSection(FileSection):
    """[routing]: which paths a request may take."""

    NAME = "routing"

    policy: str | None = None
    k: Annotated[Whole, Field(ge=1, le=limits.PATHS_PER_PAIR)] | None = None
    metric: Annotated[Literal["hops", "km"], AnyCase] = "hops"
    ties: Annotated[Literal["listed", "balanced"] | None, AnyCase] = None
    file: str | None = None


class AssignmentSection(Section):
    """[assignment]: how a request gets its wavelength or slots."""

    policy: str | None = None
    seed: Annotated[Whole, Field(ge=0)] | None = None


class Outage(Section):
    """One entry of `failures.schedule`: a link or a node that is down from `at` to `until`, or for ever."""

    link: Annotated[list[Node], Field(min_length=2, max_length=2)] | None = None
    link_id: Node | None = None
    node: Node | None = None
    at: Time
    until: Time | None = None

    @model_validator(mode="after")
    def _one_element_in_order(self) -> Self:
        if sum(given is not None for given in (self.link, self.link_id, self.node)) != 1:
            raise ValueError("give one of link = [a, b], link_id and node")
        if self.until is not None and self.until <= self.at:
            raise ValueError("make 'until' later than 'at'")
        return self


class FailuresSection(Section):
    """[failures]: what fails, and what becomes of the lightpaths that it cuts."""

    schedule: list[Outage] = []
    link_lifetime: Duration | None = None
    node_lifetime: Duration | None = None
    repair_time: Duration = 1.0
    recovery: Annotated[Literal["drop", "restore"], AnyCase] = "drop"
    restoration_time: Time | None = None


class ProtectionSection(Section):
    """[protection]: whether each lightpath gets a backup path, and of which kind."""

    scheme: Annotated[Literal["none", "dedicated", "shared"] | None, AnyCase] = None
    disjoint: Annotated[Literal["link", "node"] | None, AnyCase] = None

    @property
    def is_on(self) -> bool:
        """Whether lightpaths get backups."""
        return self.scheme not in (None, "none")


class Scenario(Section):
    """A whole scenario, with the type and range of each key checked."""

    title: str = ""
    seed: Annotated[Whole, Field(ge=0)] = 1
    engine: Annotated[Literal["simpy", "compiled", "auto"], AnyCase] = "simpy"
    network: NetworkSection = NetworkSection()
    traffic: TrafficSection = TrafficSection()
    routing: RoutingSection = RoutingSection()
    assignment: AssignmentSection = AssignmentSection()
    failures: FailuresSection = FailuresSection()
    protection: ProtectionSection = ProtectionSection()
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}

    @property
    def files(self) -> list[str | None]:
        """The value of each key that can name a file."""
        return [self.value_of(key) for key in FILE_KEYS]

    def value_of(self, key: str) -> Any:
        """The value of a dotted key, such as "traffic.load"."""
        return attrgetter(key)(self)

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """A copy with these dotted keys, or whole sections, replaced. The new values are not checked."""
        changes: dict[str, Any] = {}
        for key, value in values.items():
            section, _, name = key.partition(".")
            if name:
                current = changes.get(section, getattr(self, section))
                changes[section] = current.model_copy(update={name: value})
            else:
                changes[key] = value
        return self.model_copy(update=changes)

    def as_stored(self) -> dict[str, Any]:
        """The scenario as results store it, in a form that can be run again."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True, exclude={"sweep"})


def dotted_key(name: object) -> str:
    """A key as it was typed, in the spelling that simnet uses: lower case, with underscores."""
    return str(name).strip().lower().replace("-", "_")


def takes_list(key: str) -> bool:
    """Whether a list is among the values that a dotted key accepts."""
    section, _, name = key.partition(".")
    if section == "sweep":
        return True
    if not name or key not in all_keys():
        return False
    return _allows_list(type(getattr(Scenario(), section)).model_fields[name].annotation)


def _allows_list(annotation: Any) -> bool:
    return get_origin(annotation) is list or any(map(_allows_list, get_args(annotation)))


def all_keys() -> list[str]:
    """Every key, as section.key."""
    keys = []
    for name, field in Scenario.model_fields.items():
        if isinstance(field.default, Section):
            keys += [f"{name}.{key}" for key in type(field.default).model_fields]
        else:
            keys.append(name)
    return keys
