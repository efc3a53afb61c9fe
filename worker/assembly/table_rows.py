"""What a table's cells mean for each other: ditto marks, and rows that nobody used."""

import re

from inkrow_core.flags import Flag
from templates_forms.cells import MARKED_TYPES
from templates_forms.schema import Cell, Template
from templates_forms.schema.tables import cell_name
from worker.results import FieldResult, explained, flagged

_DITTO = re.compile(r"""["“”„〃 ]+|''|,,|\W*ditto\W*|- ?do ?-|ऐ(?:जन|\.)""", re.IGNORECASE)
_LIKE_DITTO = re.compile(r"[1Il|/]{2}|do|[unv]", re.IGNORECASE)
"""What a recognizer makes of ditto marks that were written large."""
_ONLY_DITTO = {Flag.DITTO.code}


def with_dittos(template: Template, fields: dict[str, FieldResult]) -> dict[str, FieldResult]:
    """Ditto marks take the value above, where their column allows them. Their text stays as written."""
    resolved = dict(fields)
    for cell, above in _repeating_cells(template):
        own, source = resolved[cell.name], resolved[above]
        if not source.value or source.value == source.text == "-":
            continue
        if _DITTO.fullmatch(own.text) and not _DITTO.fullmatch(source.value):
            settled = {"needs_review": False, **explained()} if set(own.reason_codes) <= _ONLY_DITTO else {}
            copied = {"value": source.value, "confidence": source.confidence, "alternatives": []}
            resolved[cell.name] = own.model_copy(update=copied | settled)
        elif _LIKE_DITTO.fullmatch(own.text) and own.value != source.value:
            offered = own.model_copy(update={"alternatives": [source.value, *own.alternatives]})
            resolved[cell.name] = flagged(offered, Flag.TWO_READINGS)
    return resolved


def after_checks(
    template: Template, before: dict[str, FieldResult], checked: dict[str, FieldResult]
) -> dict[str, FieldResult]:
    """Takes back the flags that checks put on unused rows, and passes a cell's doubt on to its dittos."""
    cells = [field for field in template.fields if isinstance(field, Cell)]
    used = {(cell.table, cell.row) for cell in cells if _holds_entry(cell, before[cell.name])}
    fields = checked | {cell.name: before[cell.name] for cell in cells if (cell.table, cell.row) not in used}
    for cell, above in _repeating_cells(template):
        if fields[above].needs_review and _DITTO.fullmatch(fields[cell.name].text):
            fields[cell.name] = flagged(fields[cell.name], Flag.DITTO)
    return fields


def _repeating_cells(template: Template) -> list[tuple[Cell, str]]:
    """From the top, each cell that may hold ditto marks, with the name of the one above."""
    return [
        (cell, cell_name(cell.table, cell.row - 1, cell.column.name))
        for cell in template.fields
        if isinstance(cell, Cell) and cell.column.ditto and cell.row > 1
    ]


def _holds_entry(cell: Cell, result: FieldResult) -> bool:
    return result.needs_review or result.value != ("0" if cell.type in MARKED_TYPES else "")
