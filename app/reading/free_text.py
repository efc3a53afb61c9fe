"""Reads a stack of pages with no template, in a pool of processes."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

from app.reading.run import InputPage, Run
from worker.freehand.records import FreePage, ScriptChoice
from worker.pages import Limits, load_page


def read_free_pages(run: Run, script: ScriptChoice, one_line: bool) -> Iterator[FreePage]:
    """One result for each page, in order."""
    return run.read(partial(_read, run.limits, run.device, script, one_line), FreePage)


def _read(
    limits: Limits,
    device: Literal["auto", "cpu", "cuda"],
    script: ScriptChoice,
    one_line: bool,
    page: InputPage,
) -> FreePage:
    from worker.freehand.page import read_free_page  # OpenCV and the recognizers start only after the fork

    image = load_page(page.path, page.ref, limits)
    return read_free_page(
        image, file=page.ref.file, page=page.ref.page, script=script, one_line=one_line, device=device
    )
