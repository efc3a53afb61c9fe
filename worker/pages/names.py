"""File names: which are litter, in what order they are read, and how they are shown."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

_LITTER = {"__macosx", "thumbs.db", "desktop.ini", "icon\r", "$recycle.bin", "system volume information"}


def is_litter(name: str) -> bool:
    """Whether this file or folder is an operating system's own and no page."""
    lower = name.lower()
    return lower in _LITTER or lower.startswith((".", "~$"))


def natural_key(name: str) -> list[list[tuple[str, int]]]:
    """Sorts as a file manager does: page2 before page10, without regard to case."""
    return [
        [(text, int(number or -1)) for text, number in re.findall(r"(\D*)(\d{0,100})", part.casefold())]
        for part in name.split("/")
    ]


def shown_name(name: str) -> str:
    """Valid, composed Unicode: macOS stores accents apart, and Linux allows any bytes."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode("utf-8", "replace"))


def find_files(inputs: Iterable[Path]) -> list[tuple[Path, str]]:
    """Each input file with its name to show. Files in a folder are named from that folder down.

    Where two files would get the same name, all are shown with the path that was given.
    """
    found = [
        (path, path.relative_to(given).as_posix() if path != given else path.name)
        for given in inputs
        for path in (_walk(given, frozenset()) if given.is_dir() else [given])
    ]
    clash = len({name for _, name in found}) < len({path for path, _ in found})
    return [(path, shown_name(path.as_posix() if clash else name)) for path, name in found]


def _walk(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    if folder.resolve() in above:  # a link that leads back up
        return
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: (natural_key(entry.name), entry.name))
    except OSError:
        yield folder  # it becomes a failed row that gives the cause
        return
    for entry in entries:
        if is_litter(entry.name):
            continue
        if os.path.isdir(entry):  # noqa: PTH112 - unlike Path.is_dir, this never raises
            yield from _walk(entry, above | {folder.resolve()})
        else:
            yield entry
