"""Decodes pictures and PDFs to grey pages: the blanks here, and the filled pages for `worker.pages`."""

import io

import numpy as np

from templates_forms.pictures.errors import LimitExceeded, UnreadableFile, check_page_count
from templates_forms.pictures.images import decode_frame, list_frames
from templates_forms.pictures.kinds import file_kind

__all__ = ["LimitExceeded", "UnreadableFile", "read_blank"]


def read_blank(data: bytes, *, pages: int, megapixels: float) -> list[np.ndarray]:
    """The pages of a blank form: a picture at its own size, a PDF at 200 dpi. The limits come first."""
    stream = io.BytesIO(data)
    kind = file_kind(stream)
    if kind == "zip":
        raise UnreadableFile("A blank form must be a picture or a PDF. Save it as PDF.")
    if kind == "image":
        frames = list_frames(stream, pages=pages, megapixels=megapixels)
        return [decode_frame(stream, frame, megapixels=megapixels, pixels=None) for frame in frames]

    from templates_forms.pictures.pdf import open_pdf, render_page  # only here: it slows every start

    with open_pdf(stream) as document:
        count = len(document)
        check_page_count(count, pages)
        return [render_page(document, index, megapixels=megapixels, pixels=None) for index in range(count)]
