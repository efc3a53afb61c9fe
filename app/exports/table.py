"""The columns that CSV and XLSX share."""

from collections.abc import Sequence

from templates_forms.schema import Field
from worker.results import FormResult

LEADING_COLUMNS = ("file", "page", "status", "reason", "review")


def distinct_columns(fields: Sequence[Field]) -> list[Field]:
    """Fields of one name, from several templates or versions, share a column."""
    first: dict[str, Field] = {}
    for field in fields:
        first.setdefault(field.name, field)
    return list(first.values())


def header(columns: Sequence[Field]) -> list[str]:
    return [*LEADING_COLUMNS, *(column.name for column in columns)]


def row(form: FormResult, columns: Sequence[Field]) -> list[str]:
    doubtful = ";".join(name for name, field in form.fields.items() if field.needs_review)
    values = (form.fields[column.name].value if column.name in form.fields else "" for column in columns)
    return [form.file, str(form.page), form.status, form.reason or "", doubtful, *values]
