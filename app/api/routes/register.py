"""Routes for the register: all forms of one template, whatever their batch."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal, TypeVar

from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.api.dependencies import Clerk, Paging, Reader, RowId, StoreDep
from app.api.downloads import gives
from app.api.exporting import export_response
from app.api.records import ExportRecord, SheetRow, export_record
from app.api.schemas import Paged
from app.exports import MEDIA_TYPES, ExportFormat
from app.exports.sheets import ExportedForm
from store import audit, duplicates, forms, identity, register, templates
from store.connect import Store
from store.identity import Lineage
from store.tables import Batch, Form
from templates_forms.schema import Field

router = APIRouter(tags=["register"])

EXTRA_COLUMNS = ("id", "template", "batch", "duplicate_of", "updated")
Held = TypeVar("Held")


def _view(
    q: Annotated[str, Query(max_length=200, description="Words in a value or file name")] = "",
    exact: Annotated[bool, Query(description="Forgive no wrong letter")] = False,
    status: Annotated[list[Literal["ok", "needs_review"]] | None, Query()] = None,
    batch: str | None = None,
    where: Annotated[list[str] | None, Query(max_length=10, description="Such as marks>=40")] = None,
    duplicates: Annotated[bool, Query(description="Only repeated forms and their originals")] = False,
    sort: Annotated[str | None, Query(description="A field's name, file, status or @updated")] = None,
    descending: bool = False,
) -> register.View:
    return register.View(q, exact, status or (), batch, where or (), duplicates, sort, descending)


View = Annotated[register.View, Depends(_view)]


class RegisterRow(BaseModel):
    id: int
    batch: str
    batch_name: str
    file: str
    page: int
    status: str
    updated: datetime | None
    duplicate_of: int | None
    near: bool
    """Whether it matches the search only with a wrong letter."""
    values: dict[str, str]
    """By the fields' newest names, without the cells of tables."""
    review: list[str]
    """The fields that are still doubtful."""


class DuplicatePair(BaseModel):
    id: int
    duplicate_of: int


@dataclass(slots=True)
class _RegisterSheetRow(SheetRow):
    id: int
    template: str
    batch: str
    duplicate_of: int | None
    updated: str | None


class _RegisterRecord(ExportRecord):
    batch: str
    duplicate_of: int | None
    updated: str | None


def _lineage(store: Store, name: str) -> Lineage:
    with store.db.read() as session:
        lineage = identity.of_template(session, name)
    duplicates.renew_keys(store.db, lineage)
    return lineage


def _renamed(fields: Mapping[str, Held], headings: Mapping[str, str]) -> dict[str, Held]:
    return {headings.get(name, name): field for name, field in fields.items()}


@router.get("/templates/{name}/register")
def list_register(store: StoreDep, _: Reader, name: str, view: View, paging: Paging) -> Paged[RegisterRow]:
    lineage = _lineage(store, name)
    headings = register.current_names(lineage)
    with store.db.read() as session:
        found = register.find(session, lineage, view)
        ids = found.ids[paging.offset : paging.offset + paging.limit]
        shown = forms.with_values(session, register.in_order(session, ids), cells=False)
        originals = duplicates.originals(session, lineage, ids)
        in_batches = select(Batch.id, Batch.name).where(Batch.id.in_({each.form.batch_id for each in shown}))
        batch_names = dict(session.execute(in_batches).all())
    items = []
    for loaded in shown:
        form = loaded.form
        fields = _renamed(loaded.fields(), headings[form.template_version_id or 0])
        items.append(
            RegisterRow(
                id=form.id,
                batch=form.batch_id,
                batch_name=batch_names.get(form.batch_id, ""),
                file=form.file_name,
                page=form.page_number,
                status=form.status,
                updated=form.updated_at,
                duplicate_of=originals.get(form.id),
                near=form.id in found.near,
                values={heading: field.value for heading, field in fields.items()},
                review=[heading for heading, field in fields.items() if field.needs_review],
            )
        )
    return Paged(items=items, total=len(found.ids), limit=paging.limit, offset=paging.offset)


@router.get("/templates/{name}/register/duplicates")
def list_duplicates(store: StoreDep, _: Reader, name: str, paging: Paging) -> Paged[DuplicatePair]:
    """Each form that repeats an earlier one and that nobody has chosen to keep, oldest first."""
    lineage = _lineage(store, name)
    with store.db.read() as session:
        pairs = sorted(duplicates.originals(session, lineage).items())
    shown = pairs[paging.offset : paging.offset + paging.limit]
    items = [DuplicatePair(id=form_id, duplicate_of=original) for form_id, original in shown]
    return Paged(items=items, total=len(pairs), limit=paging.limit, offset=paging.offset)


@router.post("/forms/{form_id}/keep", status_code=204)
def keep_form(store: StoreDep, actor: Clerk, form_id: RowId) -> None:
    """Says that this form is no duplicate. That holds until its `unique` values change."""
    with store.db.write() as session:
        forms.keep_duplicate(session, actor, form_id)


def _columns(session: Session, lineage: Lineage, headings: Mapping[int, Mapping[str, str]]) -> list[Field]:
    """The newest version's fields, then those that only older versions in use have."""
    older = select(Form.template_version_id).where(Form.template_version_id.in_(lineage.keys)).distinct()
    columns: dict[str, Field] = {}
    for version_id in sorted(filter(None, {lineage.newest_id, *session.scalars(older)}), reverse=True):
        for field in templates.load_version(session, version_id).template.fields:
            heading = headings[version_id][field.name]
            if heading not in columns:
                columns[heading] = (
                    field if heading == field.name else field.model_copy(update={"name": heading})
                )
    return list(columns.values())


@router.get(
    "/templates/{name}/register/export", response_class=Response, responses=gives(*MEDIA_TYPES.values())
)
def export_register(
    store: StoreDep,
    actor: Reader,
    name: str,
    view: View,
    format: ExportFormat = "csv",
    table: str | None = None,
) -> Response:
    """The forms that the same parameters list, in the same order."""
    lineage = _lineage(store, name)
    headings = register.current_names(lineage)
    with store.db.read() as session:
        ids = register.find(session, lineage, view).ids
        originals = duplicates.originals(session, lineage)
        columns = _columns(session, lineage, headings)

    def further(form: Form) -> dict[str, Any]:
        updated = form.updated_at and f"{form.updated_at:%Y-%m-%dT%H:%M:%SZ}"
        return {"batch": form.batch_id, "duplicate_of": originals.get(form.id), "updated": updated}

    def record(whole: forms.WholeForm) -> _RegisterRecord:
        plain = export_record(whole)
        plain.fields = _renamed(plain.fields, headings.get(whole.form.template_version_id or 0, {}))
        return _RegisterRecord.model_construct(**dict(plain), **further(whole.form))

    def row(loaded: forms.FormValues) -> _RegisterSheetRow:
        form = loaded.form
        shown = _RegisterSheetRow.of(loaded, form.id, name, *further(form).values())
        if form.template_version_id != lineage.newest_id:
            shown.fields = _renamed(shown.fields, headings.get(form.template_version_id or 0, {}))
        return shown

    records: Iterable[ExportedForm]
    if format == "jsonl":
        records = map(record, register.stream(store.db, ids, len(columns), forms.with_parts))
    else:
        records = map(row, register.stream(store.db, ids, len(columns), forms.with_values))
    response = export_response(f"{name} register", format, records, columns, table=table, extra=EXTRA_COLUMNS)
    with store.db.write() as session:
        audit.record(session, actor, "register.export", f"template/{name}", format=format, forms=len(ids))
    return response
