"""The curve along which each arc is drawn, for figures and for the explorer page."""

import numpy as np

from simnet.network.arrays import Array
from simnet.network.topology import Topology


def control_points(topology: Topology) -> Array:
    """The three points of each arc's Bézier curve. Skip links bow inwards, and parallel links fan out."""
    where = np.array(topology.layout, float)
    start, end = where[topology.tails[::2]], where[topology.heads[::2]]
    control = (start + end) / 2
    n = len(topology.nodes)
    if topology.jumps:
        jumps = np.array([topology.jumps[link // n] for link in range(len(topology.links))])
        radius = np.linalg.norm(control, axis=1, keepdims=True)
        bowed = np.minimum(radius, 0.8 * radius - 0.25 * (radius > 0.9))
        control *= np.where(jumps[:, None] == 1, 1, bowed / radius.clip(1e-9))
    else:
        across = (end - start) @ np.array([[0, 1], [-1, 0]])
        for (tail, head), arcs in topology.arcs_between.items():
            for rank, arc in enumerate(arcs if tail < head else ()):
                control[arc >> 1] += across[arc >> 1] * (-1) ** arc * 0.16 * (rank - (len(arcs) - 1) / 2)
        control += across * 0.14 * _passes_through_a_node(start, end, where)[:, None]
    return np.stack([np.stack((start, control, end), 1), np.stack((end, control, start), 1)], 1).reshape(-1, 3, 2)


def _passes_through_a_node(start: Array, end: Array, where: Array) -> Array:
    """A straight line would hide such a link, as it does those that wrap round a torus."""
    if len(start) * len(where) > 2_000_000:
        return np.zeros(len(start), bool)
    a, b, nodes = start @ (1, 1j), end @ (1, 1j), where @ (1, 1j)
    along = (nodes - a[:, None]) / np.where(a == b, np.inf, b - a)[:, None]
    hidden: Array = np.any((np.abs(along.imag) < 1e-6) & (along.real > 1e-6) & (along.real < 1 - 1e-6), axis=1)
    return hidden


def sampled(curves: Array, stop: float = 1) -> Array:
    t = np.linspace(0, stop, 14)[None, :, None]
    points: Array = (1 - t) ** 2 * curves[:, None, 0] + 2 * t * (1 - t) * curves[:, None, 1] + t**2 * curves[:, None, 2]
    return points


def lattice_walk(topology: Topology, path: tuple[int, ...]) -> list[tuple[int, int]]:
    """The path from (0, 0) on the lattice, where ring links go across and skip links go up."""
    moves = {"ring_cw": (1, 0), "ring_acw": (-1, 0), "skip_cw": (0, 1), "skip_acw": (0, -1)}
    points = [(0, 0)]
    for dx, dy in (moves[topology.arc_kinds[arc]] for arc in path):
        points.append((points[-1][0] + dx, points[-1][1] + dy))
    return points
