"""Reads a table from a CSV or XLSX file, and finds its heading row."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from templates_forms.textfiles import TextFileError, table_rows
from templates_forms.values.writing import tidy

MAX_ROWS = 500_000
_MAX_COLUMNS = 2000
_MAX_UNPACKED_BYTES = 300_000_000
_HEADING_ROWS = 30


def sheets_of(content: bytes, name: str) -> list[list[list[str]]]:
    """The trimmed cells of each row of each visible sheet. A text file is one sheet; an empty row is []."""
    if not content.startswith(b"PK\x03\x04"):
        # Whatever its name, any of the usual signs may part the columns.
        return [table_rows(content, name, any_delimiter=True)]
    try:
        return _workbook_sheets(content, name)
    except TextFileError:
        raise
    except Exception:  # a damaged workbook raises whatever its ZIP or XML reader does
        raise TextFileError(f'"{name}" is damaged, or is no XLSX workbook. Save it again.') from None


def _workbook_sheets(content: bytes, name: str) -> list[list[list[str]]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise TextFileError(f'"{name}" is too large. Save only the columns that are needed.')
    sheets = []
    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # some programs state them wrongly
                rows = ([_shown(cell) for cell in row[:_MAX_COLUMNS]] for row in sheet.iter_rows())
                sheets.append([row if any(row) else [] for row in islice(rows, MAX_ROWS + _HEADING_ROWS + 1)])
    return sheets


def _shown(cell: Any) -> str:
    """A number keeps the leading zeros that its format shows."""
    value = cell.value
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if type(value) in (int, float) and float(value).is_integer():
        zeros = re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(zeros[0]) if zeros else 0)
    return "" if value is None else tidy(str(value))


def unformatted_digits(cell: str) -> str:
    """An identifier without what a spreadsheet adds to a number: 1204 for 1204.0 and for 1,204."""
    if re.fullmatch(r"\d{1,3}(?:[,.' ]\d{2,3})*[,.' ]\d{3}", cell):
        return re.sub(r"\D", "", cell)
    return re.sub(r"^(\d+)[.,]00?$", r"\1", cell)


def loose_heading(heading: str) -> str:
    return " ".join(heading.casefold().replace("_", " ").strip(" :.*").split())


def find_heading(
    sheets: Sequence[list[list[str]]], is_wanted: Callable[[str], bool]
) -> tuple[list[str], list[list[str]]] | None:
    """The row near a sheet's top with the most wanted headings, in loose form, and the rows below it."""
    best, found = (0, 0), None
    for number, rows in enumerate(sheets):
        for at, row in enumerate(rows[:_HEADING_ROWS]):
            headings = list(map(loose_heading, row))
            # Of equal rows in one sheet the last holds, since a title above it may use the same word.
            if (rank := (len(set(filter(is_wanted, headings))), -number)) >= best and rank[0]:
                best, found = rank, (headings, rows[at + 1 :])
    return found
