"""Decides which form a page is, and whether its picture is good enough to read."""

import dataclasses

from inkrow_core.flags import Flag, Reason, not_the_form
from model.recognizer import Device
from worker.imaging.filters import Pyramid
from worker.registration.anchors import Verdict, check_anchors
from worker.registration.blank import Blank
from worker.registration.identify import holds_second_form, identify
from worker.registration.quality import AlignedPage, measure_page
from worker.registration.settings import SETTINGS
from worker.registration.unmatched import explain_unmatched, is_plainly_blank
from worker.results import Status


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


@dataclasses.dataclass(frozen=True)
class Found:
    blank: Blank
    page: AlignedPage
    verdict: Verdict


def register_page(
    picture: Pyramid, blanks: tuple[Blank, ...], titles: list[str], device: Device
) -> Registered | Refused:
    """`titles` are those of the blanks' forms, for the sentence of a refusal."""
    found = find_form(picture, blanks, device)
    if found is None:
        status, flag = explain_unmatched(picture)
        return Refused(status, flag.reason(not_the_form=not_the_form(titles)))
    blank, page, verdict = found.blank, found.page, found.verdict
    if hopeless := page.picture_fault(SETTINGS.hopeless_side, SETTINGS.hopeless_blur):
        return Refused("rejected", hopeless)
    if verdict.refusal:
        return Refused("rejected", verdict.reason(titles))
    if holds_second_form(picture, blank, page.warp):
        return Registered(blank, page, Flag.TWO_FORMS)
    doubt = verdict.reason(titles) or page.picture_fault(SETTINGS.poor_side, SETTINGS.poor_blur)
    return Registered(blank, page, doubt)


def find_form(picture: Pyramid, blanks: tuple[Blank, ...], device: Device) -> Found | None:
    """The first blank that both fits and passes its anchors; failing that, the nearest miss."""
    if (
        not blanks
        or min(picture.width, picture.height) < SETTINGS.least_short_side
        or is_plainly_blank(picture)
    ):
        return None
    misses = []
    for match in identify(picture, blanks)[: SETTINGS.checked_twins]:
        page = measure_page(picture, match.blank.image, match.fit)
        found = Found(match.blank, page, check_anchors(page, match.blank.anchors, device))
        if not found.verdict.refusal:
            return found
        misses.append(found)
    return next(iter(misses), None)
