"""Takes jobs from the queue one at a time, and keeps their leases and time limits."""

import faulthandler
import logging
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy.exc import InterfaceError, OperationalError

from inkrow_core.errors import InkrowError
from store import queue
from store.connect import Store
from store.errors import DiskFull, Unavailable, is_disk_full
from store.tables import Job
from worker.jobs import recovery
from worker.jobs.models import follow_live_models
from worker.jobs.second_reader import follow_second_reader
from worker.jobs.steps import STEPS
from worker.jobs.work import Withdrawn, Work

log = logging.getLogger(__name__)

OUTAGES = (OperationalError, InterfaceError, Unavailable, DiskFull)
OUTAGE_WAIT_SECONDS = 5
UNASKED_LOOK_SECONDS = 10


class Runner:
    def __init__(self, store: Store, name: str, wake_another: Callable[[], None]) -> None:
        self.store = store
        self.name = name
        self._wake_another = wake_another
        self._job: Job | None = None
        self._claiming, self._draining = threading.Lock(), threading.Lock()
        self._stopped = False
        self._downloads = store.settings.scratch / name / "downloads"
        threading.Thread(target=self._renew_for_ever, daemon=True).start()

    def drain(self, should_stop: Callable[[], bool] = lambda: False) -> None:
        """Works until no job is waiting. If the database is away, a later call takes over."""
        with self._draining:
            try:
                while not should_stop() and (job := self._claim()):
                    self._run(job)
            except OUTAGES as error:
                log.warning("The database or storage does not answer", extra={"error": type(error).__name__})
            finally:
                self._job = None
                shutil.rmtree(self._downloads, ignore_errors=True)

    def look_for_ever(self) -> None:
        """Looks at the queue unasked now and then, so that work goes on while the broker is down."""
        while True:
            try:
                self.drain()
            except Exception:
                log.exception("The queue could not be worked on")
            time.sleep(UNASKED_LOOK_SECONDS)

    def stop(self) -> None:
        """From another thread, before the process ends: takes no more jobs and gives back the one in hand."""
        with self._claiming:
            self._stopped = True
            if job := self._job:
                recovery.hand_back(self.store, job)

    def _claim(self) -> Job | None:
        # One call brings one worker. Each passes it on when it starts, or has just found a file's pages.
        last = self._job
        with self._claiming:
            if self._stopped:
                return None
            with self.store.db.write() as session:
                self._job = job = queue.claim(session, self.name, self.store.settings.lease_seconds)
                starts = job is not None and (last is None or (last.kind, job.kind) == ("list", "read"))
                needs_help = starts and queue.has_waiting(session)
        if needs_help:
            self._wake_another()
        return job

    def _start_clock(self) -> None:
        # This watchdog is a C thread: it ends the process even when native code hangs holding the GIL.
        faulthandler.dump_traceback_later(self.store.settings.page_timeout_seconds, exit=True)

    def _run(self, job: Job) -> None:
        started = time.perf_counter()
        facts = {"kind": job.kind, "batch": job.batch_id, "page": job.page_id}
        self._start_clock()
        try:
            follow_live_models(self.store)
            follow_second_reader(self.store.settings)
            STEPS[job.kind](Work(self.store, job, self._downloads, self._start_clock))
            log.debug("Job done", extra=facts | {"seconds": round(time.perf_counter() - started, 3)})
        except Withdrawn:
            with suppress(OSError):  # On Windows, a virus scanner may have it open. The sweeper comes back.
                self.store.files.delete(job.output_key)
        except Exception as error:
            if isinstance(error, OUTAGES) or is_disk_full(error):
                log.warning("Job waits for the database or storage", extra=facts, exc_info=True)
                recovery.hand_back(self.store, job, OUTAGE_WAIT_SECONDS)
            else:
                log.exception("Job raised an error", extra=facts)
                recovery.count_failure(self.store, job, _reason(error))
        finally:
            faulthandler.cancel_dump_traceback_later()

    def _renew_for_ever(self) -> None:
        seconds = self.store.settings.lease_seconds
        while True:
            time.sleep(seconds / 4)
            if job := self._job:
                with suppress(*OUTAGES), self.store.db.write() as session:
                    queue.renew(session, job, seconds)


def _reason(error: Exception) -> str:
    if isinstance(error, InkrowError):
        return str(error)
    if isinstance(error, FileNotFoundError):
        return "The uploaded file is missing from the server's storage. Retry the page, or replace it."
    return (
        f"Inkrow met a fault of its own on this page ({type(error).__name__}). The server's log says where."
    )
