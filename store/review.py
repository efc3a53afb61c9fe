"""The review queue: which fields are open, who holds them, and what the spot checks found."""

import math
from collections.abc import Collection, Sequence
from datetime import timedelta
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, and_, case, func, or_, select, update
from sqlalchemy.orm import Session

from store.tables import FieldValue, Form, now

Order = Literal["form", "field"]

CLAIM_TIME = timedelta(minutes=5)
"""An open review page renews its claims every minute; those of a closed laptop run out."""
Z_95 = 1.959964


class OpenField(NamedTuple):
    name: str
    open: int
    doubtful: int


class SpotChecks(NamedTuple):
    checked: int
    errors: int


def _open_in(batch_id: str, name: str | None = None) -> ColumnElement[bool]:
    is_open = and_(
        FieldValue.batch_id == batch_id,
        FieldValue.form_id.is_not(None),
        FieldValue.reviewed_at.is_(None),
        or_(FieldValue.flagged, FieldValue.spot_check),
    )
    return is_open if name is None else and_(is_open, FieldValue.name == name)


def _held_by_another(holder: str) -> ColumnElement[bool]:
    return and_(
        FieldValue.claimed_by.is_not(None), FieldValue.claimed_by != holder, FieldValue.claimed_until > now()
    )


def claim(
    session: Session,
    batch_id: str,
    holder: str,
    *,
    order: Order,
    name: str | None,
    skip: Collection[int],
    limit: int,
) -> Sequence[tuple[FieldValue, Form]]:
    """Makes these the holder's only claims: those that it has already, then the next free fields.

    The batch must be locked. That makes claims take turns with each other and with corrections.
    """
    by_form = (Form.position, FieldValue.position)
    query = (
        select(FieldValue, Form)
        .join(Form, FieldValue.form_id == Form.id)
        .where(_open_in(batch_id, name), ~_held_by_another(holder), FieldValue.id.not_in(skip))
        .order_by(
            case((FieldValue.claimed_by == holder, 0), else_=1),
            *(by_form if order == "form" else (FieldValue.position, FieldValue.name, Form.position)),
        )
        .limit(limit)
    )
    claimed = [(field, form) for field, form in session.execute(query)]
    release(session, batch_id, holder, keep=[field.id for field, _ in claimed])
    for field, _ in claimed:
        field.claimed_by, field.claimed_until = holder, now() + CLAIM_TIME
    return claimed


def release(session: Session, batch_id: str, holder: str, keep: Collection[int] = ()) -> None:
    held = update(FieldValue).where(_open_in(batch_id), FieldValue.claimed_by == holder)
    session.execute(held.where(FieldValue.id.not_in(keep)).values(claimed_by=None, claimed_until=None))


def count_open(session: Session, batch_id: str, holder: str, name: str | None) -> tuple[int, int]:
    """The open fields, and how many of them others hold."""
    counts = select(func.count(), func.count().filter(_held_by_another(holder)))
    total, held = session.execute(counts.where(_open_in(batch_id, name))).one()
    return total, held


def open_fields(session: Session, batch_id: str) -> list[OpenField]:
    query = (
        select(FieldValue.name, func.count(), func.count().filter(FieldValue.flagged))
        .where(_open_in(batch_id))
        .group_by(FieldValue.name)
        .order_by(func.min(FieldValue.position), FieldValue.name)
    )
    return [OpenField(*row) for row in session.execute(query)]


def spot_checks(session: Session, batch_id: str) -> SpotChecks:
    """Only the random picks count. A field that someone chose to mend would make the rate look worse."""
    query = select(func.count(), func.count().filter(FieldValue.value != FieldValue.machine_value)).where(
        FieldValue.batch_id == batch_id,
        FieldValue.form_id.is_not(None),
        FieldValue.spot_check,
        ~FieldValue.flagged,
        FieldValue.reviewed_at.is_not(None),
    )
    return SpotChecks(*session.execute(query).one())


def error_interval(errors: int, checked: int) -> tuple[float, float]:
    """Wilson's 95% interval, which stays honest with few checks and with no errors."""
    if not checked:
        return 0.0, 1.0
    weight = checked + Z_95**2
    centre = (errors + Z_95**2 / 2) / weight
    reach = Z_95 * math.sqrt(errors * (checked - errors) / checked + Z_95**2 / 4) / weight
    return (centre - reach if errors else 0.0), (centre + reach if errors < checked else 1.0)
