"""Options that the service's commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from store.tables import Role

PANEL = "Running the service"

DataOption = Annotated[
    Path | None,
    typer.Option("--data", metavar="DIR", help="The data folder. Default: INKROW_DATA, or ./inkrow-data."),
]
WorkersOption = Annotated[
    int | None,
    typer.Option("--workers", min=0, help="Worker processes. Default: INKROW_WORKERS, or one a core."),
]


class RoleChoice(StrEnum):
    ADMIN = "admin"
    CLERK = "clerk"
    READ_ONLY = "read-only"

    @property
    def role(self) -> "Role":
        return cast("Role", self.value)


@contextmanager
def transaction(data: Path | None) -> Iterator["Session"]:
    from store.connect import open_store
    from store.settings import load_settings

    with open_store(load_settings(data=data)).db.write() as session:
        yield session
