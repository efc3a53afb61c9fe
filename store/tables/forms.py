"""Forms and their values."""

from datetime import datetime

from sqlalchemy import (
    JSON,
    BigInteger,
    ColumnElement,
    ForeignKey,
    Index,
    UniqueConstraint,
)
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import NEVER_REUSE_IDS, Base, Codes, Id


class Form(Base):
    """One row of an export."""

    __tablename__ = "forms"
    __table_args__ = (Index(None, "batch_id", "position"), Index(None, "batch_id", "status"), NEVER_REUSE_IDS)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"))
    position: Mapped[int] = mapped_column(BigInteger)
    file_name: Mapped[str]
    page_number: Mapped[int]
    template_version_id: Mapped[int | None] = mapped_column(Id, ForeignKey("template_versions.id"))
    status: Mapped[str]
    reason: Mapped[str | None]
    reason_codes: Mapped[list[str]] = mapped_column(Codes, nullable=True)
    model: Mapped[str | None]
    search_text: Mapped[str] = mapped_column(default="", deferred=True)


class FieldValue(Base):
    __tablename__ = "field_values"
    __table_args__ = (
        UniqueConstraint("form_id", "name"),
        Index(None, "batch_id", "flagged", "spot_check", "reviewed_at"),
        NEVER_REUSE_IDS,
    )

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    form_id: Mapped[int | None] = mapped_column(Id, ForeignKey("forms.id", ondelete="SET NULL"))
    """None for a correction whose field the last reading lacks. It waits here for the field's return."""
    page_id: Mapped[int] = mapped_column(Id, ForeignKey("pages.id", ondelete="CASCADE"), index=True)
    batch_id: Mapped[str]
    position: Mapped[int]
    name: Mapped[str]

    text: Mapped[str]
    machine_value: Mapped[str]
    confidence: Mapped[float]
    flagged: Mapped[bool]
    reason: Mapped[str | None]
    reason_codes: Mapped[list[str]] = mapped_column(Codes, nullable=True)
    alternatives: Mapped[list[str]] = mapped_column(JSON)
    character_confidences: Mapped[list[float]] = mapped_column(JSON)
    box: Mapped[list[int] | None] = mapped_column(JSON(none_as_null=True))

    value: Mapped[str]
    """The machine's value until a person corrects it."""
    typed: Mapped[str | None]
    """The correction as it was typed, before cleaning."""
    revision: Mapped[int] = mapped_column(default=1)
    reviewed_at: Mapped[datetime | None]
    reviewed_by: Mapped[str | None]
    reviewer_key: Mapped[str | None]
    spot_check: Mapped[bool] = mapped_column(default=False)
    claimed_by: Mapped[str | None]
    claimed_until: Mapped[datetime | None]

    @hybrid_property
    def needs_review(self) -> bool:
        return self.flagged and self.reviewed_at is None

    @needs_review.inplace.expression
    @classmethod
    def _needs_review(cls) -> ColumnElement[bool]:
        return cls.flagged & cls.reviewed_at.is_(None)
