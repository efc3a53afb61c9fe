"""The review queue: which fields are open, who holds them, and what the spot checks found."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta
from operator import attrgetter
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, and_, func, select, update
from sqlalchemy.orm import Session

from store import backlog
from store.tables import Backlog, FieldValue, now

Order = Literal["form", "field", "reading"]

CLAIM_TIME = timedelta(minutes=5)
"""An open review page renews its claims every minute; those of a closed laptop run out."""
Z_95 = 1.959964


class OpenField(NamedTuple):
    name: str
    open: int
    doubtful: int
    asked: int


class SpotChecks(NamedTuple):
    checked: int
    errors: int


@dataclass(frozen=True)
class Scope:
    """The part of a batch's queue that one person works on."""

    batch_id: str
    person: str
    column: str | None = None
    asked: bool = False
    """Only what clerks have asked about, one's own questions too."""

    def holds(self, lane: str | None, column: str) -> bool:
        if lane is None or self.column not in (None, column):
            return False
        if self.asked:
            return lane.startswith(backlog.ASKED)
        return lane not in (backlog.ASKED + self.person, backlog.KEYED + self.person)


class Claimed(NamedTuple):
    fields: list[FieldValue]
    open: int
    held_by_others: int
    left_to_others: int
    """What this person asked about or keyed first."""


_ORDERS = {
    "form": (FieldValue.form_position, FieldValue.position),
    "field": (FieldValue.form_position, FieldValue.position),
    "reading": (FieldValue.sort_key, FieldValue.id),
}


def _claimed_in(batch_id: str) -> ColumnElement[bool]:
    return and_(FieldValue.batch_id == batch_id, FieldValue.claimed_by.is_not(None))


def _heads(
    session: Session,
    parts: Sequence[Backlog],
    order: Order,
    by_column: bool,
    taken: Collection[int],
    limit: int,
) -> list[FieldValue]:
    """The first free fields of these parts of the queue. Each query reads the head of one index."""
    found: list[FieldValue] = []
    for column in dict.fromkeys(part.column_name for part in parts) if by_column else [None]:
        if len(found) >= limit:
            break
        heads: list[FieldValue] = []
        for batch_id, lane in {
            (part.batch_id, part.lane) for part in parts if column in (None, part.column_name)
        }:
            query = (
                select(FieldValue).filter_by(batch_id=batch_id, lane=lane).where(FieldValue.id.not_in(taken))
            )
            query = query if column is None else query.filter_by(column_name=column)
            heads += session.scalars(query.order_by(*_ORDERS[order]).limit(limit - len(found)))
        found += sorted(heads, key=attrgetter(*(key.key for key in _ORDERS[order])))
    return found[:limit]


def claim(
    session: Session, scope: Scope, holder: str, *, order: Order, skip: Collection[int], limit: int
) -> Claimed:
    """Makes these the holder's only claims: those that it has already, then the next free fields.

    The batch must be locked. That makes claims take turns with each other and with corrections.
    """
    everything = [
        part for part in backlog.of_batch(session, scope.batch_id) if scope.column in (None, part.column_name)
    ]
    parts = [part for part in everything if scope.holds(part.lane, part.column_name)]
    own, others = [], []
    for field in session.scalars(select(FieldValue).where(_claimed_in(scope.batch_id))).all():
        in_scope = scope.holds(field.lane, field.column_name)
        if field.claimed_by != holder and field.claimed_until and field.claimed_until > now():
            others += [field.id] if in_scope else []
        elif field.claimed_by == holder and in_scope and field.id not in skip:
            own.append(field)
        else:
            field.claimed_by = field.claimed_until = None
    own.sort(key=attrgetter(*(key.key for key in _ORDERS[order])))
    if order != "form":
        places = {part.column_name: place for place, part in enumerate(parts)}
        own.sort(key=lambda field: places.get(field.column_name, 0))
    for field in own[limit:]:
        field.claimed_by = field.claimed_until = None
    taken = {*skip, *others, *(field.id for field in own)}
    by_column = order != "form" or scope.column is not None
    fields = own[:limit] + _heads(session, parts, order, by_column, taken, max(0, limit - len(own)))
    held = update(FieldValue).where(FieldValue.id.in_([field.id for field in fields]))
    session.flush()
    session.connection().execute(held.values(claimed_by=holder, claimed_until=now() + CLAIM_TIME))
    total = sum(part.open for part in parts)
    return Claimed(fields, total, len(others), 0 if scope.asked else sum(p.open for p in everything) - total)


def release(session: Session, batch_id: str, holder: str) -> None:
    held = update(FieldValue).where(_claimed_in(batch_id), FieldValue.claimed_by == holder)
    session.execute(held.values(claimed_by=None, claimed_until=None))


def open_fields(session: Session, batch_id: str) -> list[OpenField]:
    columns: dict[str, list[Backlog]] = defaultdict(list)
    for part in backlog.of_batch(session, batch_id):
        columns[part.column_name].append(part)
    return [
        OpenField(
            name,
            open=sum(part.open for part in parts),
            doubtful=sum(part.open for part in parts if part.lane != backlog.SPOT_CHECK),
            asked=sum(part.open for part in parts if part.lane.startswith(backlog.ASKED)),
        )
        for name, parts in columns.items()
    ]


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
