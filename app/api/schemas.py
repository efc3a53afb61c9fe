"""The JSON shapes that several resources share."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

import pydantic
from pydantic import BaseModel, ConfigDict
from sqlalchemy import Select
from sqlalchemy.orm import Session

from app.api.dependencies import Paging
from store import batches, templates
from store.database import one_page
from store.forms import WholeForm
from store.tables import Batch, FieldValue
from templates_forms.cells import marked_names, own_fields, table_rows, used_rows
from worker.results import FieldResult, SourcePage

Item = TypeVar("Item")
DESK_PATTERN = r"^[A-Za-z0-9_-]{0,64}$"
Desk = Annotated[str, pydantic.Field(pattern=DESK_PATTERN)]


class FromRow(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Body(BaseModel):
    """A misspelt key is refused: ignoring it would turn a correction into a confirmation."""

    model_config = ConfigDict(extra="forbid")


class Paged(BaseModel, Generic[Item]):
    items: list[Item]
    total: int
    limit: int
    offset: int


def paged(session: Session, query: Select[Any], paging: Paging, show: Callable[[Any], Item]) -> Paged[Item]:
    rows, total = one_page(session, query, paging.limit, paging.offset)
    return Paged(items=[show(row) for row in rows], total=total, limit=paging.limit, offset=paging.offset)


class Counts(BaseModel):
    files: int
    duplicates: int
    pages: int
    pages_done: int
    forms: int
    ok: int
    needs_review: int
    rejected: int
    blank: int
    failed: int
    fields_to_review: int


class BatchOut(BaseModel):
    id: str
    name: str
    template: str | None
    status: Literal["processing", "done"]
    created_at: datetime
    created_by: str
    finished_at: datetime | None
    review_complete: bool
    """Whether all is read and no form needs a person any more."""
    counts: Counts

    @classmethod
    def of(cls, session: Session, batch: Batch, **more: Any) -> Self:
        return cls(
            id=batch.id,
            name=batch.name,
            template=batch.template,
            status="done" if batch.finished_at else "processing",
            created_at=batch.created_at,
            created_by=batch.created_by,
            finished_at=batch.finished_at,
            review_complete=batches.is_reviewed(session, batch),
            counts=Counts(**batches.counts(session, batch)),
            **more,
        )


class FieldOut(FieldResult):
    """`text`, `confidence` and `machine_value` stay the machine's; `value` follows a correction."""

    model_config = ConfigDict(from_attributes=True)

    page_id: int
    machine_value: str
    revision: int
    reviewed_by: str | None
    reviewed_at: datetime | None
    spot_check: bool
    answer: Literal["illegible", "ask", "flag"] | None
    """What `reviewed_by` said in place of a value."""
    note: str | None

    @classmethod
    def of(cls, row: FieldValue) -> "FieldOut":
        return cls.model_validate(row)


class PageOut(SourcePage):
    id: int
    waiting: bool
    width: int | None
    height: int | None


class TableRow(BaseModel):
    row: int
    fields: dict[str, FieldOut]


class FormOut(BaseModel):
    id: int
    batch_id: str
    file: str
    page: int
    template: str | None
    template_version: int | None
    status: str
    reason: str | None
    reason_codes: list[str]
    model: str | None
    duplicate: bool
    pages: list[PageOut]
    updated_at: datetime | None
    fields: dict[str, FieldOut]
    tables: dict[str, list[TableRow]]

    @classmethod
    def of(cls, session: Session, whole: WholeForm, *, all_rows: bool = False, **more: Any) -> Self:
        fields = {field["name"]: FieldOut(**field) for field in whole.fields}
        tables = table_rows(fields)
        if tables and not all_rows and whole.form.template_version_id:
            template = templates.load_version(session, whole.form.template_version_id).template
            tables = used_rows(fields, marked_names(template.fields))
        return cls(
            **form_head(whole),
            batch_id=whole.form.batch_id,
            template_version=whole.template_version,
            duplicate=any(page.duplicate for page in whole.pages),
            pages=[
                PageOut(
                    id=page.id,
                    file=page.file_name,
                    page=page.number,
                    template_page=page.template_page,
                    waiting=page.status == "waiting",
                    width=page.image_width,
                    height=page.image_height,
                )
                for page in whole.pages
            ],
            updated_at=whole.form.updated_at,
            fields=own_fields(fields),
            tables={
                name: [TableRow(row=number, fields=cells) for number, cells in rows.items()]
                for name, rows in tables.items()
            },
            **more,
        )


def form_head(whole: WholeForm) -> dict[str, Any]:
    """The keys that a form has in the API and in an export alike."""
    form = whole.form
    return {
        "id": form.id,
        "file": form.file_name,
        "page": form.page_number,
        "template": whole.template,
        "status": form.status,
        "reason": form.reason,
        "reason_codes": form.reason_codes,
        "model": form.model,
    }
