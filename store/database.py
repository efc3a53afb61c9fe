"""Transactions on SQLite or PostgreSQL, and the migrations that run at start."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout
from pydantic_core import from_json
from sqlalchemy import URL, Connection, Engine, Select, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError
from sqlalchemy.orm import Session

from store.errors import StoreError, Unavailable
from store.reserve import draw_on_reserve
from store.settings import Settings

if TYPE_CHECKING:
    from alembic.config import Config

DATABASE_FILE = "inkrow.db"
WAIT_FOR_WRITERS_SECONDS = 60
_LOCK_POLL_SECONDS = 0.005
# Any number, the same in every process: PostgreSQL's name for the lock around migrations.
MIGRATION_LOCK = 4_657_901
# An error must not quote a statement's values. Pydantic's JSON parser is several times as fast as Python's.
_ENGINE_OPTIONS: dict[str, Any] = {"hide_parameters": True, "json_deserializer": from_json}


def database_url(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.data / DATABASE_FILE))
    try:
        url = make_url(settings.database_url)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() not in ("postgresql", "sqlite"):
        raise StoreError(
            "INKROW_DATABASE_URL must look like postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH.",
            code="invalid_setting",
        )
    return url


def _sqlite_engine(url: URL) -> Engine:
    engine = create_engine(
        url, connect_args={"timeout": WAIT_FOR_WRITERS_SECONDS}, max_overflow=-1, **_ENGINE_OPTIONS
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: Any) -> None:
        connection.isolation_level = None
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A transaction that reads first and takes the write lock later fails at once if another wrote
        # in between. One that takes the lock first waits its turn.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    try:
        return create_engine(
            url,
            connect_args={"connect_timeout": 5, "client_encoding": "utf8"},
            pool_pre_ping=True,
            max_overflow=20,
            **_ENGINE_OPTIONS,
        )
    except ImportError:
        raise StoreError(
            "PostgreSQL needs its driver: pip install 'inkrow[postgres]'", code="missing_extra"
        ) from None


def migration_config() -> "Config":
    from alembic.config import Config  # Only here: workers never need it, and it slows their start.

    config = Config()
    config.set_main_option("script_location", str(resources.files("migrations")).replace("%", "%%"))
    return config


class Database:
    def __init__(self, settings: Settings) -> None:
        self.url = database_url(settings)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgresql_engine(self.url)
        self._writer = self.engine.execution_options(writes=True)
        self._data = settings.data
        self._threads = threading.Lock()
        self._processes = FileLock(Path(f"{self.url.database}.lock").absolute()) if self.is_sqlite else None
        draw_on_reserve(self._data)  # SQLite needs a little room even to open a database for reading.

    @contextmanager
    def _only_writer(self) -> Iterator[None]:
        """Held around each commit and each checkpoint of SQLite, across all threads and processes.

        Before 3.51.3, a checkpoint that starts while another connection's commit resets the write-ahead log
        can lose later commits ("the WAL-reset bug"). SQLite's own write lock does not prevent that: the
        checkpoint that follows a commit runs after that lock is given up.
        """
        draw_on_reserve(self._data)
        if self._processes is None:
            yield
            return
        busy = Unavailable("The database is busy. Try again shortly.", code="database_unavailable")
        if not self._threads.acquire(timeout=WAIT_FOR_WRITERS_SECONDS):
            raise busy
        try:
            try:
                self._processes.acquire(WAIT_FOR_WRITERS_SECONDS, _LOCK_POLL_SECONDS)
            except Timeout:
                raise busy from None
            try:
                yield
            finally:
                self._processes.release()
        finally:
            self._threads.release()

    @contextmanager
    def read(self) -> Iterator[Session]:
        with Session(self.engine) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """One transaction: committed at the end of the block, undone by an exception."""
        with self._only_writer(), Session(self._writer, expire_on_commit=False) as session, session.begin():
            yield session

    def migrate(self) -> None:
        """Brings the tables up to date. Safe when several machines start at once."""
        from alembic import command
        from alembic.util import CommandError

        config = migration_config()
        with self._only_writer(), self._writer.begin() as connection:
            if not self.is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(MIGRATION_LOCK)))
            config.attributes["connection"] = connection
            try:
                command.upgrade(config, "head")
            except CommandError as error:
                raise StoreError(
                    f"This database was written by a newer Inkrow ({error}). Upgrade this one.",
                    code="database_too_new",
                ) from None

    def forget_deleted(self) -> None:
        """Empties SQLite's write-ahead log, which still holds the rows that were deleted."""
        if self.is_sqlite:
            connection = self.engine.raw_connection()
            connection.detach()
            try:
                # Give up soon if a long reader holds the log: SQLite overwrites it later anyway.
                connection.cursor().execute("PRAGMA busy_timeout=100")
                with self._only_writer():
                    connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")
            finally:
                connection.close()


def count(session: Session, query: Select[Any]) -> int:
    return session.scalar(select(func.count()).select_from(query.order_by(None).subquery())) or 0


def one_page(session: Session, query: Select[Any], limit: int, offset: int) -> tuple[Sequence[Any], int]:
    """A slice of a query's rows, and how many there are in all."""
    return session.scalars(query.limit(limit).offset(offset)).all(), count(session, query)
