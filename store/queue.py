"""The job queue. It lives in the database, so a broker's message is only a wake-up call.

A worker holds a job by a lease that it keeps renewing. It may save an outcome only in the transaction
that deletes the job under that same lease, so a job done twice is still saved once.
"""

import uuid
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import Select, func, insert, select, update
from sqlalchemy.orm import Session

from store.tables import Batch, Job, JobKind, TemplateVersion, now


def enqueue(session: Session, batch: Batch, kind: JobKind, subjects: Sequence[int | None]) -> None:
    """Adds a job for each file or page id. The batch must be locked.

    A batch's jobs take turns that count up from the head of the queue, not from its end. So batches are
    served in rotation, and a small one is not stuck behind a huge one.
    """
    if not subjects:
        return
    first = max(batch.next_turn, _head(session))
    column = "file_id" if kind == "list" else "page_id"
    session.execute(
        insert(Job),
        [
            {"kind": kind, "batch_id": batch.id, column: subject, "turn": first + index}
            for index, subject in enumerate(subjects)
        ],
    )
    batch.next_turn = first + len(subjects)
    if kind != "detach":
        batch.finished_at = None


def enqueue_once(session: Session, batch_id: str, kind: JobKind, page_id: int | None = None) -> None:
    """Adds a short job near the head of the queue, unless the same one waits. The batch must be locked."""
    same = select(Job.id).filter_by(batch_id=batch_id, kind=kind, page_id=page_id, lease=None)
    if session.scalar(same.limit(1)) is None:
        # One turn behind the head, so that a job which keeps coming back leaves room for pages.
        session.add(Job(kind=kind, batch_id=batch_id, page_id=page_id, turn=_head(session) + 1))


def _head(session: Session) -> int:
    return session.scalar(select(func.min(Job.turn)).filter_by(lease=None)) or 0


def _waiting() -> Select[Job]:
    return select(Job).where(Job.lease.is_(None), Job.not_before <= now()).order_by(Job.turn, Job.id).limit(1)


def next_waiting(session: Session) -> Job | None:
    return session.scalar(_waiting())


def has_waiting(session: Session) -> bool:
    return next_waiting(session) is not None


def has_running(session: Session) -> bool:
    return session.scalar(select(Job.id).where(Job.lease_until > now()).limit(1)) is not None


def claim(session: Session, worker: str, seconds: float) -> Job | None:
    job = session.scalar(_waiting().with_for_update(skip_locked=True))
    if job is not None:
        job.lease, job.worker, job.started_at = uuid.uuid4().hex, worker, now()
        job.lease_until = now() + timedelta(seconds=seconds)
        job.attempts += 1
    return job


def renew(session: Session, job: Job, seconds: float) -> None:
    until = now() + timedelta(seconds=seconds)
    session.execute(update(Job).filter_by(id=job.id, lease=job.lease).values(lease_until=until))


def still_held(session: Session, job: Job) -> tuple[Batch, Job] | None:
    """Locks the job's batch and the job, unless the lease was lost or the job withdrawn meanwhile."""
    batch = session.get(Batch, job.batch_id, with_for_update=True)
    current = session.scalar(select(Job).filter_by(id=job.id, lease=job.lease).with_for_update())
    return (batch, current) if batch and current else None


def release(job: Job, *, wait_seconds: float = 0) -> None:
    job.lease = job.lease_until = job.worker = job.started_at = None
    job.not_before = now() + timedelta(seconds=wait_seconds)


def held_by(session: Session, worker: str) -> Sequence[Job]:
    return session.scalars(select(Job).where(Job.lease_until.is_not(None), Job.worker == worker)).all()


def expired(session: Session) -> Sequence[Job]:
    return session.scalars(select(Job).where(Job.lease_until < now())).all()


def joins_pages(session: Session, batch: Batch) -> bool:
    """Whether the batch may hold forms of several pages."""
    versions = select(TemplateVersion.id).where(TemplateVersion.id.in_(batch.template_version_ids))
    return session.scalar(versions.where(TemplateVersion.page_count > 1).limit(1)) is not None


def settle(session: Session, batch: Batch, *, assembled: bool = False) -> None:
    """After a batch's last page: joins its forms of several pages if it may have some, or finishes it."""
    open_jobs = select(Job.id).where(Job.batch_id == batch.id, Job.kind.in_(("list", "read", "assemble")))
    if batch.finished_at or session.scalar(open_jobs.limit(1)) is not None:
        return
    if joins_pages(session, batch) and not assembled:
        enqueue(session, batch, "assemble", [None])
    else:
        batch.finished_at = now()
        # With the queue empty the turns start at nought again, and so must this batch's.
        batch.next_turn = 0
