"""Routes by which a phone adds photos to a batch, from a QR code and without signing in."""

import base64
import socket
from contextlib import suppress
from datetime import datetime
from functools import partial
from ipaddress import ip_address
from typing import Annotated

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from app.api.dependencies import Clerk, RowId, StoreDep, Text, Wake
from app.api.reading_processes import Processes, ReadingProcesses
from app.api.routes.batches import show_batch
from app.api.routes.templates import register_if_bundled
from app.api.schemas import BatchOut, Body
from app.api.uploads import described_as, receive_uploads
from app.reading.photo_check import PhotoFault, check_photo
from app.reading.pool import Lost
from store import appending, batches, credentials
from store.audit import Actor
from store.batches import Upload
from store.connect import Store
from store.errors import StoreError

router = APIRouter(tags=["phone"])

PHONE_PAGE = "/static/phone.html"


class EmptyBatch(Body):
    template: Text | None = None
    name: Annotated[Text, Field(max_length=1000)] | None = None


class PhoneLink(BaseModel):
    id: int
    url: str
    qr_code: str
    """The address as an SVG picture, in a data: URL."""
    reachable: bool
    """False if only the server's own computer can open the address."""
    expires_at: datetime | None


class PhotoTarget(BaseModel):
    name: str
    files: int


class PhotoOut(PhotoTarget):
    added: bool
    problem: str | None
    advice: str | None


def _is_local(host: str) -> bool:
    with suppress(ValueError):
        address = ip_address(host)
        return address.is_loopback or address.is_unspecified
    return host == "localhost"


def _address_for_phones(request: Request, store: Store) -> str | None:
    if store.settings.public_url:
        return store.settings.public_url
    if not _is_local(request.url.hostname or "localhost"):
        return str(request.base_url)
    # The clerk sits at the server's own computer, whose name for itself means nothing to a phone.
    hosts = [request.app.state.host]
    if ip_address(hosts[0]).is_unspecified:
        with suppress(OSError):
            hosts = socket.gethostbyname_ex(socket.gethostname())[2]
    host = next((host for host in hosts if not _is_local(host)), None)
    return host and str(request.base_url.replace(hostname=f"[{host}]" if ":" in host else host))


def _qr_code(text: str) -> str:
    import zxingcpp

    picture = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.QRCode).to_svg(scale=5)
    return "data:image/svg+xml;base64," + base64.b64encode(picture.encode()).decode()


@router.post("/empty-batches", status_code=201)
def add_empty_batch(store: StoreDep, actor: Clerk, body: EmptyBatch) -> BatchOut:
    """A batch with no files yet, for photos to be added to."""
    register_if_bundled(store, actor, body.template)
    return show_batch(store, appending.create_empty_batch(store, actor, body.template, body.name))


@router.post("/batches/{batch_id}/phone-links", status_code=201)
def add_phone_link(request: Request, store: StoreDep, actor: Clerk, batch_id: str) -> PhoneLink:
    """For two hours, whoever has this address can add photos to the batch, and do nothing else."""
    with store.db.write() as session:
        link, secret = credentials.add_phone_link(session, actor, batches.get_batch(session, batch_id).id)
    address = _address_for_phones(request, store)
    # After the #, the secret reaches no proxy's log.
    url = f"{(address or str(request.base_url)).rstrip('/')}{PHONE_PAGE}#{batch_id}/{secret}"
    return PhoneLink(
        id=link.id, url=url, qr_code=_qr_code(url), reachable=bool(address), expires_at=link.expires_at
    )


@router.delete("/phone-links/{link_id}", status_code=204)
def end_phone_link(store: StoreDep, actor: Clerk, link_id: RowId) -> None:
    with store.db.write() as session:
        credentials.end_phone_link(session, actor, link_id)


@router.get("/batches/{batch_id}/photos")
def show_photo_target(store: StoreDep, _: Clerk, batch_id: str) -> PhotoTarget:
    """All that a phone is told of the batch."""
    with store.db.read() as session:
        batch = batches.get_batch(session, batch_id)
        return PhotoTarget(name=batch.name, files=batch.file_count)


@router.post("/batches/{batch_id}/photos", openapi_extra=described_as("file", repeated=False))
async def add_photo(
    request: Request,
    store: StoreDep,
    actor: Clerk,
    wake: Wake,
    processes: Processes,
    batch_id: str,
    keep: bool = False,
) -> PhotoOut:
    """Checks one photo while the caller waits. One with a `problem` is added only with `keep=true`."""
    async with receive_uploads(request, store.settings, "file") as received:
        if len(received.uploads) > 1:
            raise StoreError("Send one photo at a time.", code="not_one_page")
        fault = await run_in_threadpool(_add, store, actor, processes, batch_id, received.uploads[0], keep)
    wake()
    target = await run_in_threadpool(show_photo_target, store, actor, batch_id)
    problem, advice = (fault.code, fault.advice) if fault else (None, None)
    return PhotoOut(**dict(target), added=fault is None, problem=problem, advice=advice)


def _add(
    store: Store, actor: Actor, processes: ReadingProcesses, batch_id: str, upload: Upload, keep: bool
) -> PhotoFault | None:
    with store.db.read() as session:
        version_ids = tuple(batches.get_batch(session, batch_id).template_version_ids)
        if appending.holds(session, batch_id, upload):
            return None
    if not keep:
        settings = store.settings.model_copy(update={"admin_token": None})
        found = processes.run(partial(check_photo, settings, version_ids), upload.path)
        if isinstance(found, Lost):
            return PhotoFault("unreadable_file", found.reason)
        if found:
            return found
    appending.append_file(store, actor, batch_id, upload)
    return None
