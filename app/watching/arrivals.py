"""Looks at the watched folder again and again, and tells which runs of files are ready.

It lists the folder each time, since a network share sends no notice of a change.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from app.watching.wholeness import is_whole
from worker.pages.names import is_litter, natural_key

DONE_FOLDER = "_done"
MOST_FILES_A_RUN = 1000
LONGEST_RUN_SECONDS = 600
"""A folder that never falls quiet is cut into batches all the same."""
_UNFINISHED_SUFFIXES = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".lock")


class Version(NamedTuple):
    """Changes whenever a file does. Its time is never compared with ours: a share has its own clock."""

    size: int
    modified_ns: int

    @classmethod
    def of(cls, path: Path) -> "Version":
        # Not from the folder's listing, which Windows brings up to date only when the file is closed.
        status = path.stat()
        return cls(status.st_size, status.st_mtime_ns)


@dataclass
class Arrival:
    path: Path
    version: Version
    since: float
    """When it was first seen like this."""
    whole: bool = False
    not_before: float = 0
    """After a failure: when it is offered again."""


class Arrivals:
    def __init__(self, root: Path, quiet_seconds: float, patience_seconds: float) -> None:
        self._root, self._quiet, self._patience = root, quiet_seconds, patience_seconds
        self._seen: dict[Path, Arrival] = {}
        self.unreachable: list[Path] = []
        """The folders and files that the last look could not open."""

    def ready_runs(self, moment: float) -> list[list[Arrival]]:
        """The files of each folder in which nothing has changed for a while, in the order of their names."""
        self.unreachable = []
        earlier, self._seen = self._seen, {}
        folders = defaultdict(list)
        for path, version in self._files(self._root):
            known = earlier.get(path)
            self._seen[path] = known if known and known.version == version else Arrival(path, version, moment)
            folders[path.parent].append(self._seen[path])
        return [run for arrivals in folders.values() if (run := self._run(arrivals, moment))]

    def is_empty(self) -> bool:
        return not self._seen and not self.unreachable

    def forget(self, arrival: Arrival) -> None:
        self._seen.pop(arrival.path, None)

    def _run(self, arrivals: list[Arrival], moment: float) -> list[Arrival]:
        offered = [one for one in arrivals if one.not_before <= moment]
        still = [one for one in offered if moment - one.since >= self._quiet]
        long_enough = any(one.whole and moment - one.since >= LONGEST_RUN_SECONDS for one in still)
        ready = [one for one in still if self._is_ready(one, moment)]
        if len(still) < len(offered) and len(ready) < MOST_FILES_A_RUN and not long_enough:
            return []
        return sorted(ready, key=lambda one: (natural_key(one.path.name), one.path.name))[:MOST_FILES_A_RUN]

    def _is_ready(self, arrival: Arrival, moment: float) -> bool:
        """One that stays cut off is taken in the end, so that a failed row tells somebody."""
        try:
            arrival.whole = arrival.whole or is_whole(arrival.path)
        except FileNotFoundError:
            return False
        except OSError:
            if moment - arrival.since >= self._patience:
                self.unreachable.append(arrival.path)
            return False
        return arrival.whole or moment - arrival.since >= self._patience

    def _files(self, folder: Path) -> Iterator[tuple[Path, Version]]:
        """Links are not followed: whoever may write to the share could point one at the server's files."""
        try:
            with os.scandir(folder) as listing:
                entries = [entry for entry in listing if not is_litter(entry.name)]
        except OSError:
            self.unreachable.append(folder)
            return
        for entry in entries:
            path = Path(entry.path)
            try:
                if entry.is_dir(follow_symlinks=False):
                    if path != self._root / DONE_FOLDER:
                        yield from self._files(path)
                elif entry.is_file(follow_symlinks=False) and path.suffix.lower() not in _UNFINISHED_SUFFIXES:
                    yield path, Version.of(path)
            except FileNotFoundError:
                continue
            except OSError:
                self.unreachable.append(path)
