"""Turns a check that names a table's columns into checks of single cells."""

from collections.abc import Sequence

from templates_forms.schema.checks import Check
from templates_forms.schema.fields import Field
from templates_forms.schema.tables import Table, cell_name

_DOWN_ONE_COLUMN = ("ordered", "equal", "same_date")
"""These compare values with each other, so given one column alone they compare its rows."""


def spell_out(check: Check, fields: Sequence[Field], tables: Sequence[Table]) -> list[Check]:
    """One check for each row, or one down the column. ValueError where the names fit no single table."""
    if check.table:
        tables = [table for table in tables if table.name == check.table]
        if not tables:
            raise ValueError(f'there is no table "{check.table}"')
    own = set() if check.table else {field.name for field in fields}
    found = {name: place for name in check.names if name not in own and (place := _column(name, tables))}
    if not found:
        return [check]
    if len({table.name for table, _ in found.values()}) > 1:
        raise ValueError("its columns must belong to one table")
    table = next(iter(found.values()))[0]
    rows = range(1, len(table.rows) + 1)

    def at(name: str, row: int) -> str:
        return cell_name(table.name, row, found[name][1]) if name in found else name

    sums_down = check.total is not None and check.total not in found
    if sums_down or (len(check.names) == 1 and check.type in _DOWN_ONE_COLUMN):
        parts = dict.fromkeys(at(name, row) for name in check.fields for row in rows)
        # The total may stand in the column's own last row.
        return [check.model_copy(update={"fields": [name for name in parts if name != check.total]})]
    return [
        check.model_copy(
            update={
                "fields": [at(name, row) for name in check.fields],
                "total": check.total and at(check.total, row),
            }
        )
        for row in rows
    ]


def _column(name: str, tables: Sequence[Table]) -> tuple[Table, str] | None:
    """A column goes by its own name, or by `table.column`."""
    places = [
        (table, column.name)
        for table in tables
        for column in table.columns
        if name in (column.name, f"{table.name}.{column.name}")
    ]
    if len(places) > 1:
        table, column = places[0]
        raise ValueError(f'several tables have a column "{name}": write it as "{table.name}.{column}"')
    return places[0] if places else None
