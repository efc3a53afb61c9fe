"""A roster: the list, such as a class list, whose columns some of a form's fields are."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from templates_forms.schema import Check, Field, Template
from templates_forms.spreadsheets import MAX_ROWS, find_heading, loose_heading, sheets_of, unformatted_digits
from templates_forms.textfiles import TextFileError
from templates_forms.values import clean_value
from templates_forms.values.writing import fold, plain_digits

NO_PAGE = 0
"""The `page` of a field that stands on no page, since a roster fills it."""
_LONGEST_CELL = 500
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")


def roster_key(field: Field, text: str) -> str:
    """Equal for two ways to write one value. A spreadsheet drops leading zeros, so they do not count."""
    if field.type == "text" and not (field.choices or field.choices_list):
        return fold(plain_digits(text)).replace(".", "").replace(",", "")
    value = fold(clean_value(field, text, typed=True).value)
    if field.type == "number" and "." in value:
        return value.rstrip("0").removesuffix(".")
    return (value.lstrip("0") or value[:1]) if field.type in ("digits", "phone") else value


@dataclass(frozen=True, eq=False)
class Roster:
    texts: list[list[str]]
    """For each of the check's fields, its column as it stands in the list."""
    keys: list[list[str]]
    fills: list[list[str]]
    """The same for each column to fill in."""

    @cached_property
    def _rows_by_key(self) -> list[dict[str, list[int]]]:
        indexes: list[dict[str, list[int]]] = [defaultdict(list) for _ in self.keys]
        for index, column in zip(indexes, self.keys, strict=True):
            for row, key in enumerate(column):
                index[key].append(row)
        return indexes

    def rows_with(self, keys: Mapping[int, str]) -> list[int]:
        """The rows that have these keys, by the number of their column. A cell left empty fits any."""
        rows = {row for column, key in keys.items() for row in self._rows_by_key[column].get(key, ())}
        return sorted(row for row in rows if all(self.keys[at][row] in (key, "") for at, key in keys.items()))


def with_rosters(template: Template, files: Mapping[str, bytes]) -> Template:
    """With the list of each roster check read, and a field for each column that one fills in."""
    fields = {field.name: field for field in template.fields}
    read: dict[tuple[str, ...], Roster] = {}
    checks, filled = [], []
    for check in template.checks:
        if check.file:
            own = [fields[name] for name in check.fields]
            # The rows of a table share one list.
            key = (check.file, repr((check.columns, check.fill)), *(field.plain_name for field in own))
            if key not in read:
                read[key] = read_roster(check, own, files[check.file])
            check = check.with_roster(read[key])
            filled += [_filled_field(name) for name in check.fill]
        checks.append(check)
    return template.model_copy(update={"checks": checks, "fields": [*template.fields, *filled]})


def _filled_field(name: str) -> Field:
    field = Field(name=name, box=(0, 0, 2, 2), review="doubtful", threshold=0)
    return field.model_copy(update={"page": NO_PAGE})


def read_roster(check: Check, fields: Sequence[Field], content: bytes) -> Roster:
    name = check.file or ""
    sheets = sheets_of(content, name)
    if not any(any(rows) for rows in sheets):
        raise TextFileError(f'"{name}" is empty. A roster needs a heading row, and a row for each entry.')
    wanted = [_headings(check, field.plain_name, field.plain_label) for field in fields]
    wanted += [_headings(check, fill, None) for fill in check.fill]
    known = {loose_heading(heading) for headings in wanted for heading in headings}
    heading_row, rows = find_heading(sheets, known.__contains__) or ([], [])
    places = [_place(name, heading_row, headings) for headings in wanted]
    entries = [[row[at] if at < len(row) else "" for at in places] for row in rows]
    # A printed list repeats its heading on each page.
    repeated = [heading_row[at] for at in places[: len(fields)]]
    entries = [
        entry
        for entry in entries
        if any(entry[: len(fields)])
        and not (
            loose_heading(entry[0]) == repeated[0] and loose_heading(entry[len(fields) - 1]) == repeated[-1]
        )
    ]
    if not 1 <= len(entries) <= MAX_ROWS:
        raise TextFileError(
            f'"{name}" has {len(entries):,} rows under its heading; it needs 1 to {MAX_ROWS:,}.'
        )
    columns = [list(column) for column in zip(*entries, strict=True)]
    if max(max(map(len, column)) for column in columns) > _LONGEST_CELL:
        raise TextFileError(f'"{name}" has a cell of over {_LONGEST_CELL} characters. Is a quote left open?')
    texts = [_checked(name, field, column) for field, column in zip(fields, columns, strict=False)]
    fills = columns[len(fields) :]
    keys = [_keys(field, column) for field, column in zip(fields, texts, strict=True)]
    return Roster(texts, keys, fills)


def _checked(name: str, field: Field, column: list[str]) -> list[str]:
    if not any(column):
        raise TextFileError(f'The column for "{field.plain_name}" in "{name}" is empty.')
    if field.type not in ("digits", "phone"):
        return column
    if rounded := next(filter(_SCIENTIFIC.fullmatch, column), None):
        raise TextFileError(
            f'"{name}" has {rounded} for "{field.plain_name}": a spreadsheet has rounded the number. '
            "Format the column as text, and save it again."
        )
    return [cell if cell.isdigit() else unformatted_digits(cell) for cell in column]


def _keys(field: Field, column: list[str]) -> list[str]:
    known = {text: roster_key(field, text) if text else "" for text in set(column)}
    return [known[text] for text in column]


def _headings(check: Check, name: str, label: str | None) -> list[str]:
    return [check.columns[name]] if name in check.columns else list(filter(None, [name, label]))


def _place(name: str, heading_row: list[str], headings: list[str]) -> int:
    for heading in map(loose_heading, headings):
        if heading_row.count(heading) > 1:
            raise TextFileError(f'"{name}" has two columns headed "{heading}".')
        if heading in heading_row:
            return heading_row.index(heading)
    either = '" or "'.join(headings)
    raise TextFileError(
        f'"{name}" has no column headed "{either}". Head it so, or name its heading in "columns".'
    )
