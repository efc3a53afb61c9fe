"""The four kinds of job. Each does its slow work outside any transaction, then saves under its lease."""

import hashlib
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from store import batches, pages, queue, templates
from store.connect import Store
from store.storage import require_space
from store.tables import Batch, File, Form, Job, JobKind, Page
from templates_forms.loading import LoadedTemplate
from worker.assembly.assemble import assemble_forms
from worker.jobs import saving
from worker.jobs.limits import page_limits
from worker.pages import PageRef, UnreadableFile, list_pages, load_page
from worker.pipeline import prepare_template, read_page
from worker.prepared import PreparedTemplate
from worker.results import PageResult

JPEG_QUALITY = 88
LONGEST_SIDE_OF_A_REFUSED_PAGE = 2000
FORMS_A_TRANSACTION = 20

_prepared: dict[str, PreparedTemplate] = {}


class Withdrawn(Exception):
    """The job was deleted, or another worker has it now."""


@dataclass(frozen=True)
class Work:
    store: Store
    job: Job
    downloads: Path
    still_alive: Callable[[], None]
    """Starts the time limit afresh, for a job that shows progress."""

    @contextmanager
    def holding(self) -> Iterator[tuple[Session, Batch]]:
        with self.store.db.write() as session:
            held = queue.still_held(session, self.job)
            if held is None:
                raise Withdrawn
            yield session, held[0]

    @contextmanager
    def finishing(self) -> Iterator[tuple[Session, Batch]]:
        with self.holding() as (session, batch):
            session.execute(delete(Job).filter_by(id=self.job.id))
            yield session, batch
            queue.settle(session, batch, assembled=self.job.kind == "assemble")

    def path(self, file: File) -> Path:
        return self.store.files.local_path(file.key, self.downloads)

    def put_output(self, content: bytes) -> str:
        require_space(self.store.settings.data, self.store.settings)
        self.store.files.put_bytes(self.job.output_key, content)
        return self.job.output_key


def _subject(work: Work) -> tuple[Batch, Page, File | None]:
    with work.store.db.read() as session:
        batch, page = session.get(Batch, work.job.batch_id), session.get(Page, work.job.page_id)
        if batch is None or page is None:
            raise Withdrawn
        return batch, page, session.get(File, page.file_id) if page.file_id else None


def _load(work: Work, page: Page, file: File | None) -> np.ndarray:
    if file is None or page.ref is None:
        raise UnreadableFile("This page could not be read, and its file is no longer kept. Replace the page.")
    return load_page(work.path(file), PageRef.model_validate_json(page.ref), page_limits(work.store.settings))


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


def _put_picture(work: Work, image: np.ndarray, aligned: np.ndarray | None) -> tuple[str, int, int]:
    if aligned is None:
        scale = min(1, LONGEST_SIDE_OF_A_REFUSED_PAGE / max(image.shape))
        size = max(1, round(image.shape[1] * scale)), max(1, round(image.shape[0] * scale))
        aligned = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    encoded = cv2.imencode(".jpg", aligned, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])[1]
    return work.put_output(encoded.tobytes()), aligned.shape[1], aligned.shape[0]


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
        image = _load(work, page, file)
    except UnreadableFile as error:
        with work.finishing() as (session, _):
            saving.save_failure(session, session.get_one(Page, page.id), str(error))
        return
    with work.store.db.read() as session:
        loaded = templates.load_versions(session, batch.template_version_ids)
    outcome = read_page(
        image,
        [_prepare(work, template) for template in loaded.values()],
        file=page.file_name,
        page=page.number,
        device=work.store.settings.device,
        keep_image=True,
    )
    result = outcome.result
    version_id = next((key for key, one in loaded.items() if one.template.name == result.template), None)
    picture = _put_picture(work, image, outcome.aligned)
    stands_alone = version_id is None or len(loaded[version_id].blanks) == 1 or not result.fields
    by_name = {one.template.name: one.template for one in loaded.values()}
    forms = list(assemble_forms([result], by_name)) if stands_alone else []
    with work.finishing() as (session, _):
        page = session.get_one(Page, page.id)
        saving.save_page(session, page, result, version_id, picture)
        for form in forms:
            saving.save_form(session, form, [page], work.store.settings.spot_check_share)


def assemble(work: Work) -> None:
    """Joins the pages of a batch that is all read, exactly as `inkrow read` does."""
    with work.store.db.read() as session:
        in_batch = select(Page).filter_by(batch_id=work.job.batch_id)
        used = session.scalars(in_batch.with_only_columns(Page.template_version_id).distinct())
        loaded = templates.load_versions(session, sorted(filter(None, used)))
        page_ids = session.scalars(in_batch.with_only_columns(Page.id).order_by(Page.position)).all()
    # Two uploads may have the same name. Their pages then come back in the order in which they went in.
    unplaced: dict[tuple[str, int, str | None, int], deque[int]] = defaultdict(deque)

    def results() -> Iterator[PageResult]:
        for page_id in page_ids:
            with work.store.db.read() as session:
                stored = session.scalar(select(Page.result).filter_by(id=page_id))
            if stored is None:
                raise Withdrawn
            result = PageResult.model_validate_json(stored)
            unplaced[result.file, result.page, result.template, result.template_page].append(page_id)
            work.still_alive()
            yield result

    forms = assemble_forms(results(), {one.template.name: one.template for one in loaded.values()})
    while some := list(islice(forms, FORMS_A_TRANSACTION)):
        with work.holding() as (session, _):
            for form in some:
                keys = [(page.file, page.page, form.template, page.template_page) for page in form.pages]
                its_pages = [session.get_one(Page, unplaced[key].popleft()) for key in keys]
                saving.save_form(session, form, its_pages, work.store.settings.spot_check_share)
        work.still_alive()
    with work.finishing():
        pass


def detach(work: Work) -> None:
    """Copies a page, without loss, out of a file that must go because another of its pages was deleted."""
    _, page, file = _subject(work)
    copy, ref = None, page.ref
    try:
        content = cv2.imencode(".png", _load(work, page, file), [cv2.IMWRITE_PNG_COMPRESSION, 4])[1].tobytes()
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
    "assemble": assemble,
    "detach": detach,
}
