"""Tuning in a process of its own, for the API: TensorFlow's memory and any crash stay out of the server.

As with a worker, the settings come on standard input, and the process ends when that pipe closes.
"""

import logging
import os
import subprocess
import sys
import threading
from importlib.util import find_spec
from typing import cast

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
    # -P keeps the current folder off the import path.
    command = [sys.executable, "-P", "-m", "app.training.tuning.process", str(tuning_id), script or ""]
    settings = store.settings.model_copy(update={"admin_token": None})
    try:
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, bufsize=0, start_new_session=True
        ) as process:
            assert process.stdin
            process.stdin.write(settings.model_dump_json().encode() + b"\n")
            process.wait()
    finally:
        with store.db.write() as session:
            models.end_tuning(session, tuning_id, "failed", models.DIED)


def _end_with_server(store: Store, tuning_id: int) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    try:
        with store.db.write() as session:
            models.end_tuning(session, tuning_id, "stopped", "The server was stopped.")
    finally:
        os._exit(0)


def main() -> None:
    tuning_id, script = int(sys.argv[1]), cast("Script | None", sys.argv[2] or None)
    store = connect(Settings.model_validate_json(sys.stdin.readline()))
    set_up_logs(store.settings)
    threading.Thread(target=_end_with_server, args=(store, tuning_id), daemon=True).start()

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


if __name__ == "__main__":
    main()
