"""Batches, and the files and pages in them."""

from datetime import datetime

from sqlalchemy import (
    JSON,
    BigInteger,
    ForeignKey,
    Index,
    UniqueConstraint,
    false,
)
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import NEVER_REUSE_IDS, Base, Id, now


class Batch(Base):
    """Whoever changes a batch's pages, forms or jobs locks this row first."""

    __tablename__ = "batches"

    id: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    template: Mapped[str | None]
    template_version_ids: Mapped[list[int]] = mapped_column(JSON)
    """The versions that its pages are matched against, fixed at upload and at each new reading."""
    idempotency_key: Mapped[str | None] = mapped_column(unique=True)
    request_digest: Mapped[str]
    file_count: Mapped[int]
    duplicate_count: Mapped[int] = mapped_column(default=0)
    next_turn: Mapped[int] = mapped_column(BigInteger, default=0)
    created_at: Mapped[datetime] = mapped_column(default=now, index=True)
    created_by: Mapped[str]
    finished_at: Mapped[datetime | None]
    trashed_at: Mapped[datetime | None]
    """Set while it is in the trash or being erased."""
    trashed_by: Mapped[str | None]
    erasing_at: Mapped[datetime | None]
    """When its erasure last made a step."""
    thresholds: Mapped[dict[str, float] | None] = mapped_column(JSON(none_as_null=True))
    """By template version's id: the lowest threshold under which its writing has passed."""


class File(Base):
    __tablename__ = "files"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"), index=True)
    position: Mapped[int | None]
    """Its place in the upload. None for a file that came later to stand for one page."""
    name: Mapped[str]
    key: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    sha256: Mapped[str] = mapped_column(index=True)
    duplicate_of: Mapped[str | None]
    """The batch in which the same bytes came first."""


class Page(Base):
    __tablename__ = "pages"
    __table_args__ = (
        UniqueConstraint("batch_id", "position"),
        Index(None, "batch_id", "status"),
        Index(None, "batch_id", "unjoined", "position"),
        NEVER_REUSE_IDS,
    )

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"))
    file_id: Mapped[int | None] = mapped_column(Id, ForeignKey("files.id", ondelete="SET NULL"), index=True)
    upload_id: Mapped[int | None] = mapped_column(Id, ForeignKey("files.id", ondelete="SET NULL"), index=True)
    """The file that it came in, which still holds its picture after it was replaced."""
    form_id: Mapped[int | None] = mapped_column(Id, ForeignKey("forms.id", ondelete="SET NULL"), index=True)
    position: Mapped[int] = mapped_column(BigInteger)
    file_name: Mapped[str]
    number: Mapped[int]
    ref: Mapped[str | None]
    """Where it is inside its file: a PageRef as JSON. None if the file could not be listed."""
    duplicate: Mapped[bool] = mapped_column(default=False)
    status: Mapped[str] = mapped_column(default="waiting")
    unjoined: Mapped[bool] = mapped_column(default=True, server_default=false())
    """From when it is queued until its reading is part of a form."""
    template_version_id: Mapped[int | None] = mapped_column(Id, ForeignKey("template_versions.id"))
    template_page: Mapped[int] = mapped_column(default=1)
    result: Mapped[str | None] = mapped_column(deferred=True)
    """The page read alone: a PageResult as JSON, to join it with others and to weigh it again."""
    image_key: Mapped[str | None]
    image_width: Mapped[int | None]
    image_height: Mapped[int | None]
