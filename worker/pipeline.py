"""One page in, its values out: registration, extraction, recognition. See docs/pipeline.md."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from inkrow_core.flags import Flag, Reason
from model.recognizer import Device, load_cell_reader, load_recognizer
from worker.extraction import FieldInk, extract_fields, lift_writing
from worker.imaging.filters import Pyramid
from worker.prepared import PreparedPage, PreparedTemplate, prepare_template
from worker.recognition import read_written_fields
from worker.registration import Blank, Refused, find_form, register_page
from worker.results import FieldResult, PageResult, explained, flagged

__all__ = ["PageOutcome", "PreparedTemplate", "lift_page", "prepare_template", "read_page"]


@dataclasses.dataclass(frozen=True)
class PageOutcome:
    result: PageResult
    aligned: np.ndarray | None = None
    """The page in the blank's pixels, if it was asked for and the page is of a known form."""


def read_page(
    image: np.ndarray,
    templates: Sequence[PreparedTemplate],
    *,
    file: str,
    page: int,
    device: Device = "auto",
    keep_image: bool = False,
) -> PageOutcome:
    """Reads a grey page as whichever of the templates it is.

    The image comes from `worker.pages`, and the result goes on to `worker.assembly`.
    """
    picture, known = Pyramid(image), _by_blank(templates)
    titles = [each.template.title or each.template.name for each in templates]

    registered = register_page(picture, tuple(known), titles, device)
    if isinstance(registered, Refused):
        refusal = explained(registered.reason)
        return PageOutcome(PageResult(file=file, page=page, status=registered.status, **refusal))
    form = known[registered.blank]
    extracted = extract_fields(registered.page, form.layout)
    written = read_written_fields(extracted.writing, form.template, device)

    result = _page_result(form, written | extracted.settled, registered.doubt, file, page, device)
    aligned = registered.page.warp.whole_view(picture, 1, outside=128) if keep_image else None
    return PageOutcome(result, aligned)


def lift_page(image: np.ndarray, template: PreparedTemplate) -> list[FieldInk] | None:
    """The writing of a page's fields, unread. None if the page is not of the template's form."""
    known = _by_blank([template])
    found = find_form(Pyramid(image), tuple(known), "cpu")
    if found is None or found.verdict.refusal:
        return None
    return lift_writing(found.page, known[found.blank].layout)


def _by_blank(templates: Sequence[PreparedTemplate]) -> dict[Blank, PreparedPage]:
    return {page.blank: page for template in templates for page in template.pages}


def _page_result(
    form: PreparedPage,
    results: dict[str, FieldResult],
    doubt: Flag | Reason | None,
    file: str,
    page: int,
    device: Device,
) -> PageResult:
    """The fields in the template's order. A doubt about the page flags them all."""
    fields = {field.name: flagged(results[field.name], doubt) for field in form.layout.fields}
    return PageResult(
        file=file,
        page=page,
        template=form.template.name,
        template_page=form.number,
        status="needs_review" if doubt or any(field.needs_review for field in fields.values()) else "ok",
        **explained(doubt),
        fields=fields,
        model=_model_versions(form, fields, device),
    )


def _model_versions(form: PreparedPage, results: dict[str, FieldResult], device: Device) -> str | None:
    """Names only the recognizers that read something, so that no other has to be loaded."""
    read = [field for field in form.layout.fields if results[field.name].character_confidences]
    used = {load_recognizer(field.script, device) for field in read}
    used |= {load_cell_reader(field.script, device) for field in read if field.cells}
    return ", ".join(sorted(recognizer.version for recognizer in used)) or None
