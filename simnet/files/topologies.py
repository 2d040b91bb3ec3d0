"""Reads a topology from any source: a file, a bundled network such as "nsfnet", a generator, or topohub.

A file's format is recognised by its content. That format's reader fills a `TopologyBuilder`, which makes the
`Topology`.
"""

import json
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from simnet import limits
from simnet.errors import InputError, suggestion
from simnet.files.recognition import format_of
from simnet.files.text.document import Document
from simnet.files.text.source import BUNDLED, FileName, Place, bundled_networks
from simnet.network import generators
from simnet.network.building.builder import TopologyBuilder
from simnet.network.building.read_options import Columns, ReadOptions
from simnet.network.topology import Topology

GENERATORS: dict[str, Callable[..., Topology]] = {
    "circulant": generators.circulant,
    "ring": generators.ring,
    "torus": generators.torus,
    "hypercube": generators.hypercube,
}
_EXAMPLE_ARGUMENTS = {"circulant": "25,5", "ring": "8", "torus": "4x4", "hypercube": "3"}
_ONE_NUMBER = r"\d{1,9}"
_SEVERAL_NUMBERS = r"\d{1,9}([,x]\d{1,9})+"

# What starts a node or a link in GML, in XML and in JSON.
_NODE_OPENINGS = ("node [", "<node ", '"Roadm"')
_LINK_OPENINGS = ("edge [", "<edge ", "<link ", '"source"', '"src"')


def is_file(source: str) -> bool:
    """Whether a source names one of the user's files, rather than a generated, bundled or topohub network."""
    return not source.startswith((BUNDLED, "topohub:", *(f"{name}:" for name in GENERATORS)))


def network_source(name: str, folder: Path = Path()) -> str:
    """The source that a network's name stands for, in any letter case. A file of that name in `folder` comes first.

    >>> network_source("NSFNET"), network_source("Ring:8"), network_source("net.gml")
    ('bundled:nsfnet.txt', 'ring:8', 'net.gml')
    """
    if os.path.isfile(folder / name):
        return name
    if not is_file(name.lower()):
        prefix, colon, argument = name.partition(":")
        return prefix.lower() + colon + argument
    return bundled_networks().get(name.lower(), name)


def is_unknown_word(name: str) -> bool:
    """Whether a name is no file, and has no folder or suffix either, so that it was probably meant as a name."""
    return not Path(name).suffix and Path(name).name == name and not (name and os.path.exists(name))


def network_advice(name: str, other_names: Iterable[str] = ()) -> str:
    """The name that was probably meant, among the networks' and these others, or else how to name a network."""
    names = [*other_names, *bundled_networks()]
    generators = [f"{generator}:{example}" for generator, example in _EXAMPLE_ARGUMENTS.items()]
    listing = f"Give a file, or a name like {', '.join([*bundled_networks(), *generators])}."
    return suggestion(name, [*names, *generators, *os.listdir()], listing)


def read_topology(
    source: FileName,
    *,
    format: str | None = None,
    sheet: str | int | None = None,
    columns: Columns | None = None,
    length_unit: str | None = None,
    rows: str | None = None,
    no_link: float | str | None = None,
) -> Topology:
    """Read a topology from a file of any supported format, or make one from its name.

    The format and the layout of a file are recognised from its content. Each keyword overrules one guess.

    Parameters
    ----------
    source : str or path-like
        The file, which may be compressed with gzip or bzip2. Or a name such as "nsfnet", "cost239",
        "circulant:25,5", "ring:8", "torus:4x4", "hypercube:3" or "topohub:sndlib/polska".
    format : str, optional
        The file's format, such as "edge-list", "matrix" or "gml". The manual's "File formats" lists them all.
    sheet : str or int, optional
        The sheet of a workbook, or the layer of a Net2Plan file, by name or by number from 1.
    columns : dict or str, optional
        The column for each role, by title or by number from 1, like {"source": "From", "length": 4} or
        "source=From,length=4". The roles are source, target, length, id, fibres and channels. In a graph format, give
        the names of attributes.
    length_unit : {"km", "m", "miles", "none"}, optional
        The unit of the file's lengths, which are converted to km. With "none", the links get no lengths.
    rows : {"arcs", "links"}, optional
        Whether each row or edge is one direction of a link, or a whole link.
    no_link : float or "none", optional
        The number that stands for no link in a matrix, such as 999. With "none", large numbers are lengths too.

    Returns
    -------
    Topology
        The nodes and links. Its `demands` are those in the file, if it has any. Its `notes` say what had to be assumed.

    Raises
    ------
    InputError
        If the file cannot be opened, is damaged, is in no supported format or has two likely readings, or if a keyword
        is not valid. The message says where the fault is and what to do.

    Examples
    --------
    >>> read_topology("nsfnet")
    <Topology nsfnet: 14 nodes, 22 links>
    >>> len(read_topology("torus:4x4").links)
    32

    A keyword overrules what the reader would take for granted, here that lengths are in km:

    >>> read_topology("nsfnet", length_unit="none").links[0].km is None
    True
    """
    keywords = {
        "format": format,
        "sheet": sheet,
        "columns": columns,
        "length_unit": length_unit,
        "rows": rows,
        "no_link": no_link,
    }
    topology, _ = read_topology_and_format(source, ReadOptions.of("network", keywords))
    return topology


def read_topology_and_format(source: FileName, options: ReadOptions) -> tuple[Topology, str]:
    """The topology that `read_topology` gives, and what to call its format in a report."""
    name = network_source(os.fspath(source))
    if is_file(name) and is_unknown_word(name):
        raise InputError(f"'{name}' is neither a file nor the name of a network. {network_advice(name)}")
    prefix, colon, argument = name.partition(":")
    with Place(name):
        if colon and prefix in GENERATORS:
            topology = _generate(prefix, argument, options)
            format_title = "generated"
        elif colon and prefix == "topohub":
            document = Document(name, "network", options, data=_topohub_json(argument).encode())
            topology, _ = _read_document(document)
            format_title = "topohub"
        else:
            topology, format_title = _read_document(Document(name, "network", options))
    read_with = {"file": os.path.abspath(name) if is_file(name) else name, **options.given}
    return replace(topology, read_with=read_with), format_title


def _generate(generator: str, argument: str, options: ReadOptions) -> Topology:
    """The network that a name such as "torus:4x4" stands for. `argument` is the part after the colon."""
    pattern = _SEVERAL_NUMBERS if generator in ("circulant", "torus") else _ONE_NUMBER
    if not re.fullmatch(pattern, argument):
        raise InputError(f"Write it like {generator}:{_EXAMPLE_ARGUMENTS[generator]}.")
    numbers = [int(number) for number in re.split("[,x]", argument)]
    topology = GENERATORS[generator](*numbers)
    return replace(topology, notes=(*topology.notes, *options.no_effect("a generated network")))


def _read_document(document: Document) -> tuple[Topology, str]:
    """The topology in a file, and the title of the file's format."""
    with document.place as place:
        if document.kind != "workbook":
            _refuse_huge_network(document.text)
        if place.name.lower().endswith(".trf") and not document.options.format:
            # By content it is an edge list, and would be read as a network with a link for each lightpath.
            raise InputError("A .trf file holds demands. Give it as the demands, and its .net file as the topology.")
        if place.name.lower().endswith(".toml") and not document.options.format:
            raise InputError("This is a scenario, and a network is wanted here. Give the network that it names.")
        found = format_of(document)
        assert found.network
        file_name = re.sub(r"\.(gz|bz2)$", "", place.name.removeprefix(BUNDLED))
        builder = TopologyBuilder(Path(file_name).stem, document.options)
        found.network(document, builder)
        place.line = None
        topology = builder.build()
    format_title = re.sub("^an? ", "", found.title)
    if document.kind == "workbook" and found.tabular:
        format_title += " in a workbook"
    return replace(topology, notes=(*place.notes, *topology.notes)), format_title


def _refuse_huge_network(text: str) -> None:
    """Refuse a file with too many nodes or links, by a quick count. To parse it first could take a minute."""
    limits.require(max(map(text.count, _NODE_OPENINGS)), limits.TOPOLOGY_NODES, "nodes", "Use a smaller network.")
    limits.require(max(map(text.count, _LINK_OPENINGS)), limits.TOPOLOGY_LINKS, "links", "Use a smaller network.")


def _topohub_json(key: str) -> str:
    """The node-link JSON of the network that the package topohub has under a key such as "sndlib/polska"."""
    try:
        import topohub
    except ImportError:
        raise InputError("These networks come from another package: pip install topohub.") from None
    unknown = InputError(f"topohub has no '{key}'. Names look like sndlib/polska or topozoo/Abilene.")
    if not re.fullmatch(r"[\w-]+(/[\w-]+)+", key):
        raise unknown
    try:
        return json.dumps(topohub.get(key))
    except KeyError:
        raise unknown from None
