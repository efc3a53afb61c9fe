"""Batches that grow a photo at a time."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from store import audit, batches, garbage
from store.audit import Actor
from store.batches import Upload
from store.connect import Store
from store.tables import Batch, File, Job, now


def create_empty_batch(store: Store, actor: Actor, template: str | None, name: str | None) -> str:
    def finish(_: Session, batch: Batch) -> None:
        batch.finished_at = now()

    return batches.create_batch(store, actor, [], template, name, also=finish)


def holds(session: Session, batch_id: str, upload: Upload) -> bool:
    return (
        session.scalar(select(File.id).filter_by(batch_id=batch_id, sha256=upload.sha256).limit(1))
        is not None
    )


def append_file(store: Store, actor: Actor, batch_id: str, upload: Upload) -> None:
    """Adds a file at the batch's end. The same bytes are added once, so a phone may send them again."""
    key = batches.upload_key(batch_id, upload)
    with garbage.unless_kept(store, key):
        file = batches.stored_file(store, batch_id, upload)
        with store.db.write() as session:
            batch = batches.get_batch(session, batch_id, lock=True)
            if holds(session, batch_id, upload):
                return
            file.position, duplicates = batch.file_count, batch.duplicate_count
            batches.mark_duplicates(session, batch, [file])
            batch.file_count += 1
            batch.duplicate_count += duplicates
            session.add(file)
            session.flush()
            # Pages are joined into forms anew once this one is read.
            session.execute(delete(Job).filter_by(batch_id=batch.id, kind="assemble"))
            batches.queue_files(session, batch, [file], [upload])
            garbage.keep(session, key)
            audit.record(session, actor, "batch.add_photo", f"batch/{batch.id}")
