"""CSV and JSON Lines."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_json

from app.exports.sheets import ExportedForm, Sheet

# Spreadsheets skip leading white space, and East Asian ones take the full-width signs too.
_FORMULA_START = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-([0-9]+([.,][0-9]+)?|\.[0-9]+)")
# Valid in a JSON string, but some readers split lines at them.
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}


def csv_chunks(forms: Iterable[ExportedForm], sheet: Sheet) -> Iterator[bytes]:
    # Without the byte-order mark, Excel reads Devanagari in the computer's code page.
    yield codecs.BOM_UTF8 + _csv_lines([sheet.headings])
    for form in forms:
        yield _csv_lines(sheet.texts(form, line) for line in sheet.lines(form))


def jsonl_chunks(records: Iterable[BaseModel | dict[str, Any]]) -> Iterator[bytes]:
    for record in records:
        yield to_json(record).decode().translate(_LINE_BREAKS).encode() + b"\n"


def _csv_lines(rows: Iterable[list[str]]) -> bytes:
    lines = io.StringIO()
    csv.writer(lines).writerows(map(_as_text, cells) for cells in rows)
    return lines.getvalue().encode(errors="replace")


def _as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA_START.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell
