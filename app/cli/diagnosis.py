"""The checks of `inkrow doctor`. None of them sets anything up or changes what is stored."""

import os
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import get_args

from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import func, select

from app.cli.entry import VISUAL_CPP, lacks_visual_cpp
from inkrow_core import tesseract
from inkrow_core.errors import InkrowError
from inkrow_core.scripts import Script
from store.connect import connect
from store.database import DATABASE_FILE, Database, migration_config
from store.settings import Settings
from store.storage import require_space
from store.tables import Job, now
from worker.jobs.health import CHECKS

NOT_SET_UP = "not set up yet: the first `inkrow serve` does that"
STALLED = timedelta(minutes=1)


@dataclass(frozen=True)
class Finding:
    state: str
    part: str
    words: str


class Caution(Exception):
    """Inkrow works, but not as well as it could."""


def _is_new(settings: Settings) -> bool:
    return settings.database_url is None and not (settings.data / DATABASE_FILE).exists()


def _data_folder(settings: Settings) -> str:
    nearest = next(folder for folder in (settings.data, *settings.data.parents) if folder.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise InkrowError(f"{nearest} is not a folder that this user may write to. Choose one with --data.")
    require_space(nearest, settings)
    return f"{settings.data}, {shutil.disk_usage(nearest).free / 2**30:.1f} GB free"


def _database(settings: Settings) -> str:
    if _is_new(settings):
        return NOT_SET_UP
    database = Database(settings)
    with database.engine.connect() as connection:
        if database.is_sqlite and connection.exec_driver_sql("PRAGMA quick_check").scalar() != "ok":
            raise InkrowError("The database file is damaged. Restore a backup with `inkrow restore`.")
        revision = MigrationContext.configure(connection).get_current_revision()
    known = [script.revision for script in ScriptDirectory.from_config(migration_config()).walk_revisions()]
    if revision is not None and revision not in known:
        raise InkrowError("A newer Inkrow wrote this database. Upgrade this one.")
    if revision != known[0]:
        raise Caution("its tables are missing or old: the next `inkrow serve` brings them up to date")
    return f"{database.engine.dialect.name}, tables up to date"


def _reachable(part: str, url: str | None, settings: Settings) -> str:
    if url is None and _is_new(settings):
        return NOT_SET_UP
    CHECKS[part](connect(settings))
    return "answers" if url else "in the data folder"


def _queue(settings: Settings) -> str:
    if _is_new(settings):
        return NOT_SET_UP
    try:
        with Database(settings).read() as session:
            totals = select(func.count(), func.max(Job.lease_until), func.min(Job.not_before))
            jobs, leased_until, since = session.execute(totals).one()
    except Exception:
        raise Caution("cannot be seen until the database is in order") from None
    if jobs and (leased_until is None or leased_until < now()) and now() - since > STALLED:
        raise Caution(f"{jobs} jobs wait and no worker is at them: start `inkrow serve` or `inkrow worker`")
    return f"{jobs} jobs to do"


def _recognizers(settings: Settings) -> str:
    # Only here, so that a library that cannot be loaded is a finding like any other.
    import numpy as np

    from model.recognizer import load_cell_reader, load_partner, load_recognizer

    loads = (load_recognizer, load_partner, load_cell_reader)
    loaded = dict.fromkeys(load(script, settings.device) for load in loads for script in get_args(Script))
    for recognizer in loaded:
        recognizer.run([np.full((32, 64), 255, np.uint8)])
    return ", ".join(recognizer.version for recognizer in loaded)


def _tesseract(_: Settings) -> str:
    if not tesseract.is_installed():
        raise Caution(
            "not installed with its English data, so Inkrow's own recognizer reads the printed anchors. "
            f"Install it with `{tesseract.INSTALL_COMMAND}`"
        )
    return "installed"


PARTS: list[tuple[str, Callable[[Settings], str], str]] = [
    ("data", _data_folder, "Choose another folder with --data."),
    ("database", _database, "Check that it runs, and the host, user and password in INKROW_DATABASE_URL."),
    (
        "broker",
        lambda settings: _reachable("broker", settings.broker_url, settings),
        "Check that Redis runs, and the host and password in INKROW_BROKER_URL.",
    ),
    (
        "storage",
        lambda settings: _reachable("storage", settings.storage_url, settings),
        "Check that the folder or bucket in INKROW_STORAGE_URL exists, and the AWS_* keys and endpoint.",
    ),
    ("queue", _queue, ""),
    ("models", _recognizers, "Install Inkrow again."),
    ("tesseract", _tesseract, "Install it again."),
]


def examine(settings: Settings) -> Iterator[Finding]:
    for part, check, advice in PARTS:
        try:
            yield Finding("ok", part, check(settings))
        except Caution as caution:
            yield Finding("note", part, str(caution))
        except InkrowError as error:
            yield Finding("FAILED", part, f"{error} {advice}" if part == "storage" else str(error))
        except Exception as error:
            cause = str(getattr(error, "orig", error)).partition("\n")[0].rstrip(".") or type(error).__name__
            yield Finding("FAILED", part, VISUAL_CPP if lacks_visual_cpp(error) else f"{cause}. {advice}")
