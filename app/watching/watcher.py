"""Stores each run of files as a batch, and then moves the files aside.

A file's key is noted in the transaction that makes its batch, and dropped once the file has been moved.
A file whose key is still noted, as after a kill in between, is only moved.
"""

import hashlib
import itertools
import logging
import os
import shutil
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.api.routes.templates import register_if_bundled
from app.watching.arrivals import DONE_FOLDER, Arrival, Arrivals, Version
from inkrow_core.errors import InkrowError
from store import batches, templates
from store.audit import Actor
from store.batches import Upload
from store.connect import Store
from store.errors import DiskFull, StoreError, is_disk_full
from store.settings import MEGABYTE, Settings
from store.storage import require_space
from store.tables import Batch, now
from store.tables.watching import WatchedFile
from templates_forms.loading import bundled_names
from worker.pages.listing import only_page
from worker.pages.names import shown_name

log = logging.getLogger(__name__)

WATCHER = Actor("watched folder", "clerk", "watched-folder")
LOOK_SECONDS = 1
RETRY_SECONDS = 10
MOVE_AGAIN_SECONDS = 600
"""Each try copies the file once more, to see that it is the same."""


@dataclass(frozen=True)
class _Copy:
    arrival: Arrival
    upload: Upload
    key: str


def check_folder(settings: Settings) -> None:
    """Raises if the folder in the settings cannot be watched."""
    root = settings.watch
    assert root is not None
    if not os.path.isdir(root):  # noqa: PTH112 - unlike Path.is_dir, this never raises
        raise StoreError(f"There is no folder {root} to watch. Make it, or connect its share.")
    own = [settings.data, *([Path(settings.storage_url).resolve()] if settings.storage_url else [])]
    if any(folder.is_relative_to(root) for folder in own) or root.is_relative_to(settings.data / "files"):
        raise StoreError(f"Inkrow would read its own files in {root}. Watch a folder apart from its data.")
    try:
        (root / DONE_FOLDER).mkdir(exist_ok=True)
    except OSError as error:
        raise StoreError(f"Cannot write to {root}: {error.strerror}. Files are moved aside there.") from None


class Watcher:
    def __init__(self, store: Store, wake: Callable[[], None]) -> None:
        settings = store.settings
        assert settings.watch is not None
        self._store, self._root, self._wake = store, settings.watch, wake
        self._arrivals = Arrivals(self._root, settings.watch_quiet_seconds, settings.watch_patience_seconds)
        self._alone = FileLock(settings.data / "watch.lock")
        self._said: set[str] = set()
        self._held_up: dict[Path, str] = {}
        self._may_have_stale_keys = True

    def is_working(self) -> bool:
        return not self._held_up and not self._arrivals.unreachable

    def look(self, moment: float | None = None) -> None:
        moment = time.monotonic() if moment is None else moment
        # Two servers on one data folder take turns.
        with suppress(Timeout), self._alone.acquire(timeout=0):
            runs = self._arrivals.ready_runs(moment)
            for run in runs:
                self._take(run, moment)
            if self._may_have_stale_keys and self._arrivals.is_empty():
                self._drop_stale_keys()
        self._held_up = {path: why for path, why in self._held_up.items() if os.path.lexists(path)}
        self._report()

    def _drop_stale_keys(self) -> None:
        """A kill just after a move leaves a key. The same scan, saved again, would be passed over."""
        # The mount point of a share that is not connected is empty too, but nothing was ever moved in it.
        if any((self._root / DONE_FOLDER).glob("*")):
            with self._store.db.write() as session:
                session.execute(delete(WatchedFile))
            self._may_have_stale_keys = False

    def _report(self) -> None:
        """Each trouble once, and with no file's name."""
        troubles = set(self._held_up.values())
        if self._arrivals.unreachable:
            troubles.add("The folder, or something in it, cannot be opened.")
        for trouble in troubles - self._said:
            log.warning("Files wait in the watched folder", extra={"cause": trouble})
        self._said = troubles

    def _hold(self, arrival: Arrival, until: float, error: Exception) -> None:
        arrival.not_before = until
        if is_disk_full(error):
            error = DiskFull()
        words = (
            error.strerror if isinstance(error, OSError) else isinstance(error, InkrowError) and str(error)
        )
        self._held_up[arrival.path] = words or type(error).__name__

    def _take(self, run: list[Arrival], moment: float) -> None:
        scratch = self._store.settings.scratch / f"watch-{uuid.uuid4().hex}"
        try:
            template = self._template_of(run[0].path)
            scratch.mkdir()
            copies = [copy for arrival in run if (copy := self._copy(arrival, scratch, moment))]
            self._store_new(copies, template)
        except Exception as error:
            for arrival in run:
                self._hold(arrival, moment + RETRY_SECONDS, error)
            return
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        moved = [copy.key for copy in copies if self._move_aside(copy.arrival, moment)]
        with self._store.db.write() as session:
            session.execute(delete(WatchedFile).where(WatchedFile.key.in_(moved)))

    def _template_of(self, path: Path) -> str | None:
        """The one that the first subfolder is named after. With none, each page is matched against all."""
        parts = path.relative_to(self._root).parts
        with self._store.db.read() as session:
            names = [version.name for version in session.scalars(templates.newest_versions())]
        wanted = shown_name(parts[0]) if len(parts) > 1 else ""
        alike = [name for name in (*names, *bundled_names()) if name.casefold() == wanted.casefold()]
        template = wanted if wanted in alike else next(iter(alike), None)
        register_if_bundled(self._store, WATCHER, template)
        with self._store.db.read() as session:
            templates.versions_to_read_with(session, template)  # With none, no file is copied in vain.
        return template

    def _copy(self, arrival: Arrival, scratch: Path, moment: float) -> _Copy | None:
        target, digest = scratch / uuid.uuid4().hex, hashlib.sha256()
        try:
            require_space(scratch, self._store.settings, arrival.version.size)
            with arrival.path.open("rb") as source, target.open("wb") as copy:
                while chunk := source.read(MEGABYTE):
                    copy.write(chunk)
                    digest.update(chunk)
            if Version.of(arrival.path) != arrival.version or target.stat().st_size != arrival.version.size:
                return None
        except (OSError, DiskFull) as error:
            self._hold(arrival, moment + RETRY_SECONDS, error)
            return None
        name = shown_name(arrival.path.relative_to(self._root).as_posix())
        file_name = name.rpartition("/")[2]
        ref = only_page(target, file_name)
        upload = Upload(
            file_name,
            target,
            arrival.version.size,
            digest.hexdigest(),
            ref.model_dump_json() if ref else None,
        )
        return _Copy(arrival, upload, hashlib.sha256(f"{upload.sha256}{name}".encode()).hexdigest())

    def _store_new(self, copies: list[_Copy], template: str | None) -> None:
        with self._store.db.read() as session:
            keys = select(WatchedFile.key).where(WatchedFile.key.in_([copy.key for copy in copies]))
            stored = set(session.scalars(keys))
        new = [copy for copy in copies if copy.key not in stored]
        if not new:
            return

        def note_keys(session: Session, _: Batch) -> None:
            session.add_all(WatchedFile(key=key) for key in {copy.key for copy in new})

        folder = shown_name("/".join(new[0].arrival.path.relative_to(self._root).parts[:-1])) or "Scanned"
        name = f"{folder}, {now().astimezone():%Y-%m-%d %H:%M}"
        uploads = [copy.upload for copy in new]
        batch_id = batches.create_batch(self._store, WATCHER, uploads, template, name, also=note_keys)
        log.info("Files taken from the watched folder", extra={"batch": batch_id, "files": len(new)})
        self._wake()

    def _move_aside(self, arrival: Arrival, moment: float) -> bool:
        """A file that has changed since it was stored stays, and is read as the new file that it is."""
        path = arrival.path
        wanted = self._root / DONE_FOLDER / f"{now().astimezone():%Y-%m-%d}" / path.relative_to(self._root)
        numbered = (
            wanted.with_name(f"{path.stem[:60]} ({number}){path.suffix}") for number in itertools.count(2)
        )
        try:
            wanted.parent.mkdir(parents=True, exist_ok=True)
            target = next(one for one in itertools.chain([wanted], numbered) if not os.path.lexists(one))
            if Version.of(path) != arrival.version:
                return False
            path.rename(target)
        except OSError as error:
            just_stored = arrival.path not in self._held_up
            self._hold(arrival, moment + (RETRY_SECONDS if just_stored else MOVE_AGAIN_SECONDS), error)
            return False
        self._arrivals.forget(arrival)
        return True
