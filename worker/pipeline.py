"""One page in, its values out: registration, extraction, recognition. See docs/pipeline.md."""

import dataclasses
from collections.abc import Sequence

import cv2
import numpy as np

from inkrow_core.flags import Flag, Reason
from model.recognizer import Device, load_comb_reader, load_recognizer
from worker.extraction import Extracted, FieldInk, extract_fields, lift_writing
from worker.imaging.geometry import Box
from worker.imaging.steady import Picture, as_it_came, steadied
from worker.imaging.warp import Warp, corners
from worker.pages import Scan
from worker.pages.dithering import undithered
from worker.prepared import PreparedPage, PreparedTemplate, prepare_template
from worker.recognition import read_written_fields
from worker.registration import Blank, Refused, Registered, register_forms
from worker.results import FieldResult, PageResult, explained, flagged

__all__ = ["PageOutcome", "PreparedTemplate", "lift_page", "prepare_template", "read_page"]


_OUTLINE_MARGIN = 0.02
"""Of a form's long side: the paper round its print and fields that still counts as the form's."""


@dataclasses.dataclass(frozen=True)
class PageOutcome:
    result: PageResult
    aligned: np.ndarray | None = None
    """The page in the blank's pixels, if it was asked for and the page is of a known form.

    It is in RGB where the page came as a `Scan` with colour, and else in grey.
    """
    outline: list[tuple[float, float]] | None = None
    """The form's corners, in fractions of the picture's width and height."""
    others: Sequence["PageOutcome"] = ()
    """The further forms in the same picture, from the top and the left."""


def read_page(
    image: Scan | np.ndarray,
    templates: Sequence[PreparedTemplate],
    *,
    file: str,
    page: int,
    device: Device = "auto",
    keep_image: bool = False,
) -> PageOutcome:
    """Reads each form in a picture as whichever of the templates it is. An array is a grey picture.

    The picture comes from `worker.pages`, and the results go on to `worker.assembly`.
    """
    scan = image if isinstance(image, Scan) else Scan(image)
    known = _by_blank(templates)
    titles = [each.template.title or each.template.name for each in templates]
    picture, forms = _registered(scan, tuple(known), titles, device)

    outcomes = []
    for registered in forms:
        if isinstance(registered, Refused):
            result = PageResult(
                file=file, page=page, status=registered.status, **explained(registered.reason)
            )
            outcomes.append(PageOutcome(result, None, _in_fractions(registered.outline, picture)))
            continue
        form, warp = known[registered.blank], registered.page.warp
        extracted = extract_fields(registered.page, form.layout, picture.colour, scan.typed, device)
        written = read_written_fields(extracted.writing, form.template, device)

        result = _page_result(form, extracted, written, registered.doubt, file, page, device)
        aligned = warp.whole_view(picture.colour or picture.grey, 1, outside=128) if keep_image else None
        outcomes.append(PageOutcome(result, aligned, _in_fractions(_outline(form, warp), picture)))
    return dataclasses.replace(outcomes[0], others=outcomes[1:])


def _registered(
    scan: Scan, blanks: tuple[Blank, ...], titles: list[str], device: Device
) -> tuple[Picture, list[Registered | Refused]]:
    """A form that was fed upside down is turned pixel for pixel, so that it reads as it would upright."""
    grey = undithered(scan.grey)
    # The places of typed values are given on the picture as it came.
    picture = as_it_came(grey, scan.colour) if scan.typed else steadied(grey, scan.colour)
    forms = register_forms(picture.grey, blanks, titles, device)
    if (
        not scan.typed
        and len(forms) == 1
        and isinstance(forms[0], Registered)
        and forms[0].page.warp.is_upside_down()
    ):
        turned = steadied(grey, scan.colour, turn=True)
        again = register_forms(turned.grey, blanks, titles, device)
        if all(isinstance(form, Registered) for form in again):
            return turned, again
    return picture, forms


def lift_page(image: np.ndarray, template: PreparedTemplate) -> list[FieldInk] | None:
    """The writing of a page's fields, unread. None if the page is not of the template's form."""
    known = _by_blank([template])
    found = _registered(Scan(image), tuple(known), [], "cpu")[1][0]
    return None if isinstance(found, Refused) else lift_writing(found.page, known[found.blank].layout)


def _by_blank(templates: Sequence[PreparedTemplate]) -> dict[Blank, PreparedPage]:
    return {page.blank: page for template in templates for page in template.pages}


def _outline(form: PreparedPage, warp: Warp) -> np.ndarray:
    boxes = [form.blank.printed_area, *(place.box for place in form.layout.places)]
    area = Box(*cv2.boundingRect(np.concatenate([corners(box) for box in boxes])))
    margin = _OUTLINE_MARGIN * max(warp.size)
    return warp.to_page(corners(area.widened(margin, margin)))


def _in_fractions(points: np.ndarray | None, picture: Picture) -> list[tuple[float, float]] | None:
    return None if points is None else [(x, y) for x, y in picture.in_fractions(points).tolist()]


def _page_result(
    form: PreparedPage,
    extracted: Extracted,
    written: dict[str, FieldResult],
    doubt: Flag | Reason | None,
    file: str,
    page: int,
    device: Device,
) -> PageResult:
    """The fields in the template's order. A doubt about the page flags them all."""
    results = written | extracted.settled
    fields = {field.name: flagged(results[field.name], doubt) for field in form.layout.fields}
    return PageResult(
        file=file,
        page=page,
        template=form.template.name,
        template_page=form.number,
        status="needs_review" if doubt or any(field.needs_review for field in fields.values()) else "ok",
        **explained(doubt, Flag.NEW_VERSION if extracted.new_version else None),
        fields=fields,
        model=_model_versions(form, fields, device),
    )


def _model_versions(form: PreparedPage, results: dict[str, FieldResult], device: Device) -> str | None:
    """Names only the recognizers that read something, so that no other has to be loaded."""
    read = [
        field.as_written(results[field.name].text)
        for field in form.layout.fields
        if results[field.name].character_confidences
    ]
    used = {load_recognizer(field.main_script, device) for field in read}
    used |= {load_comb_reader(field.main_script, device) for field in read if field.cells}
    return ", ".join(sorted(recognizer.version for recognizer in used)) or None
