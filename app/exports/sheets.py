"""The rows and columns that CSV and XLSX share: a row for each form, or for each row of a table."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from inkrow_core.errors import InkrowError
from templates_forms.cells import Reading, marked_names, own_fields, used_rows
from templates_forms.schema import Cell, Field, FieldKeys

LEADING_COLUMNS = {"file": "text", "page": "number", "status": "text", "reason": "text", "review": "text"}


class UnknownTable(InkrowError):
    code = "table_not_found"


class ExportedForm(Protocol):
    """The part of a `FormResult` that a sheet shows."""

    @property
    def file(self) -> str: ...
    @property
    def page(self) -> int: ...
    @property
    def status(self) -> str: ...
    @property
    def reason(self) -> str | None: ...
    @property
    def fields(self) -> Mapping[str, Reading]: ...


class _Entry(NamedTuple):
    value: str
    needs_review: bool = False


Line = Mapping[str, Reading]
"""What one row of a sheet holds, by heading."""


@dataclass(frozen=True)
class Sheet:
    """One row for each form."""

    title: str
    columns: dict[str, str]
    """The heading and type of each column of values."""
    extra: dict[str, str]
    """The heading of each further column, and the attribute of a form that it shows."""

    @property
    def headings(self) -> list[str]:
        return [*LEADING_COLUMNS, *self.columns, *self.extra]

    @property
    def types(self) -> list[str]:
        return [*LEADING_COLUMNS.values(), *self.columns.values(), *("text" for _ in self.extra)]

    def lines(self, form: ExportedForm) -> Iterator[Line]:
        yield form.fields

    def texts(self, form: ExportedForm, line: Line) -> list[str]:
        doubtful = ";".join(name for name, field in line.items() if field.needs_review)
        values = (line[name].value if name in line else "" for name in self.columns)
        extra = (str(getattr(form, name) or "") for name in self.extra.values())
        return [form.file, str(form.page), form.status, form.reason or "", doubtful, *values, *extra]

    def doubts(self, form: ExportedForm, line: Line) -> list[bool]:
        leading = (name == "status" and form.status not in ("ok", "blank") for name in LEADING_COLUMNS)
        values = (name in line and line[name].needs_review for name in self.columns)
        return [*leading, *values, *(False for _ in self.extra)]


@dataclass(frozen=True)
class TableSheet(Sheet):
    """One row for each row of the table `title` that holds an entry or a doubt."""

    own_headings: dict[str, str]
    column_headings: dict[str, str]
    row_labels: dict[int, str]
    marked: frozenset[str]
    holds_every_form: bool
    """Where the sheet stands alone, a form without rows still gets one, so that no page is lost."""

    def lines(self, form: ExportedForm) -> Iterator[Line]:
        own = {self.own_headings.get(name, name): field for name, field in own_fields(form.fields).items()}
        rows = used_rows(form.fields, self.marked).get(self.title, {})
        if not rows and self.holds_every_form:
            yield own
        for number, row in rows.items():
            place = {"row": _Entry(str(number)), "row_label": _Entry(self.row_labels.get(number, ""))}
            yield {**own, **place, **{self.column_headings.get(name, name): row[name] for name in row}}


def table_names(fields: Sequence[Field]) -> list[str]:
    return list(dict.fromkeys(field.table for field in fields if isinstance(field, Cell)))


def check_table(table: str, fields: Sequence[Field]) -> None:
    if table not in (names := table_names(fields)):
        known = f"The tables are: {', '.join(names)}." if names else "The template has no tables."
        raise UnknownTable(f'There is no table "{table}". {known}')


def sheet_of_forms(fields: Sequence[Field], extra: Sequence[str]) -> Sheet:
    columns = _types(fields)
    return Sheet("Forms", columns, _extra_headings(extra, columns))


def sheet_of_table(table: str, fields: Sequence[Field], extra: Sequence[str], alone: bool = True) -> Sheet:
    own = _types([field for field in fields if not isinstance(field, Cell)])
    cells = [field for field in fields if isinstance(field, Cell) and field.table == table]
    # Spreadsheets take headings that differ only in case as one.
    own_headings = {name: f"form.{name}" if name.lower() in ("row", "row_label") else name for name in own}
    taken = {name.casefold() for name in own}
    types = _types([cell.column for cell in cells])
    column_headings = {name: f"{table}.{name}" if name.casefold() in taken else name for name in types}
    row_labels = _row_labels(cells)
    columns = {own_headings[name]: kind for name, kind in own.items()} | {"row": "number"}
    columns |= {column_headings[name]: kind for name, kind in types.items()}
    columns |= {"row_label": "text"} if row_labels else {}
    further = _extra_headings(extra, columns)
    return TableSheet(
        table, columns, further, own_headings, column_headings, row_labels, marked_names(cells), alone
    )


def sheets_of_book(fields: Sequence[Field], extra: Sequence[str]) -> list[Sheet]:
    forms = sheet_of_forms([field for field in fields if not isinstance(field, Cell)], extra)
    return [forms, *(sheet_of_table(table, fields, extra, alone=False) for table in table_names(fields))]


def _types(fields: Sequence[FieldKeys]) -> dict[str, str]:
    """Fields of one name, from several templates or versions, share a column."""
    types: dict[str, str] = {}
    for field in fields:
        types.setdefault(field.name, field.type)
    return types


def _row_labels(cells: Sequence[Cell]) -> dict[int, str]:
    """Where templates or versions label a row differently, it gets no label, since one would be wrong."""
    pairs = {(cell.row, cell.row_label) for cell in cells}
    counts = Counter(row for row, _ in pairs)
    return {row: label for row, label in pairs if label and counts[row] == 1}


def _extra_headings(extra: Sequence[str], columns: Mapping[str, str]) -> dict[str, str]:
    taken = {name.casefold() for name in columns}
    return {f"form_{name}" if name in taken else name: name for name in extra}
