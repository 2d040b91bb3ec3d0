"""Tells whether three untitled columns are source, target and length, or id, source and target.

Both readings are made into a graph. The one with fewer features that a real network seldom has is the likelier.
"""

from collections import Counter

from simnet.errors import InputError
from simnet.files.formats.tables.edge_list.names import are_whole_numbers
from simnet.files.tables.cells import is_number
from simnet.files.tables.rows import Table
from simnet.network import lazy_networkx as nx

_Links = list[tuple[str, str]]


def check_for_ids(table: Table, first_title_says_id: bool, node_count: int | None) -> None:
    """Refuse the table if its first column is more likely ids than sources, and add a note if it is as likely.

    `node_count` is the number of nodes that the file states, if it states one.
    """
    options = table.options
    rows = [row.cells for row in table.rows]
    if any(len(cells) != 3 or cells[1] == cells[2] for cells in rows):
        return
    if not first_title_says_id and not _could_start_with_ids(rows):
        return
    if options.format and _is_symmetric_adjacency_list(rows):
        return  # The format was given to tell it from an adjacency list.

    links_without_ids = [(cells[0], cells[1]) for cells in rows]
    links_after_ids = [(cells[1], cells[2]) for cells in rows]
    lengths = [cells[2] for cells in rows]
    oddities_with_ids = _count_oddities(links_after_ids, node_count)
    oddities_without_ids = _count_oddities(links_without_ids, node_count)
    if "0" in lengths:
        oddities_without_ids += 1
    # Ids that are taken for nodes tend to have one link each. Up to two dead ends are only a line of nodes.
    if _count_dead_ends(links_without_ids) > max(2, _count_dead_ends(links_after_ids) + 1):
        oddities_without_ids += 1

    ids_differ = rows[0][0] != rows[-1][0]
    with_ids = options.setting("columns", "id=1,source=2,target=3" if ids_differ else "source=2,target=3")
    if first_title_says_id or oddities_with_ids < oddities_without_ids or not any(map(is_number, lengths)):
        raise InputError(
            "The columns could be source, target and length, or id, source and target. "
            f"Set {options.setting('columns', 'source=1,target=2,length=3')} or {with_ids}."
        )
    if oddities_with_ids == oddities_without_ids:
        table.note(f"the first column was read as the source. If it holds the links' ids, set {with_ids}.")


def _could_start_with_ids(rows: list[list[str]]) -> bool:
    """Whether the first cells are all different or all alike, and the other two columns could be a link's ends."""
    first, second, third = ({cells[column] for cells in rows} for column in range(3))
    if len(first) not in (1, len(rows)) or len(rows) < 3 or len(third) < 2:
        return False
    nodes = second | third
    ends_share_nodes = not second.isdisjoint(third)
    if not are_whole_numbers(nodes):
        return ends_share_nodes and not any(map(is_number, third))
    if not are_whole_numbers(first):
        return ends_share_nodes and not any(map(is_number, first))
    ids = [int(cells[0]) for cells in rows]
    ids_count_up = ids == list(range(ids[0], ids[0] + len(ids)))
    nodes_are_densely_numbered = max(map(int, nodes)) <= len(nodes)
    if ids_count_up and nodes_are_densely_numbered:
        return True
    return ends_share_nodes and len(first) > 1 and first.isdisjoint(nodes)


def _is_symmetric_adjacency_list(rows: list[list[str]]) -> bool:
    """Whether, with each row read as a node and its neighbours, every neighbour lists the node too."""
    arcs = {(cells[0], neighbour) for cells in rows for neighbour in cells[1:]}
    return all((head, tail) in arcs for tail, head in arcs)


def _count_oddities(links: _Links, node_count: int | None) -> int:
    """How many of these the links give: self-loops, parallel links, several components, the wrong number of nodes."""
    graph = nx.Graph(links)
    has_self_loops = any(source == target for source, target in links)
    # A list of arcs has every link twice, once each way.
    has_parallel_links = len(set(links)) < len(links) or len(links) not in (graph.size(), 2 * graph.size())
    is_disconnected = not nx.is_connected(graph)
    contradicts_count = node_count not in (None, len(graph))
    return sum((has_self_loops, has_parallel_links, is_disconnected, contradicts_count))


def _count_dead_ends(links: _Links) -> int:
    """How many nodes have only one link."""
    degrees = Counter(end for link in links for end in link)
    return list(degrees.values()).count(1)
