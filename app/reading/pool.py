"""Processes that work side by side. A task that crashes or hangs its process fails alone.

The standard pools cannot do that: one dead process breaks all their tasks, and none can be timed out.
"""

import faulthandler
import logging
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, Self, TypeVar

from app.terminal import say
from inkrow_core.allocator import keep_freed_memory
from inkrow_core.children import Child
from inkrow_core.errors import InkrowError
from model.errors import ModelError
from model.tuned import TunedModel, models_in_use, use_models
from templates_forms.pictures import UnreadableFile

Item = TypeVar("Item")
Result = TypeVar("Result")

# Results wait in memory for a slow task before them; this many at most.
_LOOK_AHEAD = 200
_GRACE_SECONDS = 60
_A_DAY = 24 * 3600


@dataclass(frozen=True)
class Lost:
    """Stands in for the result of a task that crashed, hung or met an unreadable file."""

    reason: str


@dataclass
class _Worker:
    child: Child
    task: int = -1
    deadline: float = 0


class Pool:
    """Starts up to `size` processes as they are needed, and ends them when its `with` block does."""

    def __init__(self, size: int, timeout_seconds: float) -> None:
        self._size = size
        self._timeout = timeout_seconds
        self._idle: list[_Worker] = []
        self._busy: list[_Worker] = []
        self._said: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end_processes()

    def end_processes(self) -> None:
        """The next task starts a new one."""
        for worker in self._idle + self._busy:
            worker.child.kill()
        self._idle, self._busy = [], []

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result | Lost]:
        """The results in order. An error that concerns the whole run, such as a missing model, is raised."""
        finished: dict[int, Any] = {}
        given = 0
        for wanted in range(len(items)):
            while True:
                while given < min(len(items), wanted + _LOOK_AHEAD) and len(self._busy) < self._size:
                    self._give(given, work, items[given])
                    given += 1
                if wanted in finished:
                    break
                finished |= self._collect()
            yield finished.pop(wanted)

    def _give(self, task: int, work: Callable[[Item], Result], item: Item) -> None:
        if not self._idle:
            tuned = list(models_in_use().values())
            self._idle.append(_Worker(Child(_serve, tuned, self._timeout, may_fork=True)))
        worker = self._idle.pop()
        worker.task, worker.deadline = task, time.monotonic() + self._timeout
        try:
            worker.child.pipe.send((work, item))
        except OSError:  # it died while idle, which is no fault of this task
            worker.child.kill()
            self._give(task, work, item)
        else:
            self._busy.append(worker)

    def _collect(self) -> dict[int, Any]:
        patience = min(worker.deadline for worker in self._busy) - time.monotonic()
        ready = wait([worker.child.pipe for worker in self._busy], min(max(0, patience), 3600))
        return {
            worker.task: self._receive(worker) if worker.child.pipe in ready else self._time_out(worker)
            for worker in list(self._busy)
            if worker.child.pipe in ready or worker.deadline <= time.monotonic()
        }

    def _receive(self, worker: _Worker) -> Any:
        self._busy.remove(worker)
        try:
            result, notices = worker.child.pipe.recv()
        except (EOFError, OSError):
            worker.child.kill()
            return Lost("Reading it crashed the program or used up the memory. Scan or save it again.")
        self._idle.append(worker)
        for notice in notices:
            if notice not in self._said:
                self._said.add(notice)
                say(notice, "yellow")
        if isinstance(result, Exception):
            raise result
        return result

    def _time_out(self, worker: _Worker) -> Lost:
        self._busy.remove(worker)
        worker.child.kill()
        return Lost(
            f"Reading it took longer than the limit of {self._timeout:g} seconds. Scan or save it again."
        )


class _Notices(logging.Handler):
    """Keeps a process's warnings for the parent, which says each once."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def _serve(pipe: Connection, tuned: list[TunedModel], timeout: float) -> None:
    use_models(tuned)  # A process that is not forked inherits nothing.
    keep_freed_memory()
    notices = _Notices()
    logging.root.handlers = [notices]
    try:
        while True:
            work, item = pipe.recv()
            # The parent keeps the time limit. This ends a hung process whose parent was killed.
            faulthandler.dump_traceback_later(min(timeout, _A_DAY) + _GRACE_SECONDS, exit=True, file=2)
            outcome = _attempt(work, item)
            faulthandler.cancel_dump_traceback_later()
            pipe.send((outcome, notices.messages))
            notices.messages = []
    except (EOFError, OSError):  # the parent is gone
        return


def _attempt(work: Callable[[Item], Result], item: Item) -> Result | Lost | Exception:
    try:
        return work(item)
    except UnreadableFile as error:
        return Lost(str(error))
    except (ModelError, ImportError) as error:  # no page could be read
        return error
    except InkrowError as error:
        return InkrowError(str(error))  # a subclass may not survive pickling
    except Exception as error:
        # Without the error's own message, which could hold what someone wrote.
        place = traceback.extract_tb(error.__traceback__)[-1]
        fault = f"{type(error).__name__} in {Path(place.filename).name}, line {place.lineno}"
        return Lost(f"Reading it ran into a fault of the program ({fault}). Please report it.")
