"""Reads a stack of pages against templates, in a pool of processes."""

import functools
import itertools
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from app.reading.output import OutputError
from app.reading.run import InputPage, Run
from templates_forms.loading import LoadedTemplate, load_template
from templates_forms.values.choices import choice_list
from worker.pages import Limits, load_scan
from worker.results import PageResult

if TYPE_CHECKING:
    from worker.pipeline import PageOutcome, PreparedTemplate


@functools.cache
def template_at(source: str) -> LoadedTemplate:
    """Loaded once, with its lists indexed, so that a forked process finds both done."""
    loaded = load_template(source)
    for field in loaded.template.fields:
        choice_list(field)
    return loaded


@dataclass(frozen=True)
class _Job:
    templates: tuple[str, ...]
    """Each as the user named it."""
    limits: Limits
    device: Literal["auto", "cpu", "cuda"]
    debug_folder: Path | None


def read_pages(run: Run, templates: tuple[str, ...], debug_folder: Path | None) -> Iterator[PageResult]:
    """One result for each page, in order, or several where its picture holds several forms."""
    work = functools.partial(_read, _Job(templates, run.limits, run.device, debug_folder))
    return itertools.chain.from_iterable(run.read(work, lambda **failure: [PageResult(**failure)]))


def _read(job: _Job, page: InputPage) -> list[PageResult]:
    from worker.pipeline import read_page  # OpenCV and the recognizers start only after the fork

    if page.number == 1:
        _warn_of_filled_blanks(job.templates)
    first = read_page(
        load_scan(page.path, page.ref, job.limits),
        _prepared(job.templates),
        file=page.ref.file,
        page=page.ref.page,
        device=job.device,
        keep_image=job.debug_folder is not None,
    )
    outcomes = [first, *first.others]
    for number, outcome in enumerate(outcomes, 1):
        if job.debug_folder is not None and outcome.aligned is not None:
            _draw(outcome, job.templates, job.debug_folder / _picture_name(page, number))
    return [outcome.result for outcome in outcomes]


def _warn_of_filled_blanks(sources: tuple[str, ...]) -> None:
    from templates_forms.suggest.writing import filled_blank_warnings

    for loaded in map(template_at, sources):
        for warning in filled_blank_warnings(loaded.template, loaded.blanks):
            logging.getLogger(__name__).warning("%s: %s", loaded.template.name, warning)


@functools.cache
def _prepared(sources: tuple[str, ...]) -> "list[PreparedTemplate]":
    from worker.pipeline import prepare_template

    return [prepare_template(template_at(source)) for source in sources]


def _picture_name(page: InputPage, form: int) -> str:
    name = re.sub(r'[\x00-\x20/\\:*?"<>|]', "_", page.ref.file)[-50:]
    return f"{page.number:04}-{name}-p{page.ref.page}{f'-{form}' if form > 1 else ''}.png"


def _draw(outcome: "PageOutcome", sources: tuple[str, ...], path: Path) -> None:
    import cv2

    from app.reading.debug_picture import draw_page

    assert outcome.aligned is not None
    templates = (template_at(source).template for source in sources)
    template = next(template for template in templates if template.name == outcome.result.template)
    try:
        path.write_bytes(cv2.imencode(".png", draw_page(outcome.aligned, outcome.result, template))[1])
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror}.") from error
