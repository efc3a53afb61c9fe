"""Erases a batch in small transactions, so that other writes go on and the database's log stays small."""

import time
from datetime import timedelta

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from store import audit, garbage
from store.audit import Actor
from store.connect import Store
from store.database import count
from store.storage import batch_folder
from store.tables import Batch, FieldValue, File, Form, Job, Page, now

PAGES_A_STEP = 50
ROWS_A_STEP = 2000
PAUSE_SECONDS = 0.02
ABANDONED_AFTER = timedelta(seconds=10)
"""An erasure that has made no step for so long is taken up by the sweeper."""
SWEEP_SECONDS = 2
"""The sweeper has other duties, and comes back for the rest."""


def begin(session: Session, actor: Actor, batch: Batch, *, attended: bool = True) -> None:
    """Hides a locked batch for good. Unless it is `attended` by a call of `finish`, the sweeper erases it."""
    forms = count(session, select(Form.id).filter_by(batch_id=batch.id))
    garbage.discard_unsaved(session, select(Job).filter_by(batch_id=batch.id))
    session.execute(delete(Job).filter_by(batch_id=batch.id))
    batch.trashed_at, batch.idempotency_key = now(), None
    batch.erasing_at = now() if attended else now() - ABANDONED_AFTER
    garbage.discard(session, batch_folder(batch.id))
    audit.record(session, actor, "batch.delete", f"batch/{batch.id}", forms=forms)


def finish(store: Store, batch_id: str) -> None:
    garbage.collect(store)  # The pictures go first: on a full disk, that makes room for the rest.
    while _step(store, batch_id, attended=True):
        pass


def resume(store: Store) -> None:
    with store.db.read() as session:
        left = session.scalars(select(Batch.id).where(Batch.erasing_at <= now() - ABANDONED_AFTER)).all()
    deadline = time.monotonic() + SWEEP_SECONDS
    for batch_id in left:
        while time.monotonic() < deadline and _step(store, batch_id, attended=False):
            pass


def _step(store: Store, batch_id: str, *, attended: bool) -> bool:
    """Returns whether anything is left."""
    with store.db.write() as session:
        batch = session.get(Batch, batch_id, with_for_update=True)
        if batch is None:
            return False
        more = _erase_some(session, batch)
        if more and attended:
            batch.erasing_at = now()
    store.db.forget_deleted()
    # SQLite has no queue for its write lock: those who wait only look now and then whether it is free.
    if more and store.db.is_sqlite:
        time.sleep(PAUSE_SECONDS)
    return more


def _erase_some(session: Session, batch: Batch) -> bool:
    first = select(Page.id, Page.form_id).filter_by(batch_id=batch.id).order_by(Page.position)
    pages = dict(session.execute(first.limit(PAGES_A_STEP)).all())
    if pages:
        values = select(FieldValue.id).where(FieldValue.page_id.in_(pages))
        if _erase(session, FieldValue, values) < ROWS_A_STEP:
            _erase(session, Page, select(Page.id).where(Page.id.in_(pages)))
            _erase(session, Form, select(Form.id).where(Form.id.in_(pages.values())))
        return True
    if _erase(session, File, select(File.id).filter_by(batch_id=batch.id)) == ROWS_A_STEP:
        return True
    session.delete(batch)
    return False


def _erase(session: Session, table: type[FieldValue | Page | Form | File], ids: Select[int]) -> int:
    return session.connection().execute(delete(table).where(table.id.in_(ids.limit(ROWS_A_STEP)))).rowcount
