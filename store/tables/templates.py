"""Templates and their files."""

from datetime import datetime

from sqlalchemy import (
    ForeignKey,
    UniqueConstraint,
)
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import NEVER_REUSE_IDS, Base, Id, now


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
