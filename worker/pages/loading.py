"""Decodes one listed page, at the size that reading needs."""

import atexit
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from templates_forms.pictures import LimitExceeded, UnreadableFile
from templates_forms.pictures.images import decode_frame
from templates_forms.pictures.kinds import file_kind
from worker.pages.archives import open_zip, unpack_entry
from worker.pages.listing import open_file
from worker.pages.records import Limits, PageRef
from worker.pages.settings import SETTINGS

# The entry that was unpacked last, or a PDF inside a ZIP would be unpacked again for each of its pages.
_kept: dict[tuple[object, ...], IO[bytes]] = {}
_kept_lock = threading.Lock()


def load_page(path: Path, ref: PageRef, limits: Limits) -> np.ndarray:
    """The page upright by its EXIF, grey, with square pixels. Raises UnreadableFile."""
    if ref.error is not None:
        raise (LimitExceeded if ref.error_code == LimitExceeded.code else UnreadableFile)(ref.error)
    with _open_document(path, ref, limits) as stream:
        if file_kind(stream) == "image":
            return decode_frame(
                stream, ref.frame, megapixels=limits.megapixels, pixels=SETTINGS.needed_pixels
            )

        from templates_forms.pictures.pdf import open_pdf, render_page  # only here: it slows every start

        with open_pdf(stream) as document:
            return render_page(
                document, ref.frame, megapixels=limits.megapixels, pixels=SETTINGS.needed_pixels
            )


@contextmanager
def _open_document(path: Path, ref: PageRef, limits: Limits) -> Iterator[IO[bytes]]:
    with open_file(path, limits) as stream:
        if not ref.members:
            yield stream
            return
        status = path.stat()
        key = (path, status.st_ino, status.st_size, status.st_mtime_ns, *ref.members)
        with _kept_lock:
            entry = _kept.pop(key, None)
        entry = entry or _unpack(stream, ref.members, limits)
    try:
        yield entry
    finally:
        with _kept_lock:
            _close_kept()
            if ref.page > 1:
                _kept[key] = entry
            else:
                entry.close()


@atexit.register
def _close_kept() -> None:
    while _kept:
        _kept.popitem()[1].close()


def _unpack(stream: IO[bytes], members: list[int], limits: Limits) -> IO[bytes]:
    for number in members:
        with stream as outer, open_zip(outer, limits) as archive:
            stream = unpack_entry(archive, number, limits)
    return stream
