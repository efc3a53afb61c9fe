"""Routes for single pages: their pictures and crops, retry and replacement."""

import threading
from typing import Annotated

import cv2
import numpy as np
from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api.cell_picture import cell_in_its_table
from app.api.dependencies import HEAVY_WORK, Clerk, Reader, RowId, StoreDep, Wake
from app.api.downloads import gives, png
from app.api.routes.batches import show_batch
from app.api.schemas import BatchOut
from app.api.uploads import described_as, receive_uploads
from store import forms, pages, templates
from store.audit import Actor
from store.batches import Upload
from store.connect import Store
from store.errors import NotFound, StoreError
from store.tables import Page
from templates_forms.schema import Cell
from worker.jobs.limits import page_limits
from worker.pages import list_pages, load_page

router = APIRouter(tags=["pages"])

KEPT_PAGES = 3
# A stored picture never changes: a new reading gets a new key.
_recent: dict[str | None, np.ndarray] = {}
_decoding = threading.Lock()


def _stored_picture(store: Store, page: Page) -> bytes:
    try:
        return store.files.read(page.image_key or "")
    except FileNotFoundError:
        raise NotFound("The picture is missing. Retry the page to make it.", code="image_not_found") from None


def _decoded(picture: bytes) -> np.ndarray:
    return cv2.imdecode(np.frombuffer(picture, np.uint8), cv2.IMREAD_ANYCOLOR)


def _page_picture(store: Store, page: Page) -> np.ndarray:
    """A form's crops are asked for together, and decoding its page is most of the cost of each."""
    with _decoding:
        known = _recent.get(page.image_key)
    if known is None:
        known = _decoded(_stored_picture(store, page))
        with _decoding:
            _recent[page.image_key] = known
            if len(_recent) > KEPT_PAGES:
                del _recent[next(iter(_recent))]
    return known


def _no_picture() -> np.ndarray:
    card = np.full((560, 400), 238, np.uint8)
    cv2.putText(card, "No picture", (110, 290), cv2.FONT_HERSHEY_SIMPLEX, 1.1, 90, 2, cv2.LINE_AA)
    return card


@router.get("/pages/{page_id}/image", response_class=Response, responses=gives("image/jpeg"))
def get_image(
    store: StoreDep, _: Reader, page_id: RowId, width: Annotated[int | None, Query(ge=16)] = None
) -> Response:
    """A form's page is aligned to its blank. Any other is as it came, or a grey card if it is unreadable."""
    with store.db.read() as session:
        page = pages.get_page(session, page_id)
    if page.image_key and width is None:
        return Response(_stored_picture(store, page), media_type="image/jpeg")
    image = _page_picture(store, page) if page.image_key else _no_picture()
    if width is not None and width < image.shape[1]:
        size = width, max(1, round(image.shape[0] * width / image.shape[1]))
        image = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    return Response(cv2.imencode(".jpg", image)[1].tobytes(), media_type="image/jpeg")


@router.get("/forms/{form_id}/fields/{name}/crop", response_class=Response, responses=gives("image/png"))
def get_crop(
    store: StoreDep, _: Reader, form_id: RowId, name: str, margin: Annotated[int, Query(ge=0, le=500)] = 12
) -> Response:
    """The field with all its writing, cut from the aligned page. A field of a missing page is a grey card."""
    with store.db.read() as session:
        form = forms.get_form(session, form_id)
        row = forms.get_field(session, form, name)
        page = pages.get_page(session, row.page_id)
        assert form.template_version_id is not None
        field = templates.load_version(session, form.template_version_id).template.field(name)
    if page.image_key is None or page.template_page != field.page:
        return png(_no_picture()[250:310])
    x, y, width, height = row.box or field.box
    image = _page_picture(store, page)
    crop = image[max(0, y - margin) : y + height + margin, max(0, x - margin) : x + width + margin]
    return png(crop if crop.size else _no_picture()[250:310])


@router.get("/forms/{form_id}/fields/{name}/row", response_class=Response, responses=gives("image/jpeg"))
def get_row(store: StoreDep, _: Reader, form_id: RowId, name: str) -> Response:
    """A table's cell, ringed, with its column's heading and the start of its row."""
    with store.db.read() as session:
        form = forms.get_form(session, form_id)
        page = pages.get_page(session, forms.get_field(session, form, name).page_id)
        template = templates.load_version(session, form.template_version_id or 0).template
    if not isinstance(cell := template.field(name), Cell):
        raise NotFound(f'The field "{name}" is no cell of a table.', code="field_not_found")
    is_there = page.image_key and page.template_page == cell.page
    image = (
        cell_in_its_table(_page_picture(store, page), template, cell) if is_there else _no_picture()[250:310]
    )
    return Response(cv2.imencode(".jpg", image)[1].tobytes(), media_type="image/jpeg")


@router.post("/pages/{page_id}/retry", status_code=202)
def retry_page(store: StoreDep, actor: Clerk, wake: Wake, page_id: RowId) -> BatchOut:
    with store.db.write() as session:
        batch = pages.retry_page(session, actor, page_id)
    wake()
    return show_batch(store, batch.id)


def _replace(store: Store, actor: Actor, page_id: int, uploads: list[Upload]) -> BatchOut:
    upload, limits = uploads[0], page_limits(store.settings)
    with HEAVY_WORK:
        refs = list_pages(upload.path, upload.name, limits)
        if len(uploads) > 1 or len(refs) > 1:
            raise StoreError("Send one file with one page in it.", code="not_one_page")
        load_page(upload.path, refs[0], limits)  # The old picture goes only for one that can be opened.
    name = refs[0].file.replace("\0", "")
    batch_id = pages.replace_page(store, actor, page_id, upload, name, refs[0].model_dump_json())
    return show_batch(store, batch_id)


@router.post("/pages/{page_id}/replace", status_code=202, openapi_extra=described_as("file", repeated=False))
async def replace_page(
    request: Request, store: StoreDep, actor: Clerk, wake: Wake, page_id: RowId
) -> BatchOut:
    """Reads a new picture in this page's place. The old one's values and corrections go."""
    async with receive_uploads(request, store.settings, "file") as received:
        batch = await run_in_threadpool(_replace, store, actor, page_id, received.uploads)
    wake()
    return batch
