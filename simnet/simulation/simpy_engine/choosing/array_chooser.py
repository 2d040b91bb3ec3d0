"""Lets a scorer or a picker choose for the SimPy engine.

It copies the spectrum into the policy's arrays, and asks the questions that `simulation/array_policies` describes.
`compiled/steps/array_policy_step.py` asks the same ones, in the same order.
"""

from collections.abc import Sequence

import numpy as np

from simnet.compiling import jit
from simnet.network.demands.matrix import Demands
from simnet.network.flexible_grid import width_table
from simnet.policies.array_policies import Options
from simnet.policies.declarations import ArrayAssignment
from simnet.policies.wavelengths import as_flags
from simnet.simulation.array_policies.compilation import blame_policy, compile_pick
from simnet.simulation.array_policies.view import network_view, show_extra_path
from simnet.simulation.model import Model
from simnet.simulation.simpy_engine.choosing.admission import Admission, admit, admit_backup
from simnet.simulation.simpy_engine.connection import Connection
from simnet.simulation.simpy_engine.route import Channel, Route, Standby
from simnet.simulation.simpy_engine.spectrum.arc import Arcs
from simnet.simulation.simpy_engine.spectrum.plant import FibrePlant
from simnet.simulation.traffic.sources import SizeDistribution

OfferedPath = tuple[int, int, int]
"""A path's number in the policy's arrays, the request's width on it, and the set of first slots that are offered."""


class ArrayChooser:
    """Chooses channels with an array policy.

    Where the traffic is not known, every pair has the same share and every request is like the one in hand.
    """

    def __init__(
        self,
        model: Model,
        plant: FibrePlant,
        rng: np.random.Generator,
        traffic: tuple[Demands, SizeDistribution] | None,
    ) -> None:
        assert isinstance(model.policies.assignment, ArrayAssignment) and model.wavelengths
        self._policy = model.policies.assignment.policy
        self._pick = jit.entry_point_for(compile_pick(self._policy), on_disk=self._policy.built_in)
        self._plant = plant
        self._rng = rng
        self._slots = model.wavelengths
        self._protected = model.policies.protection is not None
        demands, sizes = traffic or (Demands.all_to_all(len(model.topology.nodes)), None)
        first_path, paths = model.policies.routes.table(demands.sources, demands.targets)
        all_ends = zip(demands.sources.tolist(), demands.targets.tolist(), strict=True)
        self._pair_numbers = {ends: number for number, ends in enumerate(all_ends)}
        self._view = network_view(model, demands, sizes, first_path, paths)
        self._modulations = None if sizes else model.modulations_on(paths)
        self._free_when_shown: list[list[int]] = [[] for _ in plant.arcs]
        """For each arc, the free slots of its fibres when the policy's arrays were last brought up to date."""

    def choose(self, connection: Connection, routes: Sequence[Route]) -> Channel | None:
        """The channel that the policy chooses on one of these routes, or None. It sets the standby if one is needed."""
        admitted = []
        for route in routes:
            admission = admit(route, connection.size)
            if admission and (not self._protected or admit_backup(route, connection.size)):
                admitted += [(route, admission)]
        if admitted:
            self._refresh(connection)
        while admitted:
            offered = [
                (self._show_route(connection, route, width), width, openings_by_segment[0])
                for route, (width, openings_by_segment) in admitted
            ]
            answer = self._ask(connection, offered, extra_rank=0)
            if answer is None:
                return None
            position, slot = answer
            route, admission = admitted.pop(position)
            if channel := self._complete(connection, route, admission, slot):
                return channel
        return None

    def _complete(self, connection: Connection, route: Route, admission: Admission, slot: int) -> Channel | None:
        """Ask for the slots that the choice of a route and a slot has left open. None if the policy refuses one."""
        candidates = connection.pair.routes
        rank = candidates.index(route) if route in candidates else 0
        channel: Channel | None
        if len(route.segments) == 1:
            width, _ = admission
            channel = [(route.arcs, self._plant.blocks[slot, width])]
        else:
            channel = self._ask_by_segment(connection, route, admission, rank)
        if channel and self._protected:
            backup_admission = admit_backup(route, connection.size)
            assert route.backup and backup_admission
            backup_channel = self._ask_by_segment(connection, route.backup, backup_admission, rank)
            if backup_channel is None:
                return None
            connection.standby = Standby(backup_channel, route.risks)
        return channel

    def _ask_by_segment(self, connection: Connection, route: Route, admission: Admission, rank: int) -> Channel | None:
        """Ask for a slot on each segment of a route or a backup. None as soon as the policy refuses."""
        width, openings_by_segment = admission
        channel = []
        for arcs, first_slots in zip(route.segments, openings_by_segment, strict=True):
            answer = self._ask(connection, [(self._show_arcs(arcs, width), width, first_slots)], extra_rank=rank)
            if answer is None:
                return None
            _, slot = answer
            channel.append((arcs, self._plant.blocks[slot, width]))
        return channel

    def _ask(self, connection: Connection, offered: Sequence[OfferedPath], extra_rank: int) -> tuple[int, int] | None:
        """Put one question to the policy. Returns a position in `offered` and a slot, or None if it refuses."""
        pair = connection.pair
        paths, widths, first_slots = zip(*offered, strict=True)
        positions, slots = as_flags(first_slots, self._slots).nonzero()
        options = Options(
            source=pair.source,
            target=pair.target,
            size=float(connection.size.value),
            draw=self._rng.random(),
            pair=self._pair_numbers[pair.source, pair.target],
            path=np.array(paths)[positions],
            slot=slots.copy(),
            width=np.array(widths)[positions],
        )
        with blame_policy(self._policy):
            chosen = self._pick(options, self._view.read_only, extra_rank)
        if chosen < 0:
            return None
        return int(positions[chosen]), int(slots[chosen])

    def _show_route(self, connection: Connection, route: Route, width: int) -> int:
        """The number of a route in the policy's arrays. A detour has none of its own, and becomes the extra path."""
        pair = connection.pair
        if route not in pair.routes:
            return self._show_arcs(route.arcs, width)
        first_path = self._view.writable.first_path[self._pair_numbers[pair.source, pair.target]]
        return int(first_path) + pair.routes.index(route)

    def _show_arcs(self, arcs: Arcs, width: int) -> int:
        """Make these arcs the extra path, and return its number."""
        return show_extra_path(self._view, np.array([arc.index for arc in arcs]), width)

    def _refresh(self, connection: Connection) -> None:
        """Bring the policy's arrays up to date with the plant."""
        arrays = self._view.writable
        for arc in self._plant.arcs:
            free_by_fibre = [fibre.free for fibre in arc.spectrum.fibres]
            if free_by_fibre != self._free_when_shown[arc.index]:
                self._free_when_shown[arc.index] = free_by_fibre
                arrays.free[arc.index] = as_flags(free_by_fibre, self._slots).sum(axis=0)
        arrays.down[:] = [arc.faults for arc in self._plant.arcs]
        if self._modulations is not None:
            arrays.mean_width[: len(self._modulations)] = width_table([connection.size])[0, self._modulations]
