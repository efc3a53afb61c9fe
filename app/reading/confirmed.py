"""Reads confirmed rows, from an export or a truth.csv, into each template's field memory."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from app.terminal import say
from templates_forms.cells import cell_place
from templates_forms.schema import WRITTEN_TYPES, Template
from templates_forms.spreadsheets import find_heading, loose_heading, sheets_of, unformatted_digits
from templates_forms.textfiles import TextFileError
from worker.assembly import Knowledge
from worker.recognition import Memory

_UNKNOWN = "?"
_NOT_READ = ("rejected", "failed", "blank")
_FORMULA_SIGNS = ("'=", "'+", "'-", "'@")


def load_knowledge(paths: Sequence[Path], templates: Mapping[str, Template]) -> dict[str, Knowledge]:
    if not paths:
        return {}
    memories = {name: Memory(template) for name, template in templates.items()}
    for path in paths:
        try:
            sheets = sheets_of(path.read_bytes(), path.name)
        except OSError as error:
            raise TextFileError(f"Cannot open {path}: {error.strerror}.") from None
        tables = [
            (name, columns, table)
            for name, template in templates.items()
            for columns in [_columns(template)]
            for sheet in sheets
            if (table := find_heading([sheet], columns.__contains__))
        ]
        if not tables:
            raise TextFileError(
                f"{path} has no column headed with the name of one of the template's written fields."
            )
        cells = [(name, *cell) for name, columns, table in tables for cell in _confirmed(columns, *table)]
        for name, field, text in cells:
            is_digits = templates[name].field(field).type == "digits"
            memories[name].add(field, unformatted_digits(text) if is_digits else text)
        if not cells:
            say(f"{path} holds no confirmed values.", "yellow")
    return {name: Knowledge(memory) for name, memory in memories.items()}


def _columns(template: Template) -> dict[str, str]:
    """The written field that each heading may mean. Any of a column's cells stands for all of them."""
    written = [field for field in template.fields if field.type in WRITTEN_TYPES]
    columns = {loose_heading(field.plain_label): field.name for field in written[::-1] if field.plain_label}
    columns |= {loose_heading(field.plain_name): field.name for field in written[::-1]}
    return columns | {loose_heading(field.name): field.name for field in written}


def _confirmed(
    columns: dict[str, str], headings: list[str], rows: list[list[str]]
) -> Iterator[tuple[str, str]]:
    """Each field's name with a text. An export names the fields that are still flagged under `review`."""
    seen: set[tuple[str | None, str | None, str]] = set()
    for row in rows:
        cells = dict(zip(headings, row, strict=False))
        if cells.get("status") in _NOT_READ or (row and list(map(loose_heading, row)) == headings):
            continue
        flagged = {_last_part(name) for name in cells.get("review", "").replace(",", ";").split(";")}
        for heading, text in cells.items():
            name = columns.get(heading)
            if not name or text in ("", _UNKNOWN) or {heading, _last_part(name)} & flagged:
                continue
            # A table's export repeats the form's own fields in each of its rows.
            if "row" in cells and not cell_place(name):
                if (key := (cells.get("file"), cells.get("page"), name)) in seen:
                    continue
                seen.add(key)
            yield name, text[1:] if text.startswith(_FORMULA_SIGNS) else text


def _last_part(name: str) -> str:
    return loose_heading(place.column if (place := cell_place(name.strip())) else name)
