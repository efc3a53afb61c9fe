"""Tuning in a process of its own, for the API: TensorFlow's memory and any crash stay out of the server."""

import logging
import threading
from importlib.util import find_spec
from multiprocessing.connection import Connection

from inkrow_core.children import Child, end_with_parent
from inkrow_core.errors import InkrowError
from inkrow_core.scripts import Script
from store import models
from store.connect import Store, connect
from store.errors import Conflict
from store.logs import set_up_logs
from store.settings import Settings

log = logging.getLogger("app.training.tuning")


def require_train_extra() -> None:
    """Without importing it, so that the answer comes before any work."""
    if not all(find_spec(name) for name in ("tensorflow", "keras", "onnx", "fontTools", "tensorboard")):
        raise Conflict(
            'Tuning needs the `train` extra. In the Inkrow folder, run: pip install ".[train]"',
            code="missing_extra",
        )


def start_process(store: Store, tuning_id: int, script: Script | None) -> None:
    threading.Thread(target=_watch, args=(store, tuning_id, script), daemon=True).start()


def _watch(store: Store, tuning_id: int, script: Script | None) -> None:
    try:
        child = Child(_tune, store.settings.model_copy(update={"admin_token": None}), tuning_id, script)
        child.wait()
        child.let_go()
    finally:
        with store.db.write() as session:
            models.end_tuning(session, tuning_id, "failed", models.DIED)


def _tune(pipe: Connection, settings: Settings, tuning_id: int, script: Script | None) -> None:
    store = connect(settings)
    set_up_logs(settings)

    def note_the_stop() -> None:
        with store.db.write() as session:
            models.end_tuning(session, tuning_id, "stopped", "The server was stopped.")

    end_with_parent(pipe, [note_the_stop])

    from app.training.tuning.learn import Effort
    from app.training.tuning.runs import run_tuning

    with store.db.read() as session:
        minutes = models.get_tuning(session, tuning_id).minutes
    try:
        run_tuning(store, tuning_id, script, None, Effort(minutes))
    except InkrowError:
        log.warning("A tuning run ended early", extra={"tuning": tuning_id})
    except Exception:
        log.exception("A tuning run raised an error", extra={"tuning": tuning_id})
