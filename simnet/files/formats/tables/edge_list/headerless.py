"""Infers the columns of an edge list whose header, if it has one, names no source and target.

Two or three columns are taken as source, target and length, unless a title or the cells speak against it. More columns
are refused, with a likely value for the option `columns`.
"""

import re

from simnet.errors import InputError
from simnet.files.formats.tables.edge_list.counts import StatedCount
from simnet.files.formats.tables.edge_list.ids import check_for_ids
from simnet.files.formats.tables.edge_list.preamble import ENDS_BY_NUMBER, is_pandas_index_header
from simnet.files.formats.tables.edge_list.titles import is_not_a_length, with_link_columns
from simnet.files.tables.cells import is_number
from simnet.files.tables.headers import Header, header_by_position
from simnet.files.tables.rows import SPACES, Row, Table
from simnet.network.building.attributes import AXES, link_fields, normalise_title

_USUAL_ROLES = ("source", "target", "length")
_ID_TITLES = ("id", "link", "linkid", "edge", "edgeid")
_ROWS_SAMPLED = 200
_LONG_LINK = 20
"""Beside links that are longer than this, the length 2 of a row "0,1,2" stands out."""


def infer_columns(table: Table, unknown_header: Row | None, counts: list[StatedCount]) -> Header:
    """The columns of the links in the table. `unknown_header` is a row of titles that stood above them, if one did."""
    width = len(table.rows[0].cells)
    if unknown_header:
        _refuse_table_of_nodes(table, unknown_header)
        if is_pandas_index_header(unknown_header) and width <= 1 + len(_USUAL_ROLES):
            return _columns_after_pandas_index(width)
    _require_two_or_three_cells(table)

    table.place.line = (unknown_header or table.rows[0]).line
    titles = unknown_header.cells if unknown_header and len(unknown_header.cells) == 3 else []
    if header := _columns_round_titled_length(table, titles):
        return header
    check_for_ids(
        table,
        first_title_says_id=bool(titles) and normalise_title(titles[0]) in _ID_TITLES,
        node_count=counts[0].value if len(counts) > 1 else None,
    )
    if titles and normalise_title(titles[2]) == "weight":
        # MATLAB's tables of edges call the length so.
        setting = table.options.setting("length_unit", "none")
        table.note(f"'{titles[2]}' was read as the length. If it is not, set {setting}.")
    elif titles and is_not_a_length(titles[2]):
        return with_link_columns(table, Header({"source": 0, "target": 1}, titles))
    header = header_by_position(table, _USUAL_ROLES)
    if not unknown_header:
        _check_for_pandas_header(table)
    _require_numeric_length(table)
    return header


def _columns_after_pandas_index(width: int) -> Header:
    """The usual columns, after one of row numbers. A first row that is too short still gets a column for each end."""
    roles = _USUAL_ROLES[: max(2, width - 1)]
    return Header({role: column for column, role in enumerate(roles, 1)}, ["index"] + [""] * len(roles))


def _refuse_table_of_nodes(table: Table, header_row: Row) -> None:
    """Refuse a table whose titles include a pair of coordinates."""
    titles = set(map(normalise_title, header_row.cells[1:]))
    if any(titles.issuperset(axes) for axes in AXES):
        table.place.line = header_row.line
        raise InputError("This is a table of nodes and their positions. Give the table of links.")


def _require_two_or_three_cells(table: Table) -> None:
    """Refuse the first row that has another number of cells, with the likeliest remedy."""
    options = table.options
    first_cells = {row.cells[0] for row in table.rows}
    could_be_adjacency_list = len(first_cells) == len(table.rows) and all(
        first_cells.issuperset(row.cells) for row in table.rows
    )
    for cells in table:
        if 2 <= len(cells) <= 3:
            continue
        fault = f"A link is two nodes and perhaps a length, but this row has {len(cells)} cell(s)."
        if could_be_adjacency_list:
            raise InputError(
                f"{fault} Mend it or, if each row is a node and its neighbours, "
                f"set {options.setting('format', 'adjacency-list')}."
            )
        if len(cells) > 3 and len(table.rows[0].cells) > 3:
            raise InputError(
                f"No header says which of these {len(cells)} columns are the source, the target and the length. "
                f"Add one, or number them, like {options.setting('columns', _suggest_columns(table))}."
            )
        raise InputError(
            f"{fault} Mend the row, with quotes round a name that has spaces. "
            f"If the file is no list of links, name its format, like {options.setting('format', 'matrix')}."
        )


def _suggest_columns(table: Table) -> str:
    """A likely value of `columns`: two neighbouring columns that share names, and the next if it has numbers."""
    width = len(table.rows[0].cells)
    rows = [row.cells for row in table.rows[:_ROWS_SAMPLED] if len(row.cells) == width]
    values = [set(column) for column in zip(*rows, strict=True)]

    def score_as_ends(column: int) -> tuple[bool, float]:
        has_no_self_loops = all(cells[column] != cells[column + 1] for cells in rows)
        names = values[column] | values[column + 1]
        share_in_both = len(values[column] & values[column + 1]) / len(names)
        # Nodes recur, as ids and ports do not.
        repeats = 2 * len(rows) - len(names)
        return has_no_self_loops, share_in_both * repeats

    source = max(range(width - 1), key=score_as_ends)
    length = source + 2
    suggested = f"source={source + 1},target={source + 2}"
    if length < width and all(map(is_number, values[length])):
        suggested += f",length={length + 1}"
    return suggested


def _columns_round_titled_length(table: Table, titles: list[str]) -> Header | None:
    """The columns of a table of three in which a title names the length: the other two are the ends. Otherwise None."""
    length_title = link_fields(tuple(titles)).get("length")
    if length_title is None:
        return None
    length = titles.index(length_title)
    # Three words with spaces between may be a title of the whole table, such as "Distances between cities".
    if length != 2 and table.separator == SPACES:
        return None
    source, target = (column for column in range(3) if column != length)
    return Header({"source": source, "target": target, "length": length}, titles)


def _check_for_pandas_header(table: Table) -> None:
    """Refuse or note a first row "0,1" or "0,1,2". It is a link, but also pandas's header for unnamed columns."""
    options = table.options
    first, *rest = (row.cells for row in table.rows)
    if first not in (["0", "1"], ["0", "1", "2"]) or table.separator == SPACES or not rest:
        return
    has_length = len(first) == 3
    other_names = {cell for cells in rest for cell in cells[:2]}
    lengths = [table.numbers.read(cells[2], "length") for cells in rest if len(cells) > 2 and is_number(cells[2])]
    # If no other row names node 0, one long link is enough to cast doubt. Otherwise all must be long.
    compared_length = min(lengths, default=0) if "0" in other_names else max(lengths, default=0)
    is_listed_again = any(cells[:2] == first[:2] for cells in rest)
    is_odd_as_a_link = has_length and (compared_length > _LONG_LINK or is_listed_again)
    has_opposite_arc = ["1", "0", *first[2:]] in rest

    as_header = options.setting("columns", "source=0,target=1,length=2" if has_length else "source=0,target=1")
    as_link = options.setting("columns", f"{ENDS_BY_NUMBER},length=3" if has_length else ENDS_BY_NUMBER)
    if other_names.isdisjoint(first[:2]) or (is_odd_as_a_link and not has_opposite_arc):
        raise InputError(
            f"'{','.join(first)}' could be a header, as pandas writes, or a link. Set {as_header} or {as_link}."
        )
    if not has_opposite_arc:
        table.note(f"'{','.join(first)}' was read as a link. If it is a header, set {as_header}.")


def _require_numeric_length(table: Table) -> None:
    """Refuse a first link whose third cell does not start like a number, as the column may then hold no lengths."""
    cells = table.rows[0].cells
    if len(cells) > 2 and not re.match(r"\W?\d", cells[2]):
        raise InputError(
            f"The length '{cells[2]}' is not a number. Mend it, or if the third column is no length, "
            f"number the columns, like {table.options.setting('columns', ENDS_BY_NUMBER)}."
        )
