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
from templates_forms.pictures.records import Scan, Typed
from worker.pages.archives import open_zip, unpack_entry
from worker.pages.listing import open_file
from worker.pages.records import Limits, PageRef
from worker.pages.settings import SETTINGS

# The entry that was unpacked last, or a PDF inside a ZIP would be unpacked again for each of its pages.
_kept: dict[tuple[object, ...], IO[bytes]] = {}
_kept_lock = threading.Lock()


def load_page(path: Path, ref: PageRef, limits: Limits) -> np.ndarray:
    """The page upright by its EXIF, grey, with square pixels. Raises UnreadableFile."""
    return _decode(path, ref, limits, colour=False)[0]


def load_scan(path: Path, ref: PageRef, limits: Limits) -> Scan:
    """The same page with its colour, and with what was typed into it if it is a fillable PDF."""
    import cv2  # only here: listing pages must not start it

    image, typed = _decode(path, ref, limits, colour=True)
    if ref.outline:
        own = np.zeros(image.shape[:2], np.uint8)
        cv2.fillConvexPoly(own, (np.array(ref.outline) * own.shape[::-1]).astype(np.int32), 1)
        image[own == 0] = 255
    if image.ndim == 2:
        return Scan(image, None, typed)
    red, green, blue = cv2.split(np.ascontiguousarray(image[:: SETTINGS.colour_step]))
    chroma = cv2.max(cv2.absdiff(red, green), cv2.absdiff(green, blue))
    coloured = np.count_nonzero(chroma > SETTINGS.least_chroma) >= SETTINGS.fewest_coloured
    return Scan(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), image if coloured else None, typed)


def _decode(path: Path, ref: PageRef, limits: Limits, colour: bool) -> tuple[np.ndarray, list[Typed]]:
    if ref.error is not None:
        raise (LimitExceeded if ref.error_code == LimitExceeded.code else UnreadableFile)(ref.error)
    megapixels, pixels = limits.megapixels, SETTINGS.needed_pixels
    with _open_document(path, ref, limits) as stream:
        if file_kind(stream) == "image":
            return decode_frame(stream, ref.frame, megapixels=megapixels, pixels=pixels, colour=colour), []

        # Only here: they slow every start.
        from templates_forms.pictures.pdf import open_pdf, render_page
        from templates_forms.pictures.typed import typed_values

        with open_pdf(stream) as document:
            image = render_page(document, ref.frame, megapixels=megapixels, pixels=pixels, colour=colour)
            return image, typed_values(document, ref.frame)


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
