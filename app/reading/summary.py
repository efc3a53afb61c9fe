"""Tells the user how a run went, and gives its exit code."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NoReturn, Protocol, TypeVar

import typer

from app.terminal import counted, say

_WORDS = {
    "ok": "ok",
    "needs_review": "to review",
    "blank": "blank",
    "rejected": "rejected",
    "failed": "failed",
}
_PROBLEMS_SHOWN = 10


class _Record(Protocol):
    file: str
    page: int
    reason: str | None

    @property
    def status(self) -> str: ...


Record = TypeVar("Record", bound=_Record)


class Tally:
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._statuses: Counter[str] = Counter()
        self._problems = 0

    def count(self, records: Iterable[Record]) -> Iterator[Record]:
        """Passes the records on, and names the first few that failed or were rejected."""
        for record in records:
            self._statuses[record.status] += 1
            if record.status in ("failed", "rejected"):
                self._problems += 1
                if self._problems <= _PROBLEMS_SHOWN:
                    say(f"{record.file}, page {record.page}: {record.status}. {record.reason}", "yellow")
            yield record

    def finish(self, pages: int, output: Path | None) -> NoReturn:
        counts = ", ".join(
            f"{self._statuses[key]:,} {words}" for key, words in _WORDS.items() if self._statuses[key]
        )
        written = f" Wrote {output}." if output and str(output) != "-" else ""
        say(f"Read {counted(pages, 'page')} in {time.monotonic() - self._started:.1f} s: {counts}.{written}")
        raise typer.Exit(1 if self._problems else 0)
