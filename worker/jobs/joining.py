"""The jobs that join pages into forms of several pages, exactly as `inkrow read` does."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from inkrow_core.flags import Flag
from store import templates
from store.batches import PAGES_A_FILE
from store.tables import File, Form, Job, Page
from templates_forms.schema import Template
from worker.assembly.assemble import form_of, group_pages
from worker.assembly.grouping import Group, Placed
from worker.jobs import saving
from worker.jobs.learning import learned_about
from worker.jobs.work import Withdrawn, Work
from worker.results import PageResult

PAGES_A_LOOK = 500
"""Behind a stack of more pages than this that is out of order, forms wait for the end of the batch."""
_DOUBTS = {
    flag.code
    for flag in (
        Flag.PAGES_OUT_OF_ORDER,
        Flag.BESIDE_STRAY_PAGE,
        Flag.PAGES_NOT_JOINED,
        Flag.PAGE_DOUBLED,
        Flag.KEY_UNMATCHED,
        Flag.KEY_DOUBLED,
        Flag.KEY_DOUBTFUL,
    )
}


class _Head(NamedTuple):
    """All that joining by order needs of a page."""

    id: int
    file_name: str
    number: int
    status: str
    template_version_id: int | None
    template_page: int
    unjoined: bool
    form_id: int | None


def _heads(batch_id: str) -> Select[Any]:
    columns = (getattr(Page, name) for name in _Head._fields)
    return select(*columns).where(Page.batch_id == batch_id).order_by(Page.position)


def _templates_of(session: Session, heads: Sequence[_Head]) -> dict[int, Template]:
    used = sorted({head.template_version_id for head in heads if head.template_version_id})
    return {key: loaded.template for key, loaded in templates.load_versions(session, used).items()}


def _by_name(used: Mapping[int, Template]) -> dict[str, Template]:
    return {template.name: template for template in used.values()}


def _stored(work: Work, head: _Head) -> PageResult:
    with work.store.db.read() as session:
        stored = session.scalar(select(Page.result).filter_by(id=head.id))
    if stored is None:
        raise Withdrawn
    work.still_alive()
    return PageResult.model_validate_json(stored)


def join(work: Work) -> None:
    """While a batch is being read: gives the forms that no page still to come can change."""
    with work.store.db.read() as session:
        heads = _next_heads(session, work.job.batch_id)
        used = _templates_of(session, heads)
    is_read = len(list(takewhile(lambda head: head.status != "waiting", heads)))
    # The page after those that are read shows only whether the last of them starts a file of several pages.
    outlines = [_outline(head, used) for head in heads[: is_read + 1]]
    for group in group_pages(outlines, _by_name(used), is_all=False):
        its_heads = [heads[placed.index] for placed in group.pages]
        is_known = all(placed.index < min(is_read, len(heads) - 1) for placed in group.pages)
        if is_known and all(head.unjoined for head in its_heads):
            whole = [Placed(placed.index, _stored(work, heads[placed.index])) for placed in group.pages]
            _save(work, Group(whole, group.doubt), its_heads, used)
    with work.finishing():
        pass


def _next_heads(session: Session, batch_id: str) -> list[_Head]:
    """From the last joined form, which shows the order of its stack, up to a file that is not listed yet."""
    in_batch = select(Page.position).where(Page.batch_id == batch_id)
    first = session.scalar(in_batch.filter_by(unjoined=True).order_by(Page.position).limit(1))
    if first is None:
        return []
    before = _heads(batch_id).where(Page.position < first).order_by(None).order_by(Page.position.desc())
    earlier = list(map(_Head._make, session.execute(before.limit(PAGES_A_LOOK))))
    last_form = next((head.form_id for head in earlier if head.template_page > 1), None)
    reach = max((at for at, head in enumerate(earlier) if last_form and head.form_id == last_form), default=0)
    ahead = _heads(batch_id).where(Page.position >= first)
    unlisted = select(func.min(File.position)).join(Job).where(Job.batch_id == batch_id, Job.kind == "list")
    if (file_position := session.scalar(unlisted)) is not None:
        ahead = ahead.where(Page.position < file_position * PAGES_A_FILE)
    return [*reversed(earlier[: reach + 1]), *map(_Head._make, session.execute(ahead.limit(PAGES_A_LOOK)))]


def _outline(head: _Head, used: Mapping[int, Template]) -> PageResult:
    template = used.get(head.template_version_id or 0)
    return PageResult.model_construct(
        file=head.file_name,
        page=head.number,
        template=template.name if template else None,
        template_page=head.template_page,
        status="blank" if head.status == "waiting" else head.status,
    )


def assemble(work: Work) -> None:
    """Once a batch is all read: joins the rest. A form that stands as it was given is left alone."""
    with work.store.db.read() as session:
        heads = list(map(_Head._make, session.execute(_heads(work.job.batch_id))))
        used = _templates_of(session, heads)
    results: Iterator[PageResult] = (_stored(work, head) for head in heads)
    for group in group_pages(results, _by_name(used)):
        its_heads = [heads[placed.index] for placed in group.pages]
        with work.store.db.read() as session:
            stands = _stands(session, group, its_heads)
        if not stands:
            _save(work, group, its_heads, used)
    with work.finishing():
        pass


def _stands(session: Session, group: Group, heads: Sequence[_Head]) -> bool:
    """Whether just these pages are a form already, since their last reading and with the same doubt."""
    form = session.scalar(select(Form).join(Page, Page.form_id == Form.id).where(Page.id == heads[0].id))
    if form is None:
        return False
    pages = dict(session.execute(select(Page.id, Page.unjoined).filter_by(form_id=form.id)).all())
    if pages != {head.id: False for head in heads}:
        return False
    codes = form.settled["reason_codes"] if form.settled else form.reason_codes
    return _DOUBTS.intersection(codes) == ({group.doubt.code} if group.doubt else set())


def _save(work: Work, group: Group, heads: Sequence[_Head], used: Mapping[int, Template]) -> None:
    # The fields of a missing page are kept with the first of these.
    heads = sorted(heads, key=lambda head: head.template_page)
    template = used.get(version_id := heads[0].template_version_id or 0)
    learned = learned_about(work.store, version_id, template) if template else None
    form = form_of(group, _by_name(used), {template.name: learned.knowledge} if template and learned else {})
    with work.holding() as (session, _):
        # Another worker may have joined them meanwhile. Whatever else changes a page withdraws this job.
        if not _stands(session, group, heads):
            share, standing = work.store.settings.spot_check_share, learned.standing if learned else None
            saving.save_form(
                session, form, [session.get_one(Page, head.id) for head in heads], share, standing
            )
