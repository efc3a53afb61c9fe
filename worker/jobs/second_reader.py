"""The second reader in the service's data folder: workers take it up and drop it without a restart."""

import logging
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Literal

from model.errors import ModelError
from model.second_reader_files import NETWORK, SETTING, use_second_reader
from store.settings import Settings

log = logging.getLogger(__name__)

State = Literal["absent", "installed", "damaged", "set_by_environment"]
FOLDER = "second-reader"
DAMAGED = "damaged"
"""A worker that cannot load the network leaves this file, with the network's stamp in it."""

_followed: str | None = None


def folder(settings: Settings) -> Path:
    return settings.data / FOLDER


def _stamp(settings: Settings) -> str | None:
    try:
        found = (folder(settings) / NETWORK).stat()
    except OSError:
        return None
    return f"{found.st_mtime_ns} {found.st_size}"


def state(settings: Settings) -> State:
    if os.environ.get(SETTING):
        return "set_by_environment"
    if (stamp := _stamp(settings)) is None:
        return "absent"
    with suppress(OSError):
        if (folder(settings) / DAMAGED).read_text() == stamp:
            return "damaged"
    return "installed"


def remove(settings: Settings) -> None:
    with suppress(FileNotFoundError):
        shutil.rmtree(folder(settings))


def follow_second_reader(settings: Settings) -> None:
    """One look at a file, unless it has changed. A damaged reader stops no page: they are read without it."""
    global _followed
    if (stamp := _stamp(settings)) == _followed or os.environ.get(SETTING):
        return
    _followed = stamp
    use_second_reader(folder(settings) / NETWORK if stamp else None)
    if stamp:
        from model.second_reader import load_second_reader

        try:
            load_second_reader(settings.device)
        except ModelError:
            use_second_reader(None)
            log.error("The second reader is damaged, so pages are read without it: get it again")
            with suppress(OSError):
                (folder(settings) / DAMAGED).write_text(stamp)
