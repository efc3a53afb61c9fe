"""Turns the pipeline's results into rows, keeping what people have corrected. The batch must be locked."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import delete, or_, select
from sqlalchemy.orm import Session

from inkrow_core.flags import Flag
from store import backlog, duplicates, forms, garbage, identity, templates
from store.tables import Batch, FieldValue, Form, Page
from templates_forms.cells import cell_place, marked_names, used_rows
from templates_forms.rosters import NO_PAGE
from templates_forms.schema import Template
from worker.jobs.learning import Standing, is_measured
from worker.recognition.confidence import load_calibration
from worker.recognition.stored import stored_json
from worker.results import FieldResult, FormResult, PageResult


@dataclass(frozen=True)
class Drawing:
    """How spot checks are drawn from the fields of one form."""

    share: float
    """Of what the threshold has no say in, such as empty fields and check boxes."""
    template: Template | None = None
    standing: Standing | None = None

    def draw(self, row: FieldValue, is_new: bool) -> None:
        """A field gets one draw when it passes, and keeps that for as long as it does."""
        field = self.template.field(row.name) if self.template else None
        share = 0 if field and field.page == NO_PAGE else self.share
        decided = bool(row.text) and set(row.reason_codes) <= {Flag.LOW_CONFIDENCE.code}
        row.recognizer = None
        if field and self.template and self.standing and decided and is_measured(field, self.template):
            script = field.as_written(row.text).main_script
            row.recognizer, share = load_calibration(script).model, self.standing.spot_check_share
        if row.flagged:
            row.spot_check, share = False, 1
        elif is_new and not row.holds_work:
            row.spot_check = random.random() < share
        row.draw_probability = share if row.recognizer else None

    def note_threshold(self, batch: Batch, version_id: int | None) -> None:
        lowest = batch.thresholds or {}
        if self.standing and self.standing.threshold < lowest.get(str(version_id), 1):
            batch.thresholds = lowest | {str(version_id): self.standing.threshold}


def printable(text: str) -> str:
    """PostgreSQL cannot hold a NUL, which a barcode or a ZIP entry's name may."""
    return text.replace("\0", "\ufffd")


def save_page(
    session: Session,
    page: Page,
    result: PageResult,
    version_id: int | None = None,
    image: tuple[str, int, int] | None = None,
) -> None:
    """`image` is the key, width and height of its stored picture."""
    garbage.discard(session, page.image_key)
    page.image_key, page.image_width, page.image_height = image or (None, None, None)
    page.status, page.result = result.status, stored_json(result)
    page.template_version_id, page.template_page = version_id, result.template_page


def save_failure(session: Session, page: Page, reason: str) -> None:
    """The page keeps the picture of an earlier reading, if it has one."""
    result = PageResult(file=page.file_name, page=page.number, status="failed", reason=reason)
    page.status, page.result, page.template_version_id = "failed", result.model_dump_json(), None
    page.template_page = 1
    save_form(session, FormResult.model_validate(result.model_dump()), [page], spot_check_share=0)


def save_form(
    session: Session,
    result: FormResult,
    pages: Sequence[Page],
    spot_check_share: float,
    standing: Standing | None = None,
) -> None:
    """Makes these pages one form. A form keeps its id for as long as it starts with the same page."""
    first = min(pages, key=lambda page: page.position)
    source_key = duplicates.source_key(session, first)
    form = session.scalar(select(Form).filter_by(batch_id=first.batch_id, position=first.position))
    batch = session.get_one(Batch, first.batch_id)
    if form is None:
        session.add(form := Form(batch_id=batch.id, position=first.position, trashed_at=batch.trashed_at))
    elif any(page.form_id != form.id for page in pages):
        # A page that joins a form in the trash would be lost with it.
        form.trashed_at, form.trashed_by = batch.trashed_at, None
    form.source_key, form.settled = source_key, None
    form.file_name, form.page_number = printable(result.file), result.page
    form.status, form.model = result.status, result.model
    form.reason = result.reason and printable(result.reason)
    form.reason_codes = result.reason_codes
    form.template_version_id = first.template_version_id
    session.flush()

    left_forms = {page.form_id for page in pages} - {None, form.id}
    for page in session.scalars(select(Page).filter_by(form_id=form.id)).all():
        page.form_id, page.unjoined = None, True
    for page in pages:
        page.form_id, page.unjoined = form.id, False
    version_id = form.template_version_id
    template = templates.load_version(session, version_id).template if version_id and result.fields else None
    drawing = Drawing(spot_check_share, template, standing)
    drawing.note_threshold(batch, version_id)
    forms.refresh(session, form, _save_fields(session, form, result, pages, drawing))
    for form_id in left_forms:
        staying = session.scalars(select(Page).filter_by(form_id=form_id)).all()
        for page in staying:
            page.unjoined = True
        if not staying:
            session.execute(delete(Form).filter_by(id=form_id))


def _save_fields(
    session: Session, form: Form, result: FormResult, pages: Sequence[Page], drawing: Drawing
) -> list[FieldValue]:
    """A correction belongs to its page, and follows it into whichever form the page ends up in."""
    page_ids = [page.id for page in pages]
    old = session.scalars(
        select(FieldValue).where(or_(FieldValue.page_id.in_(page_ids), FieldValue.form_id == form.id))
    ).all()
    backlog.leave(session, old)
    for row in old:
        row.form_id = None
    session.flush()
    by_page_and_name = _under_new_names(session, form, old)
    page_of_field = _page_of_each_field(pages)
    used = used_rows(result.fields, marked_names(drawing.template.fields if drawing.template else ()))

    rows = []
    for position, (name, field) in enumerate(result.fields.items()):
        # The fields of a missing page are kept with the first one.
        page_id = page_of_field.get(name, pages[0].id)
        kept = by_page_and_name.pop((page_id, name), None)
        row = kept or FieldValue(batch_id=form.batch_id, page_id=page_id, revision=0, spot_check=False)
        row.form_id, row.position, row.template_version_id = form.id, position, form.template_version_id
        row.name, row.column_name = name, identity.column_name(name)
        row.has_passed = False
        take_reading(row, field, drawing)
        if (place := cell_place(name)) and place.row not in used[place.table]:
            row.spot_check = False
        rows.append(row)
    session.add_all(rows)
    for row in old:
        if row.form_id is None and row.holds_work:
            row.spot_check = False
        elif row.form_id is None:
            session.delete(row)
    return rows


def _under_new_names(
    session: Session, form: Form, old: Sequence[FieldValue]
) -> dict[tuple[int, str], FieldValue]:
    """Earlier rows by their page and by what their field is called now. Of two, the later work wins."""
    version_id = form.template_version_id
    rows = sorted(old, key=lambda row: (row.holds_work, row.id))
    if version_id is None or all(row.template_version_id == version_id for row in rows):
        return {(row.page_id, row.name): row for row in rows}
    lineage = identity.of_version(session, version_id)
    named = ((lineage.name_in(version_id, row.name, row.template_version_id), row) for row in rows)
    return {(row.page_id, name): row for name, row in named if name}


def _page_of_each_field(pages: Sequence[Page]) -> dict[str, int]:
    if len(pages) == 1:
        return {}
    return {
        name: page.id
        for page in reversed(pages)
        for name in PageResult.model_validate_json(page.result or "").fields
    }


def take_reading(row: FieldValue, field: FieldResult, drawing: Drawing) -> None:
    had_its_draw = row.id is not None and not row.flagged
    row.text, row.machine_value = printable(field.text), printable(field.value)
    row.confidence, row.flagged = field.confidence, field.needs_review
    row.reason = field.reason and printable(field.reason)
    row.reason_codes = field.reason_codes
    row.alternatives, row.character_confidences = field.alternatives, field.character_confidences
    row.box = list(field.box) if field.box else None
    row.has_passed |= not row.flagged
    drawing.draw(row, is_new=not had_its_draw)
    if row.reviewed_at is None and row.typed is None and row.value != row.machine_value:
        row.value, row.last_save = row.machine_value, None
        row.revision += 1
