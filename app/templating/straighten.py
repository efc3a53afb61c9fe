"""Makes a scan or photo of a sheet flat, level and upright, with no blank to go by."""

import math

import cv2
import numpy as np

from inkrow_core import tesseract
from templates_forms.suggest.layers import skew_degrees
from worker.imaging.filters import Pyramid, kernel, level_at, stroke_darkness
from worker.imaging.geometry import Box
from worker.imaging.paper_outline import find_sheet
from worker.imaging.warp import Warp, corners

LONGEST_SIDE, SHORTEST_SIDE = 2339, 1400
"""The long side of a made blank, in pixels. The first is A4 at 200 dpi."""
MARGIN = 0.08
SHORTEST_SEGMENT, STEEPEST = 25, 0.4
"""Of a piece of a rule, on a page 1,000 pixels long."""
PHONE_FOCAL_LENGTH = 0.8
"""As a share of the picture's long side: the 28 mm of most phones."""


def sheet_outline(page: Pyramid) -> np.ndarray | None:
    """None for a scan, even where a white panel on a tinted form looks like a sheet on a table."""
    outline = find_sheet(page)
    if outline is None:
        return None
    small = page.scaled(200 / page.long_side)
    inside = cv2.fillConvexPoly(np.zeros_like(small), (outline * 200 / page.long_side).astype(np.int32), 1)
    is_square = cv2.contourArea(outline) > 0.95 * np.ptp(outline, axis=0).prod()
    is_light_around = level_at(small, 0.5, 1 - inside) > 0.72 * level_at(small, 0.5, inside)
    return None if is_square and is_light_around else outline


def on_sheet(page: Pyramid, warp: Warp) -> np.ndarray:
    """For each pixel of the warp's view, whether it shows the sheet, and not what lies around it."""
    outline = sheet_outline(page)
    mask = np.full((page.height, page.width), 255 if outline is None else 0, np.uint8)
    if outline is not None:
        cv2.fillConvexPoly(mask, outline.astype(np.int32), 255)
    rim = 5 if outline is None else 0.012 * max(warp.size)
    return np.asarray(cv2.erode(warp.whole_view(Pyramid(mask), 1), kernel(rim)) == 255)


def flat_sheet(page: Pyramid) -> Warp:
    """From the sheet, seen from straight above, to the picture."""
    outline = sheet_outline(page)
    if outline is None:
        outline, sides = (
            corners(Box(0, 0, page.width, page.height)),
            np.array([page.width, page.height], float),
        )
    else:
        outline = np.roll(outline, -int(outline.sum(axis=1).argmin()), axis=0)
        sides = _true_sides(outline, page)
    width, height = np.rint(sides * np.clip(sides.max(), SHORTEST_SIDE, LONGEST_SIDE) / sides.max()).astype(
        int
    )
    size = max(int(width), 32), max(int(height), 32)
    return Warp(cv2.getPerspectiveTransform(corners(Box(0, 0, *size)), outline), size)


def _true_sides(outline: np.ndarray, page: Pyramid) -> np.ndarray:
    """The width and height of a rectangle that a camera sees as this outline, at the picture's scale."""
    seen = cv2.getPerspectiveTransform(corners(Box(0, 0, 1, 1)), outline)
    focus = PHONE_FOCAL_LENGTH * page.long_side
    camera = np.array([[focus, 0, page.width / 2], [0, focus, page.height / 2], [0, 0, 1]])
    sides = np.linalg.norm(np.linalg.solve(camera, seen)[:, :2], axis=0)
    return np.asarray(sides * (cv2.contourArea(outline) / sides.prod()) ** 0.5)


def upright(page: Pyramid, warp: Warp) -> Warp:
    """With its rules made level and plumb, and turned by the quarters at which most print is legible."""
    for _ in range(2):
        warp = _squared(page, warp)
    turns = _quarter_turns(warp.whole_view(page, 1, outside=255))
    size = (warp.size[1], warp.size[0]) if turns % 2 else warp.size
    turned = np.roll(corners(Box(0, 0, *warp.size)), -turns, axis=0)
    return Warp(warp.homography @ cv2.getPerspectiveTransform(corners(Box(0, 0, *size)), turned), size)


def with_margin(warp: Warp) -> Warp:
    """Room for the parts of the form that one picture cuts off and others show."""
    width, height = warp.size
    margin = round(MARGIN * max(warp.size))
    shift = np.array([[1, 0, -margin], [0, 1, -margin], [0, 0, 1]])
    return Warp(warp.homography @ shift, (width + 2 * margin, height + 2 * margin))


def _squared(page: Pyramid, warp: Warp) -> Warp:
    """Takes out the turn and perspective that the form's rules show. It needs no edge of the sheet."""
    scale = 1000 / max(warp.size)
    view = warp.whole_view(page, scale, outside=255)
    middle = np.array(view.shape[::-1]) / 2
    found = cv2.createLineSegmentDetector().detect(255 - stroke_darkness(view, 9))[0]
    ends = np.empty((0, 2, 2)) if found is None else found.reshape(-1, 2, 2) - middle
    across, down = _slopes(ends), _slopes(ends[:, :, ::-1])
    if across is None:
        across = np.array([math.tan(math.radians(skew_degrees(view))), 0])
    if down is None:
        down = np.array([-across[0], 0])
    outline = []
    for x, y in corners(Box(0, 0, *view.shape[::-1])) - middle:
        # Where the rule through (0, y) meets the one through (x, 0).
        outline.append(np.linalg.solve([[1, -down @ (1, x)], [-across @ (1, y), 1]], (x, y)))
    moved = ((np.array(outline) + middle) / scale).astype(np.float32)
    return Warp(
        warp.homography @ cv2.getPerspectiveTransform(corners(Box(0, 0, *warp.size)), moved), warp.size
    )


def _slopes(ends: np.ndarray) -> np.ndarray | None:
    """The slope of nearly level lines at y = 0, and how it changes with y. None where there are too few."""
    run, rise = (ends[:, 1] - ends[:, 0]).T
    chosen = (np.abs(run) > SHORTEST_SEGMENT) & (np.abs(rise) < STEEPEST * np.abs(run))
    lengths, slopes = np.abs(run[chosen]), rise[chosen] / run[chosen]
    if lengths.sum() < 1200:
        return None
    x, y = ends[chosen].mean(axis=1).T
    basis = np.column_stack([np.ones_like(y), (y - slopes * x) / 500])
    fitted = np.array([np.median(slopes), 0])
    for tolerance in (0.08, 0.03, 0.01, 0.005):
        weighted = basis.T * lengths / (1 + ((basis @ fitted - slopes) / tolerance) ** 2)
        # Lines that lie close together say little of perspective, so it is held towards none.
        fitted = np.linalg.solve(weighted @ basis + np.diag([0, 5]), weighted @ slopes)
    return np.asarray(fitted / (1, 500))


def _quarter_turns(view: np.ndarray) -> int:
    clean = 255 - stroke_darkness(view, max(view.shape) / 70)
    if clean.min() > 200:
        return 0
    letters = []
    for turns in (0, 1, 3, 2):
        try:
            words = tesseract.read_scattered(np.ascontiguousarray(np.rot90(clean, turns)))
        except tesseract.TesseractError:
            return 0
        # Tesseract also reads words that stand on their side.
        clear = [word.text for word in words if word.confidence > 85 and word.width > word.height]
        letters.append((sum(len(text) for text in clear if len(text) > 2 and text.isalpha()), turns))
        if letters[-1][0] >= 40:
            break
    best, turns = max(letters, key=lambda found: found[0])
    return turns if best >= max(12, 2 * letters[0][0]) else 0
