"""Checks the arguments of `OpticalNetwork` and of its requests, and builds its model.

The arguments are turned into scenario keys, so they get the same checks, defaults and messages as a scenario file.
"""

import os
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

from simnet.errors import InputError, about
from simnet.network.arrays import Path
from simnet.network.flexible_grid import ONE_WAVELENGTH, Size
from simnet.network.topology import Topology
from simnet.policies.declarations import RouteTable
from simnet.policies.registry import Policy
from simnet.scenario.building.model import build_model
from simnet.scenario.building.sizes import require_carriable
from simnet.scenario.combinations.checking import notes_on
from simnet.scenario.combinations.situation import Use
from simnet.scenario.defaults import ResolvedScenario
from simnet.scenario.drafts import Draft
from simnet.scenario.preparation import situation_of
from simnet.scenario.shorthands import spelt_out_arguments
from simnet.simulation.model import Model

# Far above any real rate or width. It keeps infinity out of the arithmetic on slots.
_MAX_SIZE = 1e9


class ComponentModel(NamedTuple):
    """What an `OpticalNetwork` simulates, and the scenario keys and notes that its results report."""

    model: Model
    scenario: ResolvedScenario
    notes: tuple[str, ...]


def build_component_model(
    topology: Topology, settings: Mapping[str, Any], routing: Policy | None, assignment: Policy | None, routes: Any
) -> ComponentModel:
    """Check the component's arguments as a scenario's keys are checked, and build its model.

    `settings` has the arguments by scenario key. `routes` is a file, a route table from Python, or None.
    """
    conversion = settings["network.conversion"]
    if not isinstance(conversion, str):
        with about("conversion"):
            conversion = [topology.names[topology.index(node)] for node in as_node_list(conversion)]
    route_file = routes if isinstance(routes, str | os.PathLike) else None
    route_table = None
    if routes is not None and not route_file:
        route_table = _route_table_of(topology, routes)
    # Times stay as they were given, so that a clock of whole numbers stays one.
    delay = _as_python_number(settings["network.delay"])
    restoration_time = _as_python_number(settings["failures.restoration_time"])
    keys = {
        **settings,
        "network.conversion": conversion,
        "network.delay": 0 if delay is None else delay,
        "routing.file": route_file,
    }
    written = Draft.of("OpticalNetwork", keys).check()

    routing, assignment = spelt_out_arguments(routing, assignment)
    situation = situation_of(written, topology, routing, assignment, Use.COMPONENT, route_table)
    model, _, file_notes = build_model(situation)
    model = replace(model, delay=delay or 0, restoration_time=restoration_time or 0)
    return ComponentModel(model, situation.resolved, (*file_notes, *notes_on(situation)))


def _route_table_of(topology: Topology, routes: Any) -> RouteTable:
    """A route table from a list of paths, or from a list for each (source, target). A path is a list of nodes."""
    table: dict[tuple[int, int], list[Path]] = {}
    with about("routes"):
        try:
            if isinstance(routes, Mapping):
                rows = [(source, target, path) for (source, target), paths in routes.items() for path in paths]
            else:
                rows = [(path[0], path[-1], path) for path in routes]
            for source, target, path in rows:
                ends = topology.index(source), topology.index(target)
                table.setdefault(ends, []).append(topology.route(*ends, path))
        except (TypeError, IndexError):
            raise InputError("give a file, a list of paths, or a list of paths for each (source, target).") from None
    return table


def _as_python_number(number: Any) -> Any:
    """A NumPy number as Python's own, so that a float32 cannot cost the clock its digits. Anything else is kept."""
    return number.item() if hasattr(number, "item") else number


def require_positive(name: str, value: Any) -> Any:
    """The value of the argument `name` as a Python number. It is refused unless it is a number above 0."""
    number = _as_python_number(value)
    if not (isinstance(number, Real) and value > 0):
        raise InputError(f"{name}: give a number above 0, not {value!r}.")
    return number


def as_node_list(nodes: Any) -> list[Any]:
    """An argument that should be an iterable of nodes, as a list. The nodes themselves are not checked."""
    if not hasattr(nodes, "__iter__"):
        raise InputError(f"give a list of nodes, not {nodes!r}.")
    return list(nodes)


class RequestSizes:
    """Turns the `rate` or `width` of each request into a `Size`, and sees that a network never mixes the two."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.are_rates: bool | None = None
        """Whether the requests give rates rather than widths. None until one is made on a flexible grid."""
        self._size_by_value: dict[float, Size] = {}

    def size_for(self, rate: float | None, width: int | None) -> Size:
        """The size of a request for this rate in Gb/s, or for this width in slots. With neither, the width is 1."""
        is_rate = rate is not None
        argument = "rate" if is_rate else "width"
        grid = self._model.grid
        if grid is None:
            if rate is None and width is None:
                return ONE_WAVELENGTH
            raise InputError(f"{argument}: sizes need a flexible grid. Give slots in place of wavelengths.")

        gives_both = is_rate and width is not None
        differs_from_earlier = self.are_rates is not None and self.are_rates != is_rate
        if gives_both or differs_from_earlier:
            raise InputError("Give all of a network's requests a rate, or all of them a width.")
        given = rate if is_rate else width
        value = require_positive(argument, 1 if given is None else given)
        if value not in self._size_by_value:
            if value > _MAX_SIZE or (not is_rate and value % 1):
                expected = "Gb/s" if is_rate else "a whole number"
                raise InputError(f"{argument}: give {expected} up to 10^9, not {value}.")
            size = grid.size(float(value), is_rate)
            with about(argument):
                require_carriable(self._model, size, is_rate)
            self._size_by_value[value] = size
            self.are_rates = is_rate
        return self._size_by_value[value]
