"""Whether each part that the service leans on can be used now. Each check raises if it cannot."""

import uuid
from collections.abc import Callable

from sqlalchemy import select

from store.connect import Store
from store.storage import require_space
from store.tables import Job
from worker.jobs.broker import check_broker


def _database(store: Store) -> None:
    with store.db.read() as session:
        session.execute(select(Job.id).limit(1))


def _storage(store: Store) -> None:
    key = f"probe-{uuid.uuid4().hex}"
    store.files.put_bytes(key, b"probe")
    store.files.delete(key)


CHECKS: dict[str, Callable[[Store], None]] = {
    "database": _database,
    "broker": lambda store: check_broker(store.settings),
    "storage": _storage,
    "disk": lambda store: require_space(store.settings.data, store.settings),
}
