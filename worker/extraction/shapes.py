"""What the shape of a field's writing says before it is read: struck out, ditto marks, a dash."""

from collections.abc import Sequence

import cv2
import numpy as np

from worker.extraction.lines import letter_height
from worker.extraction.settings import SHAPES
from worker.imaging.components import Component, bounds, paint
from worker.imaging.filters import above, kernel


def _cores(components: Sequence[Component], strokes: np.ndarray) -> np.ndarray:
    """A mask of the components without their soft rims, cropped to them. `strokes` is at full contrast."""
    box = bounds(components)
    return cv2.bitwise_and(paint(components, box), above(strokes[box.window], 130))


def pen_width(components: Sequence[Component], strokes: np.ndarray) -> float:
    cores = _cores(components, strokes)
    outlines = cv2.findContours(cores, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    return 2 * cv2.countNonZero(cores) / max(sum(cv2.arcLength(outline, True) for outline in outlines), 1)


def find_scribbles(
    components: Sequence[Component], strokes: np.ndarray, line: float, pen: float
) -> list[Component]:
    """The components of a line that are inked over an area several strokes wide. A filled loop is smaller."""
    side = int(min(max(3 * pen, 0.5 * letter_height(components), 0.2 * line), 0.4 * line))
    dense = cv2.blur(_cores(components, strokes), (2 * side, side), borderType=cv2.BORDER_CONSTANT)
    if dense.max() <= SHAPES.dense * 255:
        return []
    whole = np.zeros_like(strokes)
    whole[bounds(components).window] = dense
    return [component for component in components if component.values(whole).max() > SHAPES.dense * 255]


def has_line_through(component: Component, strokes: np.ndarray, line: float, *, headline: bool) -> bool:
    """A long straight stroke with writing on both sides. A Devanagari `headline` has only the signs above."""
    if component.height < 0.25 * line or component.width < max(
        SHAPES.struck_width * component.height, 0.9 * line
    ):
        return False
    mask = _cores([component], strokes)
    height, width = mask.shape
    length = int(max(min(SHAPES.strike_length * width, 2.5 * height), 0.8 * line))
    steep = cv2.erode(cv2.dilate(mask, kernel(1, 0.2 * length)), kernel(length, 1), borderValue=0)
    if not cv2.countNonZero(steep):
        return False
    for slope in (0, -0.04, 0.04, -0.08, 0.08, -0.12, 0.12, -0.16, 0.16, -0.2, 0.2):
        shear = np.array([[1, 0, 0], [slope, 1, height / 2 - slope * width / 2]])
        level = cv2.warpAffine(mask, shear, (width, 2 * height), flags=cv2.INTER_NEAREST)
        middles = cv2.erode(cv2.dilate(level, kernel(1, 3)), kernel(length, 1), borderValue=0)
        x, y, span, thickness = cv2.boundingRect(middles)
        if not span:
            continue
        crossed = level[:, max(x - length // 2, 0) : x + span + length // 2]
        # In cramped cursive some row is inked all along too, but never as one unbroken stroke.
        unbroken = (crossed[y : y + thickness] > 0).mean(axis=1).max() > SHAPES.unbroken
        over, under = np.count_nonzero(crossed[:y]), np.count_nonzero(crossed[y + thickness :])
        if headline and over < 0.45 * (over + under):
            continue
        if unbroken and min(over, under) > max(SHAPES.struck_side * (over + under), 0.6 * crossed.shape[1]):
            return True
    return False


def plain_mark(components: Sequence[Component], line: float, numeric: bool) -> str | None:
    """The text of a field that holds only a dash or ditto marks.

    Where 11 is a likely value, ticks must be shorter.
    """
    width, height = bounds(components).size
    widest = max(component.width for component in components)
    if height < SHAPES.dash_height * line and widest > max(2.5 * height, 0.25 * line, 0.6 * width):
        return "-"
    ordered = sorted(components, key=lambda component: component.x)
    groups = [[ordered[0]]]
    for component in ordered[1:]:
        if component.x - groups[-1][-1].x < 0.65 * line:
            groups[-1].append(component)
        else:
            groups.append([component])
    marks = [
        _small_mark(group, line, (SHAPES.numeric_ditto if numeric else SHAPES.ditto) * line)
        for group in groups
    ]
    return " ".join(marks) if all(marks) and '"' in marks else None


def _small_mark(group: Sequence[Component], line: float, tallest: float) -> str:
    if len(group) != 2 or any(
        component.size > tallest or component.width > 0.25 * line for component in group
    ):
        return ""
    first, second = group
    if first.gap_to(second)[1] > 0 and abs(first.x - second.x) < 0.15 * line:
        return ":"
    side_by_side = first.gap_to(second)[1] == 0
    return '"' if side_by_side and all(map(_is_tick, group)) else ""


def _is_tick(component: Component) -> bool:
    """One straight stroke, more or less upright. Small letters and digits are as short, but have hollows."""
    hull = cv2.convexHull(cv2.findNonZero(component.mask.view(np.uint8)))
    filled = cv2.fillConvexPoly(np.zeros(component.mask.shape, np.uint8), hull, 1)
    return (
        component.height >= 1.2 * component.width
        and component.area > SHAPES.solid_tick * cv2.countNonZero(filled)
    )
