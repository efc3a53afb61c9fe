"""Removes stored files that nothing names any longer.

A transaction only notes what is to go. So a rollback loses no file, and a crash leaves none behind.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from filelock import FileLock, Timeout
from sqlalchemy import Select, delete, select, update
from sqlalchemy.orm import Session

from store.connect import Store
from store.errors import Unavailable
from store.tables import Garbage, Job, now

log = logging.getLogger(__name__)

NEXT_TRY = timedelta(minutes=1)
# Longer than any upload takes from its first stored file to its transaction.
UNCLAIMED_LIFE = timedelta(hours=6)
KEYS_AT_A_TIME = 500


def discard(session: Session, *keys: str | None) -> None:
    session.add_all(Garbage(key=key) for key in keys if key)


def discard_unsaved(session: Session, jobs: Select[Job]) -> None:
    """Before jobs are withdrawn: a worker that is at one may yet store its picture, and then die."""
    for job in session.scalars(jobs.where(Job.lease_until.is_not(None))).all():
        session.add(Garbage(key=job.output_key, not_before=now() + UNCLAIMED_LIFE))


def keep(session: Session, key: str) -> None:
    session.execute(delete(Garbage).filter_by(key=key))


@contextmanager
def unless_kept(store: Store, key: str) -> Iterator[None]:
    """Around storing something new: it goes again, even after a crash, unless a transaction `keep`s it."""
    with store.db.write() as session:
        session.add(note := Garbage(key=key, not_before=now() + UNCLAIMED_LIFE))
    try:
        yield
    finally:
        # Only the note can tell whether a commit that raised went through after all.
        with suppress(Exception):
            with store.db.read() as session:
                unclaimed = session.scalar(select(Garbage.id).filter_by(id=note.id, key=key))
            if unclaimed:
                store.files.delete(key)


def deletions_paused(store: Store) -> FileLock:
    """Held by a backup, so that no file vanishes between its copy of the database and that of the file."""
    return FileLock(store.settings.data / "backup.lock")


def _removed(store: Store, key: str) -> bool:
    try:
        store.files.delete(key)
    except OSError:
        log.warning("A deleted file cannot be removed yet", extra={"key": key}, exc_info=True)
        return False
    return True


def collect(store: Store) -> None:
    """Removes what is due, as far as it can now. The sweeper comes back for the rest."""
    with store.db.read() as session:
        due = session.scalars(select(Garbage).where(Garbage.not_before <= now()).limit(KEYS_AT_A_TIME)).all()
    if not due:
        return
    with suppress(Timeout, Unavailable):
        with deletions_paused(store).acquire(timeout=1):
            removed = [note for note in due if _removed(store, note.key)]
        with store.db.write() as session:
            for note in due:
                same = (Garbage.id == note.id, Garbage.key == note.key)
                later = update(Garbage).values(not_before=now() + NEXT_TRY)
                session.execute((delete(Garbage) if note in removed else later).where(*same))
        store.db.forget_deleted()
