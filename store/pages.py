"""Single pages: trying one again, putting another picture in its place, and freeing their files."""

from collections.abc import Iterable

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from store import audit, backlog, batches, garbage, queue
from store.audit import Actor
from store.batches import Upload
from store.connect import Store
from store.errors import Conflict, NotFound
from store.tables import Batch, FieldValue, File, Form, Job, Page, now


def get_page(session: Session, page_id: int) -> Page:
    page = session.get(Page, page_id, populate_existing=True)
    form = session.get(Form, page.form_id) if page and page.form_id else None
    if page is None or (form and form.trashed_at) or session.get_one(Batch, page.batch_id).trashed_at:
        raise NotFound("There is no such page. It may have been deleted.", code="page_not_found")
    return page


def lock_page(session: Session, page_id: int) -> tuple[Batch, Page]:
    batch = batches.get_batch(session, get_page(session, page_id).batch_id, lock=True)
    return batch, get_page(session, page_id)


def retry_page(session: Session, actor: Actor, page_id: int) -> Batch:
    batch, page = lock_page(session, page_id)
    if not batches.read_again(session, batch, select(Page).filter_by(id=page.id)):
        raise Conflict("This page's file is no longer kept. Replace the page instead.", code="file_gone")
    audit.record(session, actor, "page.retry", f"page/{page.id}", batch=batch.id)
    return batch


def replace_page(store: Store, actor: Actor, page_id: int, upload: Upload, name: str, ref: str) -> str:
    """Puts the one page of an upload in another's place, and returns the batch's id."""
    with store.db.read() as session:
        batch_id = get_page(session, page_id).batch_id
    key = batches.upload_key(batch_id, upload)
    with garbage.unless_kept(store, key):
        file = batches.stored_file(store, batch_id, upload)
        with store.db.write() as session:
            batch, page = lock_page(session, page_id)
            move_to_file(session, page, file, ref)
            page.file_name, page.number, page.duplicate = name, 1, False
            # Corrections go with the old picture: nothing shows that the new one is of the same sheet.
            backlog.leave(session, session.scalars(select(FieldValue).filter_by(page_id=page.id)).all())
            if page.form_id is not None:
                session.get_one(Form, page.form_id).updated_at = now()
            session.execute(delete(FieldValue).filter_by(page_id=page.id))
            batches.read_again(session, batch, select(Page).filter_by(id=page.id))
            garbage.keep(session, key)
            audit.record(session, actor, "page.replace", f"page/{page.id}", batch=batch.id)
    return batch_id


def move_to_file(session: Session, page: Page, file: File | None, ref: str | None) -> None:
    """Gives a page another file, or none, and removes the old file if no page is left in it."""
    old_file_id = page.file_id
    if file is not None:
        session.add(file)
        session.flush()
    page.file_id, page.ref = file.id if file else None, ref
    session.execute(delete(Job).filter_by(page_id=page.id, kind="detach"))
    if old_file_id is not None:
        _remove_if_unused(session, old_file_id)


def _remove_if_unused(session: Session, file_id: int) -> None:
    if session.scalar(select(Page.id).filter_by(file_id=file_id).limit(1)) is None:
        garbage.discard(session, session.scalar(delete(File).filter_by(id=file_id).returning(File.key)))


def dissolve_files(session: Session, batch: Batch, file_ids: Iterable[int]) -> None:
    """Gets rid of files that hold a deleted page. Workers first copy out each page that stays."""
    for file_id in file_ids:
        queued = select(Job.id).where(Job.page_id == Page.id, Job.kind == "detach").exists()
        staying = select(Page.id).where(Page.file_id == file_id, ~queued).order_by(Page.position)
        queue.enqueue(session, batch, "detach", session.scalars(staying).all())
        _remove_if_unused(session, file_id)
