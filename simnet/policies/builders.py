"""How each built-in policy works out its candidate paths, or its fixed wavelengths, before the run.

The registry names one of these functions for each policy. They take it that the policy suits the network, which the
rules in `scenario/combinations` have checked.
"""

from typing import TypeVar

from simnet.circulant.balanced import balanced_steps
from simnet.circulant.colouring import wavelength_table
from simnet.circulant.graph import Circulant, paper_graph
from simnet.errors import SettingError
from simnet.network.arrays import Array
from simnet.network.lightpaths import Lightpaths
from simnet.network.paths.ties import TiedPaths
from simnet.network.topology import Topology
from simnet.policies.declarations import PolicyInputs
from simnet.policies.routing.dimension_order import DimensionOrderRoutes
from simnet.policies.routing.routes import (
    BalancedTieRoutes,
    CirculantRoutes,
    LeastSpectrumRoutes,
    ListedRoutes,
    Routes,
    ShortestRoutes,
)
from simnet.policies.wavelengths import CirculantWavelengths, FixedWavelengths, ListedWavelengths

Value = TypeVar("Value")
_TOO_FEW_WAVELENGTHS = 'Raise it, leave it out, or set assignment.policy = "first-fit".'


def table_or_shortest_routes(inputs: PolicyInputs) -> Routes:
    """Each pair's first k rows of the route table or, if there is no table, its k shortest paths."""
    if inputs.table is not None:
        return ListedRoutes(inputs.table, inputs.k)
    k = inputs.k or 1
    if inputs.balance_ties:
        ties = TiedPaths(inputs.topology, inputs.metric, inputs.fibres, inputs.shared)
        return BalancedTieRoutes(inputs.topology, k, inputs.metric, ties)
    return ShortestRoutes(inputs.topology, k, inputs.metric)


def least_spectrum_routes(inputs: PolicyInputs) -> Routes:
    """The table's paths or the shortest ones, in order of the spectrum that a request would take on them."""
    return LeastSpectrumRoutes(table_or_shortest_routes(inputs), inputs.topology, inputs.grid)


def construction_3_1_routes(inputs: PolicyInputs) -> Routes:
    """The one path that the paper's Construction 3.1 gives each pair."""
    return CirculantRoutes.construction_3_1(_circulant_of(inputs.topology), inputs.topology)


def balanced_circulant_routes(inputs: PolicyInputs) -> Routes:
    """One path for each pair of a circulant, chosen so that the all-to-all load is close to the flow bound."""
    circulant = _circulant_of(inputs.topology)
    return CirculantRoutes(circulant, inputs.topology, *balanced_steps(circulant))


def dimension_order_routes(inputs: PolicyInputs) -> Routes:
    """One path for each pair of a ring, torus or hypercube, which corrects one coordinate at a time."""
    return DimensionOrderRoutes(inputs.topology)


def plan_routes(inputs: PolicyInputs) -> Routes:
    """The paths of each pair's lightpaths in the plan."""
    assert inputs.plan is not None
    return ListedRoutes(_by_pair(inputs.topology, inputs.plan, list(inputs.plan.paths)))


def construction_4_1_wavelengths(inputs: PolicyInputs) -> FixedWavelengths:
    """The colours of the paper's Construction 4.1, with the correction that removes its conflicts."""
    return _paper_wavelengths(inputs, "construction-4.1", corrected=True)


def count_construction_4_1_wavelengths(topology: Topology, shared: bool) -> int:
    """How many wavelengths the corrected Construction 4.1 needs."""
    return CirculantWavelengths(wavelength_table(_circulant_of(topology), corrected=True, shared=shared)).needed


def printed_construction_4_1_wavelengths(inputs: PolicyInputs) -> FixedWavelengths:
    """The colours of Construction 4.1 as the paper prints it, which conflict on some circulants."""
    return _paper_wavelengths(inputs, "construction-4.1-printed", corrected=False)


def plan_wavelengths(inputs: PolicyInputs) -> FixedWavelengths:
    """The wavelengths of each pair's lightpaths in the plan."""
    assert inputs.plan is not None
    if inputs.slots is not None:
        _require_room_for(inputs.plan, inputs.topology, inputs.slots)
    return ListedWavelengths(_by_pair(inputs.topology, inputs.plan, inputs.plan.wavelengths.tolist()))


def _circulant_of(topology: Topology) -> Circulant:
    """The paper's C_n(1,s) that the topology is."""
    circulant = paper_graph(topology)
    assert circulant is not None
    return circulant


def _paper_wavelengths(inputs: PolicyInputs, name: str, corrected: bool) -> FixedWavelengths:
    """The colours of Construction 4.1. Fibres that have too few wavelengths for them are refused."""
    table = wavelength_table(_circulant_of(inputs.topology), corrected=corrected, shared=inputs.shared)
    colours = CirculantWavelengths(table)
    if inputs.slots is not None and inputs.slots.min() < colours.needed:
        raise SettingError(
            "network.wavelengths",
            f"'{name}' needs {colours.needed} wavelengths on {inputs.topology.name}, and the fibre has "
            f"{inputs.slots.min()}. {_TOO_FEW_WAVELENGTHS}",
        )
    return colours


def _require_room_for(plan: Lightpaths, topology: Topology, slots: Array) -> None:
    """Refuse a plan that uses a wavelength on a link that lacks it. Links may have different numbers."""
    arcs, wavelengths = plan.cells()
    shortfall = wavelengths + 1 - slots[arcs]
    if shortfall.max() <= 0:
        return
    worst = shortfall.argmax()
    arc = arcs[worst]
    raise SettingError(
        "network.wavelengths",
        f"'plan' needs {wavelengths[worst] + 1} wavelengths on "
        f"{topology.arrow(topology.tails[arc], topology.heads[arc])}, and the fibre has {slots[arc]}. "
        f"{_TOO_FEW_WAVELENGTHS} If the number comes from the network's file, raise it there.",
    )


def _by_pair(topology: Topology, plan: Lightpaths, values: list[Value]) -> dict[tuple[int, int], list[Value]]:
    """Group one value for each of the plan's lightpaths by the lightpath's (source, target)."""
    sources, targets = plan.ends(topology)
    grouped: dict[tuple[int, int], list[Value]] = {}
    for source, target, value in zip(sources.tolist(), targets.tolist(), values, strict=True):
        grouped.setdefault((source, target), []).append(value)
    return grouped
