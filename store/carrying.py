"""Tells beforehand what becomes of a batch's corrections when it is read again."""

from collections import Counter
from typing import NamedTuple

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from store import identity, templates
from store.tables import Batch, FieldValue


class Fate(NamedTuple):
    name: str
    new_name: str | None
    """None where the newest template has no field that could take them."""
    corrections: int


def fates(session: Session, batch: Batch, template: str | None) -> list[Fate]:
    """Of the fields that people have worked on, those that are renamed or gone."""
    targets = templates.versions_to_read_with(session, template or batch.template)
    lineages = [identity.of_version(session, version_id) for version_id in targets]
    worked_on = (
        select(FieldValue.template_version_id, FieldValue.name, func.count())
        .where(FieldValue.batch_id == batch.id, FieldValue.form_id.is_not(None))
        .where(or_(FieldValue.reviewed_by.is_not(None), FieldValue.keyings.is_not(None)))
        .group_by(FieldValue.template_version_id, FieldValue.name)
        .order_by(func.min(FieldValue.position))
    )
    counts: Counter[tuple[str, str | None]] = Counter()
    for version_id, name, corrections in session.execute(worked_on):
        own = [lineage for lineage in lineages if version_id in lineage.keys] or lineages
        new_name = own[0].name_in(own[0].newest_id, name, version_id) if len(own) == 1 else None
        if new_name != name:
            counts[identity.column_name(name), new_name and identity.column_name(new_name)] += corrections
    return [Fate(*names, corrections) for names, corrections in counts.items()]
