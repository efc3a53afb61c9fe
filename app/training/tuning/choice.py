"""The `--model` option of the commands that read with no server."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from model.errors import ModelError

if TYPE_CHECKING:
    from model.tuned import TunedModel

_STORED = re.compile(r"live|[a-z]+-tuned-[0-9a-f]+")

Models = Annotated[
    list[str] | None,
    typer.Option(
        "--model",
        metavar="MODEL",
        help="shipped, live, or a tuned model's version or file; once for each script. "
        "By default the live models of the data folder, if it has any.",
    ),
]


def choose_models(names: Sequence[str] | None) -> None:
    from model.tuned import use_models
    from store.settings import load_settings

    if not names:
        settings = load_settings()
        # Unasked, no server is contacted, and the database is opened only where something was tuned.
        embedded = not (settings.database_url or settings.storage_url)
        tuned = os.path.isdir(settings.data / "files" / "models")  # noqa: PTH112 (Path raises if forbidden)
        names = ["live"] if embedded and tuned else []
    use_models([model for name in names if name != "shipped" for model in _named(name)])


def _named(name: str) -> "list[TunedModel]":
    from model.tuned import unpack_model

    if not _STORED.fullmatch(name):
        try:
            return [unpack_model(Path(name).read_bytes(), name)]
        except OSError as error:
            raise ModelError(f"Cannot read the model {name}: {error.strerror}.") from None

    from app.training.tuning.existing import existing_store
    from store import models
    from worker.jobs.models import stored_model

    store = existing_store(None)
    with store.db.read() as session:
        rows = models.live_models(session) if name == "live" else [models.get_model(session, name)]
    store.db.engine.dispose()  # The reading processes are forked, and must not share its connections.
    return [stored_model(store, row) for row in rows]
