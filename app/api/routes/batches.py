"""Routes for batches: upload, progress, export, reading again and deleting."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response
from pydantic import BaseModel, computed_field
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool

from app.api.dependencies import Clerk, Paging, Reader, StoreDep, Text, Wake
from app.api.downloads import gives
from app.api.exporting import export_response
from app.api.records import SheetRow, export_record
from app.api.routes.templates import register_if_bundled
from app.api.schemas import BatchOut, Body, FromRow, Paged, paged
from app.api.uploads import described_as, receive_uploads
from app.exports import MEDIA_TYPES, ExportFormat
from app.exports.sheets import ExportedForm, table_names
from store import audit, batches, carrying, erasing, forms, templates
from store.connect import Store
from store.tables import Batch
from templates_forms.schema import Cell, Field
from worker.pages.listing import only_page
from worker.results import Status

router = APIRouter(tags=["batches"])

TEXT_PARTS = ("template", "name")


class BatchDetail(BatchOut):
    columns: list[str]
    tables: list[str]


class FateOut(BaseModel):
    name: str
    new_name: str | None
    corrections: int


class RereadPreview(BaseModel):
    renamed: list[FateOut]
    """Their corrections follow them to their new names."""
    set_aside: list[FateOut]
    """No field can take their corrections. Those are kept with their forms, but not exported."""


class FileOut(FromRow):
    id: int
    name: str
    size: int
    sha256: str
    duplicate_of: str | None

    @computed_field
    def duplicate(self) -> bool:
        return self.duplicate_of is not None


class Reread(Body):
    template: Text | None = None


def show_batch(store: Store, batch_id: str) -> BatchOut:
    with store.db.read() as session:
        return BatchOut.of(session, batches.get_batch(session, batch_id))


def _columns(session: Session, batch: Batch) -> list[Field]:
    loaded = templates.load_versions(session, forms.version_ids_used(session, batch))
    return [field for one in loaded.values() for field in one.template.fields]


def _with_known_pages(uploads: list[batches.Upload]) -> list[batches.Upload]:
    """Spares each photo a job of its own to count its pages, which would all run before the first is read."""
    refs = [only_page(upload.path, upload.name) for upload in uploads]
    return [
        replace(upload, only_page=ref.model_dump_json()) if ref else upload
        for upload, ref in zip(uploads, refs, strict=True)
    ]


@router.post(
    "/batches", status_code=202, openapi_extra=described_as("files", repeated=True, texts=TEXT_PARTS)
)
async def upload_batch(
    request: Request,
    response: Response,
    store: StoreDep,
    actor: Clerk,
    wake: Wake,
    idempotency_key: Annotated[str | None, Header(max_length=255)] = None,
) -> BatchOut:
    """Answers once the files are on disk and their jobs in the database."""
    async with receive_uploads(request, store.settings, "files", TEXT_PARTS) as received:
        template, name = received.texts.get("template") or None, received.texts.get("name")
        await run_in_threadpool(register_if_bundled, store, actor, template)
        uploads = await run_in_threadpool(_with_known_pages, received.uploads)
        batch_id = await run_in_threadpool(
            batches.create_batch, store, actor, uploads, template, name, idempotency_key
        )
    wake()
    response.headers["Location"] = f"{request.url.path}/{batch_id}"
    return await run_in_threadpool(show_batch, store, batch_id)


@router.get("/batches")
def list_batches(store: StoreDep, _: Reader, paging: Paging) -> Paged[BatchOut]:
    with store.db.read() as session:
        return paged(session, batches.newest_first(), paging, lambda batch: BatchOut.of(session, batch))


@router.get("/batches/{batch_id}")
def get_batch(store: StoreDep, _: Reader, batch_id: str) -> BatchDetail:
    with store.db.read() as session:
        batch = batches.get_batch(session, batch_id)
        columns = _columns(session, batch)
        names = dict.fromkeys(field.name for field in columns if not isinstance(field, Cell))
        return BatchDetail.of(session, batch, columns=list(names), tables=table_names(columns))


@router.delete("/batches/{batch_id}", status_code=204)
def delete_batch(store: StoreDep, actor: Clerk, batch_id: str) -> None:
    """Removes its files, images and values."""
    with store.db.write() as session:
        erasing.begin(session, actor, batches.get_batch(session, batch_id, lock=True))
    erasing.finish(store, batch_id)


@router.get("/batches/{batch_id}/files")
def list_files(store: StoreDep, _: Reader, batch_id: str, paging: Paging) -> Paged[FileOut]:
    with store.db.read() as session:
        batches.get_batch(session, batch_id)
        return paged(session, batches.uploaded_files(batch_id), paging, FileOut.model_validate)


@router.get("/batches/{batch_id}/export", response_class=Response, responses=gives(*MEDIA_TYPES.values()))
def export_batch(
    store: StoreDep,
    actor: Reader,
    batch_id: str,
    format: ExportFormat = "csv",
    status: Annotated[list[Status] | None, Query()] = None,
    table: Annotated[str | None, Query(description="One row for each row of this table")] = None,
) -> Response:
    """The rows that are read so far, in upload order. `Inkrow-Batch-Status` says whether that is all."""
    with store.db.read() as session:
        batch = batches.get_batch(session, batch_id)
        columns = _columns(session, batch)
    stream = partial(forms.in_upload_order, store.db, batch.id, len(columns), statuses=status or ())
    records: Iterable[ExportedForm]
    if format == "jsonl":
        records = map(export_record, stream(forms.with_parts))
    else:
        records = map(SheetRow.of, stream(forms.with_values))
    progress = {"Inkrow-Batch-Status": "done" if batch.finished_at else "processing"}
    response = export_response(batch.name, format, records, columns, table=table, headers=progress)
    with store.db.write() as session:
        audit.record(session, actor, "batch.export", f"batch/{batch.id}", format=format)
    return response


@router.get("/batches/{batch_id}/reread")
def preview_reread(store: StoreDep, _: Reader, batch_id: str, template: str | None = None) -> RereadPreview:
    """What reading the batch again would do with its corrections. It changes nothing."""
    with store.db.read() as session:
        fates = carrying.fates(session, batches.get_batch(session, batch_id), template)
    return RereadPreview(
        renamed=[FateOut(**fate._asdict()) for fate in fates if fate.new_name],
        set_aside=[FateOut(**fate._asdict()) for fate in fates if not fate.new_name],
    )


@router.post("/batches/{batch_id}/reread", status_code=202)
def reread_batch(
    store: StoreDep, actor: Clerk, wake: Wake, batch_id: str, body: Reread | None = None
) -> BatchOut:
    """Reads every page again, with the newest template and model. People's corrections stay."""
    template = body.template if body else None
    register_if_bundled(store, actor, template)
    with store.db.write() as session:
        batches.reread(session, actor, batches.get_batch(session, batch_id, lock=True), template)
    wake()
    return show_batch(store, batch_id)


@router.post("/batches/{batch_id}/retry", status_code=202)
def retry_batch(store: StoreDep, actor: Clerk, wake: Wake, batch_id: str) -> BatchOut:
    """Tries the failed pages again."""
    with store.db.write() as session:
        batches.retry_failed(session, actor, batches.get_batch(session, batch_id, lock=True))
    wake()
    return show_batch(store, batch_id)
