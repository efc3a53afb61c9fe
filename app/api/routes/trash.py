"""Routes for the trash. A clerk puts things in; only an admin sees, restores or erases them."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import BaseModel

from app.api.dependencies import Admin, Clerk, Paging, RowId, StoreDep, Wake
from app.api.schemas import FromRow, Paged, paged
from store import garbage, trash
from store.tables import Batch, Form

router = APIRouter(tags=["trash"])


class TrashedBatch(FromRow):
    id: str
    name: str
    template: str | None
    file_count: int
    trashed_at: datetime
    trashed_by: str


class TrashedForm(BaseModel):
    id: int
    batch_id: str
    batch_name: str
    file: str
    page: int
    trashed_at: datetime | None
    trashed_by: str | None


@router.post("/batches/{batch_id}/trash", status_code=204)
def trash_batch(store: StoreDep, actor: Clerk, batch_id: str) -> None:
    with store.db.write() as session:
        trash.trash_batch(session, actor, batch_id)


@router.post("/forms/{form_id}/trash", status_code=204)
def trash_form(store: StoreDep, actor: Clerk, form_id: RowId) -> None:
    with store.db.write() as session:
        trash.trash_form(session, actor, form_id)


@router.get("/trash/batches")
def list_trashed_batches(store: StoreDep, _: Admin, paging: Paging) -> Paged[TrashedBatch]:
    with store.db.read() as session:
        return paged(session, trash.trashed_batches(), paging, TrashedBatch.model_validate)


@router.get("/trash/forms")
def list_trashed_forms(store: StoreDep, _: Admin, paging: Paging) -> Paged[TrashedForm]:
    def show(form: Form) -> TrashedForm:
        return TrashedForm(
            id=form.id,
            batch_id=form.batch_id,
            batch_name=session.get_one(Batch, form.batch_id).name,
            file=form.file_name,
            page=form.page_number,
            trashed_at=form.trashed_at,
            trashed_by=form.trashed_by,
        )

    with store.db.read() as session:
        return paged(session, trash.trashed_forms(), paging, show)


@router.post("/trash/batches/{batch_id}/restore", status_code=204)
def restore_batch(store: StoreDep, actor: Admin, batch_id: str) -> None:
    with store.db.write() as session:
        trash.restore_batch(session, actor, batch_id)


@router.post("/trash/forms/{form_id}/restore", status_code=204)
def restore_form(store: StoreDep, actor: Admin, form_id: RowId) -> None:
    with store.db.write() as session:
        trash.restore_form(session, actor, form_id)


@router.delete("/trash/batches/{batch_id}", status_code=204)
def erase_batch(store: StoreDep, actor: Admin, batch_id: str) -> None:
    trash.erase_batch(store, actor, batch_id)


@router.delete("/trash/forms/{form_id}", status_code=204)
def erase_form(store: StoreDep, actor: Admin, wake: Wake, form_id: RowId) -> None:
    trash.erase_form(store, actor, form_id)
    wake()
    garbage.collect(store)


@router.delete("/trash", status_code=204)
def empty_trash(store: StoreDep, actor: Admin, wake: Wake) -> None:
    trash.empty(store, actor)
    wake()
    garbage.collect(store)
