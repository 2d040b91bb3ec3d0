"""Nodes, which pass a request along its route one hop at a time."""

from typing import TYPE_CHECKING

from simnet.simulation.clock import LAST, Timer
from simnet.simulation.lightpath import PENDING, Lightpath
from simnet.simulation.model import NO_PATH, WAVELENGTH_BUSY

if TYPE_CHECKING:
    from simnet.simulation.network import Network


class Node:
    def __init__(self, network: "Network") -> None:
        self._network = network

    def forward(self, lightpath: Lightpath) -> None:
        """Reserve the wavelength on the next arc and send the request down it."""
        network = self._network
        hop = lightpath._held
        arc = lightpath._route.arcs[hop]
        wavelength = lightpath._converted[hop] if lightpath._converted else lightpath.wavelength
        assert wavelength is not None
        if arc.down:
            network.refuse(lightpath, NO_PATH)
        elif network.avoids_conflicts and wavelength in arc.spectrum.holders:
            network.refuse(lightpath, WAVELENGTH_BUSY)
        else:
            network.reserve_hop(lightpath, arc, wavelength)
            Timer(network.env, network.delay, LAST, network.nodes[arc.head].receive, lightpath)

    def receive(self, arrival: Timer) -> None:
        lightpath: Lightpath = arrival.subject
        if lightpath.state is not PENDING:
            return
        if lightpath._held < len(lightpath._route.arcs):
            self.forward(lightpath)
        else:
            self._network.confirm(lightpath)
