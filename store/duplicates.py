"""Forms that repeat an earlier one: by the template's `unique` fields, or by coming from identical files."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Mapping

from sqlalchemy import func, or_, select, update
from sqlalchemy.orm import Session

from store.batches import FORMS_A_PAGE, shown_forms
from store.database import Database, count
from store.identity import Lineage
from store.spelling import folded
from store.tables import FieldValue, File, Form, Page

FORMS_A_STEP = 500


def _digest(parts: list[str]) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


def source_key(session: Session, page: Page) -> str | None:
    file = session.get(File, page.file_id) if page.file_id else None
    if file is None:
        return None
    # One picture may hold several forms, which must not pass for copies of each other.
    before = select(Page.id).where(
        Page.batch_id == page.batch_id, Page.position.between(page.position - FORMS_A_PAGE, page.position - 1)
    )
    slot = count(session, before.filter_by(file_id=file.id, file_name=page.file_name, number=page.number))
    return f"{file.sha256}:{page.number}:{page.file_name[len(file.name) :][:200]}:{slot}"


def unique_by(lineage: Lineage) -> str:
    keys = sorted(lineage.keys[lineage.newest_id][name] for name in lineage.newest.unique)
    return _digest(keys) if keys else ""


def _unique_names(lineage: Lineage, version_id: int) -> list[str | None]:
    keys = sorted(lineage.keys[lineage.newest_id][name] for name in lineage.newest.unique)
    return [lineage.names[version_id].get(key) for key in keys]


def unique_key(lineage: Lineage, version_id: int, values: Mapping[str, str]) -> str | None:
    """None where one of the fields is empty or left out of `values`: such forms are not all one person's."""
    parts = [folded(values.get(name or "", "")) for name in _unique_names(lineage, version_id)]
    return _digest(parts) if parts and all(parts) else None


def renew_keys(db: Database, lineage: Lineage) -> None:
    """Brings older forms up to date after the template has named other `unique` fields."""
    wanted = unique_by(lineage)
    stale = select(Form.id, Form.template_version_id).where(
        Form.template_version_id.in_(lineage.keys), or_(Form.unique_by < wanted, Form.unique_by > wanted)
    )
    names = {name for version_id in lineage.keys for name in _unique_names(lineage, version_id) if name}
    while True:
        with db.read() as session:
            if session.scalar(stale.limit(1)) is None:
                return
        with db.write() as session:
            versions = dict(session.execute(stale.limit(FORMS_A_STEP).with_for_update()).all())
            values: dict[int | None, dict[str, str]] = defaultdict(dict)
            for form_id, name, value in session.execute(
                select(FieldValue.form_id, FieldValue.name, FieldValue.value).where(
                    FieldValue.form_id.in_(versions),
                    FieldValue.name.in_(names),
                    FieldValue.answer.is_distinct_from("illegible"),
                )
            ):
                values[form_id][name] = value
            rows = [
                {"id": key, "unique_by": wanted, "unique_key": unique_key(lineage, version, values[key])}
                for key, version in versions.items()
                if version is not None
            ]
            if rows:
                session.execute(update(Form), rows)


def originals(session: Session, lineage: Lineage, among: Collection[int] | None = None) -> dict[int, int]:
    """For each form that repeats another, the id of the earliest. `among` spares the work for other forms."""
    found: dict[int, int] = {}
    shown = (Form.template_version_id.in_(lineage.keys), shown_forms())
    for column in (Form.source_key, Form.unique_key):
        if among is None:
            keys = select(column).where(column.is_not(None)).group_by(column).having(func.count() > 1)
        else:
            keys = select(column).where(Form.id.in_(among))
        repeated = select(Form.id, column, Form.kept, *shown).where(column.in_(keys.correlate(None)))
        first: dict[str | None, int] = {}
        # The conditions are columns here, so that the database starts from the few keys.
        for form_id, key, kept, *conditions in sorted(session.connection().execute(repeated)):
            if all(conditions) and first.setdefault(key, form_id) != form_id and not kept:
                found[form_id] = min(first[key], found.get(form_id, form_id))
    return found
