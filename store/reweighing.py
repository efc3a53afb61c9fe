"""Keeps track of which doubtful fields a worker should weigh again, now that more has been confirmed."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from store import backlog, queue
from store.tables import Backlog, FieldValue
from templates_forms.schema import WRITTEN_TYPES, Template

WEIGHINGS_A_CONFIRMATION = 25
"""A column is gone through once its new confirmations have paid for it, so the cost of a step is flat."""
FIELDS_A_JOB = 60


def note_answers(
    session: Session, template: Template, fields: Sequence[FieldValue], answered: Sequence[FieldValue]
) -> None:
    """The batch must be locked, and its backlog up to date."""
    confirmed = [field for field in answered if field.reviewed_at and field.answer is None]
    if not confirmed:
        return
    batch_id, names = confirmed[0].batch_id, {field.name for field in confirmed}
    doubtful = {field.name for field in fields if field.lane == backlog.DOUBTFUL}
    if any(
        names.intersection(check.names) and doubtful.intersection(check.names) for check in template.checks
    ):
        queue.enqueue_once(session, batch_id, "weigh", confirmed[0].page_id)

    news = Counter(
        field.column_name
        for field in confirmed
        if field.value and template.field(field.name).type in WRITTEN_TYPES
    )
    parts = [part for column in news if (part := session.get(Backlog, (batch_id, column, backlog.DOUBTFUL)))]
    for part in parts:
        part.confirmations += news[part.column_name]
    # An error among the sampled fields may show that the threshold was too low for the rest.
    caught_out = any(field.recognizer and field.value != field.machine_value for field in confirmed)
    if caught_out or any(map(_is_due, parts)):
        queue.enqueue_once(session, batch_id, "weigh")


def _is_due(part: Backlog) -> bool:
    return part.confirmations * WEIGHINGS_A_CONFIRMATION >= part.open


def _doubtful_columns(session: Session, batch_id: str) -> list[Backlog]:
    return [part for part in backlog.of_batch(session, batch_id) if part.lane == backlog.DOUBTFUL]


def is_unfinished(session: Session, batch_id: str) -> bool:
    return any(part.weighed_to is not None or _is_due(part) for part in _doubtful_columns(session, batch_id))


def take_fields(session: Session, batch_id: str) -> dict[int, set[str]]:
    """The next fields to weigh, by form, which then count as done. The batch must be locked."""
    parts = _doubtful_columns(session, batch_id)
    for part in parts:
        if part.weighed_to is None and _is_due(part):
            part.weighed_to, part.confirmations = -1, 0
    # The columns that are furthest on go first, so that none is overtaken for ever by those that start anew.
    after = max((part.weighed_to for part in parts if part.weighed_to is not None), default=None)
    if after is None:
        return {}
    together = [part for part in parts if part.weighed_to == after]
    rest = (
        select(FieldValue.form_position, FieldValue.form_id, FieldValue.name)
        .filter_by(batch_id=batch_id, lane=backlog.DOUBTFUL)
        .where(FieldValue.column_name.in_([part.column_name for part in together]))
        .where(FieldValue.form_position > after)
        .order_by(FieldValue.form_position)
    )
    last = session.scalar(rest.offset(FIELDS_A_JOB).limit(1))
    for part in together:
        part.weighed_to = last
    names: dict[int, set[str]] = defaultdict(set)
    for _, form_id, name in session.execute(
        rest if last is None else rest.where(FieldValue.form_position <= last)
    ):
        names[form_id or 0].add(name)
    return names
