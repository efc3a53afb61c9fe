"""Webhooks and their queue of messages. A message is kept until its receiver has taken it."""

import base64
import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from sqlalchemy import Select, delete, or_, select
from sqlalchemy.orm import Session

from store import audit, batches
from store.audit import Actor
from store.database import Database, count
from store.errors import Conflict, NotFound
from store.tables import Batch, now
from store.tables.webhooks import Announcement, Delivery, Webhook

Event = Literal["batch.read", "batch.reviewed"]

SECRET_PREFIX = "whsec_"
MOST_WEBHOOKS = 20
RETRY_WAITS = (
    *(timedelta(seconds=seconds) for seconds in (5, 30)),
    *(timedelta(minutes=minutes) for minutes in (2, 10, 30)),
    *(timedelta(hours=hours) for hours in (2, 5, 10, 14, 20, 24)),
)
"""Over three days in all, so that a receiver may be off for a weekend."""
CLAIM_TIME = timedelta(seconds=20)
"""A message whose sender was killed is due again after this. It is longer than an attempt may take."""
LOG_LIFE = timedelta(days=30)
KEPT_ATTEMPTS = 30
_GONE = 410
_BATCHES_A_TRANSACTION = 50


@dataclass(frozen=True)
class Outcome:
    """Of one attempt: the receiver's HTTP status, or why there is none."""

    http_status: int | None = None
    error: str | None = None


def everything() -> Select[Webhook]:
    return select(Webhook).order_by(Webhook.id)


def get_webhook(session: Session, webhook_id: int) -> Webhook:
    webhook = session.get(Webhook, webhook_id)
    if webhook is None:
        raise NotFound(f"There is no webhook {webhook_id}.", code="webhook_not_found")
    return webhook


def add_webhook(
    db: Database, actor: Actor, url: str, events: Sequence[Event], allow_private: bool
) -> Webhook:
    announce(db)  # What happened before is no news to this one.
    secret = SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    webhook = Webhook(
        url=url, secret=secret, events=sorted(set(events)), allow_private=allow_private, created_by=actor.name
    )
    with db.write() as session:
        if count(session, everything()) >= MOST_WEBHOOKS:
            raise Conflict(f"There are {MOST_WEBHOOKS} webhooks already. Delete one first.")
        session.add(webhook)
        session.flush()
        # Not its address, which may hold a secret.
        audit.record(session, actor, "webhook.add", f"webhook/{webhook.id}", allow_private=allow_private)
    return webhook


def set_disabled(session: Session, actor: Actor, webhook: Webhook, disabled: bool) -> None:
    webhook.disabled = disabled
    audit.record(session, actor, "webhook.change", f"webhook/{webhook.id}", disabled=disabled)


def delete_webhook(session: Session, actor: Actor, webhook: Webhook) -> None:
    session.delete(webhook)
    audit.record(session, actor, "webhook.delete", f"webhook/{webhook.id}")


def deliveries(webhook: Webhook) -> Select[Delivery]:
    return select(Delivery).filter_by(webhook_id=webhook.id).order_by(Delivery.id.desc())


def queue_message(session: Session, webhook: Webhook, event: str, data: Mapping[str, object]) -> Delivery:
    delivery = Delivery(
        webhook_id=webhook.id,
        message_id=f"msg_{secrets.token_hex(16)}",
        event=event,
        body=json.dumps({"type": event, "timestamp": now().isoformat(), "data": data}),
        next_attempt_at=now(),
    )
    session.add(delivery)
    session.flush()
    return delivery


def send_again(session: Session, webhook: Webhook, delivery_id: int) -> Delivery:
    delivery = session.scalar(deliveries(webhook).filter_by(id=delivery_id).with_for_update())
    if delivery is None:
        raise NotFound(f"This webhook has no delivery {delivery_id}.", code="delivery_not_found")
    delivery.status, delivery.next_attempt_at = "pending", now()
    return delivery


def announce(db: Database) -> None:
    """Queues a message for each batch that is read or reviewed, and was not when it was last announced."""
    news = (
        select(Batch.id)
        .outerjoin(Announcement)
        .where(Batch.finished_at.is_not(None), Batch.trashed_at.is_(None), Batch.file_count > 0)
        .where(
            or_(
                Announcement.batch_id.is_(None),
                Announcement.finished_at != Batch.finished_at,
                Announcement.reviewed != batches.review_complete(),
            )
        )
    )
    with db.read() as session:
        batch_ids = session.scalars(news.order_by(Batch.finished_at)).all()
    for start in range(0, len(batch_ids), _BATCHES_A_TRANSACTION):
        with db.write() as session:
            listeners = session.scalars(
                everything().filter_by(disabled=False).with_for_update(read=True)
            ).all()
            some = select(Batch).where(Batch.id.in_(batch_ids[start : start + _BATCHES_A_TRANSACTION]))
            # One that is locked is being changed, and the next round sees what came of that.
            for batch in session.scalars(
                some.order_by(Batch.finished_at).with_for_update(skip_locked=True)
            ).all():
                _announce_batch(session, batch, listeners)


def _announce_batch(session: Session, batch: Batch, listeners: Sequence[Webhook]) -> None:
    if batch.finished_at is None or batch.trashed_at:
        return
    last, reviewed = session.get(Announcement, batch.id), batches.is_reviewed(session, batch)
    read_anew = last is None or last.finished_at != batch.finished_at
    events = ["batch.read"] if read_anew else []
    if reviewed and (read_anew or not (last and last.reviewed)):
        events.append("batch.reviewed")
    session.merge(Announcement(batch_id=batch.id, finished_at=batch.finished_at, reviewed=reviewed))
    messages = [(webhook, event) for event in events for webhook in listeners if event in webhook.events]
    if messages:
        # No name of the batch either: people put others' names into it.
        data = {"id": batch.id, "template": batch.template, "review_complete": reviewed}
        facts = {**data, "counts": batches.counts(session, batch)}
        for webhook, event in messages:
            queue_message(session, webhook, event, facts)


def _due() -> Select[Delivery]:
    return select(Delivery).join(Webhook).where(Delivery.next_attempt_at <= now(), ~Webhook.disabled)


def with_messages_due(session: Session) -> Sequence[int]:
    return session.scalars(_due().with_only_columns(Delivery.webhook_id).distinct()).all()


def claim(session: Session, webhook_id: int) -> tuple[Webhook, Delivery] | None:
    oldest = _due().where(Delivery.webhook_id == webhook_id).order_by(Delivery.id).limit(1)
    delivery = session.scalar(oldest.with_for_update(of=Delivery, skip_locked=True))
    if delivery is None:
        return None
    delivery.next_attempt_at = now() + CLAIM_TIME
    return get_webhook(session, webhook_id), delivery


def note_attempt(session: Session, delivery_id: int, outcome: Outcome) -> None:
    delivery = session.get(Delivery, delivery_id, with_for_update=True)
    if delivery is None:
        return
    tried = len(delivery.attempts)
    delivery.attempts = [*delivery.attempts, {"at": now().isoformat(), **vars(outcome)}][-KEPT_ATTEMPTS:]
    if outcome.http_status is not None and 200 <= outcome.http_status < 300:
        delivery.status, delivery.next_attempt_at = "delivered", None
    elif outcome.http_status == _GONE or tried >= len(RETRY_WAITS):
        delivery.status, delivery.next_attempt_at = "failed", None
    else:
        delivery.next_attempt_at = now() + RETRY_WAITS[tried]
    if outcome.http_status == _GONE:  # The receiver's way to say that it wants no more.
        get_webhook(session, delivery.webhook_id).disabled = True


def forget_old(session: Session) -> None:
    session.execute(
        delete(Delivery).where(Delivery.status != "pending", Delivery.created_at < now() - LOG_LIFE)
    )
