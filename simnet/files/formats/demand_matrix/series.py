"""A series of demand matrices without names, as for each hour of a day: one in each row, or one below another."""

from collections.abc import Iterator

import numpy as np

from simnet.errors import InputError, counted, some
from simnet.files.text.cells import is_number
from simnet.files.text.tables import Row, Table
from simnet.network.topology import Topology

Matrix = list[Row]
"""The rows that hold one matrix's entries, in order."""


def series_in(rows: list[Row], nodes: int) -> list[Matrix]:
    """The matrices that these rows hold, or none if they are no series."""
    widths = {len(row.cells) for row in rows}
    if widths in ({nodes**2}, {nodes**2 + 1}) and all(map(is_number, rows[0].cells[1:])):
        # A cell to spare is a label, such as the time.
        matrices = [[row._replace(cells=row.cells[-(nodes**2) :])] for row in rows]
        return matrices if nodes > 2 or all(_has_zero_diagonal(matrix, nodes) for matrix in matrices) else []
    if widths == {nodes} and len(rows) > nodes > 2 and len(rows) % nodes == 0:
        matrices = [rows[start : start + nodes] for start in range(0, len(rows), nodes)]
        return matrices if all(_has_zero_diagonal(matrix, nodes) for matrix in matrices) else []
    return []


def _has_zero_diagonal(matrix: Matrix, nodes: int) -> bool:
    """Whether no node sends to itself, which tells a matrix from rows that only happen to be as many."""
    cells = [cell for row in matrix for cell in row.cells]
    return all(is_number(cell) and not cell.strip("0.,eE+") for cell in cells[:: nodes + 1])


def read_series(table: Table, matrices: list[Matrix], topology: Topology) -> Iterator[tuple[int, int, float]]:
    """The demands of the matrix that the option `matrix` picks, or each pair's mean or peak over all of them."""
    options, nodes, count = table.options, len(topology.nodes), len(matrices)
    choice = options.matrix or "1"
    table.place.line = None
    if (options.matrix is None and count > 1) or (choice.isdecimal() and int(choice) > count):
        raise InputError(
            f"The file holds {count:,} {'matrix' if count == 1 else 'matrices'} of {nodes}×{nodes} demands. "
            f"Pick one by its number, like {options.setting('matrix', '1')}; or take each pair's mean with "
            f"{options.setting('matrix', 'mean')}, or its peak with {options.setting('matrix', 'peak')}."
        )
    chosen = [matrices[int(choice) - 1]] if choice.isdecimal() else matrices
    entries = np.array([_entries(table, matrix) for matrix in chosen])
    amounts = entries.max(axis=0) if choice == "peak" else entries.mean(axis=0)
    table.place.line = None
    taken = f"number {choice}" if choice.isdecimal() else f"each pair's {choice}"
    table.note(
        f"of {counted(count, 'set')} of {nodes}×{nodes} demands, {taken} was read, source by source, "
        f"in the order of the nodes: {some(topology.names)}."
    )
    for at, amount in enumerate(amounts.tolist()):
        yield at // nodes, at % nodes, amount


def _entries(table: Table, matrix: Matrix) -> list[float]:
    """A matrix's numbers, row by row."""
    entries = []
    for row in matrix:
        table.place.line = row.line
        entries += [table.numbers.read(cell, "amount") for cell in row.cells]
    return entries
