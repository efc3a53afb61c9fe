"""Work that is still to do."""

from datetime import datetime

from sqlalchemy import (
    BigInteger,
    ForeignKey,
    Index,
)
from sqlalchemy.orm import Mapped, mapped_column

from store.storage import batch_key
from store.tables.base import NEVER_REUSE_IDS, Base, Id, JobKind, now


class Job(Base):
    """Work still to do. The transaction that saves a job's outcome deletes its row."""

    __tablename__ = "jobs"
    __table_args__ = (Index(None, "turn", "id"), Index(None, "batch_id", "kind"), NEVER_REUSE_IDS)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    kind: Mapped[JobKind]
    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"))
    file_id: Mapped[int | None] = mapped_column(Id, ForeignKey("files.id", ondelete="CASCADE"), index=True)
    page_id: Mapped[int | None] = mapped_column(Id, ForeignKey("pages.id", ondelete="CASCADE"), index=True)
    turn: Mapped[int] = mapped_column(BigInteger)
    attempts: Mapped[int] = mapped_column(default=0)
    not_before: Mapped[datetime] = mapped_column(default=now)
    lease: Mapped[str | None]
    lease_until: Mapped[datetime | None] = mapped_column(index=True)
    worker: Mapped[str | None]
    started_at: Mapped[datetime | None]

    @property
    def output_key(self) -> str:
        """Where this attempt stores its picture. Each has its own key, so none spoils another's."""
        return batch_key(self.batch_id, f"{self.lease}.{'png' if self.kind == 'detach' else 'jpg'}")


class Garbage(Base):
    """A stored file or folder to remove. As a row, the removal survives a crash."""

    __tablename__ = "garbage"

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    key: Mapped[str] = mapped_column(index=True)
    not_before: Mapped[datetime] = mapped_column(default=now)
