"""Free handwriting in an uploaded file: the part that runs in a reading process, away from the API."""

import base64
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from worker.freehand.records import FreePage, ScriptChoice
from worker.pages import Limits, PageRef, load_page

_LONGEST_JPEG_SIDE = 2**15


class Options(BaseModel):
    script: ScriptChoice = "auto"
    line: bool = False
    pictures: bool = False


class ShownPage(FreePage):
    picture: str | None = None
    """Where `pictures` was asked for: the page as a JPEG in a data: URL, `width` by `height` pixels."""


def read_uploaded_page(
    limits: Limits, device: Literal["auto", "cpu", "cuda"], options: Options, path: Path, ref: PageRef
) -> ShownPage:
    import cv2

    from worker.freehand.page import read_free_page  # the API imports this module, and needs no recognizer

    image = load_page(path, ref, limits)
    page = read_free_page(
        image, file=ref.file, page=ref.page, script=options.script, one_line=options.line, device=device
    )
    shown = ShownPage(**dict(page))
    if options.pictures and max(image.shape) < _LONGEST_JPEG_SIDE:
        jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 70])[1]
        shown.picture = "data:image/jpeg;base64," + base64.b64encode(jpeg).decode()
    return shown
