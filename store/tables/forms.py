"""Forms, their values, and how many of those wait for a person."""

from datetime import datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    ColumnElement,
    ForeignKey,
    Index,
    UniqueConstraint,
    false,
    text,
)
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import NEVER_REUSE_IDS, Base, Codes, Id, now

EMPTY = text("''")


def _index_of_rows_with(filled: str, *columns: str) -> Index:
    """Most values are never queued or reviewed, and such an index leaves them out."""
    where = text(f"{filled} IS NOT NULL")
    return Index(None, *columns, sqlite_where=where, postgresql_where=where)


class Form(Base):
    """One row of an export."""

    __tablename__ = "forms"
    __table_args__ = (
        Index(None, "batch_id", "position"),
        Index(None, "batch_id", "status"),
        Index(None, "template_version_id", "unique_by"),
        _index_of_rows_with("unique_key", "unique_key"),
        _index_of_rows_with("source_key", "source_key"),
        _index_of_rows_with("trashed_by", "trashed_by"),
        NEVER_REUSE_IDS,
    )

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
    search_key: Mapped[str] = mapped_column(server_default=EMPTY, deferred=True)
    """Its file's name and its values, as `store.spelling` folds them."""
    settled: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    """The `reason` and `reason_codes` that a review put to rest. An undo brings them back."""
    updated_at: Mapped[datetime] = mapped_column(default=now, nullable=True)

    source_key: Mapped[str | None]
    """The same for two forms that start on the same page of identical files."""
    unique_key: Mapped[str | None]
    """The same for two forms that agree in the template's `unique` fields."""
    unique_by: Mapped[str] = mapped_column(server_default=EMPTY)
    """Which fields `unique_key` was made from, so that it is made again when the template names others."""
    kept: Mapped[bool] = mapped_column(server_default=false())
    """A person has compared it with the form that it seemed to repeat, and kept both."""

    trashed_at: Mapped[datetime | None]
    """Set while it is in the trash, alone or with its batch."""
    trashed_by: Mapped[str | None]
    """Set only if it went there alone."""


class FieldValue(Base):
    __tablename__ = "field_values"
    __table_args__ = (
        UniqueConstraint("form_id", "name"),
        Index(None, "batch_id", "flagged", "spot_check", "reviewed_at"),
        _index_of_rows_with("lane", "batch_id", "lane", "form_position", "position"),
        _index_of_rows_with("lane", "batch_id", "lane", "column_name", "form_position", "position"),
        _index_of_rows_with("lane", "batch_id", "lane", "column_name", "sort_key", "id"),
        _index_of_rows_with("claimed_by", "batch_id", "claimed_by"),
        _index_of_rows_with("reviewed_at", "template_version_id", "column_name", "reviewed_at"),
        _index_of_rows_with("draw_probability", "template_version_id", "id"),
        NEVER_REUSE_IDS,
    )

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    form_id: Mapped[int | None] = mapped_column(Id, ForeignKey("forms.id", ondelete="SET NULL"))
    """None for a correction whose field the last reading lacks. It waits here for the field's return."""
    page_id: Mapped[int] = mapped_column(Id, ForeignKey("pages.id", ondelete="CASCADE"), index=True)
    batch_id: Mapped[str]
    position: Mapped[int]
    name: Mapped[str]
    template_version_id: Mapped[int | None] = mapped_column(Id)
    """The version in which it has this name."""
    column_name: Mapped[str] = mapped_column(server_default=EMPTY)
    """Its name, which the cells of a table's column share."""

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
    draw_probability: Mapped[float | None]
    """For writing that only its confidence decided on: how likely it was to come before a person."""
    recognizer: Mapped[str | None]
    """For the same: the version of the recognizer whose confidence that is."""
    has_passed: Mapped[bool] = mapped_column(server_default=false())
    """It has stood unflagged, so its value may not change by itself."""
    answer: Mapped[str | None]
    """What a person said in place of a value: "illegible", "ask" or "flag"."""
    note: Mapped[str | None]
    """The question of a clerk who asks a colleague."""
    keyings: Mapped[list[dict[str, Any]] | None] = mapped_column(JSON(none_as_null=True))
    """For a field that is keyed twice: who keyed what."""
    last_save: Mapped[str | None]
    """The desk and number of the last save, by which one that is sent again is known."""

    lane: Mapped[str | None]
    """Which part of the review queue it waits in, if any. Only `store.backlog` sets it."""
    form_position: Mapped[int | None] = mapped_column(BigInteger)
    sort_key: Mapped[str | None]
    """With `form_position`, its place in the queue's orders."""
    claimed_by: Mapped[str | None]
    claimed_until: Mapped[datetime | None]

    @property
    def holds_work(self) -> bool:
        """Whether a person has put anything into it that a new reading must not throw away."""
        return bool(self.reviewed_at or self.answer or self.keyings) or self.typed is not None

    @hybrid_property
    def needs_review(self) -> bool:
        return (self.flagged or self.answer is not None) and self.reviewed_at is None

    @needs_review.inplace.expression
    @classmethod
    def _needs_review(cls) -> ColumnElement[bool]:
        return (cls.flagged | cls.answer.is_not(None)) & cls.reviewed_at.is_(None)


class Backlog(Base):
    """How many fields of one column wait in one lane. Counting them at each step would grow with a batch."""

    __tablename__ = "backlogs"

    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"), primary_key=True)
    column_name: Mapped[str] = mapped_column(primary_key=True)
    lane: Mapped[str] = mapped_column(primary_key=True)
    position: Mapped[int]
    open: Mapped[int]
    confirmations: Mapped[int] = mapped_column(server_default="0")
    """Of the column, since its doubtful fields were last weighed again."""
    weighed_to: Mapped[int | None] = mapped_column(BigInteger)
    """While they are being weighed again: the position of the last form that is done."""


class Sample(Base):
    """A checked field that counts towards its template's error rate. A new reading leaves it as it is."""

    __tablename__ = "samples"
    __table_args__ = (Index(None, "template", "field_id"),)

    field_id: Mapped[int] = mapped_column(
        Id, ForeignKey("field_values.id", ondelete="CASCADE"), primary_key=True, autoincrement=False
    )
    template: Mapped[str]
    recognizer: Mapped[str]
    confidence: Mapped[float]
    wrong: Mapped[bool]
