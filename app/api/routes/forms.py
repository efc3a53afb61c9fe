"""Routes for forms and their fields."""

from dataclasses import dataclass
from typing import Annotated

import pydantic
from fastapi import APIRouter, Depends, Query
from sqlalchemy.orm import Session

from app.api.dependencies import Clerk, Paging, Reader, RowId, StoreDep, Text, Wake
from app.api.schemas import Body, FieldOut, FormOut, Paged
from store import batches, forms, garbage, templates
from store.connect import Store
from store.database import one_page
from store.errors import StoreError
from store.tables import FieldValue, Form
from templates_forms.values import clean_value
from worker.results import Status

router = APIRouter(tags=["forms"])


@dataclass
class _Filters:
    status: Annotated[list[Status] | None, Query()] = None
    template: str | None = None
    q: Annotated[str | None, Query(max_length=500, description="Words in a value or file name")] = None


Filters = Annotated[_Filters, Depends()]


class Correction(Body):
    model_config = pydantic.ConfigDict(coerce_numbers_to_str=True)

    value: Annotated[Text, pydantic.Field(max_length=5000)] | None = None
    """Left out, the value is confirmed as it stands."""
    revision: int | None = None
    """The revision that the person saw."""
    accept_invalid: bool = False
    """For paper that really holds what the template does not allow."""


class ReviewedOut(FieldOut):
    name: str
    form_status: str


def _listed(store: Store, batch_id: str | None, filters: Filters, paging: Paging) -> Paged[FormOut]:
    with store.db.read() as session:
        if batch_id is not None:
            batches.get_batch(session, batch_id)
        query = forms.search(batch_id, filters.status or (), filters.template, filters.q)
        found, total = one_page(session, query, paging.limit, paging.offset)
        items = [FormOut.of(whole) for whole in forms.with_parts(session, found)]
    return Paged(items=items, total=total, limit=paging.limit, offset=paging.offset)


@router.get("/forms")
def list_forms(
    store: StoreDep, _: Reader, filters: Filters, paging: Paging, batch: str | None = None
) -> Paged[FormOut]:
    return _listed(store, batch, filters, paging)


@router.get("/batches/{batch_id}/forms")
def list_forms_of_batch(
    store: StoreDep, _: Reader, batch_id: str, filters: Filters, paging: Paging
) -> Paged[FormOut]:
    return _listed(store, batch_id, filters, paging)


@router.get("/forms/{form_id}")
def get_form(store: StoreDep, _: Reader, form_id: RowId) -> FormOut:
    with store.db.read() as session:
        return FormOut.of(forms.with_parts(session, [forms.get_form(session, form_id)])[0])


@router.delete("/forms/{form_id}", status_code=204)
def delete_form(store: StoreDep, actor: Clerk, wake: Wake, form_id: RowId) -> None:
    """Removes its values and images, and the uploaded file once its other pages are copied out."""
    with store.db.write() as session:
        forms.delete_form(session, actor, form_id)
    wake()
    garbage.collect(store)


def _cleaned(session: Session, form: Form, row: FieldValue, correction: Correction) -> str:
    # Sending back what stands there confirms it, valid or not, and must not clean it a second time.
    if correction.value is None or correction.value == row.value:
        return row.value
    assert form.template_version_id is not None
    field = templates.load_version(session, form.template_version_id).template.field(row.name)
    value, problem = clean_value(field, correction.value, typed=True)
    if problem and not correction.accept_invalid:
        raise StoreError(
            f'{problem} If the paper really says this, send it again with "accept_invalid": true.',
            code="invalid_value",
            problem=problem,
        )
    return value


@router.patch("/forms/{form_id}/fields/{name}")
def review_field(
    store: StoreDep, actor: Clerk, form_id: RowId, name: str, correction: Correction
) -> ReviewedOut:
    """Confirms or corrects a value. The machine's reading is kept beside it."""
    with store.db.write() as session:
        _, form = forms.lock_form(session, form_id)
        row = forms.get_field(session, form, name)
        value = _cleaned(session, form, row, correction)
        try:
            forms.review_field(session, actor, form, row, value, correction.value, correction.revision)
        except forms.EditConflict as conflict:
            conflict.details["current"] = FieldOut.of(row).model_dump(mode="json")
            raise
        return ReviewedOut(**FieldOut.of(row).model_dump(), name=row.name, form_status=form.status)
