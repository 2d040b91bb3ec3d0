"""The value of the option `columns` that a message suggests for a table with no header."""

from collections.abc import Mapping, Sequence

from simnet.files.text.amount_cells import is_amount
from simnet.files.text.tables import Table
from simnet.network.topology import Topology

_ROWS_SAMPLED = 200


def likely_columns(table: Table, topology: Topology, roles: Sequence[str], known: Mapping[str, int] = {}) -> str:
    """The ends are the first two neighbouring columns of nodes. The `roles` take the columns of numbers, in order.

    `known` has the positions of roles that the caller has found. A role that no column fits gets the next number.
    """
    width = len(table.rows[-1].cells)
    rows = [row.cells for row in table.rows if len(row.cells) == width][-_ROWS_SAMPLED:]
    if len(rows) > 1 and not any(is_amount(cell) or topology.find(cell) is not None for cell in rows[0]):
        rows = rows[1:]

    def has_ends(at: int) -> bool:
        return all(len(set(map(topology.find, cells[at : at + 2])) - {None}) == 2 for cells in rows)

    def counts_rows(at: int) -> bool:
        return any([cells[at] for cells in rows] == [str(base + row) for row in range(len(rows))] for base in (0, 1))

    first = next(filter(has_ends, range(width - 1)), None if known else 0)
    columns = {} if first is None else {"source": first, "target": first + 1}
    columns |= known
    free = [at for at in range(width) if at not in columns.values() and all(is_amount(cells[at]) for cells in rows)]
    if len(free) > len(roles) and counts_rows(free[0]):
        free = free[1:]
    for role in roles:
        columns[role] = free.pop(0) if free else max(columns.values()) + 1
    return ",".join(f"{role}={at + 1}" for role, at in columns.items())
