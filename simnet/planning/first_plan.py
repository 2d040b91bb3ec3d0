"""A plan in one pass: longest request first, on whichever of a few paths has the lowest free wavelength."""

import numpy as np

from simnet.circulant.balanced import balanced_steps
from simnet.network.lightpaths import Lightpaths
from simnet.planning.problem import Problem
from simnet.policies.routes import CirculantRoutes, Routes, ShortestRoutes
from simnet.policies.wavelengths import first_fit
from simnet.progress import Progress

_FEW_PAIRS = 3_000


def first_plan(problem: Problem, progress: Progress) -> Lightpaths:
    topology, demands, c = problem.topology, problem.demands, problem.circulant
    routes: Routes
    if c:
        routes = CirculantRoutes(c, topology, *balanced_steps(c, exactly=False))
    else:
        routes = ShortestRoutes(topology, 3 if len(demands) <= _FEW_PAIRS else 1, "hops")
    first, paths = routes.table(demands.sources, demands.targets, progress)
    entries = demands.requests()
    entries = entries[np.argsort(-paths.hops[first[entries]], kind="stable")]
    busy, shift, firsts = [0] * problem.spectra, int(problem.shared), first.tolist()
    chosen, wavelengths = [], []
    for done, entry in enumerate(entries.tolist()):
        if done % 10_000 == 0:
            progress("First plan", done, len(entries))
        options = []
        for route in range(firsts[entry], firsts[entry + 1]):
            path, taken = paths[route], 0
            for arc in path:
                taken |= busy[arc >> shift]
            options.append((first_fit(~taken), route, path))
        wavelength, route, path = min(options)
        for arc in path:
            busy[arc >> shift] |= 1 << wavelength
        chosen.append(route)
        wavelengths.append(wavelength)
    return Lightpaths.continuous(paths.take(np.array(chosen)), wavelengths)
