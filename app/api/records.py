"""A stored form as the record that `inkrow read` gives, with its id and what people have corrected."""

from typing import Any

from pydantic import SerializeAsAny

from app.api.schemas import form_head
from store.forms import WholeForm
from worker.results import FieldResult, FormResult, SourcePage


class ReviewedField(FieldResult):
    machine_value: str
    reviewed_by: str


class ExportRecord(FormResult):
    id: int
    fields: dict[str, SerializeAsAny[FieldResult]]


def _field(field: dict[str, Any]) -> FieldResult:
    return (ReviewedField if field["reviewed_at"] else FieldResult).model_validate(field)


def export_record(whole: WholeForm) -> ExportRecord:
    return ExportRecord(
        **form_head(whole),
        fields={field["name"]: _field(field) for field in whole.fields},
        pages=[
            SourcePage(file=page.file_name, page=page.number, template_page=page.template_page)
            for page in whole.pages
        ],
    )
