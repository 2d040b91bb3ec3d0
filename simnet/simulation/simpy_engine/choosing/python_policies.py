"""Calls users' plain Python policies for the SimPy engine.

Users speak of nodes and lists of wavelengths, and the engine of arcs and bit sets. These classes translate each
question, and check each answer.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from simnet import limits
from simnet.errors import InputError
from simnet.network import lazy_networkx as nx
from simnet.network.arrays import Path
from simnet.policies.declarations import PythonAssignment, PythonRouting
from simnet.policies.python_policies import NodePath, RouteChoice, WavelengthChoice
from simnet.policies.wavelengths import finite, members, runs
from simnet.simulation.model import Model
from simnet.simulation.simpy_engine.choosing.admission import width_on
from simnet.simulation.simpy_engine.connection import Connection
from simnet.simulation.simpy_engine.route import Route
from simnet.simulation.simpy_engine.spectrum.arc import Arcs, are_working, openings
from simnet.simulation.simpy_engine.spectrum.plant import FibrePlant


class LiveNetworkState:
    """The `NetworkState` that a policy is given, which reads the plant as it is now. That protocol has the details."""

    def __init__(self, model: Model, plant: FibrePlant, rng: np.random.Generator) -> None:
        self._topology = model.topology
        self._plant = plant
        self.wavelengths = model.wavelengths
        self.rng = rng

    @cached_property
    def graph(self) -> "nx.Graph":
        """The topology, frozen so that a policy cannot change it."""
        return nx.freeze(self._topology.graph())

    def free(self, path: NodePath, links: Sequence[str] | None = None) -> list[int]:
        """The slots that are free all along a path. `links` has the links' ids, to tell parallel ones apart."""
        return self.list_slots(self._free_set(path, links))

    def blocks(self, path: NodePath) -> list[range]:
        """The stretches of adjacent slots that are free all along a path."""
        return runs(finite(self._free_set(path), self._plant.usage))

    def usage(self, wavelength: int) -> int:
        """The number of arcs on which a wavelength is lit."""
        return self._plant.usage()[wavelength]

    def list_slots(self, slots: int) -> list[int]:
        """A bit set as a rising list. An endless set stops at the first slot above all that are in use."""
        return list(members(finite(slots, self._plant.usage)))

    def _free_set(self, path: NodePath, links: Sequence[str] | None = None) -> int:
        """The bit set of the slots that are free all along a path. It is empty if the path has failed."""
        topology = self._topology
        nodes = [topology.index(node) for node in path]
        arcs = [self._plant.arcs[arc] for arc in topology.arcs_along(nodes, links)]
        return openings(arcs, 1) if are_working(arcs) else 0


class UserRouting:
    """A user's routing policy as an order of routes. `route_along` makes a route of a path that the policy found."""

    def __init__(self, model: Model, state: LiveNetworkState, route_along: Callable[[Path], Route]) -> None:
        routing = model.policies.routing
        assert isinstance(routing, PythonRouting)
        self._policy = routing.for_new_replication()
        self._name = routing.name
        self._state = state
        self._route_along = route_along

    def __call__(self, connection: Connection) -> Sequence[Route]:
        """The routes that the policy wants a request to try, best first."""
        pair = connection.pair
        topology = pair.topology
        shortest = [pair.nodes(route.arcs) for route in pair.routes]
        # A path handed back unchanged keeps its links, which its nodes do not settle where links are parallel.
        offered = {id(nodes): (list(nodes), route) for nodes, route in zip(shortest, pair.routes, strict=True)}
        choice = RouteChoice(
            source=topology.nodes[pair.source],
            target=topology.nodes[pair.target],
            shortest=list(shortest),
            network=self._state,
            widths=[width_on(route, connection.size) for route in pair.routes],
        )
        answer = self._policy(choice)
        if answer is None:
            return []
        # An answer that is no collection is refused below, as a path that is no list.
        paths: Iterable[Any] = answer if hasattr(answer, "__iter__") else [answer]
        routes = []
        for path in paths:
            try:
                if not isinstance(path, list | tuple | np.ndarray):
                    raise InputError("Return a list of paths, each a list of nodes.")
                nodes_offered, route = offered.get(id(path), (None, None))
                if route is None or nodes_offered != path:
                    route = self._route_along(topology.route(pair.source, pair.target, path))
                routes += [route]
            except InputError as error:
                request = topology.arrow(pair.source, pair.target)
                raise InputError(
                    f"The routing policy '{self._name}' returned {path!r} for {request}. {error}"
                ) from None
        return routes


class UserAssignment:
    """A user's wavelength policy as a fit."""

    def __init__(self, model: Model, state: LiveNetworkState) -> None:
        assignment = model.policies.assignment
        assert isinstance(assignment, PythonAssignment)
        self._policy = assignment.for_new_replication()
        self._name = assignment.name
        self._state = state

    def __call__(self, connection: Connection, arcs: Arcs, free: int, width: int) -> int | None:
        """The first slot that the policy takes on a segment, which need not be in `free`. None passes over the path."""
        pair = connection.pair
        topology = pair.topology
        choice = WavelengthChoice(
            source=topology.nodes[pair.source],
            target=topology.nodes[pair.target],
            path=pair.nodes(arcs),
            free=self._state.list_slots(free),
            network=self._state,
            width=width,
        )
        answer = self._policy(choice)
        if answer is None:
            return None
        narrowest_band = min(arc.spectrum.band for arc in arcs)
        is_limited = narrowest_band > 0
        slot_count = narrowest_band.bit_length() - width + 1 if is_limited else limits.WAVELENGTHS
        if isinstance(answer, bool) or not isinstance(answer, int | np.integer) or not 0 <= answer < slot_count:
            request = topology.arrow(pair.source, pair.target)
            raise InputError(
                f"The wavelength policy '{self._name}' returned {answer!r} for {request}. "
                f"Return a whole number from 0 to {slot_count - 1}, or None."
            )
        return operator.index(answer)
