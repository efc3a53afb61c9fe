"""Renders PDF pages to grey or RGB, through PDFium."""

import io
import math
import re
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import IO, Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as pdfium_c

from templates_forms.pictures.errors import UnreadableFile, check_megapixels
from templates_forms.pictures.kinds import pdf_start

DPI = 200

# PDFium is not thread-safe, even across documents.
_PDFIUM = threading.RLock()
_LONGEST_TAIL = 1024 * 1024
_LONGEST_SIDE = 30_000


@contextmanager
def open_pdf(stream: IO[bytes]) -> Iterator[pdfium.PdfDocument]:
    """The only way into PDFium. Close each page before leaving the block."""
    _check_whole(stream)
    with _PDFIUM:
        try:
            with closing(pdfium.PdfDocument(_FromHeader(stream))) as document:
                yield document
        except pdfium.PdfiumError as error:
            if error.err_code in (pdfium_c.FPDF_ERR_PASSWORD, pdfium_c.FPDF_ERR_SECURITY):
                raise UnreadableFile("The PDF is locked with a password. Save a copy without one.") from error
            raise UnreadableFile("The PDF is damaged or has no pages. Save or scan it again.") from error


def render_page(
    document: pdfium.PdfDocument, index: int, *, megapixels: float, pixels: int | None, colour: bool = False
) -> np.ndarray:
    """A page with its typed-in values, at 200 dpi.

    With `pixels`, the picture has between that many and three times as many, whatever size the page claims:
    converters make a photo into a page of metres, or of a stamp's size.
    """
    if document.init_forms():
        pdfium_c.FPDF_SetFormFieldHighlightAlpha(document.formenv, 0)
    with closing(document[index]) as page:
        for picture in page.get_objects(filter=[pdfium_c.FPDF_PAGEOBJ_IMAGE]):
            across, down = picture.get_px_size()
            check_megapixels(across, down, megapixels)
        width, height = page.get_size()
        scale = DPI / 72
        if pixels is not None:
            fitting = math.sqrt(pixels / (width * height))
            if not fitting <= scale <= fitting * math.sqrt(3):
                scale = fitting * (1 if scale < fitting else math.sqrt(1.5))
            scale = min(scale, _LONGEST_SIDE / max(width, height))
        check_megapixels(math.ceil(width * scale), math.ceil(height * scale), megapixels)
        # PDFium rounds the size up, so that a Letter page would be 1701 pixels wide by a float's error.
        scale *= 1 - 1e-6
        # In colour, since PDFium draws in grey more slowly than Pillow converts.
        with closing(page.render(scale=scale, prefer_bgrx=True, rev_byteorder=True)) as bitmap:
            if colour:  # Pillow would hold four more copies at once.
                return np.dstack([bitmap.to_numpy()[..., channel] for channel in range(3)])
            return np.array(bitmap.to_pil().convert("L"))


def _check_whole(stream: IO[bytes]) -> None:
    """PDFium mends a cut-off file without a word, and the lost pages would come out white or not at all."""
    stream.seek(max(0, stream.seek(0, io.SEEK_END) - _LONGEST_TAIL))
    tail = stream.read()
    end = max(tail.rfind(b"startxref"), tail.rfind(b"%%EOF"))
    if end < 0 or re.search(rb"\d\s\d{1,5}\sobj", tail[end:]):
        raise UnreadableFile("The PDF is cut off: its end is missing. Copy or download it again.")


class _FromHeader(io.RawIOBase):
    """The file from its PDF header on. PDFium itself looks only a kilobyte far."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._start = max(0, pdf_start(stream))
        self.seek(0)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset + self._start * (whence == io.SEEK_SET), whence) - self._start

    def readinto(self, buffer: Any) -> int:
        return self._stream.readinto(buffer)  # type: ignore[attr-defined]
