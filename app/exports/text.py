"""CSV and JSON Lines."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from pydantic import BaseModel

from app.exports.table import header, row
from templates_forms.schema import Field
from worker.results import FormResult

# Spreadsheets skip leading white space, and East Asian ones take the full-width signs too.
_FORMULA_START = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-([0-9]+([.,][0-9]+)?|\.[0-9]+)")
# Valid in a JSON string, but some readers split lines at them.
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}


def csv_chunks(forms: Iterable[FormResult], columns: Sequence[Field]) -> Iterator[bytes]:
    # Without the byte-order mark, Excel reads Devanagari in the computer's code page.
    yield codecs.BOM_UTF8 + _csv_line(header(columns))
    for form in forms:
        yield _csv_line(row(form, columns))


def jsonl_chunks(records: Iterable[BaseModel]) -> Iterator[bytes]:
    for record in records:
        yield record.model_dump_json().translate(_LINE_BREAKS).encode() + b"\n"


def _csv_line(cells: list[str]) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow(map(_as_text, cells))
    return line.getvalue().encode(errors="replace")


def _as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA_START.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell
