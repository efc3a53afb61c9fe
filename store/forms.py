"""Forms: finding, correcting and deleting them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from store import audit, batches, garbage, pages, queue, templates
from store.audit import Actor
from store.database import Database
from store.errors import Conflict, NotFound
from store.people import fold
from store.tables import Batch, FieldValue, Form, Job, Page, TemplateVersion, now
from templates_forms.checks import broken_checks
from templates_forms.schema import Template

FIELDS_AT_A_TIME = 2000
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
)


@dataclass(frozen=True)
class WholeForm:
    form: Form
    template: str | None
    template_version: int | None
    pages: list[Page]
    fields: list[dict[str, Any]]


class EditConflict(Conflict):
    code = "edit_conflict"

    def __init__(self, field: FieldValue) -> None:
        who = field.reviewed_by or "A new reading"
        super().__init__(
            f"{who} changed this field first. Look at it again, and send revision {field.revision} "
            "with your value to overwrite it."
        )


def get_form(session: Session, form_id: int) -> Form:
    form = session.get(Form, form_id, populate_existing=True)
    if form is None:
        raise NotFound("There is no such form. It may have been deleted.", code="form_not_found")
    return form


def lock_form(session: Session, form_id: int) -> tuple[Batch, Form]:
    batch = batches.get_batch(session, get_form(session, form_id).batch_id, lock=True)
    return batch, get_form(session, form_id)


def get_field(session: Session, form: Form, name: str) -> FieldValue:
    field = session.scalar(select(FieldValue).filter_by(form_id=form.id, name=name))
    if field is None:
        raise NotFound(f'This form has no field "{name}".', code="field_not_found")
    return field


def search(
    batch_id: str | None, statuses: Sequence[str], template: str | None, words: str | None
) -> Select[Form]:
    """The forms that hold every word, newest batch first and each batch in upload order."""
    if batch_id is None:
        query = select(Form).join(Batch).order_by(Batch.created_at.desc(), Batch.id, Form.position)
    else:
        query = select(Form).filter_by(batch_id=batch_id).order_by(Form.position)
    if statuses:
        query = query.where(Form.status.in_(set(statuses)))
    if template:
        query = query.where(Form.template_version_id.in_(select(TemplateVersion.id).filter_by(name=template)))
    for word in fold(words or "").split()[:20]:
        query = query.where(Form.search_text.contains(word, autoescape=True))
    return query


def with_parts(session: Session, forms: Sequence[Form]) -> list[WholeForm]:
    """Adds templates, pages and fields, in three queries however many forms there are."""
    ids = [form.id for form in forms]
    pages_of, fields_of = defaultdict(list), defaultdict(list)
    for page in session.scalars(
        select(Page).where(Page.form_id.in_(ids)).order_by(Page.template_page, Page.position)
    ):
        pages_of[page.form_id].append(page)
    # Plain rows: an export passes millions of them, and mapped objects cost several times as much.
    fields = select(FieldValue.form_id, *_SHOWN).where(FieldValue.form_id.in_(ids))
    keys = [column.key for column in _SHOWN]
    for form_id, *values in session.connection().execute(fields.order_by(FieldValue.position)).all():
        fields_of[form_id].append(dict(zip(keys, values, strict=True)))
    versions = select(TemplateVersion.id, TemplateVersion.name, TemplateVersion.version).where(
        TemplateVersion.id.in_({form.template_version_id for form in forms})
    )
    names: dict[int | None, tuple[str | None, int | None]] = {None: (None, None)}
    names |= {version_id: (name, number) for version_id, name, number in session.execute(versions)}
    return [
        WholeForm(form, *names[form.template_version_id], pages_of[form.id], fields_of[form.id])
        for form in forms
    ]


def in_upload_order(db: Database, batch_id: str, fields_a_form: int) -> Iterator[WholeForm]:
    """All of a batch, a few forms in memory at a time. A slow reader holds no transaction open."""
    step = min(500, FIELDS_AT_A_TIME // max(fields_a_form, 1) + 1)
    after = -1
    while True:
        with db.read() as session:
            batches.get_batch(session, batch_id)  # Deleted meanwhile: break off rather than seem complete.
            rest = select(Form).where(Form.batch_id == batch_id, Form.position > after)
            forms = with_parts(session, session.scalars(rest.order_by(Form.position).limit(step)).all())
        if not forms:
            return
        yield from forms
        after = forms[-1].form.position


def version_ids_used(session: Session, batch: Batch) -> list[int]:
    """The template versions whose fields are the batch's columns, by name and newest first."""
    used = select(Form.template_version_id).filter_by(batch_id=batch.id).distinct()
    ids = {*session.scalars(used), *(batch.template_version_ids if batch.template else ())}
    versions = select(TemplateVersion.id).where(TemplateVersion.id.in_(ids))
    return list(session.scalars(versions.order_by(TemplateVersion.name, TemplateVersion.version.desc())))


def refresh(form: Form, fields: Sequence[FieldValue]) -> None:
    """Brings what a form repeats of its fields up to date."""
    form.search_text = fold(" ".join([form.file_name, *(field.value for field in fields)]))
    # A doubt about the whole form, with no field flagged, is settled once a person has seen to any field.
    seen = any(field.reviewed_at for field in fields)
    if form.status == "needs_review" and seen and not any(field.needs_review for field in fields):
        form.status, form.reason, form.reason_codes = "ok", None, []


def _flag_contradicted(template: Template, form: Form, fields: Sequence[FieldValue], corrected: str) -> None:
    """A correction can break a check, or let one be made that waited. What no person has seen is flagged."""
    for names, reason in broken_checks(template, {field.name: field.value for field in fields}):
        for field in fields if corrected in names else ():
            if field.name in names and not field.flagged and field.reviewed_at is None:
                field.flagged, field.reason, field.spot_check = True, reason, False
                field.reason_codes = [reason.flag.code]
                form.status = "needs_review"


def review_field(
    session: Session,
    actor: Actor,
    form: Form,
    field: FieldValue,
    value: str,
    typed: str | None,
    revision: int | None,
) -> None:
    """Sets a value in a locked form. `revision` is the one that the person saw, where the client tells."""
    changed = value != field.value
    anothers = field.reviewer_key not in (None, actor.key)
    unaware = anothers if revision is None else revision != field.revision
    # Two people who typed the same thing have no quarrel. A bare "yes" to a value unseen is no review.
    if unaware and (changed or (typed is None and revision is not None)):
        raise EditConflict(field)
    if changed:
        field.value, field.typed = value, typed
    field.revision += 1
    field.reviewed_at, field.reviewed_by, field.reviewer_key = now(), actor.name, actor.key
    field.claimed_by = field.claimed_until = None
    siblings = select(FieldValue).filter_by(form_id=form.id).order_by(FieldValue.position)
    fields = session.scalars(siblings).all()
    if changed and form.template_version_id is not None:
        template = templates.load_version(session, form.template_version_id).template
        _flag_contradicted(template, form, fields, field.name)
    refresh(form, fields)
    action = "field.correct" if changed else "field.confirm"
    audit.record(session, actor, action, f"form/{form.id}", batch=form.batch_id, field=field.name)


def delete_form(session: Session, actor: Actor, form_id: int) -> None:
    batch, form = lock_form(session, form_id)
    its_pages = session.scalars(select(Page).filter_by(form_id=form.id)).all()
    garbage.discard(session, *(page.image_key for page in its_pages))
    file_ids = {file_id for page in its_pages for file_id in (page.file_id, page.upload_id) if file_id}
    garbage.discard_unsaved(session, select(Job).where(Job.page_id.in_([page.id for page in its_pages])))
    session.execute(delete(Page).filter_by(form_id=form.id))
    session.delete(form)
    session.execute(delete(Job).filter_by(batch_id=batch.id, kind="assemble"))
    pages.dissolve_files(session, batch, file_ids)
    queue.settle(session, batch)
    audit.record(session, actor, "form.delete", f"form/{form_id}", batch=batch.id)
