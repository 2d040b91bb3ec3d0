"""Where to draw a network's nodes, and the small picture that a notebook shows for it.

A network with coordinates is drawn as a map, adjusted by this project's own heuristics so that every node and link
shows. Any other is drawn on a circle, or by one of NetworkX's force-directed layouts. Figures and pages get the
positions from `Topology.layout`.
"""

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from simnet.network import lazy_networkx as nx

Position = tuple[float, float]
"""A point (x, y) with y upwards, or a longitude and a latitude."""
Links = Sequence[tuple[int, int]]
"""The indices of each link's two nodes."""

# Force-directed layouts are too slow for more nodes, and more labels would cover each other.
_MAX_NODES_FOR_FORCES = 500
_MAX_LABELS = 60
# A node without coordinates is put one step from its neighbours. The map is this many steps across.
_STEPS_ACROSS_MAP = 30
# In radians. Its multiples are spread evenly round a circle, so that such nodes seldom meet.
_GOLDEN_ANGLE = 2.4
_STRAY_NODES_PER_ROW = 10
# A map is crowded if the nodes between these quantiles span no more than this share of it.
_MIDDLE_QUANTILES = (0.3, 0.7)
_CROWDED_SHARE = 1 / 8
# A crowded map is redrawn from the nodes' ranks along x and y, with a little of their true positions.
_RANK_WEIGHTS = (1, 0.65)
_POSITION_WEIGHT = 0.2
# Nodes that share a spot are moved by at most the map's size divided by this.
_MIN_RADII_ACROSS_MAP = 8
# In pixels, with the margins as (x, y).
_PICTURE_SIZE = 320
_TOP_LEFT_MARGIN = (50, 50)
_BOTTOM_RIGHT_MARGIN = (50, 20)


def on_circle(count: int) -> list[Position]:
    """So many positions evenly round the unit circle, clockwise from the top."""
    return [(math.sin(math.tau * k / count), math.cos(math.tau * k / count)) for k in range(count)]


def place_nodes(
    count: int, links: Links, coordinates: Sequence[Position | None], geographic: bool, is_circulant: bool
) -> list[Position]:
    """The position at which to draw each of `count` nodes, which are numbered from 0.

    The `coordinates` are used if at least half of the nodes have distinct ones. `geographic` says that they are
    longitudes and latitudes.
    """
    placed = {node: position for node, position in enumerate(coordinates) if position is not None}
    if len(set(placed.values())) >= max(2, count / 2):
        if geographic:
            placed = _project_equirectangular(placed)
        positions = list(placed.values()) if len(placed) == count else _place_remaining(_graph(count, links), placed)
        return _separate_coincident(_spread_if_crowded(positions))
    if is_circulant or count > _MAX_NODES_FOR_FORCES:
        return on_circle(count)
    graph = _graph(count, links)
    by_node = nx.kamada_kawai_layout(graph) if nx.is_connected(graph) else nx.spring_layout(graph, seed=1)
    return [(float(by_node[node][0]), float(by_node[node][1])) for node in graph]


def _graph(count: int, links: Links) -> "nx.Graph":
    """A simple NetworkX graph of these nodes and links."""
    graph = nx.empty_graph(count)
    graph.add_edges_from(links)
    return graph


def _project_equirectangular(placed: dict[int, Position]) -> dict[int, Position]:
    """Longitudes and latitudes as points of a flat map that is true to scale at their mean latitude."""
    mean_latitude = np.mean([latitude for _, latitude in placed.values()])
    x_scale = math.cos(math.radians(mean_latitude))
    return {node: (longitude * x_scale, latitude) for node, (longitude, latitude) in placed.items()}


def _place_remaining(graph: "nx.Graph", placed: dict[int, Position]) -> list[Position]:
    """Positions for all nodes. One without coordinates goes beside its neighbours, or else in rows under the map."""
    points = np.array(list(placed.values()))
    step = float(np.ptp(points, axis=0).max()) / _STEPS_ACROSS_MAP
    for layer in list(nx.bfs_layers(graph, list(placed)))[1:]:
        for node in layer:
            x, y = np.mean([placed[neighbour] for neighbour in graph[node] if neighbour in placed], axis=0)
            angle = _GOLDEN_ANGLE * node
            placed[node] = (x + step * math.cos(angle), y + step * math.sin(angle))
    left, bottom = points.min(axis=0)
    strays = [node for node in graph if node not in placed]
    for index, node in enumerate(strays):
        row, column = divmod(index, _STRAY_NODES_PER_ROW)
        placed[node] = (left + 3 * step * column, bottom - 2 * step * (1 + row))
    return [placed[node] for node in graph]


def _spread_if_crowded(positions: list[Position]) -> list[Position]:
    """Stretch a map whose nodes huddle in one region, keeping their order along each axis."""
    points = np.array(positions)
    extent = np.ptp(points, axis=0).max()
    middle_extent = np.ptp(np.quantile(points, _MIDDLE_QUANTILES, axis=0), axis=0).max()
    if middle_extent > extent * _CROWDED_SHARE:
        return positions
    ranks = np.column_stack([np.unique(axis, return_inverse=True)[1] for axis in points.T]) / len(points)
    spread = _POSITION_WEIGHT * (points - points.min(axis=0)) / extent + ranks * _RANK_WEIGHTS
    return [(float(x), float(y)) for x, y in spread]


def _separate_coincident(positions: list[Position]) -> list[Position]:
    """Put nodes that share one spot on a small circle, so that the links between them show."""
    radius = float(np.ptp(positions, axis=0).max()) / max(_MIN_RADII_ACROSS_MAP, len(positions))
    nodes_by_spot: dict[Position, list[int]] = {}
    for node, spot in enumerate(positions):
        nodes_by_spot.setdefault(spot, []).append(node)
    for (x, y), nodes in nodes_by_spot.items():
        if len(nodes) > 1:
            for node, (dx, dy) in zip(nodes, on_circle(len(nodes)), strict=True):
                positions[node] = (x + radius * dx, y + radius * dy)
    return positions


def draw_svg(title: str, names: Sequence[str], positions: Sequence[Position], links: Links) -> str:
    """A small SVG picture of a network."""
    points = np.array(positions) * (1, -1)  # In SVG, y grows downwards.
    points -= points.min(axis=0)
    points = np.round(points * _PICTURE_SIZE / (points.max() or 1) + _TOP_LEFT_MARGIN, 1)
    width, height = np.add(points.max(axis=0), _BOTTOM_RIGHT_MARGIN)
    parts = [f'<text x="{width / 2}" y="18" font-size="14">{escape(title)}</text>']
    for a, b in links:
        parts.append(f'<path d="M{points[a, 0]} {points[a, 1]}L{points[b, 0]} {points[b, 1]}" stroke="#999"/>')
    for name, (x, y) in zip(names, points, strict=True):
        parts.append(f'<circle cx="{x}" cy="{y}" r="4" fill="#0072b2"/>')
        if len(names) <= _MAX_LABELS:
            parts.append(f'<text x="{x}" y="{y - 7}" font-size="11">{escape(name)}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" text-anchor="middle" '
        f'font-family="sans-serif" style="background:white">{"".join(parts)}</svg>'
    )
