"""Builds the arrays that an array policy reads. Each engine then keeps `free` and `down` up to date in its own way."""

from typing import NamedTuple

import numpy as np

from simnet.network.arrays import Array, PathSet
from simnet.network.demands.matrix import Demands
from simnet.network.flexible_grid import width_table
from simnet.policies.array_policies import NetworkArrays
from simnet.simulation.model import Model
from simnet.simulation.traffic.sources import SizeDistribution

# A mean width is rounded to this many decimals before it is rounded up, so that 3.0000000000000004 stays 3.
_WIDTH_DECIMALS = 9


class RequestTable(NamedTuple):
    """What the pair numbers and size numbers of a batch stand for."""

    sources: Array
    """[pair]: the source node."""
    targets: Array
    """[pair]: the target node."""
    sizes: Array
    """[size]: the rate in Gb/s, or the number of slots, in rising order."""

    @classmethod
    def of(cls, demands: Demands, sizes: SizeDistribution) -> "RequestTable":
        """The table of a run with these demands and sizes."""
        return cls(demands.sources.astype(np.int64), demands.targets.astype(np.int64), sizes.values)


class NetworkView(NamedTuple):
    """A policy's arrays, twice over the same memory."""

    writable: NetworkArrays
    """For the engine to keep up to date."""
    read_only: NetworkArrays
    """For the policy."""
    arc_km: Array
    """[arc]: the length, or 0 if it is not known."""


def network_view(
    model: Model, demands: Demands, sizes: SizeDistribution | None, first_path: Array, paths: PathSet
) -> NetworkView:
    """The view of an empty network whose pairs have these candidate paths. `sizes` is None if they are not known."""
    assert model.slots is not None
    arc_km = np.repeat([float(link.km or 0) for link in model.topology.links], 2)
    slot_exists = np.arange(model.slots.max()) < model.slots[:, None]
    arrays = NetworkArrays(
        free=(slot_exists * model.fibres[:, None]).astype(np.int32),
        down=np.zeros(model.topology.arc_count, np.int64),
        first_path=first_path.astype(np.int64),
        first_hop=paths.offsets.copy(),
        arcs=paths.arcs.copy(),
        km=paths.sums_of(arc_km),
        mean_width=_mean_widths(model, sizes, first_path, paths) if sizes else np.ones(len(paths), np.int64),
        share=demands.amounts / demands.total,
        shared=bool(model.shared),
    )
    if model.converters or model.policies.protection or model.restore:
        arrays = _with_extra_path(arrays, most_hops=model.topology.arc_count)
    return NetworkView(arrays, NetworkArrays._make([*map(read_only, arrays[:-1]), arrays.shared]), arc_km)


def show_extra_path(view: NetworkView, arcs: Array, width: int) -> int:
    """Make these arcs the extra path, on which the request has this width, and return the path's number.

    The compiled engine compiles this function, so that both engines add up the length in the same way.
    """
    arrays = view.writable
    path = len(arrays.km) - 1
    start = arrays.first_hop[path]
    km = 0.0
    for hop in range(len(arcs)):
        arrays.arcs[start + hop] = arcs[hop]
        km += view.arc_km[arcs[hop]]
    arrays.first_hop[path + 1] = start + len(arcs)
    arrays.km[path] = km
    arrays.mean_width[path] = width
    return path


def read_only(array: Array) -> Array:
    """A view of an array that follows its changes, but cannot make any."""
    view = array.view()
    view.flags.writeable = False
    return view


def _with_extra_path(arrays: NetworkArrays, most_hops: int) -> NetworkArrays:
    """The arrays with one more path, which has no arcs yet and room for `most_hops`."""
    return arrays._replace(
        first_hop=np.pad(arrays.first_hop, (0, 1), mode="edge"),
        arcs=np.pad(arrays.arcs, (0, most_hops)),
        km=np.pad(arrays.km, (0, 1)),
        mean_width=np.pad(arrays.mean_width, (0, 1)),
    )


def _mean_widths(model: Model, sizes: SizeDistribution, first_path: Array, paths: PathSet) -> Array:
    """For each path, the mean width of its pair's requests on it, rounded up."""
    modulations = model.modulations_on(paths)
    widths = width_table(sizes.options)
    if sizes.of_pair is None:
        means = np.average(widths, axis=0, weights=sizes.weights)[modulations]
    else:
        size_of_path = np.repeat(sizes.of_pair, np.diff(first_path))
        means = widths[size_of_path, modulations]
    rounded: Array = np.ceil(np.round(means, _WIDTH_DECIMALS)).astype(np.int64)
    return rounded
