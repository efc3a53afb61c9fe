"""Reads text and tables as Notepad and Excel save them."""

import csv
import io
import json
import unicodedata

from inkrow_core.errors import InkrowError

_CONTROLS = {code: None for code in (*range(32), 127) if not chr(code).isspace()}


class TextFileError(InkrowError):
    code = "invalid_text_file"


def decode_text(content: bytes, name: str) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A code page is never guessed."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise TextFileError(f'"{name}" is a workbook or document, not text. Save it as "CSV UTF-8".')
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise TextFileError(
            f'"{name}", line {line}: the text is not Unicode. Save it as UTF-8 (in Excel, "CSV UTF-8").'
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def table_rows(content: bytes, name: str, any_delimiter: bool = False) -> list[list[str]]:
    """The trimmed cells of each row; an empty row is [].

    Without `any_delimiter`, only a .csv is split at commas or semicolons.
    """
    text = unicodedata.normalize("NFC", decode_text(content, name)).translate(_CONTROLS)
    first, _, rest = text.partition("\n")
    if len(declared := first.strip('"')) == 5 and declared.lower().startswith("sep="):
        text, delimiters = rest, declared[4]
    else:
        delimiters = "\t;,|" if any_delimiter or name.lower().endswith(".csv") else "\t"
    try:
        tables = [list(csv.reader(io.StringIO(text), delimiter=mark, strict=False)) for mark in delimiters]
    except (csv.Error, ValueError) as error:
        raise TextFileError(f'"{name}" cannot be read as a table: {error}.') from None
    rows = [[" ".join(cell.split()) for cell in row] for row in max(tables, key=_split_rows)]
    return [row if any(row) else [] for row in rows]


def _split_rows(table: list[list[str]]) -> int:
    """How many rows a delimiter splits into the same number of cells; 0 where that is not most of them."""
    widths = [len(row) for row in table if row]
    usual = max(set(widths), key=lambda width: (widths.count(width), width), default=1)
    return widths.count(usual) if usual > 1 else 0
