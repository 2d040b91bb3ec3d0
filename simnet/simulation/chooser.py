"""Applies the policies: gives a request its route and wavelengths, or the cause of its blocking."""

import operator
from collections.abc import Callable, Sequence
from functools import cached_property

import networkx as nx
import numpy as np

from simnet import limits
from simnet.errors import InputError
from simnet.network.arrays import Path
from simnet.network.paths import ShortestPaths
from simnet.policies import registry
from simnet.policies.custom import NodePath, RouteChoice, WavelengthChoice
from simnet.policies.wavelengths import FITS, finite, first_fit, fit, members
from simnet.simulation.arc import Arc
from simnet.simulation.lightpath import Lightpath, Pair, Route
from simnet.simulation.model import CONTINUITY, NO_PATH, NO_WAVELENGTH, Model


class Chooser:
    """It is also the NetworkState that a user's policy sees."""

    def __init__(self, model: Model, arcs: Sequence[Arc], rng: np.random.Generator) -> None:
        self._model, self._arcs = model, arcs
        self.rng = rng
        self.wavelengths = model.wavelengths
        self.lit: dict[int, int] = {}
        self.down: set[int] = set()
        policies = model.policies
        self._all = -1 if model.wavelengths is None else (1 << model.wavelengths) - 1
        self._fixed = policies.fixed
        self._pick = fit(policies.assignment, self.lit, rng) if policies.assignment in FITS else first_fit
        self._own_routing = policies.custom_routing and registry.fresh(policies.custom_routing)
        self._own_pick = policies.custom_assignment and registry.fresh(policies.custom_assignment)
        self._rearrange: Callable[[Lightpath], Sequence[Route]] | None = (
            self._as_user_says
            if self._own_routing
            else {"least-loaded": self._emptiest_first, "plan": self._row_of_plan}.get(policies.routing)
        )
        self._plain = not (self._fixed or self._own_pick or model.converters)

    def pair(self, source: int, target: int) -> Pair:
        routes = [self._route(path) for path in self._model.policies.routes.paths(source, target)]
        if self._fixed:
            for route, wavelength in zip(routes, self._fixed.of(source, target), strict=True):
                route.wavelength = wavelength
        return Pair(self._model.topology, source, target, routes)

    def choose(self, lightpath: Lightpath) -> str | None:
        """Set the lightpath's route and wavelengths, or return why there are none."""
        routes = lightpath._pair.routes if self._rearrange is None else self._rearrange(lightpath)
        if self.down:
            routes = self._surviving(lightpath._pair, routes)
        if self._plain:
            # One wavelength end to end, by a built-in policy: `_assign` without its generality, for speed.
            for route in routes:
                busy = 0
                for arc in route.arcs:
                    busy |= arc.spectrum.busy
                if busy != self._all:
                    lightpath._route, pick = route, self._pick
                    lightpath.wavelength = pick(self._all - busy)
                    return None
        elif any(self._assign(lightpath, route) for route in routes):
            return None
        if not routes:
            return NO_PATH
        for route in routes:
            if self.wavelengths not in [len(arc.spectrum.holders) for arc in route.arcs]:
                return CONTINUITY
        return NO_WAVELENGTH

    def arcs_open_to(self, pair: Pair) -> Sequence[Arc]:
        """Every arc that a request of this pair might be given."""
        if self._own_routing or self.down:
            return self._arcs
        return [arc for route in pair.routes for arc in route.arcs]

    def _assign(self, lightpath: Lightpath, route: Route) -> bool:
        picked = [route.wavelength]
        if route.wavelength < 0:
            frees = [self._free(segment) for segment in route.segments]
            if not all(frees):
                return False
            picked = []
            for segment, free in zip(route.segments, frees, strict=True):
                wavelength = self._ask(lightpath, segment, free) if self._own_pick else self._pick(free)
                if wavelength is None:
                    return False
                picked.append(wavelength)
        lightpath._route, lightpath.wavelength = route, picked[0]
        converts = len(picked) > 1
        lightpath._converted = (
            [w for w, arcs in zip(picked, route.segments, strict=True) for _ in arcs] if converts else None
        )
        return True

    def _free(self, arcs: Sequence[Arc]) -> int:
        busy = 0
        for arc in arcs:
            busy |= sum(1 << w for w in arc.spectrum.holders) if self._fixed else arc.spectrum.busy
        return self._all ^ busy

    def _route(self, path: Path) -> Route:
        arcs = tuple(map(self._arcs.__getitem__, path))
        if not self._model.converters:
            return Route(arcs, (arcs,))
        cuts = [hop + 1 for hop, arc in enumerate(arcs[:-1]) if arc.head in self._model.converters]
        return Route(arcs, tuple(arcs[a:b] for a, b in zip([0, *cuts], [*cuts, len(arcs)], strict=True)))

    def _emptiest_first(self, lightpath: Lightpath) -> Sequence[Route]:
        def most_busy(route: Route) -> int:
            return max((self._all ^ self._free(arcs)).bit_count() for arcs in route.segments)

        return sorted(lightpath._pair.routes, key=most_busy)

    def _row_of_plan(self, lightpath: Lightpath) -> Sequence[Route]:
        """A pair's requests take its rows in turn, and keep theirs if they have to try again."""
        pair = lightpath._pair
        if lightpath._turn is None:
            lightpath._turn, pair.turn = pair.turn, pair.turn + 1
        return [pair.routes[lightpath._turn % len(pair.routes)]] if pair.routes else []

    def _surviving(self, pair: Pair, routes: Sequence[Route]) -> Sequence[Route]:
        routes = [route for route in routes if not any(arc.down for arc in route.arcs)]
        if not routes and self._model.restore and (path := self._detours.avoiding(pair.source, pair.target, self.down)):
            return [self._route(path)]
        return routes

    @cached_property
    def _detours(self) -> ShortestPaths:
        return ShortestPaths(self._model.topology, self._model.policies.metric)

    def _as_user_says(self, lightpath: Lightpath) -> Sequence[Route]:
        assert self._own_routing
        pair, topology = lightpath._pair, self._model.topology
        shortest = [pair.nodes(route.arcs) for route in pair.routes]
        # A path handed back unchanged keeps its links, which its nodes do not settle where links are parallel.
        offered = {id(nodes): (list(nodes), route) for nodes, route in zip(shortest, pair.routes, strict=True)}
        choice = RouteChoice(lightpath.source, lightpath.target, list(shortest), self)
        answer = self._own_routing(choice)
        routes = []
        for path in [] if answer is None else answer if hasattr(answer, "__iter__") else [answer]:
            try:
                if not isinstance(path, list | tuple | np.ndarray):
                    raise InputError("Return a list of paths, each a list of nodes.")
                nodes, route = offered.get(id(path), (None, None))
                routes.append(
                    route if route and nodes == path else self._route(topology.route(pair.source, pair.target, path))
                )
            except InputError as error:
                name, request = self._model.policies.routing, topology.arrow(pair.source, pair.target)
                raise InputError(f"The routing policy '{name}' returned {path!r} for {request}. {error}") from None
        return routes

    def _ask(self, lightpath: Lightpath, arcs: Sequence[Arc], free: int) -> int | None:
        assert self._own_pick
        options = list(members(finite(free, self.lit)))
        path = lightpath._pair.nodes(arcs)
        answer = self._own_pick(WavelengthChoice(lightpath.source, lightpath.target, path, options, self))
        if answer is None:
            return None
        count = self.wavelengths or limits.WAVELENGTHS
        if isinstance(answer, bool) or not isinstance(answer, int | np.integer) or not 0 <= answer < count:
            raise InputError(
                f"The wavelength policy '{self._model.policies.assignment}' returned {answer!r} for "
                f"{lightpath.source}→{lightpath.target}. Return a whole number from 0 to {count - 1}, or None."
            )
        return operator.index(answer)

    @cached_property
    def graph(self) -> nx.Graph:
        return nx.freeze(self._model.topology.graph())

    def free(self, path: NodePath) -> list[int]:
        topology = self._model.topology
        arcs = [self._arcs[arc] for arc in topology.arcs_along([topology.index(node) for node in path])]
        return [] if any(arc.down for arc in arcs) else list(members(finite(self._free(arcs), self.lit)))

    def usage(self, wavelength: int) -> int:
        return self.lit.get(wavelength, 0)
