"""Routes for listing, getting and erasing forms."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Query

from app.api.dependencies import Clerk, Paging, Reader, RowId, StoreDep, Wake
from app.api.schemas import FormOut, FromRow, Paged
from store import batches, forms, garbage
from store.connect import Store
from store.database import one_page
from worker.results import Status

router = APIRouter(tags=["forms"])


@dataclass
class _Filters:
    status: Annotated[list[Status] | None, Query()] = None
    template: str | None = None
    q: Annotated[str | None, Query(max_length=500, description="Words in a value or file name")] = None
    tables: Annotated[bool, Query(description="False leaves out the rows of tables")] = True


Filters = Annotated[_Filters, Depends()]


class SetAside(FromRow):
    name: str
    value: str
    reviewed_by: str | None


class FormDetail(FormOut):
    set_aside: list[SetAside]
    """Corrections whose fields the template no longer has. They return when the fields do."""


def _listed(store: Store, batch_id: str | None, filters: Filters, paging: Paging) -> Paged[FormOut]:
    with store.db.read() as session:
        if batch_id is not None:
            batches.get_batch(session, batch_id)
        query = forms.search(batch_id, filters.status or (), filters.template, filters.q)
        found, total = one_page(session, query, paging.limit, paging.offset)
        items = [
            FormOut.of(session, whole) for whole in forms.with_parts(session, found, cells=filters.tables)
        ]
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
def get_form(store: StoreDep, _: Reader, form_id: RowId, all_rows: bool = False) -> FormDetail:
    """`all_rows` adds the rows of its tables in which nothing is written."""
    with store.db.read() as session:
        [whole] = forms.with_parts(session, [forms.get_form(session, form_id)])
        set_aside = [SetAside.model_validate(row) for row in forms.set_aside(session, whole.form)]
        return FormDetail.of(session, whole, all_rows=all_rows, set_aside=set_aside)


@router.delete("/forms/{form_id}", status_code=204)
def delete_form(store: StoreDep, actor: Clerk, wake: Wake, form_id: RowId) -> None:
    """Removes its values and images, and the uploaded file once its other pages are copied out."""
    with store.db.write() as session:
        forms.delete_form(session, actor, *forms.lock_form(session, form_id))
    wake()
    garbage.collect(store)
