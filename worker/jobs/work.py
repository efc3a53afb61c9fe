"""A job in a worker's hands, and the transactions that it may make under its lease."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import delete
from sqlalchemy.orm import Session

from store import queue
from store.connect import Store
from store.storage import require_space
from store.tables import Batch, File, Job


class Withdrawn(Exception):
    """The job was deleted, or another worker has it now."""


@dataclass(frozen=True)
class Work:
    store: Store
    job: Job
    downloads: Path
    still_alive: Callable[[], None]
    """Starts the time limit afresh, for a job that shows progress."""

    @contextmanager
    def holding(self) -> Iterator[tuple[Session, Batch]]:
        with self.store.db.write() as session:
            held = queue.still_held(session, self.job)
            if held is None:
                raise Withdrawn
            yield session, held[0]

    @contextmanager
    def finishing(self) -> Iterator[tuple[Session, Batch]]:
        with self.holding() as (session, batch):
            session.execute(delete(Job).filter_by(id=self.job.id))
            yield session, batch
            queue.settle(session, batch, assembled=self.job.kind == "assemble")

    def path(self, file: File) -> Path:
        return self.store.files.local_path(file.key, self.downloads)

    def put_output(self, content: bytes) -> str:
        require_space(self.store.settings.data, self.store.settings)
        self.store.files.put_bytes(self.job.output_key, content)
        return self.job.output_key
