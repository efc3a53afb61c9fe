"""The values that people have confirmed for a field, across the versions of its template."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from store import batches
from store.identity import Lineage, column_name
from store.tables import FieldValue, Form

REMEMBERED = 2000
"""For each field. Older values say little about the next page."""


class Confirmed(NamedTuple):
    id: int
    reviewed_at: datetime
    value: str
    machine_value: str
    text: str
    typed: str | None

    @property
    def as_written(self) -> str:
        return self.text if self.value == self.machine_value else self.typed or self.value


def latest(session: Session, lineage: Lineage, version_id: int, name: str) -> list[Confirmed]:
    """Oldest first. What is empty, illegible, in the trash or erased is not among them."""
    found: list[Confirmed] = []
    for its_version, its_name in reversed(lineage.everywhere(name, version_id).items()):
        if lineage.natures[its_version][its_name] != lineage.natures[version_id][name]:
            continue
        query = (
            select(*(getattr(FieldValue, column) for column in Confirmed._fields))
            .where(
                FieldValue.template_version_id == its_version, FieldValue.column_name == column_name(its_name)
            )
            .where(FieldValue.reviewed_at.is_not(None), FieldValue.answer.is_(None), FieldValue.value != "")
            .where(select(Form.id).where(Form.id == FieldValue.form_id, batches.shown_forms()).exists())
            .order_by(FieldValue.reviewed_at.desc(), FieldValue.id.desc())
            .limit(REMEMBERED - len(found))
        )
        found += map(Confirmed._make, session.connection().execute(query))
    return sorted(found, key=lambda row: (row.reviewed_at, row.id))
