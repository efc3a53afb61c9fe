"""Arranges a field's connected components into line images for a recognizer."""

import itertools
from collections.abc import Sequence

import cv2
import numpy as np

from model.preprocess import runs
from worker.extraction.settings import SHAPES
from worker.imaging.components import Component, bounds, paint
from worker.imaging.filters import grow
from worker.imaging.geometry import Box

_MARGIN = 4


def picture(
    components: Sequence[Component], strokes: np.ndarray, rows: tuple[int, int] | None = None
) -> np.ndarray:
    """The components alone with their soft edges, dark on white, cropped to them or to the given rows."""
    left, top, right, bottom = bounds(components).edges
    top, bottom = rows or (top, bottom)
    height, width = strokes.shape
    box = Box.between(
        max(left - 1, 0),
        max(top - 1, 0),
        min(right + 1, width),
        min(bottom + 1, height),
    )
    mask = grow(paint(components, box), 1)
    return cv2.bitwise_not(cv2.bitwise_and(strokes[box.window], mask))


def with_margin(image: np.ndarray) -> np.ndarray:
    return cv2.copyMakeBorder(image, *[_MARGIN] * 4, cv2.BORDER_CONSTANT, value=255)


def letter_height(components: Sequence[Component]) -> float:
    """The height of the component with the median stroke, which dots and long descenders do not move."""
    ordered = sorted(components, key=lambda component: component.height)
    areas = np.cumsum([component.area for component in ordered])
    return ordered[int(np.searchsorted(areas, areas[-1] / 2))].height


def split_lines(components: Sequence[Component], line: float) -> list[list[Component]]:
    """The lines of writing, from the top.

    People write two lines in a box for one, so every field is asked.
    """
    box = bounds(components)
    left, top, right, bottom = box.edges
    letter = min(letter_height(components), line)
    if bottom - top < max(SHAPES.two_lines * letter, 0.7 * line):
        return [list(components)]
    mask = paint(components, box)
    slope = _slope(mask)
    middle = (left + right) / 2
    profile = cv2.blur(_row_profile(mask, slope)[None], (int(0.3 * letter) | 1, 1))[0]
    # The deepest valley is the row with least ink for how much stands both above and below it.
    lower_peak = np.minimum(np.maximum.accumulate(profile), np.maximum.accumulate(profile[::-1])[::-1])
    depth = lower_peak - SHAPES.valley * profile
    if depth.max() <= 0:
        return [list(components)]
    start, end = max(runs(depth >= 0.9 * depth.max()), key=lambda run: run[1] - run[0])
    valley = top + (start + end) / 2

    upper: list[Component] = []
    lower: list[Component] = []
    for component in components:
        cut = round(valley + slope * (component.x - middle))
        if min(cut - component.top, component.bottom - cut) > SHAPES.joined_lines * letter:
            upper += component.cut(Box.between(left, top, right, cut))
            lower += component.cut(Box.between(left, cut, right, bottom))
        else:
            (upper if component.y < cut else lower).append(component)
    if not all(_is_line(part, letter, line) for part in (upper, lower)):
        return [list(components)]
    if (
        min(bounds(upper).right, bounds(lower).right) <= max(bounds(upper).left, bounds(lower).left)
        and bottom - top < 1.5 * line
    ):
        return [list(components)]
    return split_lines(upper, line) + split_lines(lower, line)


def _is_line(components: Sequence[Component], letter: float, line: float) -> bool:
    """Accents, vowel signs, an underline and a descender that broke off are not a line of their own."""
    least = 0.55 if len(components) > 2 else 0.9
    return bool(components) and letter_height(components) >= max(least * letter, 0.2 * line)


def _row_profile(mask: np.ndarray, slope: float) -> np.ndarray:
    rows, columns = np.nonzero(mask[:, ::2])
    levelled = np.clip(rows - slope * (2 * columns - mask.shape[1] / 2), 0, len(mask) - 1).astype(int)
    return np.bincount(levelled, minlength=len(mask)).astype(np.float32)


def _slope(mask: np.ndarray) -> float:
    """The slope at which the rows of writing stand out most sharply."""
    if mask.shape[1] < 3 * len(mask):
        return 0.0
    return max(
        (0.0, -0.02, 0.02, -0.04, 0.04), key=lambda slope: np.sum(_row_profile(mask, slope)[1:-1] ** 2)
    )


def fill_cells(
    components: Sequence[Component], box: Box[int], rows: int, columns: int
) -> list[list[list[Component]]]:
    """A comb's components by row and cell.

    A stroke over a divider stays whole, but joined characters are parted.
    """
    left, top = box.origin
    width, height = box.width / columns, box.height / rows
    cells: list[list[list[Component]]] = [[[] for _ in range(columns)] for _ in range(rows)]
    for whole in components:
        dividers = [
            round(x)
            for x in left + width * np.arange(1, columns)
            if min(x - whole.left, whole.right - x) > SHAPES.joined_cells * width
        ]
        for start, end in itertools.pairwise([whole.left, *dividers, whole.right]):
            for component in (
                whole.cut(Box.between(start, whole.top, end, whole.bottom)) if dividers else [whole]
            ):
                row = min(max(int((component.y - top) / height), 0), rows - 1)
                column = min(max(int((component.x - left) / width), 0), columns - 1)
                cells[row][column].append(component)
    return cells


def close_up(cells: Sequence[Sequence[Component]], strokes: np.ndarray) -> np.ndarray:
    """One row of a comb as ordinary writing: even gaps, and a word gap for each run of empty cells."""
    _, top, _, bottom = bounds([component for cell in cells for component in cell]).edges
    parts: list[np.ndarray] = []
    last = None
    for index, cell in enumerate(cells):
        if cell:
            character = picture(cell, strokes, (top, bottom))
            if last is not None:
                gap = (SHAPES.cell_gap if index == last + 1 else SHAPES.word_gap) * (bottom - top)
                parts.append(np.full((len(character), round(gap)), 255, np.uint8))
            parts.append(character)
            last = index
    return np.hstack(parts)
