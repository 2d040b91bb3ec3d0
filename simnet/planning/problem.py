"""What is to be planned."""

from dataclasses import dataclass

import numpy as np

from simnet import limits
from simnet.circulant.graph import Circulant, paper_graph
from simnet.errors import InputError
from simnet.network.demands import Demands
from simnet.network.topology import Topology


@dataclass(frozen=True)
class Problem:
    """The demands' amounts count lightpaths."""

    topology: Topology
    demands: Demands
    shared: bool = False

    def __post_init__(self) -> None:
        topology, demands = self.topology, self.demands
        limits.require(len(topology.nodes), limits.SIMULATED_NODES, "nodes", "Use a smaller network.")
        limits.require(
            demands.total, limits.PLANNED_LIGHTPATHS, "lightpaths", "Use a smaller network, or a larger --unit."
        )
        apart = np.flatnonzero(topology.component_of[demands.sources] != topology.component_of[demands.targets])
        if len(apart):
            example = topology.arrow(demands.sources[apart[0]], demands.targets[apart[0]])
            raise InputError(
                f"{topology.name}: no path exists for {len(apart):,} of the demands, such as {example}. "
                "Join the components, or give demands within them."
            )

    @property
    def spectra(self) -> int:
        return self.topology.arc_count >> self.shared

    @property
    def is_uniform(self) -> bool:
        return self.demands.is_all_to_all(len(self.topology.nodes))

    @property
    def circulant(self) -> Circulant | None:
        """The paper's graph, if this is uniform all-to-all on one."""
        return paper_graph(self.topology) if self.is_uniform else None
