"""OpticalNetwork: the network behind the interface of a SimPy resource.

The class checks what the user gives it, turns names of nodes into indices, and passes the work to the SimPy engine's
`Network`. Requests go by way of a `RequestQueue`, which serves them at the end of their instant.
"""

import math
import traceback
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import simpy

from simnet.api.runs import Result
from simnet.component.failing import elements_named
from simnet.component.meters import Meters
from simnet.component.options import RequestSizes, as_node_list, build_component_model, require_positive
from simnet.component.requests import Request, RequestQueue
from simnet.component.user_clock import UserClock
from simnet.errors import InputError, about, require_one_of
from simnet.files.text.source import FileName
from simnet.policies.python_policies import NodePath, RoutingPolicy, WavelengthPolicy
from simnet.scenario.any_network import AnyNetwork
from simnet.scenario.building.topology import topology_of
from simnet.simulation.clock import RELEASE, set_timer
from simnet.simulation.events import EVENT_KINDS, Listener, NetworkEvent
from simnet.simulation.failures import NetworkElement
from simnet.simulation.simpy_engine.connection import Connection, oldest_first
from simnet.simulation.simpy_engine.lightpath import Lightpath, connection_of, lightpath_of
from simnet.simulation.simpy_engine.network import Network
from simnet.simulation.simpy_engine.recovery import Recovery
from simnet.simulation.simpy_engine.route import Pair
from simnet.simulation.traffic.sources import RandomStreams


class _DefaultString(str):
    """A default that can be told from the same word given on purpose."""


_LOG_BY_DEFAULT = _DefaultString("log")


class OpticalNetwork:
    """An optical network inside your own SimPy model, used much as a SimPy resource is.

    Your processes `request` lightpaths and `release` them. The network routes each request, assigns it a wavelength
    and measures what happens. The options mean what the scenario keys of the same names mean, and None takes the
    key's default.

    Parameters
    ----------
    env : simpy.Environment
        The environment whose clock the network runs on.
    network : str, path, Circulant, Topology or networkx.Graph
        The topology: a file, a name such as "nsfnet" or "ring:5", or an object.
    wavelengths : int or str, optional
        The wavelengths on each fibre: a number, "unlimited" (the default), or "file" for each link's own number.
    fibres : int or str, optional
        The fibres in each direction of each link: a number (1 by default), or "file".
    slots : int or str, optional
        In place of `wavelengths`: the slots on each fibre of a flexible grid, or "file".
    slot_width : float, optional
        The width of a slot in GHz, 12.5 by default.
    guard : int, optional
        The slots added to each lightpath as a guard band, 0 by default.
    modulations : list of dict, optional
        The modulation formats. Each has an "efficiency" in bit/s per Hz, and may have a "reach" in km and a "name".
    links : {"directed", "shared"}
        Whether each direction of a link has its own wavelengths, or both draw on one pool.
    conversion : {"none", "full"} or iterable of nodes
        The nodes at which a lightpath may change its wavelength.
    delay : float
        The time that a set-up takes for each hop. With 0 it is instantaneous.
    on_conflict : {"log", "block", "wait"}
        What a request does when its wavelength turns out to be in use: take it all the same and report a conflict,
        be blocked, or wait. With "wait", a request that finds no free wavelength waits too.
    routing : str, function or class, optional
        The routing policy, by name or written in Python. The default is "construction-3.1" on C_n(1,s), and
        otherwise "shortest".
    assignment : str, function or class, optional
        The wavelength assignment policy, by name or written in Python. The default is "construction-4.1" where that
        construction applies, "plan" with a plan, and otherwise "first-fit".
    k : int, optional
        How many paths are tried for a pair. The default depends on the routing policy.
    metric : {"hops", "km"}
        How the length of a path is measured.
    ties : {"listed", "balanced"}, optional
        Which of several equally short paths comes first.
    routes : str, path, list or dict, optional
        A route table: a file, a list of paths, or a dict with the paths of each (source, target). A path is a list
        of nodes.
    recovery : {"drop", "restore"}
        Whether a lightpath that a failure hits is dropped, or rerouted if there is room.
    restoration_time : float, optional
        How long a restored lightpath is dark, 0 by default.
    protection : {"none", "dedicated", "shared"}, optional
        Whether each lightpath has a backup path, and whether backups may share wavelengths. This is the scenario key
        `protection.scheme`.
    disjoint : {"link", "node"}, optional
        What a backup must not have in common with its working path, links by default.
    seed : int
        The seed of the policies' random choices.

    Attributes
    ----------
    lightpaths : list of Lightpath
        The lightpaths that hold their wavelengths now.
    conflicting_pairs : int
        How many pairs of lightpaths have held the same wavelength on one arc at once.

    Raises
    ------
    InputError
        If an option is wrong, or two cannot be used together.

    Examples
    --------
    >>> import simnet, simpy
    >>> env = simpy.Environment()
    >>> network = simnet.OpticalNetwork(env, "circulant:25,5", delay=0.5)
    >>> def transfer():
    ...     with network.request(0, 7) as request:
    ...         lightpath = yield request
    ...         print(env.now, lightpath.path)
    ...         yield env.timeout(10)
    >>> env.run(env.process(transfer()))
    1.5 [0, 5, 6, 7]
    """

    def __init__(
        self,
        env: simpy.Environment,
        network: AnyNetwork,
        *,
        wavelengths: int | str | None = None,
        fibres: int | str | None = None,
        slots: int | str | None = None,
        slot_width: float | None = None,
        guard: int | None = None,
        modulations: Sequence[Mapping[str, Any]] | None = None,
        links: str = "directed",
        conversion: str | Iterable[Hashable] = "none",
        delay: float = 0.0,
        on_conflict: str = _LOG_BY_DEFAULT,
        routing: str | RoutingPolicy | type | None = None,
        assignment: str | WavelengthPolicy | type | None = None,
        k: int | None = None,
        metric: str = "hops",
        ties: str | None = None,
        routes: FileName | Iterable[NodePath] | Mapping[Any, Iterable[NodePath]] | None = None,
        recovery: str = "drop",
        restoration_time: float | None = None,
        protection: str | None = None,
        disjoint: str | None = None,
        seed: int = 1,
    ) -> None:
        if not isinstance(env, simpy.Environment):
            raise InputError(f"env: give a simpy.Environment, not {env!r}.")
        self._env = env
        self._topology = topology_of(network)
        settings = {
            "seed": seed,
            "network.wavelengths": wavelengths,
            "network.fibres": fibres,
            "network.slots": slots,
            "network.slot_width": slot_width,
            "network.guard": guard,
            "network.modulations": modulations,
            "network.links": links,
            "network.conversion": conversion,
            "network.delay": delay,
            "network.on_conflict": str(on_conflict),
            "routing.k": k,
            "routing.metric": metric,
            "routing.ties": ties,
            "failures.recovery": recovery,
            "failures.restoration_time": restoration_time,
            "protection.scheme": protection,
            "protection.disjoint": disjoint,
        }
        self._built = build_component_model(self._topology, settings, routing, assignment, routes)
        self._clock = UserClock(env)
        self._sizes = RequestSizes(self._built.model)
        self._network = Network(env, self._built.model, RandomStreams.of(seed).policy, self._clock.set_timer)
        self._recovery = Recovery(self._network)
        self._queue = RequestQueue(self._network, self._clock, self._release)
        self._meters = Meters(self._network, self._queue)
        self._pairs: dict[tuple[int, int], Pair] = {}
        self._failed: set[NetworkElement] = set()
        self._next_id = 0
        self._in_listener = False
        self._warns_of_conflict = bool(delay) and on_conflict is _LOG_BY_DEFAULT
        # The warning comes from deep inside `env.run`, but should point to the line that made the network.
        self._creating_frame = traceback.extract_stack(limit=2)[0]
        self._network.observers["conflict"].append(self._warn_of_first_conflict)

    def _repr_svg_(self) -> str:
        """A drawing of the topology, for notebooks."""
        return self._topology._repr_svg_()

    def request(
        self,
        source: Hashable,
        target: Hashable,
        holding: float = math.inf,
        *,
        rate: float | None = None,
        width: int | None = None,
    ) -> Request:
        """Ask for a lightpath.

        Parameters
        ----------
        source, target : hashable
            Two different nodes.
        holding : float, optional
            How long the lightpath stays up. By default it stays until it is released.
        rate : float, optional
            On a flexible grid, the rate in Gb/s. The path's modulation format then decides the number of slots.
        width : int, optional
            On a flexible grid, the number of slots without the guard, 1 by default. Give all of a network's requests
            a rate, or all of them a width.

        Returns
        -------
        Request
            An event to yield. Its value is the `Lightpath`, once that is up or blocked. In a `with` statement, it
            releases the lightpath at the end.

        Examples
        --------
        >>> env = simpy.Environment()
        >>> network = OpticalNetwork(env, "ring:5", wavelengths=1)
        >>> first, second = network.request(0, 1), network.request(0, 1)
        >>> env.run(first).state, env.run(second).cause
        ('up', 'no_wavelength')
        """
        ends = self._topology.index(source), self._topology.index(target)
        if ends[0] == ends[1]:
            raise InputError(f"A lightpath joins two different nodes, not '{source}' and itself.")
        holding = require_positive("holding", holding)
        size = self._sizes.size_for(rate, width)
        if ends not in self._pairs:
            self._pairs[ends] = self._network.chooser.pair(*ends, len(self._pairs))
        connection = Connection(self._next_id, self._pairs[ends], holding, size)
        self._next_id += 1
        return self._queue.submit(connection)

    def release(self, lightpath: Lightpath | Request) -> simpy.Event:
        """Take a lightpath down, or cancel a request. It does nothing to one that has ended.

        Parameters
        ----------
        lightpath : Lightpath or Request
            A lightpath or a request of this network.

        Returns
        -------
        simpy.Event
            An event that has already succeeded. As with a SimPy resource, it may be yielded, and need not be.

        Examples
        --------
        >>> env = simpy.Environment()
        >>> network = OpticalNetwork(env, "ring:5", wavelengths=4)
        >>> lightpath = env.run(network.request(0, 2))
        >>> _ = network.release(lightpath)
        >>> lightpath.state
        'released'
        """
        self._release(lightpath.lightpath if isinstance(lightpath, Request) else lightpath)
        return self._env.event().succeed()

    def subscribe(self, listener: Listener, *kinds: str) -> None:
        """Have a function called with each `NetworkEvent`.

        A release, failure or repair that a listener asks for happens next, at the same simulated time.

        Parameters
        ----------
        listener : callable
            A function that takes a `NetworkEvent`.
        *kinds : str
            The kinds of event to report, as `NetworkEvent` lists them. With none, every kind is reported.

        Examples
        --------
        >>> env = simpy.Environment()
        >>> network = OpticalNetwork(env, "ring:5", wavelengths=4)
        >>> network.subscribe(lambda event: print(event.time, event.kind), "released")
        >>> _ = network.request(0, 2, holding=3)
        >>> env.run()
        3 released
        """

        def call_listener(event: NetworkEvent) -> None:
            self._in_listener = True
            try:
                listener(event)
            finally:
                self._in_listener = False

        if not callable(listener):
            raise InputError(f"subscribe: give a function that takes a NetworkEvent, not {listener!r}.")
        for kind in kinds:
            require_one_of("event kind", kind, EVENT_KINDS)
        if "conflict" in kinds:
            self._warns_of_conflict = False
        self._network.subscribe(call_listener, kinds or EVENT_KINDS)

    def fail(self, node: Hashable, neighbour: Hashable = None, *, link: Hashable = None) -> None:
        """Take a node, or the links between two neighbours, out of service. It does nothing to what has failed.

        Parameters
        ----------
        node : hashable
            The node that fails or, with `neighbour`, one end of the links that fail.
        neighbour : hashable, optional
            The other end. Every link between the two fails, in both directions.
        link : hashable, optional
            The id of one of several parallel links, so that only that one fails.

        Examples
        --------
        >>> env = simpy.Environment()
        >>> network = OpticalNetwork(env, "ring:5", wavelengths=4, recovery="restore")
        >>> lightpath = env.run(network.request(0, 2))
        >>> network.fail(0, 1)
        >>> lightpath.path
        [0, 4, 3, 2]
        """
        self._set_failed(elements_named(self._topology, node, neighbour, link), fails=True)

    def repair(self, node: Hashable, neighbour: Hashable = None, *, link: Hashable = None) -> None:
        """Put a node, or the links between two neighbours, back in service. It does nothing to what is working.

        Parameters
        ----------
        node, neighbour, link : hashable
            What to repair, named as for `fail`.
        """
        self._set_failed(elements_named(self._topology, node, neighbour, link), fails=False)

    @property
    def lightpaths(self) -> list[Lightpath]:
        """The lightpaths that are up, oldest first, with those that are down but keep their wavelengths."""
        return [lightpath_of(self._env, connection) for connection in oldest_first(self._network.up)]

    @property
    def conflicting_pairs(self) -> int:
        """How many pairs of lightpaths have held the same wavelength on one arc at once."""
        return self._meters.recorder.conflicting_pairs

    def free(self, path: NodePath, *, links: Sequence[Hashable] | None = None) -> list[int]:
        """The wavelengths or slots that are free on every arc of a path.

        Parameters
        ----------
        path : sequence of nodes
            The nodes of the path, in order.
        links : sequence, optional
            The id of the link to take at each hop. By default the shortest of any parallel links is taken.

        Returns
        -------
        list of int
            The wavelengths or slots, in rising order.

        Examples
        --------
        >>> env = simpy.Environment()
        >>> network = OpticalNetwork(env, "ring:5", wavelengths=4)
        >>> _ = env.run(network.request(0, 1))
        >>> network.free([0, 1, 2])
        [1, 2, 3]
        """
        if not self._in_listener:
            self._clock.release_due()
        with about("free"):
            nodes = as_node_list(path)
            link_ids = None if links is None else [str(link) for link in links]
            return self._network.chooser.network_state.free(nodes, link_ids)

    def load(self, tail: Hashable, head: Hashable) -> int:
        """How many lightpaths have crossed from a node to its neighbour, since the start or since `reset_meters`.

        Parameters
        ----------
        tail, head : hashable
            Two neighbours. Only the direction from `tail` to `head` counts, over all the links that join them.

        Returns
        -------
        int
            The number of lightpaths, including those that have ended.
        """
        arcs = self._network.plant.arcs
        crossings_at_start = self._meters.start.crossings
        return sum(arcs[arc].crossings - crossings_at_start.item(arc) for arc in self._arcs_from(tail, head))

    def utilisation(self, tail: Hashable, head: Hashable) -> float:
        """The share of the wavelengths in use from a node to its neighbour, averaged over time.

        Parameters
        ----------
        tail, head : hashable
            Two neighbours. Only the direction from `tail` to `head` counts, over all the links that join them.

        Returns
        -------
        float
            The average since the start or since `reset_meters`, or 0 if no time has passed. With unlimited
            wavelengths, it is a share of those that have been used anywhere in the network.
        """
        plant = self._network.plant
        start = self._meters.start
        now = self._env.now
        arcs = self._arcs_from(tail, head)
        slots = self._built.model.capacities(len(plant.blocks.used()))[list(arcs)].sum()
        available_time = slots * float(now - start.time)
        lit_time = sum(plant.arcs[arc].lit_time(now) - start.lit_time.item(arc) for arc in arcs)
        return float(lit_time / available_time) if available_time else 0.0

    def reset_meters(self) -> None:
        """Start measuring afresh, as after a warm-up. The lightpaths that are up stay up."""
        self._meters.reset(tuple(self._failed))

    def result(self) -> Result:
        """What the network has measured since the start, or since `reset_meters`.

        Returns
        -------
        Result
            The report, tables and figures, as `simnet.run` gives them. A request is counted once it is answered.

        Examples
        --------
        >>> env = simpy.Environment()
        >>> network = OpticalNetwork(env, "ring:5", wavelengths=4)
        >>> _ = network.request(0, 2, holding=3)
        >>> env.run()
        >>> network.result().summary["requests"]
        1
        """
        return Result(self._meters.outcome(self._built, bool(self._sizes.are_rates)))

    def _release(self, lightpath: Lightpath) -> None:
        if not self._is_own_lightpath(lightpath):
            raise InputError(f"release: give a request or a lightpath of this network, not {lightpath!r}.")
        connection = connection_of(lightpath)
        self._apply_or_defer(partial(self._network.release, connection))
        self._meters.no_longer_wanted(connection)

    def _is_own_lightpath(self, lightpath: object) -> bool:
        """Whether this is a `Lightpath`, and was asked of this network and not of another."""
        if not isinstance(lightpath, Lightpath):
            return False
        pair = connection_of(lightpath).pair
        return self._pairs.get((pair.source, pair.target)) is pair

    def _apply_or_defer(self, change: Callable[[], None]) -> None:
        """Change the network now, after the releases that are due.

        A listener is called in the middle of another change, so what it asks for is put off until that has finished.
        """
        if self._in_listener:
            set_timer(self._env, 0, RELEASE, self._apply_or_defer, change)
        else:
            self._clock.release_due()
            change()

    def _arcs_from(self, tail: Hashable, head: Hashable) -> tuple[int, ...]:
        """The arcs that lead from a node to its neighbour, without their reverses."""
        return NetworkElement.between(self._topology, tail, head).arcs[::2]

    def _set_failed(self, elements: list[NetworkElement], fails: bool) -> None:
        """Fail or repair those of the elements that are not in that state already, all in one event."""
        changing = [element for element in elements if (element in self._failed) != fails]
        if not changing:
            return
        if fails:
            self._failed.update(changing)
        else:
            self._failed.difference_update(changing)
        arcs = tuple(arc for element in changing for arc in element.arcs)
        combined = NetworkElement(changing[0].where, arcs)
        self._meters.failures[combined] = None
        self._apply_or_defer(partial(self._recovery.apply, combined, fails))

    def _warn_of_first_conflict(self, _: Connection, **details: Any) -> None:
        """Warn once of overbooking, unless the user has chosen `on_conflict` or has subscribed to conflicts."""
        if not self._warns_of_conflict:
            return
        self._warns_of_conflict = False
        tail, head = details["where"]
        warnings.warn_explicit(
            f"Two lightpaths hold wavelength {details['wavelength']} from {tail} to {head}, "
            "so the fibre is overbooked: with a delay, set-ups can race for a wavelength. "
            'Give on_conflict="block" or "wait" to prevent it, or "log" to accept it.',
            UserWarning,
            self._creating_frame.filename,
            self._creating_frame.lineno or 0,
        )
