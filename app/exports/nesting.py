"""A form as JSON: its own fields under `fields`, and the rows of its tables under `tables`."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from templates_forms.cells import marked_names, own_fields, used_rows
from templates_forms.schema import Field
from worker.results import FormResult


def nested_records(
    forms: Iterable[FormResult], columns: Sequence[Field], table: str | None
) -> Iterator[dict[str, Any]]:
    """With `table`, a record for each of its rows that holds that row alone, or one where it has none."""
    marked = marked_names(columns)
    for form in forms:
        tables = {
            name: [{"row": number, "fields": cells} for number, cells in rows.items()]
            for name, rows in used_rows(form.fields, marked).items()
        }
        record = dict(form) | {"fields": own_fields(form.fields), "tables": tables}
        if table is None:
            yield record
        else:
            for rows in [[row] for row in tables.get(table, [])] or [[]]:
                yield record | {"tables": {table: rows}}
