"""What a policy declares about itself: what it needs, what it supports, and how to build it.

`registry.py` has one declaration for each built-in policy, and makes one for each policy of a user's. Other code asks a
declaration, and never looks at a policy's name. The rules in `scenario/combinations` read the same declarations to
decide what works together.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Any, ClassVar

from simnet.network.arrays import Array, Path
from simnet.network.flexible_grid import FlexibleGrid
from simnet.network.lightpaths import Lightpaths
from simnet.network.topology import Topology
from simnet.policies.array_policies import AgentPolicy, ArrayPolicy
from simnet.policies.routing.routes import Routes
from simnet.policies.wavelengths import FixedWavelengths, MakeFit

RouteTable = Mapping[tuple[int, int], Sequence[Path]]
"""The candidate paths of each (source, target), best first."""


@dataclass(frozen=True, kw_only=True)
class PolicyInputs:
    """Everything that a policy may need in order to work out its paths or wavelengths before the run."""

    topology: Topology
    fibres: Array
    """The number of fibres on each arc."""
    slots: Array | None
    """The wavelengths or slots of one fibre of each arc. None if they are unlimited."""
    shared: bool
    """Whether both directions of a link draw on one spectrum."""
    grid: FlexibleGrid | None
    """None on a fixed grid."""
    k: int | None
    """The most paths to try for a pair. None takes all the rows of a route table."""
    metric: str
    """What makes a path short: "hops" or "km"."""
    balance_ties: bool
    """Whether to choose among equally short paths so as to level the all-to-all load."""
    table: RouteTable | None
    plan: Lightpaths | None


class PathOrder(StrEnum):
    """The order in which a request tries its pair's candidate paths. Each engine implements each built-in order."""

    AS_LISTED = auto()
    MOST_FREE_FIRST = auto()
    """The path with the most free wavelengths comes first."""
    LOWEST_WAVELENGTH_FIRST = auto()
    """The path with the lowest free wavelength comes first."""
    IN_TURN = auto()
    """A request gets one path only: the one after the path that the pair's last request got."""
    BY_PYTHON = auto()
    """A user's function returns the paths to try."""


class NetworkKind(Enum):
    """The networks on which a routing is defined."""

    ANY = auto()
    CIRCULANT = auto()
    """The paper's C_n(1,s), or a circulant that is isomorphic to one."""
    TORUS = auto()
    """A ring, a torus or a hypercube."""


class RouteFile(Enum):
    """What a routing does with `routing.file`."""

    IGNORED = auto()
    OPTIONAL_TABLE = auto()
    """A route table, if there is one, takes the place of the shortest paths."""
    TABLE = auto()
    """It needs a route table."""
    PLAN = auto()
    """It needs a plan: one path and one wavelength for each lightpath."""


class WavelengthUse(Enum):
    """How a fit spreads lightpaths over the wavelengths. The theory of blocking chooses its model by this."""

    PACKED = auto()
    """It fills some wavelengths before it touches others, as first fit does."""
    UNIFORM = auto()
    """Every free wavelength is equally likely."""
    OTHER = auto()
    """No model follows it, so blocking without conversion is not predicted."""


@dataclass(frozen=True, kw_only=True)
class Routing:
    """A routing policy: it gives each pair its candidate paths, and says in which order a request tries them."""

    name: str
    find_routes: Callable[[PolicyInputs], Routes]
    order: PathOrder = PathOrder.AS_LISTED
    network: NetworkKind = NetworkKind.ANY
    route_file: RouteFile = RouteFile.IGNORED
    default_k: int | None = None
    """How many shortest paths it takes if `routing.k` is not given. None if its paths are not the shortest ones."""
    has_one_path: bool = False
    """Whether it takes one path a pair whatever `routing.k` says, as shortest-path routing (SP) does."""
    default_assignment: str = "first-fit"

    is_python: ClassVar[bool] = False
    """Whether it is a user's plain Python, which only the SimPy engine can call."""

    @property
    def uses_k(self) -> bool:
        """Whether `routing.k` has an effect on it."""
        return self.default_k is not None or self.route_file is RouteFile.TABLE


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """A wavelength assignment policy. Each of the five subclasses is one way for an engine to get a wavelength."""

    name: str
    needs_last_wavelength: bool = False
    """Whether it is undefined on unlimited wavelengths, as last fit is."""
    draws_at_random: bool = False
    """Whether it may draw from the policies' random stream, so that `assignment.seed` matters."""

    is_fixed: ClassVar[bool] = False
    """Whether each path's wavelength is settled before the run."""
    chooses_path: ClassVar[bool] = False
    """Whether it chooses among all the candidate paths, instead of taking the first that has room."""
    is_python: ClassVar[bool] = False
    """Whether it is a user's plain Python, which only the SimPy engine can call."""

    @property
    def is_compiled_afresh(self) -> bool:
        """Whether it is a user's own code, which each process compiles anew, and the compiled engine with it."""
        return False


@dataclass(frozen=True, kw_only=True)
class FitAssignment(Assignment):
    """A built-in rule, such as first fit, that takes one of the free wavelengths of a given path.

    The compiled engine has its own version of each, under the same name.
    """

    make_fit: MakeFit
    wavelength_use: WavelengthUse = WavelengthUse.OTHER


@dataclass(frozen=True, kw_only=True)
class FixedAssignment(Assignment):
    """A colouring that gives each path one wavelength before the run: Construction 4.1, or a plan."""

    make_table: Callable[[PolicyInputs], FixedWavelengths]
    routing: Routing
    """The only routing whose paths it colours."""
    count_wavelengths: Callable[[Topology, bool], int] | None = None
    """How many wavelengths it needs on a topology, with shared links or not. None if a file decides that."""

    is_fixed = True


@dataclass(frozen=True, kw_only=True)
class ArrayAssignment(Assignment):
    """A scorer or a picker. It is compiled, and chooses a path and a wavelength together."""

    policy: ArrayPolicy

    chooses_path = True

    @property
    def is_compiled_afresh(self) -> bool:
        return not self.policy.built_in


@dataclass(frozen=True, kw_only=True)
class AgentAssignment(Assignment):
    """An agent of the Gymnasium environment. It chooses a path, or a path and a slot, on the compiled engine."""

    agent: AgentPolicy

    chooses_path = True


@dataclass(frozen=True, kw_only=True)
class UserCode:
    """The function, class or callable object behind a policy in plain Python."""

    code: Callable[..., Any]

    def for_new_replication(self) -> Callable[..., Any]:
        """What to call with each choice. A class gets a new instance, so that replications stay independent."""
        if isinstance(self.code, type):
            instance: Callable[..., Any] = self.code()
            return instance
        return self.code


@dataclass(frozen=True, kw_only=True)
class PythonRouting(Routing, UserCode):
    """A user's routing in plain Python. It is offered the shortest paths, and may return any others."""

    is_python = True


@dataclass(frozen=True, kw_only=True)
class PythonAssignment(Assignment, UserCode):
    """A user's wavelength assignment in plain Python."""

    is_python = True
