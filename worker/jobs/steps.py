"""The jobs for files and pages. Each does its slow work outside a transaction, then saves under its lease."""

import hashlib
from collections.abc import Callable, Mapping
from typing import NamedTuple

import cv2
import numpy as np
from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from store import batches, pages, queue, templates
from store.tables import Batch, File, Form, JobKind, Page
from templates_forms.loading import LoadedTemplate
from worker.assembly.assemble import assemble_forms
from worker.jobs import joining, saving, weighing
from worker.jobs.learning import Standing, learned_about
from worker.jobs.limits import page_limits
from worker.jobs.work import Withdrawn, Work
from worker.pages import PageRef, Scan, UnreadableFile, list_pages, load_scan
from worker.pipeline import PageOutcome, prepare_template, read_page
from worker.prepared import PreparedTemplate
from worker.results import FormResult

JPEG_QUALITY = 88
LONGEST_SIDE_OF_A_REFUSED_PAGE = 2000

_prepared: dict[str, PreparedTemplate] = {}


def _subject(work: Work) -> tuple[Batch, Page, File | None]:
    with work.store.db.read() as session:
        batch, page = session.get(Batch, work.job.batch_id), session.get(Page, work.job.page_id)
        if batch is None or page is None:
            raise Withdrawn
        return batch, page, session.get(File, page.file_id) if page.file_id else None


def _load(work: Work, page: Page, file: File | None) -> Scan:
    if file is None or page.ref is None:
        raise UnreadableFile("This page could not be read, and its file is no longer kept. Replace the page.")
    return load_scan(work.path(file), PageRef.model_validate_json(page.ref), page_limits(work.store.settings))


def _add_pages(session: Session, batch: Batch, file: File, refs: list[PageRef]) -> None:
    added = [
        batches.new_page(file, index, saving.printable(ref.file), ref.page, ref.model_dump_json())
        for index, ref in enumerate(refs)
    ]
    session.add_all(added)
    session.flush()
    for page, ref in zip(added, refs, strict=True):
        if ref.error:
            saving.save_failure(session, page, ref.error)
    queue.enqueue(session, batch, "read", [page.id for page in added if page.status == "waiting"])


def list_file(work: Work) -> None:
    """Makes a job of each page, so that the pages of one PDF spread over the workers."""
    with work.store.db.read() as session:
        file = session.get(File, work.job.file_id)
    if file is None:
        raise Withdrawn
    refs = list_pages(work.path(file), file.name, page_limits(work.store.settings))
    with work.finishing() as (session, batch):
        _add_pages(session, batch, file, refs)


def _stands_for_whole_file(page: Page) -> bool:
    if page.ref is None:
        return True
    ref = PageRef.model_validate_json(page.ref)
    return ref.error is not None and not ref.members


def _list_again(work: Work, page: Page, file: File) -> None:
    """The retry of a file that gave no pages: a limit may have been raised since."""
    refs = list_pages(work.path(file), file.name, page_limits(work.store.settings))
    with work.finishing() as (session, batch):
        page = session.get_one(Page, page.id)
        if len(refs) == 1 and refs[0].error:
            saving.save_failure(session, page, refs[0].error)
        else:
            session.execute(delete(Page).filter_by(id=page.id))
            session.execute(delete(Form).filter_by(id=page.form_id))
            _add_pages(session, batch, file, refs)


def _picture_of(scan: Scan) -> np.ndarray:
    return scan.grey if scan.colour is None else scan.colour


def _encoded(image: np.ndarray, suffix: str, *options: int) -> bytes:
    """`image` is grey or RGB."""
    planes = cv2.cvtColor(image, cv2.COLOR_RGB2BGR) if image.ndim == 3 else image
    return cv2.imencode(suffix, planes, options)[1].tobytes()


def _picture(scan: Scan, aligned: np.ndarray | None) -> tuple[bytes, int, int]:
    if aligned is None:
        image = _picture_of(scan)
        scale = min(1, LONGEST_SIDE_OF_A_REFUSED_PAGE / max(image.shape))
        size = max(1, round(image.shape[1] * scale)), max(1, round(image.shape[0] * scale))
        aligned = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    return (
        _encoded(aligned, ".jpg", cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY),
        aligned.shape[1],
        aligned.shape[0],
    )


def _prepare(work: Work, loaded: LoadedTemplate) -> PreparedTemplate:
    if loaded.digest not in _prepared:
        for digest in [digest for digest in _prepared if not templates.is_in_memory(digest)]:
            del _prepared[digest]
        _prepared[loaded.digest] = prepare_template(loaded)
        work.still_alive()
    return _prepared[loaded.digest]


def read(work: Work) -> None:
    batch, page, file = _subject(work)
    if file is not None and _stands_for_whole_file(page):
        _list_again(work, page, file)
        return
    try:
        scan = _load(work, page, file)
    except UnreadableFile as error:
        with work.finishing() as (session, _):
            saving.save_failure(session, session.get_one(Page, page.id), str(error))
        return
    with work.store.db.read() as session:
        loaded = templates.load_versions(session, batch.template_version_ids)
    outcome = read_page(
        scan,
        [_prepare(work, template) for template in loaded.values()],
        file=page.file_name,
        page=page.number,
        device=work.store.settings.device,
        keep_image=True,
    )
    alone = _weighed(work, outcome, loaded)
    content, width, height = _picture(scan, outcome.aligned)
    picture = work.put_output(content), width, height
    with work.finishing() as (session, batch):
        page = session.get_one(Page, page.id)
        saving.save_page(session, page, outcome.result, alone.version_id, picture)
        if alone.form:
            saving.save_form(
                session, alone.form, [page], work.store.settings.spot_check_share, alone.standing
            )
        if outcome.others:
            _add_neighbours(session, batch, page, outcome)
        if queue.joins_pages(session, batch):
            queue.enqueue_once(session, batch.id, "join")


class _Alone(NamedTuple):
    version_id: int | None
    form: FormResult | None = None
    """None for a page that may be part of a longer form."""
    standing: Standing | None = None


def _weighed(work: Work, outcome: PageOutcome, loaded: Mapping[int, LoadedTemplate]) -> _Alone:
    result = outcome.result
    by_name = {one.template.name: one.template for one in loaded.values()}
    version_id = next((key for key, one in loaded.items() if one.template.name == result.template), None)
    if version_id is None or not result.fields:
        return _Alone(version_id, next(assemble_forms([result], by_name)))
    if len(loaded[version_id].blanks) > 1:
        return _Alone(version_id)
    template = loaded[version_id].template
    learned = learned_about(work.store, version_id, template)
    work.still_alive()
    form = next(assemble_forms([result], by_name, {template.name: learned.knowledge}))
    return _Alone(version_id, form, learned.standing)


def _add_neighbours(session: Session, batch: Batch, page: Page, outcome: PageOutcome) -> None:
    """Makes a page of each further form in the picture. Each is from now on read within its own outline."""
    ref = PageRef.model_validate_json(page.ref or "")
    if ref.outline:
        return  # Its neighbours have their pages already.
    page.ref = ref.model_copy(update={"outline": outcome.outline}).model_dump_json()
    added = [
        Page(
            batch_id=batch.id,
            file_id=page.file_id,
            upload_id=page.upload_id,
            position=position,
            file_name=page.file_name,
            number=page.number,
            ref=ref.model_copy(update={"outline": other.outline}).model_dump_json(),
            duplicate=page.duplicate,
        )
        for other, position in zip(
            outcome.others, _free_positions(session, page, len(outcome.others)), strict=True
        )
    ]
    session.add_all(added)
    session.flush()
    for each, other in zip(added, outcome.others, strict=True):
        if other.outline is None:  # It has no place in the picture, so it can only be replaced.
            each.file_id = each.ref = None
            saving.save_page(session, each, other.result)
            saving.save_form(session, FormResult.model_validate(other.result.model_dump()), [each], 0)
    queue.enqueue(session, batch, "read", [each.id for each in added if each.ref])


def _free_positions(session: Session, page: Page, count: int) -> range:
    """Right after the page. A batch from before there was room for that gets them at its file's end."""
    in_batch = select(func.max(Page.position)).where(Page.batch_id == page.batch_id)
    last = session.scalars(in_batch.where(Page.position <= page.position + count)).one()
    if last != page.position:
        end_of_file = (page.position // batches.PAGES_A_FILE + 1) * batches.PAGES_A_FILE
        last = session.scalars(in_batch.where(Page.position < end_of_file)).one()
    return range(last + 1, last + 1 + count)


def detach(work: Work) -> None:
    """Copies a page, without loss, out of a file that must go because another of its pages was deleted."""
    _, page, file = _subject(work)
    copy, ref = None, page.ref
    try:
        content = _encoded(_picture_of(_load(work, page, file)), ".png", cv2.IMWRITE_PNG_COMPRESSION, 4)
    except UnreadableFile:
        pass  # Its failed row stays, and says why.
    else:
        ref = PageRef(file=page.file_name, page=page.number).model_dump_json()
        copy = File(
            batch_id=page.batch_id,
            name=page.file_name,
            key=work.put_output(content),
            size=len(content),
            sha256=hashlib.sha256(content).hexdigest(),
        )
    with work.finishing() as (session, _):
        pages.move_to_file(session, session.get_one(Page, page.id), copy, ref)


STEPS: dict[JobKind, Callable[[Work], None]] = {
    "list": list_file,
    "read": read,
    "join": joining.join,
    "assemble": joining.assemble,
    "detach": detach,
    "weigh": weighing.weigh,
}
