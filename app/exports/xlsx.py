"""An Excel workbook. Rows go to a temporary file as they come, so memory stays flat."""

import functools
import itertools
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from app.exports.sheets import ExportedForm, Sheet

ROWS_A_SHEET = 1_048_575
DOUBTFUL_COLOUR = "#FFE699"

_NUMERIC_TYPES = ("number", "checkbox", "signature", "photo")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(?:\.([0-9]+))?")
_EXCEL_DIGITS = 15
_LONGEST_TITLE = 31
_LEADING_WIDTHS = (28, 7, 14, 24, 24)


def xlsx_chunks(forms: Iterable[ExportedForm], sheets: Sequence[Sheet]) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory(prefix="inkrow-") as folder:
        path = Path(folder, "export.xlsx")
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(path, options) as book:
            _fill(book, forms, sheets)
        with path.open("rb") as file:
            while chunk := file.read(2**16):
                yield chunk


def _fill(book: xlsxwriter.Workbook, forms: Iterable[ExportedForm], sheets: Sequence[Sheet]) -> None:
    @functools.cache
    def style(number_format: str, doubtful: bool) -> Format:
        return book.add_format(
            {"num_format": number_format} | ({"bg_color": DOUBTFUL_COLOUR} if doubtful else {})
        )

    places = [(_add_worksheet(book, sheet), 0) for sheet in sheets]
    are_numeric = [[kind in _NUMERIC_TYPES for kind in sheet.types] for sheet in sheets]
    for form in forms:
        for index, sheet in enumerate(sheets):
            for line in sheet.lines(form):
                worksheet, row = places[index]
                if row == ROWS_A_SHEET:
                    worksheet.autofilter(0, 0, row, len(sheet.headings) - 1)
                    worksheet, row = _add_worksheet(book, sheet), 0
                row += 1
                cells = zip(
                    are_numeric[index], sheet.texts(form, line), sheet.doubts(form, line), strict=True
                )
                for place, (is_numeric, value, doubtful) in enumerate(cells):
                    if is_numeric and (number_format := _number_format(value)):
                        worksheet.write_number(row, place, float(value), style(number_format, doubtful))
                    elif value or doubtful:
                        _write_text(worksheet, row, place, value, style("@", doubtful))
                places[index] = worksheet, row
    for sheet, (worksheet, row) in zip(sheets, places, strict=True):
        if row:
            worksheet.autofilter(0, 0, row, len(sheet.headings) - 1)


def _add_worksheet(book: xlsxwriter.Workbook, sheet: Sheet) -> Worksheet:
    worksheet = book.add_worksheet(_free_title(book, sheet.title))
    others = sheet.types[len(_LEADING_WIDTHS) :]
    widths = [*_LEADING_WIDTHS, *(24 if kind in ("text", "email") else 12 for kind in others)]
    bold = book.add_format({"bold": True, "bottom": 1})
    for place, (name, width) in enumerate(zip(sheet.headings, widths, strict=True)):
        worksheet.set_column(place, place, max(width, len(name) + 4))
        worksheet.write_string(0, place, name, bold)
    worksheet.freeze_panes(1, 1)
    # Excel would offer to "mend" 007 into 7.
    worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    return worksheet


def _free_title(book: xlsxwriter.Workbook, wanted: str) -> str:
    """Excel takes 31 characters, ignores their case, and keeps the title History for itself."""
    taken = {"history", *(worksheet.name.lower() for worksheet in book.worksheets())}
    numbered = (f"{wanted[: _LONGEST_TITLE - 5]} {number}" for number in itertools.count(2))
    titles = itertools.chain([wanted[:_LONGEST_TITLE]], numbered)
    return next(title for title in titles if title.lower() not in taken)


def _number_format(value: str) -> str | None:
    """The format that shows this number as written, or None where Excel would lose a zero or a digit."""
    number = _PLAIN_NUMBER.fullmatch(value)
    if not number or len(number[1]) + len(number[2] or "") > _EXCEL_DIGITS:
        return None
    return f"0.{'0' * len(number[2])}" if number[2] else "0"


def _write_text(sheet: Worksheet, line: int, place: int, text: str, style: Format) -> None:
    if not text:
        sheet.write_blank(line, place, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(line, place, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(line, place, text, style)
