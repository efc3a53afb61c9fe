"""Which forms have changed since a cursor."""

import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from store.errors import Conflict, StoreError
from store.tables.changes import Change, ChangeSeries

_CURSOR = re.compile(r"([0-9a-f]{8})-([0-9]{1,18})")


@dataclass(frozen=True)
class Changes:
    items: Sequence[Change]
    cursor: str
    more: bool


def since(session: Session, cursor: str | None, limit: int) -> Changes:
    series = session.scalars(select(ChangeSeries.name)).one()
    after = _position(session, series, cursor) if cursor else 0
    found = session.scalars(
        select(Change).where(Change.id > after).order_by(Change.id).limit(limit + 1)
    ).all()
    items = found[:limit]
    return Changes(items, f"{series}-{items[-1].id if items else after}", len(found) > limit)


def _position(session: Session, series: str, cursor: str) -> int:
    parts = _CURSOR.fullmatch(cursor)
    if parts is None:
        raise StoreError(
            '"after" must be the "cursor" of an earlier answer. Leave it out to start from the beginning.',
            code="invalid_cursor",
        )
    if parts[1] != series or int(parts[2]) > (session.scalar(select(func.max(Change.id))) or 0):
        raise Conflict(
            "This cursor is from another database, or from before a backup was restored. "
            'Drop the rows that you hold, and start again without "after".',
            code="cursor_expired",
        )
    return int(parts[2])


def start_new_series(session: Session) -> None:
    """Voids every cursor."""
    session.execute(update(ChangeSeries).values(name=secrets.token_hex(4)))
