"""The feed from which another system keeps its copy of the forms up to date."""

from hashlib import sha256
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.api.dependencies import Reader, StoreDep
from app.api.schemas import FormOut
from store import batches, changes, forms
from store.tables import Form

router = APIRouter(tags=["changes"])


class ChangedForm(FormOut):
    deleted: Literal[False] = False
    duplicate_keys: list[str]
    """Forms of one template that share a key repeat each other. Saying which would change with the others."""
    kept: bool
    """A person has compared it with the form that it seemed to repeat, and kept both."""


class DeletedForm(BaseModel):
    id: int
    batch_id: str
    deleted: Literal[True] = True


class ChangesOut(BaseModel):
    items: list[ChangedForm | DeletedForm]
    cursor: str
    more: bool


def _changed(session: Session, whole: forms.WholeForm) -> ChangedForm:
    form = whole.form
    keys = [sha256(key.encode()).hexdigest()[:32] for key in (form.source_key, form.unique_key) if key]
    return ChangedForm.of(session, whole, duplicate_keys=keys, kept=form.kept)


@router.get("/changes")
def list_changes(
    store: StoreDep,
    _: Reader,
    after: Annotated[str | None, Query(description="The cursor of the last answer")] = None,
    limit: Annotated[int, Query(ge=1, le=500)] = 100,
) -> ChangesOut:
    """The forms that were made, changed or deleted since `after`, each as it is now, oldest change first."""
    with store.db.read() as session:
        found = changes.since(session, after, limit)
        ids = [change.form_id for change in found.items]
        shown = session.scalars(select(Form).where(Form.id.in_(ids), batches.shown_forms())).all()
        current = {whole.form.id: _changed(session, whole) for whole in forms.with_parts(session, shown)}
        items = [
            current.get(change.form_id) or DeletedForm(id=change.form_id, batch_id=change.batch_id)
            for change in found.items
        ]
    return ChangesOut(items=items, cursor=found.cursor, more=found.more)
