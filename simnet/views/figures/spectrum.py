"""The spectrum of every link at one moment, with each lightpath as coloured blocks.

The figure has a row for each arc, or for each shared link, and wavelengths or slots run across it. A row with several
fibres is divided into a strip for each. Lightpaths do not record their fibre, so the strips are chosen here, by first
fit. Runs and plans both draw their occupancy with it.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from simnet.network.arrays import Array
from simnet.network.lightpaths import Lightpaths
from simnet.network.topology import Topology
from simnet.views.figures.geometry import rows_by_class
from simnet.views.figures.occupancy import mark_conflicts
from simnet.views.figures.style import BLACK, GREY, escape_mathtext, new_figure

MOST_BLOCKS = 30_000
"""The most hops of lightpaths that a caller should ask to have drawn, since each is a polygon."""
_MOST_NAMED_ROWS = 70
_LONGEST_ROW_NAME = 28
_MOST_OUTLINED_BLOCKS = 8_000
# The share of a row's height that is left empty between rows.
_ROW_GAP = 0.12
_BACKUP_HATCH = "/////"
# Paled, so that the lightpath in black and the marks of conflicts stand out.
_PALETTE = 0.25 + 0.75 * np.concatenate([colormaps["tab20"](np.arange(20)), colormaps["Set2"](np.arange(7))])
# Stepping through the palette by this gives unlike colours to lightpaths that are side by side.
_PALETTE_STEP = 7

_TakenSlots = set[tuple[int, int, int]]
"""The (row, strip, slot) triples that blocks cover."""


class _Blocks(NamedTuple):
    """The blocks of some lightpaths, as arrays with an entry for each hop of each lightpath."""

    lightpath: Array
    """The index of the lightpath that the block belongs to."""
    row: Array
    first_slot: Array
    width: Array
    """The number of slots, which is 1 on a fixed grid."""


def draw_spectrum(
    topology: Topology,
    lightpaths: Lightpaths,
    shared: bool,
    when: str,
    slots: Array | None = None,
    fibres: Array | None = None,
    backups: Lightpaths | None = None,
    conflicts: Sequence[tuple[int, int]] = (),
) -> Figure:
    """Draw the lightpaths in colour, their backups hatched, and a cross on each conflict.

    `when` is added to the title to say which moment is shown. `slots` and `fibres` give the number on each arc. Without
    them, the figure ends at the highest slot in use, and each arc has one fibre. A conflict is (arc, wavelength).
    """
    row_arcs, class_names = rows_by_class(topology, shared)
    row_of_arc = np.argsort(row_arcs)
    if shared:
        # Both arcs of a link have the link's row.
        row_of_arc = np.repeat(row_of_arc, 2)
    strip_counts = np.ones(len(row_arcs), int) if fibres is None else fibres[row_arcs]
    blocks = _blocks_of(lightpaths, row_of_arc)
    backup_blocks = None if backups is None else _blocks_of(backups, row_of_arc)
    slot_count = _slots_to_show(slots, blocks, backup_blocks)
    strips, taken = _assign_strips(blocks, strip_counts)
    boxes, owners = _merge_boxes(blocks, _boxes(blocks, strips, strip_counts), strip_counts)
    outline = 0.5 if len(blocks.row) <= _MOST_OUTLINED_BLOCKS else 0

    title = f"{topology.name}: {len(lightpaths):,} lightpaths{when}"
    # In inches: room for the title and the legend, and for each row, doubled if rows have strips.
    height = float(np.clip(1.6 + 0.15 * len(row_arcs) * min(strip_counts.max(), 2), 2.6, 9))
    with new_figure(title, (9, height)) as (figure, (axes,)):
        legend: list[Artist] = []
        if slots is not None:
            _draw_boxes(axes, _whole_rows(slots[row_arcs]), facecolors="#f0f0f0", lw=0, zorder=0)
        if backup_blocks is not None:
            backup_strips = _assign_backup_strips(backup_blocks, taken, strip_counts)
            legend.append(_draw_backups(axes, _boxes(backup_blocks, backup_strips, strip_counts), outline))
        colours = _colours(lightpaths)[owners]
        _draw_boxes(axes, boxes, facecolors=colours, edgecolors="white", lw=outline)
        if conflicts:
            cells = {(wavelength, row_of_arc[arc]) for arc, wavelength in conflicts}
            legend.append(mark_conflicts(axes, cells, size=110, colour="black"))
        elif len(lightpaths) > 1:
            # The longest lightpath is drawn in black, as an example of how to read the figure.
            longest = int(np.argmax(lightpaths.paths.hops))
            _draw_boxes(axes, boxes[owners == longest], facecolors=BLACK, lw=0, zorder=3)
            label = f"one lightpath, {_describe_path(topology, lightpaths, longest)}"
            legend.append(Patch(facecolor=BLACK, label=escape_mathtext(label)))
        if legend:
            figure.legend(handles=legend, loc="outside lower right", ncols=2)

        row_label = "Link" if shared else "Arc"
        if strip_counts.max() > 1:
            row_label += ", a strip for each fibre"
        unit = "Wavelength" if lightpaths.widths is None else "Slot"
        unit += " (colours only tell lightpaths apart)"
        axes.set(xlim=(-0.5, slot_count - 0.5), ylim=(len(row_arcs) - 0.5, -0.5), xlabel=unit, ylabel=row_label)
        axes.locator_params(integer=True, min_n_ticks=1)
        if class_names:
            boundaries = np.arange(1, len(class_names)) * len(topology.nodes) - 0.5
            axes.hlines(boundaries, -0.5, slot_count - 0.5, colors=BLACK, lw=1.2)
        _name_rows(axes, topology, row_arcs, class_names, shared)
    return figure


def _slots_to_show(slots: Array | None, blocks: _Blocks, backup_blocks: _Blocks | None) -> int:
    """Return how many slots the figure spans: those of the widest arc or, if that is not given, those in use."""
    if slots is not None:
        return int(slots.max())
    groups = [blocks] if backup_blocks is None else [blocks, backup_blocks]
    return max(int((group.first_slot + group.width).max(initial=1)) for group in groups)


def _colours(lightpaths: Lightpaths) -> Array:
    """Return the RGBA colour of each lightpath."""
    ranks_by_wavelength = np.argsort(np.argsort(lightpaths.wavelengths, kind="stable"))
    colours: Array = _PALETTE[ranks_by_wavelength * _PALETTE_STEP % len(_PALETTE)]
    return colours


def _draw_boxes(axes: Axes, boxes: Any, **style: Any) -> None:
    """Draw an array of boxes as one collection, which is many times quicker than a patch for each."""
    axes.add_collection(PolyCollection(boxes, **style), autolim=False)


def _whole_rows(slots: Array) -> Array:
    """Return a box for each row, as wide as the row has slots."""
    rows = np.arange(len(slots))
    blocks = _Blocks(lightpath=rows, row=rows, first_slot=np.zeros_like(rows), width=slots)
    return _boxes(blocks, strips=np.zeros_like(rows), strip_counts=np.ones_like(rows))


def _draw_backups(axes: Axes, boxes: Array, outline: float) -> Patch:
    """Draw the boxes of backups hatched, and return their entry for the legend."""
    _draw_boxes(axes, boxes, facecolors="white", edgecolors=GREY, hatch=_BACKUP_HATCH, lw=outline)
    return Patch(facecolor="white", edgecolor=GREY, hatch=_BACKUP_HATCH, label="set aside for backups")


def _name_rows(axes: Axes, topology: Topology, row_arcs: Array, class_names: list[str], shared: bool) -> None:
    """Name each row by its nodes. If the rows are too many, name only their classes, if they have any."""
    if len(row_arcs) <= _MOST_NAMED_ROWS:
        names = [topology.arrow(topology.tails[arc], topology.heads[arc])[:_LONGEST_ROW_NAME] for arc in row_arcs]
        if shared:
            names = [name.replace("→", "–") for name in names]
        axes.set_yticks(range(len(row_arcs)), [escape_mathtext(name) for name in names], fontsize=7.5)
    elif class_names:
        middles = (np.arange(len(class_names)) + 0.5) * len(topology.nodes) - 0.5
        axes.set_yticks(middles, class_names, rotation=90, va="center")
        axes.set_ylabel(f"{axes.get_ylabel()}, by class")


def _describe_path(topology: Topology, lightpaths: Lightpaths, index: int) -> str:
    """Return a lightpath's nodes for the legend, like "A→B→C", or only its ends if that would be too long."""
    arcs = lightpaths.take(np.array([index])).paths.arcs.tolist()
    names = [topology.names[node][:14] for node in topology.nodes_along(arcs)]
    fits_in_legend = len(names) < 10 and len("".join(names)) < 30
    return "→".join(names if fits_in_legend else [names[0], "…", names[-1]])


def _blocks_of(lightpaths: Lightpaths, row_of_arc: Array) -> _Blocks:
    """Return a block for each hop of each lightpath."""
    owners = np.repeat(np.arange(len(lightpaths)), lightpaths.paths.hops)
    widths = np.ones(len(owners), int) if lightpaths.widths is None else lightpaths.widths[owners]
    rows = row_of_arc[lightpaths.paths.arcs]
    return _Blocks(lightpath=owners, row=rows, first_slot=lightpaths.hop_wavelengths, width=widths)


def _assign_strips(blocks: _Blocks, strip_counts: Array) -> tuple[Array, _TakenSlots]:
    """Return a strip for each block, by first fit from left to right, and the slots that the blocks then cover.

    If every row has one strip there is nothing to choose, and the covered slots are not listed.
    """
    strips = np.zeros(len(blocks.row), int)
    taken: _TakenSlots = set()
    if strip_counts.max() <= 1:
        return strips, taken
    for block in np.argsort(blocks.first_slot, kind="stable").tolist():
        row = blocks.row.item(block)
        first_slot = blocks.first_slot.item(block)
        strip = _first_free_strip(range(strip_counts[row]), row, first_slot, taken)
        strips[block] = strip
        taken.update((row, strip, slot) for slot in range(first_slot, first_slot + blocks.width[block]))
    return strips, taken


def _assign_backup_strips(backups: _Blocks, taken: _TakenSlots, strip_counts: Array) -> Array:
    """Return a strip for each block of a backup: the last that no lightpath has there. Backups may overlap."""
    strips = [
        _first_free_strip(reversed(range(strip_counts[row])), row, first_slot, taken)
        for row, first_slot in zip(backups.row.tolist(), backups.first_slot.tolist(), strict=True)
    ]
    return np.array(strips, int)


def _first_free_strip(strips: Iterable[int], row: int, slot: int, taken: _TakenSlots) -> int:
    """Return the first of these strips on which the row's slot is free, or 0 if it is free on none."""
    for strip in strips:
        if (row, strip, slot) not in taken:
            return strip
    return 0


def _boxes(blocks: _Blocks, strips: Array, strip_counts: Array) -> Array:
    """Return the corners of each block, the two at the top first, as an array of shape (blocks, 4, 2)."""
    height = (1 - _ROW_GAP) / strip_counts[blocks.row]
    left = blocks.first_slot - 0.5
    right = left + blocks.width
    top = blocks.row - (1 - _ROW_GAP) / 2 + strips * height
    bottom = top + height
    return np.stack([(left, top), (right, top), (right, bottom), (left, bottom)]).transpose(2, 0, 1)


def _merge_boxes(blocks: _Blocks, boxes: Array, strip_counts: Array) -> tuple[Array, Array]:
    """Join a lightpath's boxes in neighbouring rows into one. Return the boxes, and the lightpath of each.

    Nothing is joined if rows have strips, since a joined box would cover the strips in between.
    """
    if strip_counts.max() > 1 or not len(boxes):
        return boxes, blocks.lightpath
    order = np.lexsort((blocks.row, blocks.first_slot, blocks.lightpath))
    joins_next = (
        (np.diff(blocks.lightpath[order]) == 0)
        & (np.diff(blocks.first_slot[order]) == 0)
        & (np.diff(blocks.row[order]) == 1)
    )
    top_blocks = order[np.append(True, ~joins_next)]
    bottom_blocks = order[np.append(~joins_next, True)]
    return np.concatenate([boxes[top_blocks, :2], boxes[bottom_blocks, 2:]], axis=1), blocks.lightpath[top_blocks]
