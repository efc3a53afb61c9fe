"""Finds the list of choices in a text file or a spreadsheet's CSV."""

from templates_forms.schema import MAX_CHOICES, FieldKeys
from templates_forms.textfiles import TextFileError, table_rows

_HEADING_ROWS = 10


def read_choices(field: FieldKeys, content: bytes) -> list[str]:
    name = field.choices_file or ""
    rows = table_rows(content, name)
    if heading := _find_heading(field, rows):
        row, column = heading
        entries = [cells[column] for cells in rows[row + 1 :] if len(cells) > column]
    elif field.choices_column:
        raise TextFileError(f'"{name}" has no column headed "{field.choices_column}".')
    else:
        entries = _only_column(rows, name)
    choices = list(dict.fromkeys(entry for entry in entries if entry))
    if not 1 <= len(choices) <= MAX_CHOICES:
        raise TextFileError(f'"{name}" has {len(choices):,} choices; it needs 1 to {MAX_CHOICES:,}.')
    if max(map(len, choices)) > 500:
        raise TextFileError(f'"{name}" has a choice of more than 500 characters. Is a quote left open?')
    return choices


def _find_heading(field: FieldKeys, rows: list[list[str]]) -> tuple[int, int] | None:
    """The last heading near the top, since a title above it may use the same word."""
    given = [field.choices_column] if field.choices_column else [field.name, field.name + "s", field.label]
    headings = {_loose(heading) for heading in given if heading}
    found = [
        (row, column)
        for row, cells in enumerate(rows[:_HEADING_ROWS])
        for column, cell in enumerate(cells)
        if _loose(cell) in headings
    ]
    return found[-1] if found else None


def _loose(heading: str) -> str:
    return heading.casefold().replace("_", " ").strip(" :")


def _only_column(rows: list[list[str]], name: str) -> list[str]:
    filled = [number for number, cells in enumerate(rows) if cells]
    if any(sum(map(bool, rows[number])) > 1 for number in filled):
        raise TextFileError(f'"{name}" has several columns. Name the one to use with "choices_column".')
    # A first row that stands apart from the two after it is a title.
    if len(filled) > 2 and filled[1] - filled[0] > filled[2] - filled[1]:
        filled = filled[1:]
    return [max(rows[number]) for number in filled]
