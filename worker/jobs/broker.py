"""Celery, on SQLite or Redis. Its one message says "look at the queue", so it may come twice or never."""

import logging
import sqlite3
import threading
from collections.abc import Callable
from contextlib import closing
from importlib import import_module
from types import ModuleType

from celery import Celery
from celery.loaders.app import AppLoader
from kombu.transport.sqlalchemy import Transport as SqlTransport
from sqlalchemy import URL

from store.errors import StoreError
from store.settings import Settings

WAKE = "inkrow.wake"
BROKER_FILE = "broker.db"
POLL_SECONDS = 0.2
log = logging.getLogger(__name__)


class _Loader(AppLoader):
    def import_from_cwd(
        self, module: str, imp: Callable[..., ModuleType] | None = None, package: str | None = None
    ) -> ModuleType:
        # Celery would put the current folder first on the path, and a user's `store.py` would be run.
        return import_module(module, package)


def celery_app(settings: Settings) -> Celery:
    url = settings.broker_url or str(URL.create("sqla+sqlite", database=str(settings.data / BROKER_FILE)))
    is_redis = url.startswith(("redis://", "rediss://", "redis+socket://"))
    if not is_redis and not url.startswith("sqla+"):
        raise StoreError("INKROW_BROKER_URL must look like redis://HOST:6379/0.", code="invalid_setting")
    if not is_redis:
        # As a transport option, this would be handed on to SQLAlchemy, which refuses it.
        SqlTransport.polling_interval = POLL_SECONDS
    app = Celery("inkrow", loader=_Loader, fixups=[], set_as_current=False)
    app.conf.update(
        # Unlike broker_url, these two win over a CELERY_BROKER_URL that was meant for another program.
        broker_read_url=url,
        broker_write_url=url,
        broker_transport_options={"socket_timeout": 10, "socket_connect_timeout": 3} if is_redis else {},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_default_queue="inkrow",
        task_ignore_result=True,
        # The solo pool fetches nothing while it works, so it needs no limit. With a limit of one, a single
        # acknowledgement lost to a Redis restart would leave the worker deaf for ever.
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
    )
    return app


def check_broker(settings: Settings) -> None:
    """Raises if the broker does not answer. On SQLite, it also makes the tables before two can race to."""
    with celery_app(settings).connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        connection.default_channel.queue_declare("inkrow")


def drop_delivered(settings: Settings) -> None:
    """The SQLite transport keeps every message for ever."""
    if settings.broker_url is None:
        with closing(sqlite3.connect(settings.data / BROKER_FILE)) as broker, broker:
            broker.execute("DELETE FROM kombu_message WHERE NOT visible")


class Waker:
    """Sends wake-up calls from a thread of its own, so that a dead broker holds up no request or page."""

    def __init__(self, settings: Settings) -> None:
        self._app = celery_app(settings)
        self._wanted = threading.Event()
        threading.Thread(target=self._send_for_ever, daemon=True).start()

    def wake(self) -> None:
        self._wanted.set()

    def _send_for_ever(self) -> None:
        while self._wanted.wait():
            self._wanted.clear()
            try:
                with self._app.connection_for_write() as connection:
                    connection.ensure_connection(max_retries=0)
                    self._app.send_task(WAKE, connection=connection, retry=False, ignore_result=True)
            except Exception as error:
                log.warning("The broker does not answer", extra={"error": type(error).__name__})
