"""What the watched folder remembers."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import Base, now


class WatchedFile(Base):
    """A file that is in a batch, and may still lie in the watched folder."""

    __tablename__ = "watched_files"

    key: Mapped[str] = mapped_column(primary_key=True)
    """A digest of its name and its content."""
    stored_at: Mapped[datetime] = mapped_column(default=now)
