"""The job that weighs stored fields again while a batch is reviewed. It reads no picture."""

from collections.abc import Collection, Sequence
from itertools import groupby

from sqlalchemy import select
from sqlalchemy.orm import Session

from inkrow_core.flags import Flag
from store import backlog, forms, queue, rechecking, reweighing, templates
from store.tables import Batch, FieldValue, Form, Page, now
from templates_forms.schema import Template
from worker.assembly import weigh_again
from worker.jobs import saving
from worker.jobs.learning import Learned, Standing, learned_about
from worker.jobs.work import Work
from worker.recognition.judging import usable_readings
from worker.results import FieldResult, PageResult, explained, flagged

RECALLS_A_JOB = 200
TRIES = 2
"""A form that a clerk changes while it is being weighed is weighed once more."""


def weigh(work: Work) -> None:
    """With a page: what checks tie to its form's confirmed fields. Without: the batch's next columns."""
    wanted: dict[int, set[str] | None] = {}
    with work.holding() as (session, batch):
        page = session.get(Page, work.job.page_id) if work.job.page_id else None
        if page and page.form_id:
            wanted[page.form_id] = None
        elif not work.job.page_id:
            wanted |= reweighing.take_fields(session, batch.id)
    known: dict[int, Learned] = {}
    for form_id, names in wanted.items():
        any(_weigh_form(work, form_id, names, known) for _ in range(TRIES))
        work.still_alive()
    recalls_more = not work.job.page_id and _recall(work, batch)
    with work.finishing() as (session, batch):
        if recalls_more or reweighing.is_unfinished(session, batch.id):
            queue.enqueue_once(session, batch.id, "weigh")


def _as_result(row: FieldValue) -> FieldResult:
    return FieldResult.model_validate(row, from_attributes=True).model_copy(
        update={"value": row.machine_value, "needs_review": row.flagged}
    )


def _is_free(row: FieldValue) -> bool:
    """What a clerk has in hand must not change under their eyes."""
    return not row.holds_work and not (row.claimed_until and row.claimed_until > now())


def _weigh_form(work: Work, form_id: int, names: Collection[str] | None, known: dict[int, Learned]) -> bool:
    """Returns False if the form changed meanwhile."""
    with work.store.db.read() as session:
        form = session.get(Form, form_id)
        if form is None or form.trashed_at or (version_id := form.template_version_id) is None:
            return True
        template, rows = templates.load_version(session, version_id).template, forms.fields_of(session, form)
        stored = session.execute(select(Page.result, Page.unjoined).filter_by(form_id=form_id)).all()
    if any(unjoined for _, unjoined in stored):
        return True  # It is being read again.
    pages = [PageResult.model_validate_json(result or "") for result, _ in stored]
    read = {name: result for page in pages for name, result in page.fields.items()}

    def can_change(row: FieldValue) -> bool:
        field = template.field(row.name)
        if not _is_free(row) or row.name not in read or (field.review or template.review) == "twice":
            return False
        return usable_readings(field, read[row.name]) is not None

    wanted = {name for check in template.checks for name in check.names} if names is None else names
    only = [
        row.name for row in rows if row.name in wanted and row.lane == backlog.DOUBTFUL and can_change(row)
    ]
    if not only:
        return True
    if version_id not in known:
        known[version_id] = learned_about(work.store, version_id, template, at_once=True)
    legible = [row for row in rows if row.answer != "illegible"]
    current = {row.name: _as_result(row) for row in legible}
    given = {row.name: row.value for row in legible if row.reviewed_at}
    changes = weigh_again(template, pages, current, given, known[version_id].knowledge, only)
    changes = {row.name: changes[row.name] for row in rows if row.name in changes and can_change(row)}
    if not changes:
        return True
    with work.holding() as (session, batch):
        locked = session.get(Form, form_id)
        if locked is None or locked.updated_at != form.updated_at:
            return False
        drawing = saving.Drawing(work.store.settings.spot_check_share, template, known[version_id].standing)
        _save(session, locked, template, changes, drawing)
        drawing.note_threshold(batch, version_id)
    return True


def _save(
    session: Session, form: Form, template: Template, changes: dict[str, FieldResult], drawing: saving.Drawing
) -> None:
    rows, revalued = forms.fields_of(session, form), set()
    for row in rows:
        if (result := changes.get(row.name)) is None or not _is_free(row):
            continue
        if result.value != row.machine_value and row.has_passed:
            # Someone may have exported it, so only a person may change it.
            offered = list(dict.fromkeys([result.text, *row.alternatives]))
            result = flagged(
                _as_result(row).model_copy(update={"alternatives": offered}), Flag.SECOND_THOUGHTS
            )
        elif result.value != row.machine_value:
            revalued.add(row.name)
        saving.take_reading(row, result, drawing)
    rechecking.recheck(template, rows, revalued)
    forms.refresh(session, form, rows)


def _recall(work: Work, batch: Batch) -> bool:
    """Flags what passed under a threshold that the checks have since shown to be too low.

    Only while the batch is in review: a finished one may have gone out already. Returns whether more is left.
    """
    for version, passed_under in (batch.thresholds or {}).items():
        with work.store.db.read() as session:
            template = templates.load_version(session, int(version)).template
            if batch.trashed_at or not backlog.of_batch(session, batch.id):
                return False
        standing = learned_about(work.store, int(version), template, at_once=True).standing
        if not standing or standing.threshold <= passed_under:
            continue
        if standing.evidence.misses(template.target_error, passed_under):
            with work.store.db.read() as session:
                found = _passed_below(session, batch, int(version), standing)
            for form_id, pairs in groupby(sorted(found), key=lambda pair: pair[0]):
                with work.holding() as (session, _):
                    _flag_again(session, form_id, {name for _, name in pairs}, standing)
            if len(found) == RECALLS_A_JOB:
                return True
            with work.holding() as (_, locked):
                locked.thresholds = (locked.thresholds or {}) | {version: standing.threshold}
    return False


def _passed_below(
    session: Session, batch: Batch, version_id: int, standing: Standing
) -> Sequence[tuple[int, str]]:
    query = (
        select(FieldValue.form_id, FieldValue.name)
        .filter_by(batch_id=batch.id, flagged=False, reviewed_at=None, template_version_id=version_id)
        .where(FieldValue.id >= standing.since_field, FieldValue.form_id.is_not(None))
        .where(FieldValue.recognizer.is_not(None), FieldValue.confidence < standing.threshold)
    )
    return [(form_id or 0, name) for form_id, name in session.execute(query.limit(RECALLS_A_JOB))]


def _flag_again(session: Session, form_id: int, names: Collection[str], standing: Standing) -> None:
    if (form := session.get(Form, form_id)) is None:
        return
    rows, doubt = forms.fields_of(session, form), explained(Flag.LOW_CONFIDENCE)
    for row in rows:
        if row.name in names and not (row.flagged or row.reviewed_at) and row.confidence < standing.threshold:
            row.flagged, row.spot_check, row.draw_probability = True, False, 1
            row.reason, row.reason_codes = doubt["reason"], doubt["reason_codes"]
    forms.refresh(session, form, rows)
