"""What a correction means for the other fields of its form. What no person has seen may be flagged."""

from collections.abc import Sequence

from inkrow_core.flags import Flag, Reason
from store import forms
from store.tables import FieldValue
from templates_forms.cells import cell_place, marked_names, used_rows
from templates_forms.checks import broken_checks
from templates_forms.rosters import roster_key
from templates_forms.schema import Cell, Check, Template
from templates_forms.schema.tables import cell_name
from templates_forms.values import clean_value


def recheck(template: Template, fields: Sequence[FieldValue], corrected: set[str]) -> None:
    by_name = {field.name: field for field in fields}
    if corrected:
        _flag_contradicted(template, by_name, corrected)
    for name in corrected:
        _flag_dittos_below(template, by_name, name)
    for check in template.checks:
        if check.fill and by_name.keys() >= {*check.fields, *check.fill}:
            _fill_from_roster(template, check, by_name)


def _flag(field: FieldValue, reason: Reason) -> None:
    if not field.flagged and field.reviewed_at is None:
        field.flagged, field.spot_check, field.has_passed = True, False, True
        field.draw_probability = field.recognizer = None
        field.reason, field.reason_codes = reason, [reason.flag.code]


def _flag_contradicted(template: Template, fields: dict[str, FieldValue], corrected: set[str]) -> None:
    """A correction can break a check, or let one be made that waited. A table's unused rows are spared."""
    for names, reason in broken_checks(template, forms.legible_values(list(fields.values()))):
        if corrected.intersection(names):
            used = used_rows(fields, marked_names(template.fields))
            for name in names:
                if not (place := cell_place(name)) or place.row in used[place.table]:
                    _flag(fields[name], reason)


def _flag_dittos_below(template: Template, fields: dict[str, FieldValue], name: str) -> None:
    """They took the value as it was read, and are offered the one that it has now."""
    cell, value = template.field(name), fields[name].value
    if not isinstance(cell, Cell) or not cell.column.ditto:
        return
    row = cell.row
    while below := fields.get(cell_name(cell.table, row := row + 1, cell.column.name)):
        problem = clean_value(cell, below.text).problem
        if problem is None or problem.flag is not Flag.DITTO:
            return
        if below.reviewed_at is None and below.value != value:
            _flag(below, problem)
            below.alternatives = list(dict.fromkeys([value, *below.alternatives]))


def _fill_from_roster(template: Template, check: Check, fields: dict[str, FieldValue]) -> None:
    """What a roster fills follows the row that the form names, and is empty while none is sure."""
    assert check.roster
    own = [fields[name] for name in check.fields]
    keys = {at: roster_key(template.field(row.name), row.value) for at, row in enumerate(own) if row.value}
    is_sure = not any(row.needs_review or row.answer for row in own)
    rows = check.roster.rows_with(keys) if is_sure else []
    for name, column in zip(check.fill, check.roster.fills, strict=True):
        texts, filled = {column[row] for row in rows}, fields[name]
        text = texts.pop() if len(texts) == 1 else ""
        if text != filled.machine_value and not filled.holds_work:
            filled.text = filled.machine_value = filled.value = text
            filled.revision += 1
