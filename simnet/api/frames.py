"""Makes pandas data frames for the results' `to_pandas` methods. pandas is optional, and is imported on first use."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

_HOW_TO_INSTALL = "to_pandas() needs another package: pip install pandas."
_NODE_COLUMNS = ("source", "target")
"""How the names of the columns that hold nodes end."""


def data_frame(rows: Iterable[Sequence[Any] | Mapping[str, Any]], columns: Sequence[str]) -> "DataFrame":
    """A data frame with these columns, even if there are no rows.

    Each row lists its cells in the order of `columns`, or is a dict by column. Raises ImportError without pandas.
    """
    try:
        import pandas
    except ModuleNotFoundError as error:
        if error.name != "pandas":
            raise
        raise ImportError(_HOW_TO_INSTALL, name="pandas") from None
    rows = list(rows)
    frame = pandas.DataFrame(rows, columns=list(columns))
    for position, column in enumerate(columns):
        # pandas makes floats of a mix of integers and floats, which would change the nodes that are integers.
        if column.endswith(_NODE_COLUMNS) and frame[column].dtype.kind == "f":
            nodes = [row[column] if isinstance(row, Mapping) else row[position] for row in rows]
            frame[column] = pandas.Series(nodes, dtype=object)
    return frame
