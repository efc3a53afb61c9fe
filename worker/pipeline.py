"""One page in, its values out: identify, align, validate, lift, recognize. See docs/pipeline.md."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from inkrow_core.flags import Flag, Reason, not_the_form
from model.recognizer import Device, load_cell_reader, load_recognizer
from templates_forms.schema import WRITTEN_TYPES
from worker.extraction.codes import read_barcode
from worker.extraction.ink import FieldInk
from worker.extraction.lift import lift_fields
from worker.extraction.marks import read_marks
from worker.extraction.pictures import read_photo, read_signature
from worker.imaging.filters import Pyramid
from worker.prepared import PreparedBlank, PreparedTemplate, prepare_template
from worker.recognition.written_fields import read_written_fields
from worker.registration.anchors import Verdict, check_anchors
from worker.registration.identify import holds_second_form, identify
from worker.registration.quality import POOR_SIDE, AlignedPage, measure_page
from worker.registration.unmatched import explain_unmatched, is_plainly_blank
from worker.results import FieldResult, PageResult, Status, explained, flagged

__all__ = ["PageOutcome", "PreparedTemplate", "lift_page", "prepare_template", "read_page"]


_CHECKED_TWINS = 3
_POOR_BLUR, _HOPELESS_BLUR = 0.0018, 0.003
"""As shares of the page's long side: on A4, half a millimetre, which fills small loops, and nearly one."""
_HOPELESS_SIDE = 280
"""The sheet's long side in pixels of the picture: on A4, about 25 dpi."""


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

    Checks across fields are left to `assemble_forms`.
    """

    def refuse(status: Status, reason: Flag | Reason | None) -> PageOutcome:
        return PageOutcome(PageResult(file=file, page=page, status=status, **explained(reason)))

    picture = Pyramid(image)
    titles = [each.template.title or each.template.name for each in templates]
    found = _find_form(picture, templates, device)
    if found is None:
        status, flag = explain_unmatched(picture)
        return refuse(status, flag.reason(not_the_form=not_the_form(titles)))
    blank, aligned, verdict = found
    if hopeless := _picture_fault(aligned, _HOPELESS_SIDE, _HOPELESS_BLUR):
        return refuse("rejected", hopeless)
    if verdict.refusal:
        return refuse("rejected", verdict.reason(titles))

    fields = _read_fields(aligned, blank, device)
    doubt = verdict.reason(titles) or _picture_fault(aligned, POOR_SIDE, _POOR_BLUR)
    if holds_second_form(picture, blank, aligned.warp):
        doubt = Flag.TWO_FORMS
    if doubt:
        fields = {name: flagged(result, doubt) for name, result in fields.items()}
    result = PageResult(
        file=file,
        page=page,
        template=blank.template.name,
        template_page=blank.number,
        status="needs_review" if doubt or any(field.needs_review for field in fields.values()) else "ok",
        **explained(doubt),
        fields=fields,
        model=_model_versions(blank, fields, device),
    )
    return PageOutcome(result, aligned.warp.whole_view(picture, 1, outside=128) if keep_image else None)


def lift_page(image: np.ndarray, template: PreparedTemplate) -> list[FieldInk] | None:
    """The writing of a page's fields, unread. None if the page is not of the template's form."""
    found = _find_form(Pyramid(image), [template], "cpu")
    return None if found is None or found[2].refusal else _lift_writing(found[1], found[0])


def _find_form(
    picture: Pyramid, templates: Sequence[PreparedTemplate], device: Device
) -> tuple[PreparedBlank, AlignedPage, Verdict] | None:
    """The first blank that both fits and passes its anchors; failing that, the nearest miss."""
    blanks = tuple(blank for template in templates for blank in template.blanks)
    if not blanks or min(picture.width, picture.height) < 40 or is_plainly_blank(picture):
        return None
    misses = []
    for match in identify(picture, blanks)[:_CHECKED_TWINS]:
        aligned = measure_page(picture, match.blank.image, match.fit)
        verdict = check_anchors(aligned, match.blank.anchors, device)
        if verdict == Verdict():
            return match.blank, aligned, verdict
        misses.append((match.blank, aligned, verdict))
        if not verdict.refusal:
            break
    return min(misses, key=lambda miss: bool(miss[2].refusal), default=None)


def _picture_fault(page: AlignedPage, least_side: float, most_blur: float) -> Flag | None:
    long_side = max(page.warp.size)
    if long_side * np.prod(page.warp.steps((0, 0, *page.warp.size))) ** 0.5 < least_side:
        return Flag.TOO_SMALL
    return Flag.TOO_BLURRED if page.blur > most_blur * long_side else None


def _lift_writing(page: AlignedPage, blank: PreparedBlank) -> list[FieldInk]:
    return lift_fields(
        page, [place for place in blank.places if place.field.type in WRITTEN_TYPES | {"signature"}]
    )


def _model_versions(blank: PreparedBlank, results: dict[str, FieldResult], device: Device) -> str | None:
    """Names only the recognizers that read something, so that no other has to be loaded."""
    read = [field for field in blank.fields if results[field.name].character_confidences]
    used = {load_recognizer(field.script, device) for field in read}
    used |= {load_cell_reader(field.script, device) for field in read if field.cells}
    return ", ".join(sorted(recognizer.version for recognizer in used)) or None


def _read_fields(page: AlignedPage, blank: PreparedBlank, device: Device) -> dict[str, FieldResult]:
    inks = _lift_writing(page, blank)
    results = read_written_fields(
        [ink for ink in inks if ink.field.type != "signature"], blank.template, device
    )
    results |= {ink.field.name: read_signature(ink) for ink in inks if ink.field.type == "signature"}
    results |= read_marks(page, blank.boxes)
    for place in blank.places:
        if place.field.type == "photo":
            results[place.field.name] = read_photo(page, place.field, blank.image)
        elif place.field.type == "barcode":
            results[place.field.name] = read_barcode(page, place)
    return {field.name: results[field.name] for field in blank.fields}
