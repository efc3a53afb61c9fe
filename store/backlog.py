"""Puts each field that waits for a person into a lane of the review queue, and keeps count of the lanes.

Every change to a form's fields ends here, under its batch's lock. So a step of the review reads a few
counts and the head of an index, however large the batch is.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from store.spelling import sort_key
from store.tables import Backlog, FieldValue, Form

DOUBTFUL = "doubtful"
SPOT_CHECK = "spot check"
# These two are followed by the key of the person who must not get the field.
ASKED = "asked by "
KEYED = "keyed by "


def of_batch(session: Session, batch_id: str) -> Sequence[Backlog]:
    query = select(Backlog).filter_by(batch_id=batch_id).order_by(Backlog.position, Backlog.column_name)
    return session.scalars(query).all()


def _lane(field: FieldValue) -> str | None:
    if field.reviewed_at:
        return None
    if field.answer == "ask":
        return f"{ASKED}{field.reviewer_key}"
    if field.keyings:
        return f"{KEYED}{field.keyings[-1]['key']}"
    return DOUBTFUL if field.needs_review else SPOT_CHECK if field.spot_check else None


def place(session: Session, form: Form, fields: Sequence[FieldValue]) -> None:
    lanes = [None if form.trashed_by else _lane(field) for field in fields]
    for field, lane in zip(fields, lanes, strict=True):
        if lane:
            field.form_position, field.sort_key = form.position, sort_key(field.value)
    _move(session, zip(fields, lanes, strict=True))


def leave(session: Session, fields: Iterable[FieldValue]) -> None:
    """Before fields are deleted or renamed."""
    _move(session, ((field, None) for field in fields))


def _move(session: Session, moves: Iterable[tuple[FieldValue, str | None]]) -> None:
    changes: Counter[tuple[str, str]] = Counter()
    positions: dict[str, int] = {}
    for field, lane in moves:
        if lane == field.lane:
            continue
        batch_id = field.batch_id
        positions.setdefault(field.column_name, field.position)
        for counted, step in ((field.lane, -1), (lane, 1)):
            if counted:
                changes[field.column_name, counted] += step
        field.lane = lane
    if not changes:
        return
    stored = select(Backlog).where(Backlog.batch_id == batch_id, Backlog.column_name.in_(positions))
    parts = {(part.column_name, part.lane): part for part in session.scalars(stored)}
    for (column, lane), change in changes.items():
        if part := parts.get((column, lane)):
            part.open += change
            if part.open <= 0:
                session.delete(part)
        elif change > 0:
            session.add(
                Backlog(
                    batch_id=batch_id,
                    column_name=column,
                    lane=lane,
                    position=positions[column],
                    open=change,
                    confirmations=0,
                )
            )
