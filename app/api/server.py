"""Runs the API together with this machine's workers."""

import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from store.connect import Store
from store.errors import Unavailable
from worker.jobs.supervisor import Supervisor

FINISH_REQUESTS_SECONDS = 5


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        cause = (error.strerror or "it was refused").partition(" (while attempting")[0].rstrip(".")
        raise Unavailable(
            f"Cannot listen on {host} port {port}: {cause}. Choose another with --host or --port."
        ) from None
    # Accepted connections inherit this. Without it, each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextmanager
def stop_signals() -> Iterator[threading.Event]:
    """An event that Ctrl-C or SIGTERM sets. A second signal cannot break into the orderly stop."""
    stop = threading.Event()
    # SIGBREAK is Ctrl-Break on Windows, and what its service wrappers send.
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def running(store: Store, listener: socket.socket) -> Iterator[Supervisor]:
    """The service, for as long as the block lasts. Requests wait at the socket until the API is up."""
    with Supervisor(store) as supervisor:
        # These are slow to import, so the workers start meanwhile.
        from app.api.application import create_app
        from app.watching import watcher
        from app.webhooks import sending

        checks = {}
        supervisor.repeat(sending.Sender(store.db).look, sending.LOOK_SECONDS)
        if store.settings.watch:
            watcher.check_folder(store.settings)
            folder = watcher.Watcher(store, supervisor.waker.wake)
            supervisor.repeat(folder.look, watcher.LOOK_SECONDS)
            checks["watch"] = folder.is_working

        config = uvicorn.Config(
            create_app(store, supervisor, checks, listener.getsockname()[0]),
            log_config=None,
            access_log=False,
            server_header=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=FINISH_REQUESTS_SECONDS,
        )
        config.load()
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield supervisor
        finally:
            server.should_exit = True
            thread.join(FINISH_REQUESTS_SECONDS + 1)
