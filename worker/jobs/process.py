"""One worker process. When its supervisor stops or is killed, it gives back its job and ends."""

import gc
import logging
import shutil
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from inkrow_core.allocator import keep_freed_memory
from inkrow_core.children import end_with_parent
from store.settings import Settings

if TYPE_CHECKING:
    from worker.jobs.runner import Runner


def _consume(runner: "Runner") -> None:
    from celery import signals
    from celery.exceptions import SecurityWarning
    from celery.worker import state

    from worker.jobs.broker import WAKE, celery_app

    app = celery_app(runner.store.settings)

    @app.task(name=WAKE)
    def wake() -> None:
        runner.drain(should_stop=lambda: state.should_stop is not None)

    # With a receiver on this signal, Celery leaves the logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    logging.getLogger("celery.worker.consumer").setLevel(logging.ERROR)
    # Its warning against running as root is about pickled messages, and only JSON is accepted here.
    warnings.simplefilter("ignore", SecurityWarning)
    # The other pools stall on the SQLite transport, and the supervisor does their job of restarting.
    app.Worker(
        pool_cls="solo",
        concurrency=1,
        hostname=runner.name,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def work(pipe: Connection, settings: Settings, name: str) -> None:
    last_steps: list[Callable[[], None]] = [
        lambda: shutil.rmtree(settings.scratch / name, ignore_errors=True)
    ]
    end_with_parent(pipe, last_steps)

    # Imported only now, so that the lifeline is watched during the slow start too.
    import cv2

    from store.connect import connect
    from store.logs import set_up_logs
    from worker.jobs.broker import Waker
    from worker.jobs.runner import Runner

    set_up_logs(settings)
    cv2.setNumThreads(1)
    keep_freed_memory()
    runner = Runner(connect(settings), name, Waker(settings).wake)
    gc.freeze()  # What the imports made lives to the end, so searching it for cycles frees nothing.
    last_steps.append(runner.stop)
    with suppress(OSError):
        pipe.send("started")
    threading.Thread(target=runner.look_for_ever, daemon=True).start()
    try:
        _consume(runner)
    finally:
        runner.stop()
