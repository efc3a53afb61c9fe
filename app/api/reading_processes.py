"""Reads pictures for a caller who waits, in other processes: a crash or a hang cannot reach the API."""

import queue
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from app.reading.pool import Item, Lost, Pool, Result
from model.tuned import models_in_use
from store.connect import Store
from worker.jobs.models import follow_live_models

PROCESSES = 2
"""This bounds the memory that such requests can take. Each process starts when it is first needed."""


@dataclass
class _Seat:
    pool: Pool
    models: frozenset[str] = frozenset()


class ReadingProcesses:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._free: queue.LifoQueue[_Seat] = queue.LifoQueue()
        for _ in range(PROCESSES):
            self._free.put(_Seat(Pool(1, store.settings.page_timeout_seconds)))

    def run(self, work: Callable[[Item], Result], item: Item) -> Result | Lost:
        """One page's work, within the time limit for a page and with the live models."""
        follow_live_models(self._store)
        seat = self._free.get()
        try:
            models = frozenset(model.version for model in models_in_use().values())
            if models != seat.models:
                seat.pool.end_processes()
                seat.models = models
            (result,) = seat.pool.map(work, [item])
            return result
        finally:
            self._free.put(seat)


async def _reading_processes(request: Request) -> ReadingProcesses:
    return request.app.state.reading_processes


Processes = Annotated[ReadingProcesses, Depends(_reading_processes)]
