"""Batches: taking files in, counting and reading again."""

import hashlib
import json
import uuid
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from sqlalchemy import ColumnElement, Select, and_, delete, func, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from store import audit, backlog, erasing, garbage, queue, templates
from store.audit import Actor
from store.connect import Store
from store.database import count
from store.errors import NotFound, StoreError
from store.storage import batch_folder, batch_key
from store.tables import Batch, File, Form, Job, Page, now

STATUSES = ("ok", "needs_review", "rejected", "blank", "failed")
# A page's position is its file's, then its own within the file.
PAGES_A_FILE = 2**32
# Room after each page for the further forms that its picture may hold.
FORMS_A_PAGE = 64


@dataclass(frozen=True)
class Upload:
    """A file that has arrived whole and lies in the scratch folder."""

    name: str
    path: Path
    size: int
    sha256: str
    only_page: str | None = None
    """The reference of its one page, where that is known without a worker opening the file."""


def newest_first() -> Select[Batch]:
    return select(Batch).filter_by(trashed_at=None).order_by(Batch.created_at.desc(), Batch.id)


def shown_forms() -> ColumnElement[bool]:
    """Holds for a form that is neither in the trash nor being erased."""
    erasing_now = select(Batch.id).where(Batch.erasing_at.is_not(None)).correlate(None)
    return and_(Form.trashed_at.is_(None), Form.batch_id.not_in(erasing_now))


def review_complete() -> ColumnElement[bool]:
    """Holds for a batch that is all read, and in which no form needs a person any more."""
    doubtful = select(Form.id).where(
        Form.batch_id == Batch.id, Form.status == "needs_review", Form.trashed_at.is_(None)
    )
    return and_(Batch.finished_at.is_not(None), Batch.trashed_at.is_(None), ~doubtful.exists())


def is_reviewed(session: Session, batch: Batch) -> bool:
    return session.scalar(select(Batch.id).where(Batch.id == batch.id, review_complete())) is not None


def get_batch(session: Session, batch_id: str, *, lock: bool = False) -> Batch:
    batch = session.get(Batch, batch_id, with_for_update=lock or None, populate_existing=lock)
    if batch is None or batch.trashed_at:
        raise NotFound("There is no such batch. It may have been deleted.", code="batch_not_found")
    return batch


def uploaded_files(batch_id: str) -> Select[File]:
    return select(File).where(File.batch_id == batch_id, File.position.is_not(None)).order_by(File.position)


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _earlier_try(store: Store, idempotency_key: str | None, request_digest: str) -> str | None:
    if idempotency_key is None:
        return None
    with store.db.read() as session:
        batch = session.scalar(select(Batch).filter_by(idempotency_key=idempotency_key))
    if batch and batch.request_digest != request_digest:
        raise StoreError(
            "This Idempotency-Key was used for other files or another template. Give each upload its own.",
            code="idempotency_key_reused",
        )
    return batch.id if batch else None


def create_batch(
    store: Store,
    actor: Actor,
    uploads: Sequence[Upload],
    template: str | None,
    name: str | None = None,
    idempotency_key: str | None = None,
    also: Callable[[Session, Batch], None] | None = None,
) -> str:
    """Returns the batch's id once its files are stored and its jobs committed. `also` joins that commit."""
    key = _digest(actor.key, idempotency_key) if idempotency_key else None
    request_digest = _digest(template, [(upload.name, upload.sha256) for upload in uploads])
    if earlier := _earlier_try(store, key, request_digest):
        return earlier
    with store.db.read() as session:
        version_ids = templates.versions_to_read_with(session, template)

    batch = Batch(
        id=uuid.uuid4().hex,
        name=name or f"{template or 'Batch'}, {now().astimezone():%Y-%m-%d %H:%M}",
        template=template,
        template_version_ids=version_ids,
        idempotency_key=key,
        request_digest=request_digest,
        file_count=len(uploads),
        created_by=actor.name,
    )
    with garbage.unless_kept(store, batch_folder(batch.id)):
        files = [stored_file(store, batch.id, upload, position) for position, upload in enumerate(uploads)]
        try:
            with store.db.write() as session:
                session.add(batch)
                session.flush()
                mark_duplicates(session, batch, files)
                session.add_all(files)
                session.flush()
                queue_files(session, batch, files, uploads)
                garbage.keep(session, batch_folder(batch.id))
                audit.record(session, actor, "batch.upload", f"batch/{batch.id}", files=len(files))
                if also:
                    also(session, batch)
        except IntegrityError:
            # The same request came twice at once, and the other was first.
            if earlier := _earlier_try(store, key, request_digest):
                return earlier
            raise
    return batch.id


def queue_files(session: Session, batch: Batch, files: Sequence[File], uploads: Sequence[Upload]) -> None:
    refs = [(file, upload.only_page) for file, upload in zip(files, uploads, strict=True)]
    pages = [new_page(file, 0, file.name, 1, ref) for file, ref in refs if ref]
    session.add_all(pages)
    session.flush()
    queue.enqueue(session, batch, "list", [file.id for file, ref in refs if not ref])
    queue.enqueue(session, batch, "read", [page.id for page in pages])


def new_page(file: File, index: int, name: str, number: int, ref: str | None) -> Page:
    return Page(
        batch_id=file.batch_id,
        file_id=file.id,
        upload_id=file.id,
        position=(file.position or 0) * PAGES_A_FILE + index * FORMS_A_PAGE,
        file_name=name,
        number=number,
        ref=ref,
        duplicate=file.duplicate_of is not None,
    )


def stored_file(store: Store, batch_id: str, upload: Upload, position: int | None = None) -> File:
    """Puts an upload into storage, and gives the row that is still to be added."""
    key = upload_key(batch_id, upload)
    store.files.put_file(key, upload.path)
    return File(
        batch_id=batch_id,
        position=position,
        name=upload.name,
        key=key,
        size=upload.size,
        sha256=upload.sha256,
    )


def upload_key(batch_id: str, upload: Upload) -> str:
    return batch_key(batch_id, f"{upload.path.name}.upload")


def mark_duplicates(session: Session, batch: Batch, files: Sequence[File]) -> None:
    first_seen: dict[str, str] = {}
    digests = {file.sha256 for file in files}
    earlier = select(File.sha256, File.batch_id).join(Batch).where(Batch.trashed_at.is_(None))
    for digest, batch_id in session.execute(earlier.where(File.sha256.in_(digests)).order_by(File.id)):
        first_seen.setdefault(digest, batch_id)
    for file in files:
        file.duplicate_of = first_seen.get(file.sha256)
        first_seen.setdefault(file.sha256, batch.id)
    batch.duplicate_count = sum(file.duplicate_of is not None for file in files)


def counts(session: Session, batch: Batch) -> dict[str, int]:
    def by_status(table: type[Page | Form], *only: ColumnElement[bool]) -> Counter[str]:
        query = select(table.status, func.count()).where(table.batch_id == batch.id, *only)
        return Counter(dict(session.execute(query.group_by(table.status)).all()))

    # The few in the trash are taken off, since an index alone then gives the totals.
    pages, forms = by_status(Page), by_status(Form)
    trashed = select(Form.id, Form.batch_id).where(Form.trashed_by.is_not(None))
    if ids := [form_id for form_id, batch_id in session.execute(trashed) if batch_id == batch.id]:
        pages -= by_status(Page, Page.form_id.in_(ids))
        forms -= by_status(Form, Form.id.in_(ids))
    unlisted = count(session, select(Job.id).filter_by(batch_id=batch.id, kind="list"))
    return {
        "files": batch.file_count,
        "duplicates": batch.duplicate_count,
        # A file that no worker has opened yet counts as one page.
        "pages": sum(pages.values()) + unlisted,
        "pages_done": sum(pages.values()) - pages.get("waiting", 0),
        "forms": sum(forms.values()),
        **{status: forms.get(status, 0) for status in STATUSES},
        "fields_to_review": sum(
            part.open for part in backlog.of_batch(session, batch.id) if part.lane != backlog.SPOT_CHECK
        ),
    }


def read_again(session: Session, batch: Batch, pages: Select[Page]) -> int:
    """Queues pages of a locked batch. Their results stand until the new ones are saved."""
    ids = pages.where(Page.batch_id == batch.id, Page.file_id.is_not(None)).with_only_columns(Page.id)
    page_ids = session.scalars(ids.order_by(Page.position)).all()
    if page_ids:
        # Withdrawing a job also voids the outcome of a worker that is at it now.
        reading = (Job.kind == "read", Job.page_id.in_(ids))
        garbage.discard_unsaved(session, select(Job).where(*reading))
        session.execute(delete(Job).where(*reading))
        session.execute(delete(Job).where(Job.batch_id == batch.id, Job.kind.in_(("join", "assemble"))))
        session.execute(update(Page).where(Page.id.in_(ids)).values(status="waiting", unjoined=True))
        queue.enqueue(session, batch, "read", page_ids)
    return len(page_ids)


def reread(session: Session, actor: Actor, batch: Batch, template: str | None) -> None:
    batch.template = template or batch.template
    batch.template_version_ids = templates.versions_to_read_with(session, batch.template)
    pages = read_again(session, batch, select(Page))
    audit.record(session, actor, "batch.reread", f"batch/{batch.id}", pages=pages, template=batch.template)


def retry_failed(session: Session, actor: Actor, batch: Batch) -> None:
    pages = read_again(session, batch, select(Page).filter_by(status="failed"))
    audit.record(session, actor, "batch.retry", f"batch/{batch.id}", pages=pages)


def delete_expired(store: Store) -> None:
    """Erases the finished batches from before the retention period, and goes on with erasures cut short."""
    if store.settings.retention_days is not None:
        cutoff = now() - timedelta(days=store.settings.retention_days)
        expired = select(Batch).where(
            Batch.created_at < cutoff, Batch.finished_at.is_not(None), Batch.erasing_at.is_(None)
        )
        with store.db.read() as session:
            batch_ids = session.scalars(expired.with_only_columns(Batch.id)).all()
        for batch_id in batch_ids:
            with store.db.write() as session:
                if batch := session.scalar(expired.filter_by(id=batch_id).with_for_update()):
                    erasing.begin(session, audit.RETENTION, batch, attended=False)
    erasing.resume(store)
