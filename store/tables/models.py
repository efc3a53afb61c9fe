"""Tuned recognizers, and the runs that made them."""

from datetime import datetime
from typing import Any

from sqlalchemy import (
    JSON,
)
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import NEVER_REUSE_IDS, Base, Id, now


class Model(Base):
    """A tuned recognizer that was promoted. The shipped ones have no row."""

    __tablename__ = "models"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    script: Mapped[str]
    version: Mapped[str] = mapped_column(unique=True)
    key: Mapped[str]
    live_for: Mapped[str | None] = mapped_column(unique=True)
    """Its script while it is live, so that the database allows one live model a script."""
    replaced: Mapped[str | None]
    """The version that a rollback returns to. None for the shipped model, whichever that is by then."""
    created_at: Mapped[datetime]
    created_by: Mapped[str]

    @property
    def live(self) -> bool:
        return self.live_for is not None


class Tuning(Base):
    """One run of tuning. It holds counts, and never a sample."""

    __tablename__ = "tunings"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    source: Mapped[str]
    minutes: Mapped[float]
    status: Mapped[str] = mapped_column(default="running")
    running: Mapped[bool | None] = mapped_column(unique=True, default=True)
    """True or None, so that the database allows one run at a time."""
    stage: Mapped[str] = mapped_column(default="Starting")
    progress: Mapped[float] = mapped_column(default=0)
    verdicts: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    reason: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    created_by: Mapped[str]
    heard_at: Mapped[datetime] = mapped_column(default=now)
    finished_at: Mapped[datetime | None]
