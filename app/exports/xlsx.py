"""An Excel workbook. Rows go to a temporary file as they come, so memory stays flat."""

import functools
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from app.exports.table import LEADING_COLUMNS, header, row
from templates_forms.schema import Field
from worker.results import FormResult

ROWS_A_SHEET = 1_048_575
DOUBTFUL_COLOUR = "#FFE699"

_NUMERIC_TYPES = ("number", "checkbox", "signature", "photo")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(?:\.([0-9]+))?")
_EXCEL_DIGITS = 15
_LEADING_WIDTHS = (28, 7, 14, 24, 24)


def xlsx_chunks(forms: Iterable[FormResult], columns: Sequence[Field]) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory(prefix="inkrow-") as folder:
        path = Path(folder, "export.xlsx")
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(path, options) as book:
            _fill(book, forms, columns)
        with path.open("rb") as file:
            while chunk := file.read(2**16):
                yield chunk


def _fill(book: xlsxwriter.Workbook, forms: Iterable[FormResult], columns: Sequence[Field]) -> None:
    @functools.cache
    def style(number_format: str, doubtful: bool) -> Format:
        return book.add_format(
            {"num_format": number_format} | ({"bg_color": DOUBTFUL_COLOUR} if doubtful else {})
        )

    numeric = [name == "page" for name in LEADING_COLUMNS] + [
        field.type in _NUMERIC_TYPES for field in columns
    ]
    sheet, line = _add_sheet(book, columns), 0
    for form in forms:
        if line == ROWS_A_SHEET:
            sheet, line = _add_sheet(book, columns), 0
        line += 1
        doubtful = [name == "status" and form.status not in ("ok", "blank") for name in LEADING_COLUMNS]
        doubtful += [field.name in form.fields and form.fields[field.name].needs_review for field in columns]
        for place, value in enumerate(row(form, columns)):
            number_format = _number_format(value) if numeric[place] else None
            if number_format:
                sheet.write_number(line, place, float(value), style(number_format, doubtful[place]))
            elif value or doubtful[place]:
                _write_text(sheet, line, place, value, style("@", doubtful[place]))
        sheet.autofilter(0, 0, line, len(numeric) - 1)


def _add_sheet(book: xlsxwriter.Workbook, columns: Sequence[Field]) -> Worksheet:
    number = len(book.worksheets()) + 1
    sheet = book.add_worksheet("Forms" if number == 1 else f"Forms {number}")
    widths = [*_LEADING_WIDTHS, *(24 if field.type in ("text", "email") else 12 for field in columns)]
    bold = book.add_format({"bold": True, "bottom": 1})
    for place, (name, width) in enumerate(zip(header(columns), widths, strict=True)):
        sheet.set_column(place, place, max(width, len(name) + 4))
        sheet.write_string(0, place, name, bold)
    sheet.freeze_panes(1, 1)
    # Excel would offer to "mend" 007 into 7.
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    return sheet


def _number_format(value: str) -> str | None:
    """The format that shows this number as written, or None where Excel would lose a zero or a digit."""
    number = _PLAIN_NUMBER.fullmatch(value)
    if not number or sum(map(str.isdigit, value)) > _EXCEL_DIGITS:
        return None
    return f"0.{'0' * len(number[2])}" if number[2] else "0"


def _write_text(sheet: Worksheet, line: int, place: int, text: str, style: Format) -> None:
    if not text:
        sheet.write_blank(line, place, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(line, place, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(line, place, text, style)
