"""Forms: finding and deleting them, and keeping up what follows from their fields."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Integer, Select, delete, or_, select, type_coerce
from sqlalchemy.orm import Session

from store import audit, backlog, batches, duplicates, garbage, identity, pages, queue
from store.audit import Actor
from store.database import Database
from store.errors import NotFound
from store.people import fold
from store.spelling import folded, search_key
from store.tables import Batch, FieldValue, Form, Job, Page, TemplateVersion, now

FIELDS_AT_A_TIME = 5000
ROWS_AT_A_TIME = 200
_SHOWN = (
    FieldValue.name,
    FieldValue.text,
    FieldValue.value,
    FieldValue.confidence,
    FieldValue.needs_review.label("needs_review"),
    FieldValue.reason,
    FieldValue.reason_codes,
    FieldValue.alternatives,
    FieldValue.character_confidences,
    FieldValue.box,
    FieldValue.page_id,
    FieldValue.machine_value,
    FieldValue.revision,
    FieldValue.reviewed_by,
    FieldValue.reviewed_at,
    FieldValue.spot_check,
    FieldValue.answer,
    FieldValue.note,
)


@dataclass(frozen=True)
class WholeForm:
    form: Form
    template: str | None
    template_version: int | None
    pages: list[Page]
    fields: list[dict[str, Any]]


@dataclass(slots=True)
class Value:
    value: str
    needs_review: bool


class FormValues(NamedTuple):
    form: Form
    values: dict[str, str]
    doubtful: set[str]

    def fields(self) -> dict[str, Value]:
        """Made only when the form's turn comes: many small objects at once keep the collector busy."""
        return {name: Value(value, name in self.doubtful) for name, value in self.values.items()}


Loaded = TypeVar("Loaded")
Loader = Callable[[Session, Sequence[Form]], list[Loaded]]


def get_form(session: Session, form_id: int) -> Form:
    form = session.get(Form, form_id, populate_existing=True)
    if form is None or form.trashed_at or session.get_one(Batch, form.batch_id).trashed_at:
        raise NotFound("There is no such form. It may have been deleted.", code="form_not_found")
    return form


def lock_form(session: Session, form_id: int) -> tuple[Batch, Form]:
    batch = batches.get_batch(session, get_form(session, form_id).batch_id, lock=True)
    return batch, get_form(session, form_id)


def no_such_field(name: str) -> NotFound:
    return NotFound(f'This form has no field "{name}".', code="field_not_found")


def fields_of(session: Session, form: Form) -> Sequence[FieldValue]:
    return session.scalars(select(FieldValue).filter_by(form_id=form.id).order_by(FieldValue.position)).all()


def set_aside(session: Session, form: Form) -> Sequence[FieldValue]:
    """The corrections on its pages whose fields the last reading lacks."""
    its_pages = select(Page.id).filter_by(form_id=form.id)
    on_them = select(FieldValue).where(FieldValue.page_id.in_(its_pages)).order_by(FieldValue.position)
    return [field for field in session.scalars(on_them) if field.form_id is None]


def get_field(session: Session, form: Form, name: str) -> FieldValue:
    field = session.scalar(select(FieldValue).filter_by(form_id=form.id, name=name))
    if field is None:
        raise no_such_field(name)
    return field


def search(
    batch_id: str | None, statuses: Sequence[str], template: str | None, words: str | None
) -> Select[Form]:
    """The forms that hold every word, newest batch first and each batch in upload order."""
    if batch_id is None:
        query = select(Form).join(Batch).order_by(Batch.created_at.desc(), Batch.id, Form.position)
    else:
        query = select(Form).filter_by(batch_id=batch_id).order_by(Form.position)
    query = query.where(batches.shown_forms())
    if statuses:
        query = query.where(Form.status.in_(set(statuses)))
    if template:
        query = query.where(Form.template_version_id.in_(select(TemplateVersion.id).filter_by(name=template)))
    for word in fold(words or "").split()[:20]:
        as_typed = Form.search_text.contains(word, autoescape=True)
        query = query.where(or_(as_typed, Form.search_key.contains(folded(word) or word, autoescape=True)))
    return query


def _values_of(ids: Collection[int | None], cells: bool) -> ColumnElement[bool]:
    held = FieldValue.form_id.in_(ids)
    return held if cells else held & ~FieldValue.name.contains("[")


def with_parts(session: Session, forms: Sequence[Form], *, cells: bool = True) -> list[WholeForm]:
    """Adds templates, pages and fields, in three queries however many forms there are."""
    ids = [form.id for form in forms]
    pages_of, values_of = defaultdict(list), defaultdict(list)
    for page in session.scalars(
        select(Page).where(Page.form_id.in_(ids)).order_by(Page.template_page, Page.position)
    ):
        pages_of[page.form_id].append(page)
    # Plain rows: an export passes millions of them, and mapped objects cost several times as much.
    fields = select(FieldValue.form_id, *_SHOWN).where(_values_of(ids, cells))
    keys = [column.key for column in _SHOWN]
    for form_id, *values in session.connection().execute(fields.order_by(FieldValue.position)).all():
        values_of[form_id].append(dict(zip(keys, values, strict=True)))
    versions = select(TemplateVersion.id, TemplateVersion.name, TemplateVersion.version).where(
        TemplateVersion.id.in_({form.template_version_id for form in forms})
    )
    names: dict[int | None, tuple[str | None, int | None]] = {None: (None, None)}
    names |= {version_id: (name, number) for version_id, name, number in session.execute(versions)}
    return [
        WholeForm(form, *names[form.template_version_id], pages_of[form.id], values_of[form.id])
        for form in forms
    ]


def with_values(session: Session, forms: Sequence[Form], *, cells: bool = True) -> list[FormValues]:
    """Only what a spreadsheet shows, at a fraction of the cost of `with_parts`."""
    loaded: dict[int | None, FormValues] = {form.id: FormValues(form, {}, set()) for form in forms}
    # As the driver gives it, 1 or True: converting it would be a step more for each row.
    is_doubtful = type_coerce(FieldValue.needs_review, Integer)
    query = select(FieldValue.form_id, FieldValue.name, FieldValue.value, is_doubtful)
    query = query.where(_values_of(list(loaded), cells)).order_by(FieldValue.form_id, FieldValue.position)
    for rows in session.connection().execute(query).partitions(ROWS_AT_A_TIME):
        for form_id, name, value, needs_review in rows:
            _, values, doubtful = loaded[form_id]
            values[name] = value
            if needs_review:
                doubtful.add(name)
    return list(loaded.values())


def forms_a_step(fields_a_form: int) -> int:
    return min(500, FIELDS_AT_A_TIME // max(fields_a_form, 1) + 1)


def in_upload_order(
    db: Database, batch_id: str, fields_a_form: int, load: Loader[Loaded], statuses: Sequence[str] = ()
) -> Iterator[Loaded]:
    """All of a batch, a few forms in memory at a time. A slow reader holds no transaction open."""
    after = -1
    while True:
        with db.read() as session:
            batches.get_batch(session, batch_id)  # Deleted meanwhile: break off rather than seem complete.
            rest = (
                select(Form).where(Form.batch_id == batch_id, Form.position > after).order_by(Form.position)
            )
            forms = session.scalars(rest.limit(forms_a_step(fields_a_form))).all()
            wanted = [
                form for form in forms if not form.trashed_at and form.status in (statuses or [form.status])
            ]
            loaded = load(session, wanted)
        if not forms:
            return
        yield from loaded
        after = forms[-1].position


def version_ids_used(session: Session, batch: Batch) -> list[int]:
    """The template versions whose fields are the batch's columns, by name and newest first."""
    used = select(Form.template_version_id).filter_by(batch_id=batch.id, trashed_at=None).distinct()
    ids = {*session.scalars(used), *(batch.template_version_ids if batch.template else ())}
    versions = select(TemplateVersion.id).where(TemplateVersion.id.in_(ids))
    return list(session.scalars(versions.order_by(TemplateVersion.name, TemplateVersion.version.desc())))


def legible_values(fields: Sequence[FieldValue]) -> dict[str, str]:
    return {field.name: field.value for field in fields if field.answer != "illegible"}


def refresh(session: Session, form: Form, fields: Sequence[FieldValue]) -> None:
    """Brings all that follows from a locked form's fields up to date. Every change to them ends with it."""
    texts = [form.file_name, *(field.value for field in fields)]
    form.search_text, form.search_key, form.updated_at = fold(" ".join(texts)), search_key(texts), now()
    if fields:
        _settle_status(form, fields)
    key = None
    if form.template_version_id is not None:
        lineage = identity.of_version(session, form.template_version_id)
        key = duplicates.unique_key(lineage, form.template_version_id, legible_values(fields))
        form.unique_by = duplicates.unique_by(lineage)
    if key != form.unique_key:
        form.unique_key, form.kept = key, False
    backlog.place(session, form, fields)


def _settle_status(form: Form, fields: Sequence[FieldValue]) -> None:
    # A doubt about the whole form, with no field flagged, is settled once a person has seen to any field.
    unseen = bool(form.reason or form.settled) and not any(field.reviewed_at for field in fields)
    if unseen or any(field.needs_review for field in fields):
        if form.settled:
            form.reason, form.reason_codes = form.settled["reason"], form.settled["reason_codes"]
        form.status, form.settled = "needs_review", None
    else:
        if form.reason:
            form.settled = {"reason": form.reason, "reason_codes": form.reason_codes}
        form.status, form.reason, form.reason_codes = "ok", None, []


def keep_duplicate(session: Session, actor: Actor, form_id: int) -> None:
    batch, form = lock_form(session, form_id)
    form.kept, form.updated_at = True, now()
    audit.record(session, actor, "form.keep", f"form/{form.id}", batch=batch.id)


def delete_form(session: Session, actor: Actor, batch: Batch, form: Form) -> None:
    backlog.leave(session, fields_of(session, form))
    its_pages = session.scalars(select(Page).filter_by(form_id=form.id)).all()
    garbage.discard(session, *(page.image_key for page in its_pages))
    file_ids = {file_id for page in its_pages for file_id in (page.file_id, page.upload_id) if file_id}
    garbage.discard_unsaved(session, select(Job).where(Job.page_id.in_([page.id for page in its_pages])))
    session.execute(delete(Page).filter_by(form_id=form.id))
    session.delete(form)
    session.execute(delete(Job).where(Job.batch_id == batch.id, Job.kind.in_(("join", "assemble"))))
    pages.dissolve_files(session, batch, file_ids)
    queue.settle(session, batch)
    audit.record(session, actor, "form.delete", f"form/{form.id}", batch=batch.id)
