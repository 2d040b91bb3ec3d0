"""A run's arc loads, beside those that its routing should give and the least that any routing could.

The load of an arc is the number of lightpaths that cross it. `Findings` takes its checks of static traffic from here,
and the note on ties between shortest paths.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simnet.analysis.formatting import format_number, format_range
from simnet.analysis.statistics.tally import Tally
from simnet.analysis.theory import tori
from simnet.analysis.theory.load_bound import load_bound
from simnet.analysis.theory.loads import LEMMA, ArcLoads, arc_loads
from simnet.analysis.validation.checks import Check, spectrum_loads
from simnet.errors import Note
from simnet.experiment.results.simulated import Simulated
from simnet.network.paths.ties import TiedPaths
from simnet.policies.registry import CONSTRUCTION_3_1
from simnet.scenario.combinations.features import has_varied_lengths

# Traffic that is not static gets its analytic loads only if they do not take the paths of more pairs than this.
_MOST_RANDOM_PAIRS = 100_000
# Ties are worth a note if they raise the greatest load by more than this factor, and by more than this many lightpaths.
_COSTLY_TIE_FACTOR = 1.4
_COSTLY_TIE_EXCESS = 2
# The steps that may be spent on finding that out: a fixed allowance, and more for each event of the run itself.
_TIE_STEPS = 5_000_000
_TIE_STEPS_PER_EVENT = 10
# A component has no planned length, so it is allowed as much as a run of the default length.
_EVENTS_OF_A_COMPONENT = 100_000


@dataclass(frozen=True)
class StaticLoads:
    """The measured, analytic and least possible loads of one run."""

    simulated: Simulated
    tally: Tally

    @cached_property
    def analytic(self) -> ArcLoads | None:
        """The load that the routing puts on each arc, or None if that is not known in advance.

        It is that of the demands if they are static. Other traffic that treats all pairs alike gets that of one
        lightpath a pair.
        """
        simulated = self.simulated
        model, demands = simulated.model, simulated.demands
        if simulated.is_static:
            return arc_loads(model, demands, simulated.route_table)
        is_affordable = len(demands) <= _MOST_RANDOM_PAIRS or model.policies.routing == CONSTRUCTION_3_1
        if not (is_affordable and simulated.treats_all_pairs_alike):
            return None
        one_per_pair = replace(demands, amounts=np.ones(len(demands)))
        return arc_loads(model, one_per_pair, simulated.route_table)

    @cached_property
    def bound(self) -> int | None:
        """A lower bound on the greatest load of a fibre, under any routing. None unless the traffic is static."""
        if not self.simulated.is_static:
            return None
        model = self.simulated.model
        return load_bound(model.topology, self.simulated.demands, model.fibres, model.shared)

    @property
    def greatest(self) -> int:
        """The greatest measured load of a fibre, with each arc's lightpaths spread evenly over its fibres."""
        model = self.simulated.model
        loads = spectrum_loads(self.tally.crossings, model.shared)
        return math.ceil(float((loads / model.fibres).max()))

    def checks(self, is_one_per_pair: bool) -> list[Check]:
        """The checks of a static run without failures. There are none unless every request was carried."""
        tally = self.tally
        if tally.total_blocked or not tally.requests:
            return []
        checks = []
        analytic = self.analytic
        # The paper's own loads for one lightpath a pair are checked with its other formulas.
        if analytic and not (is_one_per_pair and analytic.source == LEMMA):
            quantity = f"Load of {len(tally.crossings):,} arcs"
            agrees = np.array_equal(tally.crossings, analytic.values)
            checks.append(
                Check(quantity, format_range(tally.crossings), format_range(analytic.values), analytic.source, agrees)
            )
        if is_one_per_pair and self._is_colouring_of_a_torus:
            checks.append(self._check_wavelengths_of_torus())
        return checks

    @property
    def _is_colouring_of_a_torus(self) -> bool:
        """Whether all the lightpaths were up at once, without conflict, on a torus of single fixed-grid fibres."""
        model = self.simulated.model
        has_plain_arcs = not (model.shared or model.grid or model.fibres.max() > 1)
        is_colouring = self.simulated.held_together and not self.tally.conflicting_pairs
        return bool(model.topology.sides) and has_plain_arcs and is_colouring

    def _check_wavelengths_of_torus(self) -> Check:
        """The wavelengths used, beside the torus's optical index if that is known, or else the load bound."""
        least = tori.optical_index(self.simulated.model.topology.sides)
        source = "optical index"
        if not least:
            least = self.bound or 0
            source = "load bound"
        used = len(self.tally.wavelengths)
        # A bound can be broken, but meeting it confirms no formula.
        agrees = None if used >= least else False
        return Check("Wavelengths", format_number(used), f"≥ {least:,}", source, agrees)

    def tie_notes(self) -> list[str]:
        """A note if the default way of breaking ties between shortest paths crowds some arcs; or no note."""
        if not (self._ties_may_matter and self._can_afford_to_count_ties):
            return []
        model = self.simulated.model
        tied_paths = TiedPaths(model.topology, model.policies.metric, model.fibres, model.shared)
        listed, balanced = tied_paths.greatest_loads()
        if listed <= max(_COSTLY_TIE_FACTOR * balanced, balanced + _COSTLY_TIE_EXCESS):
            return []
        text = (
            "Ties between shortest paths go to the nodes listed first, which crowds them: the greatest all-to-all load "
            f"is {listed:,.0f}, where about {balanced:,.0f} is possible. "
            'Set routing.ties = "balanced", or "listed" to keep this order.'
        )
        return [Note(text)]

    @property
    def _ties_may_matter(self) -> bool:
        """Whether most pairs take shortest paths, with ties left to the default, in a network that has many ties."""
        policies, topology = self.simulated.model.policies, self.simulated.model.topology
        if self.simulated.scenario.routing.ties or not policies.uses_shortest_paths or policies.routing.is_python:
            return False
        nodes, links = len(topology.nodes), len(topology.links)
        most_pairs_have_demands = 2 * len(self.simulated.demands) >= nodes * (nodes - 1)
        return most_pairs_have_demands and links > nodes and not has_varied_lengths(topology)

    @property
    def _can_afford_to_count_ties(self) -> bool:
        topology, setup = self.simulated.model.topology, self.simulated.setup
        greatest_degree = int(np.bincount(topology.tails).max())
        steps = len(topology.nodes) ** 2 * greatest_degree
        events = setup.estimated_events if setup else _EVENTS_OF_A_COMPONENT
        return steps <= _TIE_STEPS + _TIE_STEPS_PER_EVENT * events
