"""What becomes of a job whose worker failed, died or went silent."""

import logging

from sqlalchemy.orm import Session

from store import batches, garbage, pages, queue
from store.connect import Store
from store.tables import Batch, File, Job, Page, now
from worker.jobs import saving

log = logging.getLogger(__name__)

STOPPED = "The worker stopped while it read this page. The file may be damaged or too large."


def hand_back(store: Store, job: Job, wait_seconds: float = 0) -> None:
    """For a fault that is not the page's, such as a shutdown or a full disk: the attempt does not count."""
    with store.db.write() as session:
        if held := queue.still_held(session, job):
            garbage.discard(session, job.output_key)
            held[1].attempts -= 1
            queue.release(held[1], wait_seconds=wait_seconds)


def count_failure(store: Store, job: Job, reason: str) -> None:
    """Queues the job again or, after its last attempt, makes its page a failed row."""
    with store.db.write() as session:
        held = queue.still_held(session, job)
        if held is None:
            return
        batch, current = held
        garbage.discard(session, job.output_key)
        # Joining pages has no one page to blame, and giving it up would lose them all.
        last = current.attempts >= store.settings.max_attempts and job.kind != "assemble"
        if last:
            _give_up(session, batch, current, reason)
        else:
            queue.release(current, wait_seconds=min(60, 2 ** min(current.attempts - 1, 6) - 1))
    facts = {"kind": job.kind, "batch": job.batch_id, "page": job.page_id, "attempt": job.attempts}
    log.warning("Job failed for good" if last else "Job failed, and is queued again", extra=facts)


def _give_up(session: Session, batch: Batch, job: Job, reason: str) -> None:
    session.delete(job)
    session.flush()
    if job.kind in ("join", "weigh"):
        return  # Nothing is lost: the pages are joined at the batch's end, and the fields stay as they are.
    if job.kind == "list":
        file = session.get_one(File, job.file_id)
        session.add(page := batches.new_page(file, 0, file.name, 1, None))
        session.flush()
    else:
        page = session.get_one(Page, job.page_id)
    if job.kind == "detach":
        pages.move_to_file(session, page, None, None)
    else:
        saving.save_failure(session, page, reason)
    queue.settle(session, batch)


def after_death(store: Store, worker: str) -> None:
    """Frees a dead worker's job at once, without waiting for its lease to run out."""
    with store.db.read() as session:
        jobs = queue.held_by(session, worker)
    limit = store.settings.page_timeout_seconds
    for job in jobs:
        hung = job.started_at is not None and (now() - job.started_at).total_seconds() >= limit
        too_slow = (
            f"Reading it took longer than the limit of {limit:g} seconds (INKROW_PAGE_TIMEOUT_SECONDS)."
        )
        count_failure(store, job, too_slow if hung else STOPPED)


def reclaim_expired(store: Store) -> None:
    with store.db.read() as session:
        jobs = queue.expired(session)
    for job in jobs:
        count_failure(store, job, STOPPED)
