"""Files of paths: route tables, plans, and the lightpaths of a run."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from simnet import limits
from simnet.errors import InputError
from simnet.files.cells import path_word, path_words
from simnet.files.tables import Table, read_table
from simnet.files.text import FileName, Place
from simnet.network.arrays import Path, chunks
from simnet.network.lightpaths import Lightpaths
from simnet.network.topology import Topology

_COLUMNS = {"path": ("path", "route", "nodes"), "links": ("links",), "wavelength": ("wavelength", "lambda", "channel")}


def read_route_table(name: FileName, topology: Topology) -> tuple[dict[tuple[int, int], list[Path]], list[str]]:
    """Each pair's paths in the order listed, and what was assumed."""
    routes: dict[tuple[int, int], list[Path]] = {}
    with Place(str(name)) as place:
        for ends, path, _ in _paths(read_table(name, place), topology, ("path",)):
            routes.setdefault(ends, []).append(path)
            limits.require(len(routes[ends]), limits.PATHS_PER_PAIR, "paths for one pair", "List fewer.")
    return routes, place.notes


def read_plan(name: FileName, topology: Topology) -> tuple[Lightpaths, list[str]]:
    paths, wavelengths = [], []
    with Place(str(name)) as place:
        table = read_table(name, place)
        for _, path, record in _paths(table, topology, ("path", "wavelength")):
            paths.append(path)
            wavelengths.append(table.numbers.whole(record["wavelength"], "wavelength"))
            limits.require(wavelengths[-1] + 1, limits.WAVELENGTHS, "wavelengths", "Number them from 0.")
    return Lightpaths.continuous(paths, wavelengths), place.notes


def _paths(
    table: Table, topology: Topology, required: Sequence[str]
) -> Iterator[tuple[tuple[int, int], Path, dict[str, str]]]:
    header = table.take_header(_COLUMNS)
    if header is None:
        table.place.line = table.rows[0].line
        raise InputError(f"The file needs a header that names its columns: source, target, {', '.join(required)}.")
    if topology.has_parallel_links and "links" not in header.columns:
        table.note("there is no 'links' column, so paths take the shortest of any parallel links.")
    for record in table.records(header, required):
        ends = topology.index(record["source"]), topology.index(record["target"])
        links = path_words(record["links"]) if record.get("links") else None
        yield ends, topology.route(*ends, path_words(record["path"]), links), record


def lightpath_columns(topology: Topology) -> list[str]:
    return ["source", "target", "wavelength", "path"] + ["links"] * topology.has_parallel_links


def lightpath_rows(topology: Topology, lightpaths: Lightpaths) -> Iterator[list[str | int]]:
    """Rows for `lightpath_columns`. A lightpath that is converted lists one wavelength a hop."""
    words = [path_word(name) for name in topology.names]
    link_words = [path_word(link.id) for link in topology.links] if topology.has_parallel_links else None
    offsets, arcs = lightpaths.paths.offsets, lightpaths.paths.arcs
    for part in chunks(len(lightpaths)):
        hops = slice(offsets[part.start], offsets[part.stop])
        tails, heads = topology.tails[arcs[hops]].tolist(), topology.heads[arcs[hops]].tolist()
        head_words, wavelengths = list(map(words.__getitem__, heads)), lightpaths.hop_wavelengths[hops].tolist()
        for a, b in pairwise((offsets[part.start : part.stop + 1] - hops.start).tolist()):
            own = wavelengths[a:b]
            wavelength = own[0] if own.count(own[0]) == b - a else " ".join(map(str, own))
            row = [
                topology.names[tails[a]],
                topology.names[heads[b - 1]],
                wavelength,
                f"{words[tails[a]]} {' '.join(head_words[a:b])}",
            ]
            if link_words:
                row.append(" ".join(link_words[arc >> 1] for arc in arcs[hops][a:b]))
            yield row
