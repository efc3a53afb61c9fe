"""Whether a photo should be taken again. It runs in a reading process, while the photographer waits."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from inkrow_core.flags import Flag
from store import templates
from store.connect import connect
from store.settings import Settings
from worker.jobs.limits import page_limits
from worker.pages import list_pages, load_page
from worker.results import PageResult

if TYPE_CHECKING:
    from worker.pipeline import PreparedTemplate

_PICTURE_FLAGS = (Flag.TOO_BLURRED, Flag.TOO_SMALL, Flag.TOO_DARK, Flag.BLANK_PAGE)
_CUT_OFF = "Part of the form is cut off. Retake it with the whole page in view."
_HIDDEN = "Something hides part of the form, such as a finger or glare. Retake it."


@dataclass(frozen=True)
class PhotoFault:
    code: str
    advice: str


def check_photo(settings: Settings, version_ids: tuple[int, ...], path: Path) -> PhotoFault | None:
    """Reads it as a worker will, so that both come to the same verdict."""
    from worker.pipeline import read_page  # the API imports this module, and needs no recognizer

    limits = page_limits(settings)
    ref, *more = list_pages(path, "photo", limits)
    if more:
        return PhotoFault("not_one_page", "This file has several pages. Send one photo at a time.")
    image = load_page(path, ref, limits)
    prepared = _prepared(settings.model_dump_json(), version_ids)
    return fault_of(read_page(image, prepared, file=ref.file, page=1, device=settings.device).result)


def fault_of(page: PageResult) -> PhotoFault | None:
    for flag in _PICTURE_FLAGS:
        if flag.code in page.reason_codes:
            return PhotoFault(flag.code, flag.value)
    if page.template is None:
        return PhotoFault("not_the_form", page.reason or "This page is not the form.")
    codes = {*page.reason_codes, *(code for field in page.fields.values() for code in field.reason_codes)}
    if codes & {Flag.CUT_OFF.code, Flag.HEADINGS_HIDDEN.code}:
        return PhotoFault(Flag.CUT_OFF.code, _CUT_OFF)
    return PhotoFault(Flag.HIDDEN.code, _HIDDEN) if Flag.HIDDEN.code in codes else None


@functools.lru_cache(maxsize=2)
def _prepared(settings_json: str, version_ids: tuple[int, ...]) -> "list[PreparedTemplate]":
    from worker.pipeline import prepare_template

    database = connect(Settings.model_validate_json(settings_json)).db
    with database.read() as session:
        loaded = templates.load_versions(session, version_ids)
    database.engine.dispose()
    return [prepare_template(template) for template in loaded.values()]
