"""A stored form as the record that `inkrow read` gives, with its id and what people have corrected."""

from pydantic import SerializeAsAny

from app.api.schemas import form_head
from store.forms import WholeForm
from store.tables import FieldValue
from worker.results import FieldResult, FormResult, SourcePage


class ReviewedField(FieldResult):
    machine_value: str
    reviewed_by: str


class ExportRecord(FormResult):
    id: int
    fields: dict[str, SerializeAsAny[FieldResult]]


def _field(row: FieldValue) -> FieldResult:
    return (ReviewedField if row.reviewed_at else FieldResult).model_validate(row, from_attributes=True)


def export_record(whole: WholeForm) -> ExportRecord:
    return ExportRecord(
        **form_head(whole),
        fields={row.name: _field(row) for row in whole.fields},
        pages=[
            SourcePage(file=page.file_name, page=page.number, template_page=page.template_page)
            for page in whole.pages
        ],
    )
