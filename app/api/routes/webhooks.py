"""Routes for webhooks and their delivery log."""

from datetime import datetime
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter
from pydantic import BaseModel, Field, Json

from app.api.dependencies import Admin, Paging, RowId, StoreDep, Text
from app.api.schemas import Body, FromRow, Paged, paged
from app.webhooks.addresses import checked_url
from store import webhooks
from store.errors import Conflict
from store.tables.webhooks import Webhook
from store.webhooks import Event

router = APIRouter(tags=["webhooks"])


class NewWebhook(Body):
    url: Annotated[Text, Field(max_length=2000)]
    events: list[Event] = Field(list(get_args(Event)), min_length=1)
    allow_private: bool = False


class WebhookChange(Body):
    disabled: bool


class WebhookOut(FromRow):
    id: int
    url: str
    events: list[Event]
    allow_private: bool
    disabled: bool
    created_at: datetime
    created_by: str


class NewWebhookOut(WebhookOut):
    secret: str


class Attempt(BaseModel):
    at: datetime
    http_status: int | None
    error: str | None


class DeliveryOut(FromRow):
    id: int
    message_id: str
    event: str
    body: Json[dict[str, Any]]
    status: Literal["pending", "delivered", "failed"]
    attempts: list[Attempt]
    next_attempt_at: datetime | None
    created_at: datetime


def _enabled(webhook: Webhook) -> Webhook:
    if webhook.disabled:
        raise Conflict("This webhook is disabled. Enable it first.", code="webhook_disabled")
    return webhook


@router.get("/webhooks")
def list_webhooks(store: StoreDep, _: Admin, paging: Paging) -> Paged[WebhookOut]:
    with store.db.read() as session:
        return paged(session, webhooks.everything(), paging, WebhookOut.model_validate)


@router.post("/webhooks", status_code=201)
def add_webhook(store: StoreDep, actor: Admin, body: NewWebhook) -> NewWebhookOut:
    """The secret that signs its messages is shown this once. `allow_private` admits an office's own hosts."""
    url = checked_url(body.url, body.allow_private)
    return NewWebhookOut.model_validate(
        webhooks.add_webhook(store.db, actor, url, body.events, body.allow_private)
    )


@router.patch("/webhooks/{webhook_id}")
def change_webhook(store: StoreDep, actor: Admin, webhook_id: RowId, body: WebhookChange) -> WebhookOut:
    """A disabled webhook gets no new messages. Those that it has wait."""
    with store.db.write() as session:
        webhook = webhooks.get_webhook(session, webhook_id)
        webhooks.set_disabled(session, actor, webhook, body.disabled)
        return WebhookOut.model_validate(webhook)


@router.delete("/webhooks/{webhook_id}", status_code=204)
def delete_webhook(store: StoreDep, actor: Admin, webhook_id: RowId) -> None:
    with store.db.write() as session:
        webhooks.delete_webhook(session, actor, webhooks.get_webhook(session, webhook_id))


@router.post("/webhooks/{webhook_id}/test", status_code=202)
def send_test_message(store: StoreDep, _: Admin, webhook_id: RowId) -> DeliveryOut:
    """Queues a message of the type `webhook.test`."""
    with store.db.write() as session:
        webhook = _enabled(webhooks.get_webhook(session, webhook_id))
        return DeliveryOut.model_validate(webhooks.queue_message(session, webhook, "webhook.test", {}))


@router.get("/webhooks/{webhook_id}/deliveries")
def list_deliveries(store: StoreDep, _: Admin, webhook_id: RowId, paging: Paging) -> Paged[DeliveryOut]:
    """The messages of the last 30 days, newest first, each with its attempts."""
    with store.db.read() as session:
        query = webhooks.deliveries(webhooks.get_webhook(session, webhook_id))
        return paged(session, query, paging, DeliveryOut.model_validate)


@router.post("/webhooks/{webhook_id}/deliveries/{delivery_id}/retry", status_code=202)
def send_again(store: StoreDep, _: Admin, webhook_id: RowId, delivery_id: RowId) -> DeliveryOut:
    """Sends a message now, with the id that it had."""
    with store.db.write() as session:
        webhook = _enabled(webhooks.get_webhook(session, webhook_id))
        return DeliveryOut.model_validate(webhooks.send_again(session, webhook, delivery_id))
