"""Reads the sheets of an Excel workbook as rows of text.

openpyxl reads .xlsx and xlrd reads .xls. Both are optional, and are imported only when a workbook is met.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from simnet import limits
from simnet.errors import InputError
from simnet.files.tables.cells import ExactNumber, clean_cell
from simnet.files.tables.rows import Row

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"  # An .xlsx file is a zip archive.
# For each sheet: its title, whether it is visible, and the values in each of its rows.
_RawSheets = Iterator[tuple[str, bool, Iterable[list[Any]]]]


class Sheet(NamedTuple):
    """One sheet of a workbook, without its blank rows."""

    title: str
    visible: bool
    rows: list[Row]


def is_workbook(data: bytes) -> bool:
    """Whether the bytes start as an .xlsx or .xls file does."""
    return data.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


def read_sheets(data: bytes) -> list[Sheet]:
    """The sheets of a workbook that hold a table, which takes a row with at least two filled cells."""
    read_raw_sheets = _read_xls if data.startswith(_XLS_SIGNATURE) else _read_xlsx
    sheets = []
    cell_count = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for title, visible, raw_rows in read_raw_sheets(data):
                rows = []
                for line, values in enumerate(raw_rows, 1):
                    cell_count += 1 + len(values)  # An empty row takes time too.
                    limits.require(cell_count, limits.WORKBOOK_CELLS, "cells", "Save the table as CSV.")
                    cells = list(map(_cell_text, values))
                    if any(cells):
                        rows.append(Row(line, cells))
                if any(sum(map(bool, row.cells)) > 1 for row in rows):
                    sheets.append(Sheet(title, visible, rows))
    except ImportError:
        raise InputError(
            "Workbooks need more packages: pip install openpyxl defusedxml xlrd. Or save as CSV."
        ) from None
    except InputError:
        raise
    except Exception:  # The libraries let errors of many kinds through from a damaged file.
        raise InputError("This is not a whole workbook, or it has a password. Save it again as .xlsx or CSV.") from None
    return sheets


def _read_xlsx(data: bytes) -> _RawSheets:
    """The sheets of an .xlsx file. One with formulas is opened twice: for their results, and for their text."""
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked_size = sum(member.file_size for member in archive.infolist())
    limits.require(unpacked_size, limits.FILE_BYTES, "bytes unpacked", "Save the table as CSV.")
    has_formulas = any(re.search(rb"[<:]f[ >]", archive.read(member)) for member in archive.infolist())
    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else values
    for value_sheet, formula_sheet in zip(values.worksheets, formulas.worksheets, strict=True):
        # Some programs record a wrong size for a sheet.
        value_sheet.reset_dimensions()
        formula_sheet.reset_dimensions()
        rows = _rows_with_formulas(value_sheet, formula_sheet) if has_formulas else map(list, value_sheet.values)
        yield value_sheet.title, value_sheet.sheet_state == "visible", rows


def _rows_with_formulas(value_sheet: Any, formula_sheet: Any) -> Iterator[list[Any]]:
    """Each row's values, with the text of any formula that was never calculated, for a clear error later."""
    for cells, formulas in zip(value_sheet.rows, formula_sheet.values, strict=True):
        # A formula that gave "" has no value either, but its type is "str".
        yield [
            formula if cell.value is None and cell.data_type != "str" else cell.value
            for cell, formula in zip(cells, formulas, strict=True)
        ]


def _read_xls(data: bytes) -> _RawSheets:
    """The sheets of an .xls file. An error value becomes its text, since its code would pass for a number."""
    import xlrd

    def value(cell: Any) -> Any:
        return xlrd.error_text_from_code.get(cell.value, "#N/A") if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True).sheets():
        yield sheet.name, not sheet.visibility, (list(map(value, row)) for row in sheet.get_rows())


def _cell_text(value: object) -> str:
    """A workbook's value as the text of a table's cell."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else ExactNumber(value)
    return "" if value is None else clean_cell(str(value))
