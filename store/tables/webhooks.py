"""Webhooks, their messages, and what has been announced of each batch."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import NEVER_REUSE_IDS, Base, Id, now


class Webhook(Base):
    __tablename__ = "webhooks"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    url: Mapped[str]
    secret: Mapped[str]
    """Not a hash, since signing needs it."""
    events: Mapped[list[str]] = mapped_column(JSON)
    allow_private: Mapped[bool]
    disabled: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)
    created_by: Mapped[str]


class Delivery(Base):
    """One message to one webhook."""

    __tablename__ = "deliveries"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    webhook_id: Mapped[int] = mapped_column(Id, ForeignKey("webhooks.id", ondelete="CASCADE"), index=True)
    message_id: Mapped[str]
    event: Mapped[str]
    body: Mapped[str]
    status: Mapped[str] = mapped_column(default="pending")
    attempts: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    next_attempt_at: Mapped[datetime | None] = mapped_column(index=True)
    """None once it was delivered or given up."""
    created_at: Mapped[datetime] = mapped_column(default=now)


class Announcement(Base):
    __tablename__ = "announcements"

    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"), primary_key=True)
    finished_at: Mapped[datetime]
    reviewed: Mapped[bool]
