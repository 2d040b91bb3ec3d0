"""Numbers the compiled engine's routes: each pair's candidates, then the backups, then detours as they are found."""

import numpy as np

from simnet.network.arrays import Array, Path, PathSet
from simnet.network.flexible_grid import width_table
from simnet.simulation.compiled.arrays import NO_ROUTE, RouteArrays
from simnet.simulation.compiled.layout import with_room
from simnet.simulation.job import Job


class RouteBook:
    """The routes of a run, made once for all its replications. Adding a route may replace the arrays in `routes`."""

    def __init__(self, job: Job, first_route: Array, candidates: PathSet) -> None:
        self._model = model = job.model
        fixed = model.policies.fixed_wavelengths
        protection = model.policies.protection
        self.candidates = candidates
        self._route_count = len(candidates)
        self._added_routes: dict[Path, int] = {}
        risks = PathSet.of([protection.risks_of(path) for path in candidates] if protection else [])
        self.routes = RouteArrays(
            first_route=first_route,
            first_hop=candidates.offsets,
            arcs=candidates.arcs,
            converts_after=np.isin(model.topology.heads, list(model.converters)),
            wavelength=fixed.table(job.demands.sources, job.demands.targets) if fixed else np.empty(0, np.int32),
            turns=np.zeros(len(job.demands), np.int64),
            modulation=model.modulations_on(candidates) if model.grid else np.empty(0, np.int64),
            widths=width_table(job.sizes.options),
            backup=np.full(len(candidates) if protection else 0, NO_ROUTE),
            first_risk=risks.offsets,
            risks=risks.arcs,
        )
        if protection:
            for route, path in enumerate(candidates):
                self.routes.backup[route] = self.add(protection.backup_for(path))

    @property
    def paths(self) -> PathSet:
        """The path of every route so far."""
        return PathSet(self.routes.first_hop[: self._route_count + 1], self.routes.arcs)

    def add(self, path: Path | None) -> int:
        """The number of a backup or a detour, which is added if it is new. No path gives NO_ROUTE."""
        if path is None:
            return NO_ROUTE
        if path not in self._added_routes:
            route = self._route_count
            start = self.routes.first_hop[route]
            stop = start + len(path)
            self.routes = self.routes._replace(
                first_hop=with_room(self.routes.first_hop, route + 2),
                arcs=with_room(self.routes.arcs, stop),
                modulation=with_room(self.routes.modulation, route + 1),
            )
            self.routes.first_hop[route + 1] = stop
            self.routes.arcs[start:stop] = path
            self.routes.modulation[route] = self._model.modulation_on(path)
            self._added_routes[path] = route
            self._route_count += 1
        return self._added_routes[path]
