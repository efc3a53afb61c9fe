"""The checked fields from which a template's error rate is measured, and the fields that they stand for."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from store import backlog
from store.database import count
from store.identity import Lineage
from store.tables import Backlog, FieldValue, Sample
from templates_forms.values.writing import comparable

POPULATION = 5000
"""So many of the latest fields show how the confidences are spread."""
MOST_WAITING = 5000


class Checked(NamedTuple):
    field_id: int
    confidence: float
    wrong: bool


def note(session: Session, template: str, field: FieldValue) -> None:
    """After an answer. A passed field that someone chose to mend is no random pick, and does not count."""
    if field.reviewed_at is None:
        session.execute(delete(Sample).filter_by(field_id=field.id))
    elif field.recognizer and (field.flagged or field.spot_check):
        wrong = comparable(field.value) != comparable(field.machine_value)
        read = {"template": template, "recognizer": field.recognizer, "confidence": field.confidence}
        session.merge(Sample(field_id=field.id, wrong=wrong, **read))


def latest(session: Session, template: str, recognizers: Collection[str], limit: int) -> Sequence[Checked]:
    """In the order in which they were read. Another recognizer's confidences mean something else."""
    query = (
        select(Sample.field_id, Sample.confidence, Sample.wrong)
        .where(Sample.template == template, Sample.recognizer.in_(recognizers))
        .order_by(Sample.field_id.desc())
    )
    return list(map(Checked._make, session.connection().execute(query.limit(limit))))[::-1]


def confidences(session: Session, lineage: Lineage, recognizers: Collection[str]) -> list[float]:
    """Of the latest writing that only its confidence decided on, checked or not."""
    found: list[float] = []
    for version_id in reversed(lineage.keys):
        query = (
            select(FieldValue.confidence, FieldValue.recognizer)
            .where(FieldValue.template_version_id == version_id, FieldValue.draw_probability.is_not(None))
            .order_by(FieldValue.id.desc())
        )
        rows = session.connection().execute(query.limit(POPULATION - len(found)))
        found += [confidence for confidence, recognizer in rows if recognizer in recognizers]
        if len(found) == POPULATION:
            break
    return found


def waiting(session: Session, lineage: Lineage) -> int:
    """Spot checks of writing that are drawn and not yet done."""
    open_batches = select(Backlog.batch_id).filter_by(lane=backlog.SPOT_CHECK)
    drawn = select(FieldValue.id).where(
        FieldValue.batch_id.in_(open_batches),
        FieldValue.lane == backlog.SPOT_CHECK,
        FieldValue.recognizer.is_not(None),
        # As a sum, so that the database starts from the short queue and not from the template's fields.
        (FieldValue.template_version_id + 0).in_(lineage.keys),
    )
    return count(session, drawn.limit(MOST_WAITING))
