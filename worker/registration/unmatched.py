"""Says why a page matched no form: it is blank, its picture is unusable, or it is another form."""

import cv2
import numpy as np

from inkrow_core.flags import Flag
from worker.imaging.filters import Pyramid, above, darkness, kernel, level_at, paper_level
from worker.imaging.geometry import Box
from worker.imaging.paper_outline import find_sheet
from worker.imaging.warp import Warp, corners
from worker.registration.settings import SETTINGS
from worker.results import Status

_SIDE = 1000
_SMALLEST_SIDE = 400


def explain_unmatched(page: Pyramid) -> tuple[Status, Flag]:
    if page.long_side < _SMALLEST_SIDE or min(page.width, page.height) < 0.1 * _SMALLEST_SIDE:
        return "rejected", Flag.TOO_SMALL
    view = _paper_view(page)
    if level_at(view, 0.9) < SETTINGS.dark_paper:
        return "rejected", Flag.TOO_DARK
    marks = _marks(view)
    if _is_blank(marks):
        return "blank", Flag.BLANK_PAGE
    # Sharp print changes by much of its darkness from one pixel to the next.
    edges = cv2.morphologyEx(cv2.GaussianBlur(marks, (3, 3), 0), cv2.MORPH_GRADIENT, kernel(3))
    if level_at(edges, 0.999) < SETTINGS.sharp_edge * level_at(marks, 0.999):
        return "rejected", Flag.TOO_BLURRED
    return "rejected", Flag.NO_MATCH


def is_plainly_blank(page: Pyramid) -> bool:
    """A quick test that spares the blank backs of a duplex scan the whole search for a form."""
    view = page.scaled(_SMALLEST_SIDE / page.long_side)
    rim = round(0.04 * min(view.shape))
    middle = view[rim : len(view) - rim, rim : view.shape[1] - rim]
    return level_at(middle, 0.998) - level_at(middle, 0.002) < SETTINGS.plain_contrast


def _paper_view(page: Pyramid) -> np.ndarray:
    """The sheet without the table that it lies on."""
    sheet = find_sheet(page)
    if sheet is None or cv2.contourArea(sheet) < SETTINGS.least_sheet_area * page.width * page.height:
        return page.scaled(_SIDE / page.long_side)
    size = (_SIDE, _SIDE)
    return Warp(cv2.getPerspectiveTransform(corners(Box(0, 0, *size)), sheet), size).whole_view(page, 1)


def _marks(view: np.ndarray) -> np.ndarray:
    """The darkness of all that is on the paper, short of the rim, where scans have shadows and torn edges."""
    view = cv2.GaussianBlur(view, (3, 3), 0.6)
    marks = darkness(view, paper_level(view, 0.2 * _SIDE))
    fine = darkness(view, paper_level(view, 41))
    # Broad areas count only when quite dark, like a photo. Lighter ones are shadows.
    marks = cv2.max(
        cv2.subtract(fine, level_at(fine, 0.5)), cv2.bitwise_and(marks, above(marks, SETTINGS.broad_darkness))
    )
    rim = max(round(0.03 * min(view.shape)), 1)
    return marks[rim:-rim, rim:-rim]


def _is_blank(marks: np.ndarray) -> bool:
    """Dust, punch holes, a scanner's streak and print showing through leave a page blank.

    One word does not.
    """
    mask = above(marks, SETTINGS.mark_darkness)
    _, _, stats, middles = cv2.connectedComponentsWithStats(mask)
    width, height, area = stats[1:, 2], stats[1:, 3], stats[1:, 4]
    from_edge = np.minimum(middles[1:] / mask.shape[::-1], 1 - middles[1:] / mask.shape[::-1]).min(axis=1)
    size = np.maximum(width, height)
    holes = (
        (from_edge < SETTINGS.hole_margin)
        & (size > SETTINGS.least_hole)
        & (size < SETTINGS.largest_hole)
        & (np.minimum(width, height) > SETTINGS.hole_roundness * size)
    )
    streaks = np.minimum(width, height) <= 2 + SETTINGS.streak_thinness * size
    return bool(area[(size >= SETTINGS.dust_size) & ~holes & ~streaks].sum() < SETTINGS.blank_area)
