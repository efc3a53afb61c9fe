"""The trash. What is in it is hidden everywhere and kept whole, until an admin restores or erases it."""

from contextlib import suppress

from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from store import audit, batches, erasing, forms
from store.audit import Actor
from store.connect import Store
from store.errors import Conflict, NotFound
from store.tables import Batch, Form, now


def trashed_batches() -> Select[Batch]:
    in_trash = select(Batch).where(Batch.trashed_at.is_not(None), Batch.erasing_at.is_(None))
    return in_trash.order_by(Batch.trashed_at.desc())


def trashed_forms() -> Select[Form]:
    """Those that went there alone."""
    alone = select(Form).join(Batch).where(Form.trashed_by.is_not(None), Batch.erasing_at.is_(None))
    return alone.order_by(Form.trashed_at.desc())


def _not_in_trash() -> NotFound:
    return NotFound("That is not in the trash. It may have been restored or erased.", code="not_in_trash")


def _lock_batch(session: Session, batch_id: str) -> Batch:
    batch = session.scalar(trashed_batches().where(Batch.id == batch_id).with_for_update())
    if batch is None:
        raise _not_in_trash()
    return batch


def _lock_form(session: Session, form_id: int) -> tuple[Batch, Form]:
    query = trashed_forms().where(Form.id == form_id)
    batch = session.scalar(
        select(Batch).where(Batch.id.in_(select(Form.batch_id).filter_by(id=form_id))).with_for_update()
    )
    form = session.scalar(query)
    if batch is None or form is None:
        raise _not_in_trash()
    return batch, form


def _mark_forms(session: Session, batch: Batch) -> None:
    with_it = update(Form).where(Form.batch_id == batch.id, Form.trashed_by.is_(None))
    session.connection().execute(with_it.values(trashed_at=batch.trashed_at))


def trash_batch(session: Session, actor: Actor, batch_id: str) -> None:
    batch = batches.get_batch(session, batch_id, lock=True)
    # Without its key, the same upload makes a new batch and does not point at a hidden one.
    batch.trashed_at, batch.trashed_by, batch.idempotency_key = now(), actor.name, None
    _mark_forms(session, batch)
    audit.record(session, actor, "batch.trash", f"batch/{batch.id}")


def restore_batch(session: Session, actor: Actor, batch_id: str) -> None:
    batch = _lock_batch(session, batch_id)
    batch.trashed_at = batch.trashed_by = None
    _mark_forms(session, batch)
    audit.record(session, actor, "batch.restore", f"batch/{batch.id}")


def trash_form(session: Session, actor: Actor, form_id: int) -> None:
    batch, form = forms.lock_form(session, form_id)
    form.trashed_at, form.trashed_by = now(), actor.name
    forms.refresh(session, form, forms.fields_of(session, form))
    audit.record(session, actor, "form.trash", f"form/{form.id}", batch=batch.id)


def restore_form(session: Session, actor: Actor, form_id: int) -> None:
    batch, form = _lock_form(session, form_id)
    if batch.trashed_at:
        raise Conflict(
            "This form's batch is in the trash too. Restore the batch first.", code="batch_in_trash"
        )
    form.trashed_at = form.trashed_by = None
    forms.refresh(session, form, forms.fields_of(session, form))
    audit.record(session, actor, "form.restore", f"form/{form.id}", batch=batch.id)


def erase_batch(store: Store, actor: Actor, batch_id: str) -> None:
    with store.db.write() as session:
        erasing.begin(session, actor, _lock_batch(session, batch_id))
    erasing.finish(store, batch_id)


def erase_form(store: Store, actor: Actor, form_id: int) -> None:
    with store.db.write() as session:
        forms.delete_form(session, actor, *_lock_form(session, form_id))


def empty(store: Store, actor: Actor) -> None:
    for query, erase in ((trashed_batches(), erase_batch), (trashed_forms(), erase_form)):
        with store.db.read() as session:
            ids = [row.id for row in session.scalars(query)]
        for one in ids:
            with suppress(NotFound):  # Another admin has restored or erased it meanwhile.
                erase(store, actor, one)
