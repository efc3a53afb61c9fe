"""What all tables share: column types, naming rules and the clock."""

from datetime import UTC, datetime
from typing import ClassVar, Literal

from sqlalchemy import (
    JSON,
    BigInteger,
    DateTime,
    Dialect,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
)
from sqlalchemy.orm import DeclarativeBase

JobKind = Literal["list", "read", "join", "assemble", "detach", "weigh"]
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


class Codes(TypeDecorator[list[str]]):
    """A list of words. An empty one is stored as NULL, which rows from before the column hold too."""

    impl = JSON(none_as_null=True)
    cache_ok = True

    def process_bind_param(self, value: list[str] | None, dialect: Dialect) -> list[str] | None:
        return value or None

    def process_result_value(self, value: list[str] | None, dialect: Dialect) -> list[str]:
        return value or []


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
