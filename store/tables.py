"""The database's tables. A change here needs a migration in `migrations/versions`."""

from datetime import UTC, datetime
from typing import Any, ClassVar, Literal

from sqlalchemy import (
    JSON,
    BigInteger,
    ColumnElement,
    DateTime,
    Dialect,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
    UniqueConstraint,
)
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from store.storage import batch_key

JobKind = Literal["list", "read", "assemble", "detach"]
Role = Literal["admin", "clerk", "read-only"]

# SQLite counts up only a column that is declared INTEGER, which has 64 bits there anyway.
Id = BigInteger().with_variant(Integer(), "sqlite")
# Without this SQLite gives a deleted row's id to the next row, and an old link would show a stranger's form.
NEVER_REUSE_IDS = {"sqlite_autoincrement": True}


def now() -> datetime:
    return datetime.now(UTC)


class UtcDateTime(TypeDecorator[datetime]):
    """Comes back with its time zone from SQLite too."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar = {str: Text(), datetime: UtcDateTime(), JobKind: Text(), Role: Text()}


class TemplateVersion(Base):
    """Never changed once made, so that old results keep the template that read them."""

    __tablename__ = "template_versions"
    __table_args__ = (UniqueConstraint("name", "version"), NEVER_REUSE_IDS)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    name: Mapped[str]
    version: Mapped[int]
    digest: Mapped[str]
    definition: Mapped[bytes]
    page_count: Mapped[int]
    field_count: Mapped[int]
    retired: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)
    created_by: Mapped[str]


class TemplateFile(Base):
    """A blank or a choice list. Its name is only ever a key, never a path."""

    __tablename__ = "template_files"

    version_id: Mapped[int] = mapped_column(Id, ForeignKey("template_versions.id"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[bytes]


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
    model: Mapped[str | None]
    search_text: Mapped[str] = mapped_column(default="", deferred=True)


class Page(Base):
    __tablename__ = "pages"
    __table_args__ = (
        UniqueConstraint("batch_id", "position"),
        Index(None, "batch_id", "status"),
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
    template_version_id: Mapped[int | None] = mapped_column(Id, ForeignKey("template_versions.id"))
    template_page: Mapped[int] = mapped_column(default=1)
    result: Mapped[str | None] = mapped_column(deferred=True)
    """The page read alone: a PageResult as JSON, from which forms of several pages are joined."""
    image_key: Mapped[str | None]
    image_width: Mapped[int | None]
    image_height: Mapped[int | None]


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


class Person(Base):
    __tablename__ = "people"

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    name: Mapped[str]
    folded_name: Mapped[str] = mapped_column(unique=True)
    role: Mapped[Role]
    password_hash: Mapped[str | None]
    disabled: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)

    @property
    def has_password(self) -> bool:
        return self.password_hash is not None


class Credential(Base):
    """An API token, a browser session or a one-time sign-in link."""

    __tablename__ = "credentials"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    kind: Mapped[str]
    secret_hash: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    role: Mapped[Role]
    person_id: Mapped[int | None] = mapped_column(Id, ForeignKey("people.id"), index=True)
    token_id: Mapped[int | None] = mapped_column(Id, ForeignKey("credentials.id"))
    """For a session: the API token that opened it, and with which it ends."""
    created_at: Mapped[datetime] = mapped_column(default=now)
    created_by: Mapped[str]
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]
    last_used_at: Mapped[datetime | None]


class SignInFailure(Base):
    __tablename__ = "sign_in_failures"

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    account: Mapped[str] = mapped_column(index=True)
    address: Mapped[str] = mapped_column(index=True)
    at: Mapped[datetime] = mapped_column(default=now)


class AuditEntry(Base):
    """Holds ids and counts, never a value or a file's name: it outlives what was deleted."""

    __tablename__ = "audit_entries"

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    at: Mapped[datetime] = mapped_column(default=now)
    actor: Mapped[str] = mapped_column(index=True)
    action: Mapped[str] = mapped_column(index=True)
    subject: Mapped[str] = mapped_column(index=True)
    details: Mapped[dict[str, Any]] = mapped_column(JSON)
