"""Draws the pictures of docs/what-is-rwa.md, in the folder of this script: python plots/illustrations.py

Each request in a picture is made on a simnet network, so its path, its wavelengths and its fate are simnet's answer.
"""

import cmath
import math
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import networkx as nx
import simpy
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch, Rectangle

import simnet
from simnet.views.figures.style import BLACK, BLUE, GREEN, GREY, ORANGE, VERMILION

HERE = Path(__file__).parent
WAVELENGTH_COLOURS = (BLUE, ORANGE, GREEN)
PALE = "#eeeeee"
BUSY = "#777777"

Point = tuple[float, float]
Arc = tuple[str, str]


def request_on(
    graph: nx.Graph, busy: Mapping[Arc, Collection[int]], pair: Arc, width: int | None = None, **options: Any
) -> simnet.Lightpath:
    """Ask simnet for a lightpath between the pair, when the wavelengths or slots in `busy` are in use."""
    env = simpy.Environment()
    network = simnet.OpticalNetwork(env, graph, on_conflict="block", **options)
    for arc, taken in busy.items():
        # First fit fills the arc from the bottom, and the unwanted lightpaths are then released.
        for filler in [env.run(network.request(*arc)) for _ in range(max(taken) + 1)]:
            assert filler.path == list(arc)
            if filler.wavelength not in taken:
                network.release(filler)
    return env.run(network.request(*pair, width=width))


def canvas(figure: Figure, box: tuple[float, float, float, float]) -> Axes:
    """Blank axes with equal scales that fill the figure. The box is (left, right, bottom, top)."""
    axes = figure.add_axes((0, 0, 1, 1), xlim=box[:2], ylim=box[2:], aspect="equal")
    axes.set_axis_off()
    return axes


def label(axes: Axes, at: Point, text: str, colour: str = BLACK, align: str = "center", **style: Any) -> None:
    """Write text, centred vertically on a point."""
    axes.text(*at, text, color=colour, ha=align, va="center", **{"size": 11, "zorder": 6} | style)


def node(axes: Axes, at: Point, name: str, size: float = 28, fill: str = "white") -> None:
    """Draw a node as a circle with its name. The size is in points."""
    axes.plot(*at, "o", markersize=size, markerfacecolor=fill, markeredgecolor=BLACK, zorder=5)
    label(axes, at, name, weight="bold")


def arrow(axes: Axes, start: Point, end: Point, colour: str, gap: float = 0, **style: Any) -> None:
    """Draw a thick arrow that stops `gap` points short of both ends."""
    style = {"arrowstyle": "-|>", "mutation_scale": 15, "linewidth": 2.8, "zorder": 3} | style
    axes.add_patch(FancyArrowPatch(start, end, color=colour, shrinkA=gap, shrinkB=gap, **style))


def fibre(axes: Axes, left: float, right: float, middle: float, height: float) -> None:
    """Draw a fibre as a pale band."""
    corner = (left, middle - height / 2)
    shape = "round,pad=0,rounding_size=0.12"
    axes.add_patch(FancyBboxPatch(corner, right - left, height, boxstyle=shape, facecolor=PALE, edgecolor=GREY))


def cells(axes: Axes, corner: Point, side: float, count: int, busy: Collection[int], chosen: Collection[int]) -> None:
    """Draw an arc's wavelengths or slots as a row of numbered squares: grey if busy, and green if chosen."""
    left, bottom = corner
    for index in range(count):
        fill = BUSY if index in busy else GREEN if index in chosen else "white"
        x = left + index * side
        axes.add_patch(Rectangle((x, bottom), side, side, facecolor=fill, edgecolor=BLACK, linewidth=0.8, zorder=4))
        label(axes, (x + side / 2, bottom + side / 2), str(index), BLACK if fill == "white" else "white", size=10)


def cell_legend(axes: Axes, left: float, y: float) -> None:
    """Say what the three fills of `cells` mean."""
    for index, (fill, meaning) in enumerate((("white", "free"), (BUSY, "in use"), (GREEN, "given to the request"))):
        x = left + 1.5 * index
        axes.add_patch(Rectangle((x, y - 0.13), 0.26, 0.26, facecolor=fill, edgecolor=BLACK, linewidth=0.8))
        label(axes, (x + 0.38, y), meaning, align="left", size=10)


def draw_link() -> Figure:
    """One link: two arcs, each a fibre with three wavelengths."""
    figure = Figure(figsize=(7.5, 2.85))
    axes = canvas(figure, (0, 10, -1.9, 1.9))
    for middle, start, end in ((0.68, 3.4, 8.4), (-0.68, 8.4, 3.4)):
        axes.plot([0.7, 1.4, 8.6, 9.3], [0, middle, middle, 0], color=GREY, zorder=0)
        fibre(axes, 1.4, 8.6, middle, height=1.15)
        for wavelength, colour in enumerate(WAVELENGTH_COLOURS):
            y = middle + 0.34 * (1 - wavelength)
            arrow(axes, (start, y), (end, y), colour)
            label(axes, (1.65, y), f"wavelength {wavelength}", align="left", size=10)
    label(axes, (5, 1.55), "Arc A→B: one fibre")
    label(axes, (5, -1.55), "Arc B→A: another fibre")
    node(axes, (0.7, 0), "A", size=44)
    node(axes, (9.3, 0), "B", size=44)
    return figure


def line_of_three(axes: Axes, middle: float, title: str, converts: bool = False) -> None:
    """Draw the nodes A, B and C, joined by arcs of two wavelengths."""
    label(axes, (0.1, middle + 0.85), title, align="left", weight="bold")
    for wavelength in (0, 1):
        label(axes, (0.1, lane(middle, wavelength)), f"wavelength {wavelength}", align="left", size=10)
    fibre(axes, 2.4, 5.45, middle, height=0.95)
    fibre(axes, 6.25, 9.3, middle, height=0.95)
    for x, name in ((2, "A"), (5.85, "B"), (9.7, "C")):
        fill = "#fff3b0" if converts and name == "B" else "white"
        shape = "round,pad=0,rounding_size=0.12"
        axes.add_patch(FancyBboxPatch((x - 0.3, middle - 0.48), 0.6, 0.96, boxstyle=shape, fc=fill, ec=BLACK))
        label(axes, (x, middle - 0.7), name, weight="bold")


def lane(middle: float, wavelength: int) -> float:
    """The height at which a wavelength is drawn in `line_of_three`."""
    return middle + 0.22 - 0.44 * wavelength


def lightpath_on_line(axes: Axes, middle: float, path: str, wavelengths: Sequence[int], faded: bool = False) -> None:
    """Draw a lightpath in `line_of_three`, given its nodes and its wavelength on each hop."""
    x_of = {"A": 2, "B": 5.85, "C": 9.7}
    for hop, ((tail, head), wavelength) in enumerate(zip(pairwise(path), wavelengths, strict=True)):
        y, colour = lane(middle, wavelength), GREY if faded else WAVELENGTH_COLOURS[wavelength]
        start, end = x_of[tail] + 0.25, x_of[head] - 0.25
        if head == path[-1]:
            arrow(axes, (start, y), (end, y), colour)
        else:
            # Half of the way through the node has the colour of each hop.
            next_y, next_colour = lane(middle, wavelengths[hop + 1]), WAVELENGTH_COLOURS[wavelengths[hop + 1]]
            halfway = (y + next_y) / 2
            axes.plot([start, end, x_of[head]], [y, y, halfway], color=colour, linewidth=2.8)
            axes.plot([x_of[head], x_of[head] + 0.25], [halfway, next_y], color=next_colour, linewidth=2.8)
        name = "in use" if faded else f"{path[0]} to {path[-1]}"
        label(axes, ((start + end) / 2, y), name, size=10, bbox={"facecolor": PALE, "edgecolor": "none", "pad": 2})


def draw_continuity() -> Figure:
    """Three lightpaths on two wavelengths; a request that continuity blocks; and the same with a converter."""
    line = nx.path_graph("ABC")
    figure = Figure(figsize=(7.5, 4.85))
    axes = canvas(figure, (0, 10.2, -5.4, 1.2))

    line_of_three(axes, 0, "(a) Three lightpaths on two wavelengths")
    lightpath_on_line(axes, 0, "ABC", request_on(line, {}, ("A", "C"), wavelengths=2).wavelengths)
    for pair in (("A", "B"), ("B", "C")):
        lightpath = request_on(line, {("A", "B"): {0}, ("B", "C"): {0}}, pair, wavelengths=2)
        lightpath_on_line(axes, 0, "".join(pair), lightpath.wavelengths)

    busy = {("A", "B"): {0}, ("B", "C"): {1}}
    assert request_on(line, busy, ("A", "C"), wavelengths=2).cause == "continuity"
    line_of_three(axes, -2.2, "(b) A to C is blocked: no wavelength is free on both arcs")
    label(axes, (3.925, lane(-2.2, 1)), "free", size=10)
    label(axes, (7.775, lane(-2.2, 0)), "free", size=10)

    line_of_three(axes, -4.4, "(c) With a converter at B, A to C is carried", converts=True)
    converted = request_on(line, busy, ("A", "C"), wavelengths=2, conversion=["B"])
    lightpath_on_line(axes, -4.4, "ABC", converted.wavelengths)
    for middle in (-2.2, -4.4):
        for arc, taken in busy.items():
            lightpath_on_line(axes, middle, "".join(arc), list(taken), faded=True)
    return figure


def draw_ksp_ff() -> Figure:
    """A request whose shortest path has no common free wavelength, and which takes the second."""
    places = {"A": (0.7, 0.0), "B": (5.0, 1.2), "C": (3.2, -1.4), "D": (6.8, -1.4), "E": (9.3, 0.0)}
    busy = {("A", "B"): {0, 1}, ("B", "E"): {2}, ("A", "C"): {0}, ("D", "E"): {0}}
    graph = nx.Graph([*busy, ("C", "D")])
    lightpath = request_on(graph, busy, ("A", "E"), wavelengths=3, routing="shortest", k=2)
    assert (lightpath.path, lightpath.wavelength) == (list("ACDE"), 1)

    figure = Figure(figsize=(7.5, 3.9))
    axes = canvas(figure, (0, 10, -3.05, 2.15))
    for tail, head in (*busy, ("C", "D")):
        is_taken = (tail, head) in pairwise(lightpath.path)
        arrow(axes, places[tail], places[head], GREEN if is_taken else GREY, gap=15, linewidth=2.2)
        x, y = ((a + b) / 2 for a, b in zip(places[tail], places[head], strict=True))
        chosen = {lightpath.wavelengths[0]} if is_taken else set()
        cells(axes, (x - 0.6, y - 0.2), 0.4, 3, busy.get((tail, head), ()), chosen)
    for name, place in places.items():
        node(axes, place, name)
    label(axes, (5, 1.9), "First path from A to E, 2 hops: no wavelength is free on both arcs", weight="bold")
    label(axes, (5, -2.1), "Second path, 3 hops: wavelengths 1 and 2 are free, and first fit takes 1", weight="bold")
    cell_legend(axes, 2.3, -2.7)
    return figure


def draw_flexible_grid() -> Figure:
    """A request for three slots, which passes two places that fail and takes the third."""
    slots, width, side, left = 12, 3, 0.68, 1.5
    busy = {("A", "B"): {2, 6, 7}, ("B", "C"): {2, 3, 4}}
    first = request_on(nx.path_graph("ABC"), busy, ("A", "C"), width, slots=slots).wavelengths[0]
    assert first == 8

    figure = Figure(figsize=(7.5, 3.15))
    axes = canvas(figure, (0, 10, -2.6, 1.6))
    label(axes, (5, 1.25), f"A request from A to C for {width} slots", weight="bold")
    for bottom, (arc, taken) in zip((0.1, -0.75), busy.items(), strict=True):
        label(axes, (0.1, bottom + side / 2), f"Arc {arc[0]}→{arc[1]}", align="left")
        cells(axes, (left, bottom), side, slots, taken, range(first, first + width))
    for start, count, colour, text in (
        (0, 2, VERMILION, "Only 2 adjacent:\nfails contiguity"),
        (3, 3, VERMILION, "Partly in use on B→C:\nfails continuity"),
        (first, width, GREEN, "Adjacent, and free\non both arcs"),
    ):
        x0, x1 = left + start * side + 0.05, left + (start + count) * side - 0.05
        axes.plot([x0, x0, x1, x1], [-0.88, -1.02, -1.02, -0.88], color=colour, linewidth=1.8)
        label(axes, ((x0 + x1) / 2, -1.42), text, size=10)
    cell_legend(axes, 2.3, -2.25)
    return figure


def draw_circulant() -> Figure:
    """C_12(1,3) with its ring and skip links, and one path of Construction 3.1."""
    n, s, source, target = 12, 3, 0, 5
    path = simnet.explain(simnet.Circulant(n, s), source, target).summary["path"]
    figure = Figure(figsize=(7.5, 4.05))
    axes = canvas(figure, (0, 10, -2.7, 2.7))

    def place(centre: float, x: int) -> Point:
        point = centre + cmath.rect(1.85, math.pi / 2 - 2 * math.pi * x / n)
        return point.real, point.imag

    for centre, colours in ((2.5, {1: BLUE, s: ORANGE}), (7.5, {1: "#dddddd", s: "#dddddd"})):
        for x in range(n):
            for jump, colour in colours.items():
                axes.plot(*zip(place(centre, x), place(centre, x + jump), strict=True), color=colour, linewidth=1.7)
            node(axes, place(centre, x), str(x), size=21)
    for tail, head in pairwise(path):
        is_skip = (head - tail) % n in (s, n - s)
        arrow(axes, place(7.5, tail), place(7.5, head), ORANGE if is_skip else BLUE, gap=11)
    label(axes, (2.5, 2.42), f"The circulant $C_{{{n}}}(1,{s})$", weight="bold")
    label(axes, (7.5, 2.42), f"The paper's path from {source} to {target}", weight="bold")
    for x, colour, text in ((2.0, BLUE, "ring link: x to x ± 1"), (5.3, ORANGE, f"skip link: x to x ± {s}")):
        axes.plot([x, x + 0.45], [-2.42, -2.42], color=colour, linewidth=2.8)
        label(axes, (x + 0.6, -2.42), text, align="left", size=10)
    return figure


def main() -> None:
    """Draw every picture, and save each as intro-NAME.png."""
    figures = {
        "link": draw_link(),
        "continuity": draw_continuity(),
        "ksp-ff": draw_ksp_ff(),
        "flexible-grid": draw_flexible_grid(),
        "circulant": draw_circulant(),
    }
    for name, figure in figures.items():
        figure.savefig(HERE / f"intro-{name}.png", dpi=110, facecolor="white")


if __name__ == "__main__":
    main()
