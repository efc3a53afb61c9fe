"""Room on the data folder's disk that is held back by a file, and given up bit by bit once the disk is full.

Uploads stop well before that, but another program can fill a disk. Signing in, exporting and deleting all
write a little, and they are what a person needs then.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from store.settings import MEGABYTE

RESERVE_FILE = "reserve"
RESERVE_BYTES = 32 * MEGABYTE
LARGEST_FRACTION_OF_DISK = 1 / 8
WORKING_ROOM_BYTES = 8 * MEGABYTE
"""Enough for SQLite's log between two checkpoints, or for one step of deleting a batch."""


def fill_reserve(folder: Path) -> None:
    """Makes the reserve whole, if there is plenty of room for it."""
    path = folder / RESERVE_FILE
    with suppress(OSError):
        disk = shutil.disk_usage(folder)
        wanted = min(RESERVE_BYTES, int(disk.total * LARGEST_FRACTION_OF_DISK))
        missing = wanted - (path.stat().st_size if path.exists() else 0)
        if missing > 0 and disk.free > 2 * (missing + WORKING_ROOM_BYTES):
            with path.open("ab") as reserve:
                # Random, since a disk that compresses would give zeros no room.
                reserve.write(os.urandom(MEGABYTE) * -(-missing // MEGABYTE))


def draw_on_reserve(folder: Path) -> None:
    """Before a write: frees working room if there is none."""
    path = folder / RESERVE_FILE
    with suppress(OSError):
        lacking = WORKING_ROOM_BYTES - shutil.disk_usage(folder).free
        if lacking > 0:
            os.truncate(path, max(0, path.stat().st_size - lacking))
