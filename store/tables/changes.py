"""The order in which forms last changed."""

from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import NEVER_REUSE_IDS, Base, Id


class Change(Base):
    """A form's last change. Triggers on `forms` write these rows, with ids in the order of the commits."""

    __tablename__ = "changes"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: Mapped[int] = mapped_column(Id, primary_key=True)
    form_id: Mapped[int] = mapped_column(Id, unique=True)
    batch_id: Mapped[str]


class ChangeSeries(Base):
    """One row, whose name is part of every cursor. A restore renames it, since ids are then given again."""

    __tablename__ = "change_series"

    name: Mapped[str] = mapped_column(primary_key=True)
