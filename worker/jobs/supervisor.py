"""Keeps the worker processes of one machine running, and sweeps up after whatever went wrong anywhere."""

import logging
import os
import shutil
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from inkrow_core.children import Child, usable_cores
from store import batches, credentials, garbage, queue, reserve, webhooks
from store.connect import Store
from worker.jobs import recovery
from worker.jobs.broker import Waker, check_broker, drop_delivered
from worker.jobs.process import work

log = logging.getLogger(__name__)

WATCH_SECONDS = 0.5
SWEEP_SECONDS = 3
TIDY_SECONDS = 60
STOP_SECONDS = 8
START_SECONDS = 120
"""A worker that has not started by then hangs, and is replaced."""
STALL_SECONDS = 30
"""Workers look every ten seconds, so none can work if a job waits this long while no other runs."""
LEFTOVER_SECONDS = 6 * 3600
MAX_DEFAULT_WORKERS = 8
# A worker has one core's share, and the libraries' own threads would only fight over it.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"), "1")
# glibc would hand each page's large buffers back to the kernel, and getting them again is slow.
KEEP_BUFFERS = {"MALLOC_MMAP_THRESHOLD_": str(32 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20)}


def default_workers() -> int:
    return min(usable_cores(), MAX_DEFAULT_WORKERS)


@dataclass
class _Slot:
    name: str = ""
    process: Child | None = None
    start_at: float = 0
    pause: float = 0
    started: bool = False
    fails_to_start: bool = False


class Supervisor:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.waker = Waker(store.settings)
        wanted = store.settings.workers
        self._slots = [_Slot() for _ in range(default_workers() if wanted is None else wanted)]
        self._stopping = threading.Event()
        self._changing = threading.Lock()
        self._stalled_job: tuple[int, int] | None = None
        self._stalled_since = 0.0

    @property
    def workers(self) -> int:
        return len(self._slots)

    def workers_can_work(self) -> bool:
        """False if all of this machine's workers fail to start, or jobs wait and no machine takes them."""
        if self._slots and all(slot.fails_to_start for slot in self._slots):
            return False
        return self._stalled_job is None or time.monotonic() - self._stalled_since < STALL_SECONDS

    def __enter__(self) -> Self:
        if self.store.settings.broker_url is None:
            check_broker(self.store.settings)
        self.repeat(self._watch, WATCH_SECONDS)
        self.repeat(self._sweep, SWEEP_SECONDS)
        self.repeat(self._tidy, TIDY_SECONDS)
        return self

    def __exit__(self, *_: object) -> None:
        with self._changing:
            self._stopping.set()
            running = [slot.process for slot in self._slots if slot.process]
        for process in running:
            process.let_go()
        deadline = time.monotonic() + STOP_SECONDS
        for process in running:
            if not process.wait(max(0, deadline - time.monotonic())):
                process.kill()

    def repeat(self, chore: Callable[[], None], seconds: float) -> None:
        """Does a chore now and after each pause, in a thread of its own, until the supervisor stops."""
        threading.Thread(target=self._repeat, args=(chore, seconds), daemon=True).start()

    def _repeat(self, chore: Callable[[], None], seconds: float) -> None:
        while not self._stopping.is_set():
            try:
                chore()
            except Exception:
                log.warning("A background chore failed, and will be tried again", exc_info=True)
            self._stopping.wait(seconds)

    def _watch(self) -> None:
        for slot in self._slots:
            with self._changing:
                if self._stopping.is_set():
                    return
                if slot.process is None and time.monotonic() >= slot.start_at:
                    self._start(slot)
                if slot.process and not slot.started:
                    self._see_start(slot, slot.process)
                dead = slot.process if slot.process and slot.process.exit_code is not None else None
            if dead:
                self._bury(slot, dead)

    def _start(self, slot: _Slot) -> None:
        slot.name, slot.start_at = f"worker-{uuid.uuid4().hex[:12]}", time.monotonic()
        scratch = self.store.settings.scratch / slot.name
        # Both stand if it cannot even be launched.
        failed_before, slot.started, slot.fails_to_start = slot.fails_to_start, False, True
        scratch.mkdir(parents=True)
        settings = self.store.settings.model_copy(update={"admin_token": None})
        environment = {
            **KEEP_BUFFERS,
            **os.environ,
            **ONE_THREAD,
            "C_FORCE_ROOT": "1",
            "TMPDIR": str(scratch),
        }
        slot.process = Child(work, settings, slot.name, environment=environment)
        slot.fails_to_start = failed_before
        log.debug("Worker started", extra={"worker": slot.name, "worker_pid": slot.process.pid})

    def _see_start(self, slot: _Slot, process: Child) -> None:
        with suppress(EOFError, OSError):
            if process.pipe.poll() and process.pipe.recv():
                slot.started, slot.fails_to_start = True, False
            elif time.monotonic() - slot.start_at > START_SECONDS:
                process.kill()

    def _bury(self, slot: _Slot, process: Child) -> None:
        log.warning("A worker died, and will be restarted", extra={"exit_code": process.exit_code})
        process.kill()
        slot.fails_to_start = not slot.started
        # One that dies again and again must not keep a core busy with starting.
        died_young = time.monotonic() - slot.start_at < 10
        slot.pause = min(5, slot.pause * 2 + 0.25) if died_young else 0
        slot.process, slot.start_at = None, time.monotonic() + slot.pause
        shutil.rmtree(self.store.settings.scratch / slot.name, ignore_errors=True)
        recovery.after_death(self.store, slot.name)

    def _sweep(self) -> None:
        recovery.reclaim_expired(self.store)
        with self.store.db.read() as session:
            # Busy workers find the rest by themselves, and calls to them would only pile up.
            job = None if queue.has_running(session) else queue.next_waiting(session)
            stalled = (job.id, job.attempts) if job else None
        if stalled != self._stalled_job:
            self._stalled_since, self._stalled_job = time.monotonic(), stalled
        if stalled:
            self.waker.wake()
        batches.delete_expired(self.store)
        garbage.collect(self.store)

    def _tidy(self) -> None:
        reserve.fill_reserve(self.store.settings.data)
        with self.store.db.write() as session:
            credentials.forget_expired(session)
            webhooks.forget_old(session)
        self.store.db.forget_deleted()
        drop_delivered(self.store.settings)
        # A folder that a live worker uses is touched, so that only those of killed processes grow old.
        for slot in self._slots:
            if slot.process:
                with suppress(OSError):
                    os.utime(self.store.settings.scratch / slot.name)
        for leftover in self.store.settings.scratch.iterdir():
            with suppress(FileNotFoundError):
                if time.time() - leftover.stat().st_mtime > LEFTOVER_SECONDS:
                    shutil.rmtree(leftover, ignore_errors=True)
