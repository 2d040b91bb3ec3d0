"""The network as a component of a user's own SimPy model."""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from numbers import Integral
from typing import Self, TypeAlias

import networkx as nx
import simpy

from simnet import limits
from simnet.circulant.graph import Circulant
from simnet.errors import InputError, require_one_of
from simnet.network.builder import as_topology
from simnet.network.topology import Topology
from simnet.policies.custom import RoutingPolicy, WavelengthPolicy
from simnet.policies.selection import select_policies
from simnet.simulation.arc import Arc
from simnet.simulation.clock import FIRST, LAST, Timer
from simnet.simulation.events import EVENT_KINDS, Listener, NetworkEvent
from simnet.simulation.failures import Element
from simnet.simulation.lightpath import PENDING, UP, Lightpath, Pair
from simnet.simulation.model import Model, converters_of
from simnet.simulation.network import Network
from simnet.simulation.traffic import Streams

AnyNetwork: TypeAlias = Circulant | Topology | nx.Graph


def topology_of(network: AnyNetwork) -> Topology:
    return network.topology() if isinstance(network, Circulant) else as_topology(network)


class Request(simpy.Event):
    """Yield it to get the Lightpath, once that is up or blocked. As a context manager it releases on exit."""

    def __init__(self, network: Network, lightpath: Lightpath) -> None:
        super().__init__(network.env)
        self.lightpath = lightpath
        self._network = network
        lightpath._on_settled = self.succeed

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # GeneratorExit is Python collecting a process after the simulation has ended.
        if kind is not GeneratorExit:
            self._network.release(self.lightpath)


class OpticalNetwork:
    """An optical network inside a SimPy environment. The options are the scenario keys of the same names.

    >>> env = simpy.Environment()
    >>> network = OpticalNetwork(env, Circulant(25, 5), delay=0.5)
    >>> env.run(network.request(0, 7)).path, env.now
    ([0, 5, 6, 7], 1.5)
    """

    def __init__(
        self,
        env: simpy.Environment,
        network: AnyNetwork,
        *,
        wavelengths: int | None = None,
        links: str = "directed",
        conversion: str | Iterable[Hashable] = "none",
        delay: float = 0.0,
        on_conflict: str = "log",
        routing: str | RoutingPolicy | type | None = None,
        assignment: str | WavelengthPolicy | type | None = None,
        k: int | None = None,
        metric: str = "hops",
        recovery: str = "drop",
        seed: int = 1,
    ) -> None:
        require_one_of("links", links, ("directed", "shared"))
        require_one_of("on_conflict", on_conflict, ("log", "block", "wait"))
        require_one_of("metric", metric, ("hops", "km"))
        require_one_of("recovery", recovery, ("drop", "restore"))
        for name, value, most in (("wavelengths", wavelengths, limits.WAVELENGTHS), ("k", k, limits.PATHS_PER_PAIR)):
            if value is not None and not (isinstance(value, Integral) and 1 <= value <= most):
                raise InputError(f"{name}: give a whole number from 1 to {most:,}, not {value!r}.")
        if not 0 <= delay < math.inf:
            raise InputError(f"delay: give a time of 0 or more, not {delay!r}.")
        self._topology = topology = topology_of(network)
        wavelengths, shared = wavelengths and int(wavelengths), links == "shared"
        policies = select_policies(topology, wavelengths, shared, routing, assignment, k, metric)
        converters = converters_of(topology, conversion)
        model = Model(topology, policies, wavelengths, shared, converters, delay, on_conflict, recovery == "restore")
        self._network = Network(env, model, Streams.of(seed).policy)
        self._pairs: dict[tuple[int, int], Pair] = {}
        self._failed: set[frozenset[int]] = set()
        self._requests = 0
        self._in_listener = False
        self._start = env.now

    def _repr_svg_(self) -> str:
        return self._topology._repr_svg_()

    def request(self, source: Hashable, target: Hashable, holding: float = math.inf) -> Request:
        """Ask for a lightpath. It stays up until it is released, or for `holding` if that is given."""
        ends = self._topology.index(source), self._topology.index(target)
        if ends[0] == ends[1]:
            raise InputError(f"A lightpath joins two different nodes, not '{source}' and itself.")
        if not holding > 0:
            raise InputError(f"holding: give a time above 0, not {holding!r}.")
        if ends not in self._pairs:
            self._pairs[ends] = self._network.chooser.pair(*ends)
        lightpath = Lightpath(self._requests, self._pairs[ends], holding)
        self._requests += 1
        Timer(self._network.env, 0, LAST, self._start_setup, lightpath)
        return Request(self._network, lightpath)

    def release(self, lightpath: Lightpath | Request) -> None:
        """Take a lightpath down, or cancel a request. It does nothing to one that has ended."""
        self._do(partial(self._network.release, lightpath.lightpath if isinstance(lightpath, Request) else lightpath))

    def subscribe(self, listener: Listener, *kinds: str) -> None:
        """Call `listener` with each NetworkEvent of these kinds, or of every kind.

        A release, failure or repair that a listener asks for happens next, at the same simulated time.
        """

        def tell(event: NetworkEvent) -> None:
            self._in_listener = True
            try:
                listener(event)
            finally:
                self._in_listener = False

        for kind in kinds or EVENT_KINDS:
            require_one_of("event kind", kind, EVENT_KINDS)
            self._network.listeners[kind].append(tell)

    def fail(self, node: Hashable, neighbour: Hashable = None) -> None:
        """Take a node, or the links between two neighbours, out of service."""
        element, key = self._element(node, neighbour)
        if key not in self._failed:
            self._failed.add(key)
            self._do(partial(element.fail, self._network))

    def repair(self, node: Hashable, neighbour: Hashable = None) -> None:
        element, key = self._element(node, neighbour)
        if key in self._failed:
            self._failed.remove(key)
            self._do(partial(element.repair, self._network))

    @property
    def lightpaths(self) -> list[Lightpath]:
        """The lightpaths that are up."""
        return [one for one in self._network.lightpaths(self._network.arcs) if one.state is UP]

    @property
    def conflicting_pairs(self) -> int:
        return self._network.conflicting_pairs

    def load(self, tail: Hashable, head: Hashable) -> int:
        """How many lightpaths have crossed from a node to its neighbour."""
        return sum(arc.entered for arc in self._arcs(tail, head))

    def utilisation(self, tail: Hashable, head: Hashable) -> float:
        """The time-averaged share of the wavelengths in use from a node to its neighbour."""
        arcs, now = self._arcs(tail, head), self._network.env.now
        capacity = len(arcs) * (self._network.model.wavelengths or len(self._network.chooser.lit)) * (now - self._start)
        return sum(arc.lit_time(now) for arc in arcs) / capacity if capacity else 0.0

    def _do(self, change: Callable[[], None]) -> None:
        """A listener is called in the middle of a change, which has to finish first."""
        if self._in_listener:
            Timer(self._network.env, 0, FIRST, lambda _: change(), None)
        else:
            change()

    def _start_setup(self, timer: Timer) -> None:
        if timer.subject.state is PENDING:
            self._network.offer(timer.subject, self._network.env.now)

    def _arcs(self, tail: Hashable, head: Hashable) -> list[Arc]:
        return [self._network.arcs[arc] for arc in Element.between(self._topology, tail, head).arcs[::2]]

    def _element(self, node: Hashable, neighbour: Hashable) -> tuple[Element, frozenset[int]]:
        topology = self._topology
        element = Element.node(topology, node) if neighbour is None else Element.between(topology, node, neighbour)
        return element, frozenset(map(topology.index, element.where))
