"""Backup and restore of the embedded set-up: one ZIP with the database and the files that it names."""

import errno
import json
import logging
import os
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from store import audit, changes, garbage
from store.connect import connect, open_store
from store.database import DATABASE_FILE
from store.errors import StoreError, is_disk_full
from store.settings import Settings
from store.storage import FILES_FOLDER
from store.tables import now

log = logging.getLogger(__name__)

FORMAT = 1
MANIFEST = "inkrow-backup.json"
Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]


def _require_embedded(settings: Settings) -> None:
    if settings.database_url or settings.storage_url:
        raise StoreError(
            "Backup and restore are for the embedded set-up. With INKROW_DATABASE_URL or "
            "INKROW_STORAGE_URL, use pg_dump and your storage's own copy, as docs/running.md shows."
        )


def back_up(settings: Settings, target: Path, progress: Progress) -> tuple[int, list[str]]:
    """Safe while the service runs. Returns how many files it holds, and the keys of any that are lost."""
    _require_embedded(settings)
    if not (settings.data / DATABASE_FILE).is_file():
        raise StoreError(f"There is no Inkrow data in {settings.data}. Name its folder with --data.")
    if target.exists():
        raise StoreError(f"{target} exists already. Choose a new name, so that no backup is overwritten.")
    # Not migrated: the backup before an upgrade must leave the database as it is.
    store = connect(settings)
    with garbage.deletions_paused(store), tempfile.TemporaryDirectory(dir=target.parent) as folder:
        snapshot, partial = Path(folder, DATABASE_FILE), Path(folder, "partial.zip")
        try:
            keys = _snapshot(settings.data / DATABASE_FILE, snapshot)
        except sqlite3.Error as error:
            if is_disk_full(error):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from None
            raise StoreError(f"The database cannot be copied: {error}. `inkrow doctor` says more.") from None
        missing = []
        with zipfile.ZipFile(partial, "w", strict_timestamps=False) as archive:
            archive.writestr(MANIFEST, json.dumps({"format": FORMAT, "made_at": now().isoformat()}))
            archive.write(snapshot, DATABASE_FILE, zipfile.ZIP_DEFLATED)
            with progress("Backing up", len(keys)) as advance:
                for key in keys:
                    try:
                        archive.write(settings.data / FILES_FOLDER / key, f"{FILES_FOLDER}/{key}")
                    except FileNotFoundError:
                        missing.append(key)
                    advance()
        partial.chmod(0o600)
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.rename(target)
    try:
        with store.db.write() as session:
            audit.record(session, audit.COMMAND_LINE, "backup", "everything")
    except DBAPIError:  # A full disk is just when a backup is wanted.
        log.warning("The backup is whole, but the audit log could not be written to.")
    return len(keys) - len(missing), missing


def _snapshot(database: Path, target: Path) -> list[str]:
    with closing(sqlite3.connect(database, timeout=60)) as live, closing(sqlite3.connect(target)) as copy:
        live.backup(copy)
        keys = "SELECT key FROM files UNION SELECT image_key FROM pages WHERE image_key IS NOT NULL"
        keys += " UNION SELECT key FROM models"
        return [key for (key,) in copy.execute(keys)]


def restore(settings: Settings, source: Path, progress: Progress) -> None:
    """Into a new or empty data folder. The database is put in place last, after every checksum held."""
    _require_embedded(settings)
    if settings.data.exists() and any(settings.data.iterdir()):
        raise StoreError(f"{settings.data} is not empty. Restore into a new folder with --data.")
    settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=settings.data) as folder:
        try:
            with zipfile.ZipFile(source) as archive:
                if json.loads(archive.read(MANIFEST))["format"] > FORMAT:
                    raise StoreError("A newer Inkrow made this backup. Upgrade this one to restore it.")
                archive.getinfo(DATABASE_FILE)
                with progress("Restoring", len(archive.infolist())) as advance:
                    for entry in archive.infolist():
                        archive.extract(entry, folder)  # It strips ".." and roots from a name.
                        advance()
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError):
            raise StoreError(f"{source} is damaged, or is not an Inkrow backup.") from None
        for name in (FILES_FOLDER, DATABASE_FILE):
            if Path(folder, name).exists():
                shutil.move(Path(folder, name), settings.data / name)
    with open_store(settings).db.write() as session:
        changes.start_new_series(session)
        audit.record(session, audit.COMMAND_LINE, "restore", "everything")
