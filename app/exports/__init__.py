"""Results as CSV, XLSX or JSON Lines, streamed."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from app.exports.table import distinct_columns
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
    format: ExportFormat, forms: Iterable[FormResult], columns: Sequence[Field]
) -> Iterator[bytes]:
    """The file's bytes, piece by piece. `forms` is read as the pieces are asked for."""
    if format == "jsonl":
        return jsonl_chunks(forms)
    if format == "csv":
        return csv_chunks(forms, distinct_columns(columns))

    from app.exports.xlsx import xlsx_chunks  # only here: it slows every start

    return xlsx_chunks(forms, distinct_columns(columns))
