"""Everything that a run needs, built and checked. `preparation.prepare` makes it, and the experiments run it."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from simnet.network.arrays import Array, PathSet
from simnet.progress import Progress, silent
from simnet.scenario.defaults import ResolvedScenario, are_held_together
from simnet.scenario.workload import Workload
from simnet.simulation.events import Listener
from simnet.simulation.failures import Failures
from simnet.simulation.job import Job
from simnet.simulation.model import Engine, Model
from simnet.simulation.simpy_engine.engine import SimpyEngine
from simnet.simulation.traffic.patterns import permutation_demands
from simnet.simulation.traffic.sources import RandomStreams

if TYPE_CHECKING:
    from simnet.simulation.compiled.route_book import RouteBook

# The SimPy engine gets through about this many events while Numba loads.
_EVENTS_WORTH_COMPILING = 100_000
# The compiled engine lists the paths of all pairs first: about this many while SimPy serves a pair that is new to it.
_PATHS_LISTED_PER_EVENT = 60


@dataclass(frozen=True)
class Setup:
    """A scenario that is ready to run. It is shared by all the run's replications, and none of them changes it."""

    scenario: ResolvedScenario
    """The scenario with every default filled in, and with the engine that will run it."""
    model: Model
    workload: Workload
    failures: Failures
    notes: tuple[str, ...]
    """What the user should know: what was assumed about files, and which settings have no effect."""
    progress: Progress = silent
    can_compile: bool = False
    """Whether the compiled engine could run it, whichever engine will."""

    @property
    def held_together(self) -> bool:
        """Whether all the lightpaths are held until the last is up, and measured from then."""
        return are_held_together(self.workload.traffic, self.model.on_conflict)

    @property
    def estimated_events(self) -> float:
        """Roughly how many requests the run has, or how many hops if they are set up one hop at a time."""
        traffic = self.workload.traffic
        if self.workload.listed is None:
            return (traffic.requests + (traffic.warmup or 0)) * traffic.replications
        requests = len(self.workload.listed.pairs)
        if not self.model.delay:
            return requests
        typical_hops: float = len(self.model.topology.nodes) ** 0.5 / 2
        return requests * typical_hops

    def gains_by_compiling(self, like_runs: int = 1) -> bool:
        """Whether the compiled engine can run it, and would be quicker if this many such runs shared its loading."""
        is_long = self.estimated_events * like_runs > _EVENTS_WORTH_COMPILING
        paths_to_list = len(self.workload.demands) * (self.scenario.routing.k or 1)
        # Listed requests need the paths of all their pairs on either engine.
        is_listed = self.workload.listed is not None
        is_worth_listing = is_listed or paths_to_list < self.estimated_events * _PATHS_LISTED_PER_EVENT
        return self.can_compile and is_long and is_worth_listing

    @cached_property
    def route_table(self) -> tuple[Array, PathSet]:
        """The candidate paths of every pair that has a demand, in the form of `Routes.table`."""
        demands = self.workload.demands
        return self.model.policies.routes.table(demands.sources, demands.targets, self.progress)

    @cached_property
    def job(self) -> Job:
        """What an engine is given."""
        workload = self.workload
        return Job(
            self.model,
            workload.demands,
            workload.sizes,
            self.failures,
            history=workload.listed is not None,
            horizon=workload.horizon,
            pairs_are_drawn=workload.traffic.pairs == "permutation",
        )

    @cached_property
    def route_book(self) -> "RouteBook":
        """The routes as the compiled engine's arrays. They are laid out once for all replications."""
        from simnet.simulation.compiled.route_book import RouteBook

        return RouteBook(self.job, *self.route_table)

    def find_paths_in_advance(self) -> None:
        """Work out `route_table` now, if the engine is going to need the paths of all the pairs before it starts."""
        needs_all_paths = self.scenario.engine == "compiled" or self.model.policies.assignment.chooses_path
        if needs_all_paths and not self.workload.redraws_permutation:
            _ = self.route_table

    def with_seed(self, seed: int) -> "Setup":
        """The setup of the same random traffic under another seed, which may draw another permutation."""
        if seed == self.scenario.seed:
            return self
        # Unlike `replace`, a copy keeps the routes that have been worked out.
        reseeded = copy.copy(self)
        vars(reseeded)["scenario"] = self.scenario.with_values({"seed": seed})
        return reseeded._with_permutation_of(0) if self.workload.has_one_permutation else reseeded

    def for_replication(self, number: int) -> "Setup":
        """The setup that one replication runs: this one, unless each replication draws its own permutation."""
        return self._with_permutation_of(number) if self.workload.redraws_permutation else self

    def streams(self, replication: int = 0) -> RandomStreams:
        """The random streams of one replication."""
        return RandomStreams.of(self.scenario.seed, replication, self.scenario.assignment.seed)

    def engine(self, streams: RandomStreams, listener: Listener | None = None) -> Engine:
        """A new engine, with an empty network, for one replication."""
        if self.scenario.engine == "simpy":
            return SimpyEngine(self.job, streams, listener)
        from simnet.simulation.compiled.engine import CompiledEngine

        return CompiledEngine(self.job, streams, self.route_book)

    def _with_permutation_of(self, replication: int) -> "Setup":
        demands = permutation_demands(len(self.model.topology.nodes), self.streams(replication).pattern)
        return replace(self, workload=replace(self.workload, demands=demands))
