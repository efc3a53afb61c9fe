"""Stored forms as the records that the exports take, with their ids and what people have corrected."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import SerializeAsAny

from app.api.schemas import form_head
from store.forms import FormValues, Value, WholeForm
from worker.results import FieldResult, FormResult, SourcePage


class ReviewedField(FieldResult):
    machine_value: str
    reviewed_by: str


class AnsweredField(ReviewedField):
    answer: str


class ExportRecord(FormResult):
    id: int
    fields: dict[str, SerializeAsAny[FieldResult]]


@dataclass(slots=True)
class SheetRow:
    """All that CSV and XLSX show of a form. Whole records would cost several times as much."""

    file: str
    page: int
    status: str
    reason: str | None
    fields: Mapping[str, Value]

    @classmethod
    def of(cls, loaded: FormValues, *more: Any) -> Self:
        form = loaded.form
        return cls(form.file_name, form.page_number, form.status, form.reason, loaded.fields(), *more)


def _field(field: dict[str, Any]) -> FieldResult:
    shape = AnsweredField if field["answer"] else ReviewedField if field["reviewed_at"] else FieldResult
    return shape.model_validate(field)


def export_record(whole: WholeForm) -> ExportRecord:
    return ExportRecord(
        **form_head(whole),
        fields={field["name"]: _field(field) for field in whole.fields},
        pages=[
            SourcePage(file=page.file_name, page=page.number, template_page=page.template_page)
            for page in whole.pages
        ],
    )
