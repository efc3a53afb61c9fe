"""Results as CSV, XLSX or JSON Lines, streamed."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, cast

from app.exports.nesting import nested_records
from app.exports.sheets import ExportedForm, check_table, sheet_of_forms, sheet_of_table, sheets_of_book
from app.exports.text import csv_chunks, jsonl_chunks
from templates_forms.schema import Field
from worker.results import FormResult

ExportFormat = Literal["csv", "xlsx", "jsonl"]

MEDIA_TYPES: dict[ExportFormat, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "jsonl": "application/x-ndjson",
}


def export_chunks(
    format: ExportFormat,
    forms: Iterable[ExportedForm],
    columns: Sequence[Field],
    *,
    table: str | None = None,
    extra: Sequence[str] = (),
) -> Iterator[bytes]:
    """The file's bytes, piece by piece. `forms` is read as the pieces are asked for.

    `columns` are the fields of the forms' templates, cells included. With `table`, there is one row for each
    row of that table. `extra` names further attributes of the forms, which become the last columns.
    JSON Lines needs whole `FormResult`s.
    """
    if table is not None:
        check_table(table, columns)
    if format == "jsonl":
        return jsonl_chunks(nested_records(cast(Iterable[FormResult], forms), columns, table))
    if format == "csv":
        sheet = sheet_of_table(table, columns, extra) if table else sheet_of_forms(columns, extra)
        return csv_chunks(forms, sheet)

    from app.exports.xlsx import xlsx_chunks  # only here: it slows every start

    return xlsx_chunks(
        forms, [sheet_of_table(table, columns, extra)] if table else sheets_of_book(columns, extra)
    )
