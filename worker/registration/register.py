"""Decides which form a page is, and whether its picture is good enough to read."""

import dataclasses

import cv2
import numpy as np

from inkrow_core.flags import Flag, Reason, not_the_form
from model.recognizer import Device
from worker.imaging.filters import Pyramid, above, stroke_darkness
from worker.imaging.warp import corners
from worker.registration.anchors import Verdict, check_anchors
from worker.registration.blank import Blank
from worker.registration.identify import Match, further_match, identify
from worker.registration.quality import AlignedPage, measure_page
from worker.registration.settings import SETTINGS
from worker.registration.unmatched import explain_unmatched, is_plainly_blank
from worker.results import Status

_GLANCE = 500
"""The long side of the view that shows whether there is more print in a picture."""


@dataclasses.dataclass(frozen=True)
class Registered:
    blank: Blank
    page: AlignedPage
    doubt: Flag | Reason | None
    """Why none of the page's values may pass unseen."""


@dataclasses.dataclass(frozen=True)
class Refused:
    status: Status
    reason: Flag | Reason | None
    outline: np.ndarray | None = None
    """The corners of its print in the picture, if a form was found."""


@dataclasses.dataclass(frozen=True)
class Found:
    blank: Blank
    page: AlignedPage
    verdict: Verdict

    @property
    def outline(self) -> np.ndarray:
        """The corners of its print in the picture."""
        return self.page.warp.to_page(corners(self.blank.printed_area)).astype(np.float32)


def register_forms(
    picture: Pyramid, blanks: tuple[Blank, ...], titles: list[str], device: Device
) -> list[Registered | Refused]:
    """One outcome for each form in the picture, from the top and the left, or one refusal if there is none.

    `titles` are those of the blanks' forms, for the sentence of a refusal.
    """
    first = find_form(picture, blanks, device)
    if first is None:
        status, flag = explain_unmatched(picture)
        return [Refused(status, flag.reason(not_the_form=not_the_form(titles)))]
    forms = [first]
    while len(forms) <= SETTINGS.most_forms and (further := _further_form(forms[-1], blanks, device)):
        forms.append(further)
    crowded = Flag.TWO_FORMS if len(forms) > SETTINGS.most_forms else None
    return [_judged(found, titles, crowded) for found in _in_reading_order(forms)]


def find_form(picture: Pyramid, blanks: tuple[Blank, ...], device: Device) -> Found | None:
    if (
        not blanks
        or min(picture.width, picture.height) < SETTINGS.least_short_side
        or is_plainly_blank(picture)
    ):
        return None
    return _checked(picture, identify(picture, blanks), device)


def _checked(picture: Pyramid, matches: list[Match], device: Device) -> Found | None:
    """The first blank that passes its anchors; failing that, the nearest miss."""
    misses = []
    for match in matches[: SETTINGS.checked_twins]:
        page = measure_page(picture, match.blank.image, match.fit)
        found = Found(match.blank, page, check_anchors(page, match.blank.anchors, device))
        if not found.verdict.refusal:
            return found
        misses.append(found)
    return next(iter(misses), None)


def _further_form(last: Found, blanks: tuple[Blank, ...], device: Device) -> Found | None:
    """Paints the last form out of its picture, and looks for another in what is left."""
    picture, outline = last.page.image, last.outline
    if cv2.contourArea(outline) > SETTINGS.lone_form_area * picture.width * picture.height:
        return None
    scale = _GLANCE / picture.long_side
    strokes = above(stroke_darkness(picture.scaled(scale), 5), 2 * SETTINGS.printed_area_darkness)
    everywhere = cv2.countNonZero(strokes)
    outside = cv2.countNonZero(cv2.fillConvexPoly(strokes, (outline * scale).astype(np.int32), 0))
    if outside <= SETTINGS.further_print * (everywhere - outside):
        return None
    rest = Pyramid(cv2.fillConvexPoly(picture.full.copy(), outline.astype(np.int32), 255))
    warp = last.page.warp
    return _checked(rest, further_match(rest, blanks, max(warp.size) * max(warp.steps(warp.whole))), device)


def _in_reading_order(forms: list[Found]) -> list[Found]:
    rows: list[list[Found]] = []
    for form in sorted(forms, key=lambda form: form.outline[:, 1].mean()):
        if not rows or form.outline[:, 1].mean() > rows[-1][0].outline[:, 1].max():
            rows.append([])
        rows[-1].append(form)
    return [form for row in rows for form in sorted(row, key=lambda form: form.outline[:, 0].mean())]


def _judged(found: Found, titles: list[str], doubt: Flag | None) -> Registered | Refused:
    page, verdict = found.page, found.verdict
    if hopeless := page.picture_fault(SETTINGS.hopeless_side, SETTINGS.hopeless_blur):
        return Refused("rejected", hopeless, found.outline)
    if verdict.refusal:
        return Refused("rejected", verdict.reason(titles), found.outline)
    poor = page.picture_fault(SETTINGS.poor_side, SETTINGS.poor_blur)
    return Registered(found.blank, page, doubt or verdict.reason(titles) or poor)
