"""Arranges a field's pieces of writing into line images for a recognizer."""

import itertools
from collections.abc import Sequence

import cv2
import numpy as np

from model.preprocess import runs
from worker.imaging.components import Edges, Piece, bounds, paint
from worker.imaging.filters import grow

_MARGIN = 4


def picture(pieces: Sequence[Piece], strokes: np.ndarray, rows: tuple[int, int] | None = None) -> np.ndarray:
    """The pieces alone with their soft edges, dark on white, cropped to them or to the given rows."""
    left, top, right, bottom = bounds(pieces)
    top, bottom = rows or (top, bottom)
    height, width = strokes.shape
    left, top, right, bottom = (
        max(left - 1, 0),
        max(top - 1, 0),
        min(right + 1, width),
        min(bottom + 1, height),
    )
    mask = grow(paint(pieces, (left, top, right, bottom)), 1)
    return cv2.bitwise_not(cv2.bitwise_and(strokes[top:bottom, left:right], mask))


def with_margin(image: np.ndarray) -> np.ndarray:
    return cv2.copyMakeBorder(image, *[_MARGIN] * 4, cv2.BORDER_CONSTANT, value=255)


def letter_height(pieces: Sequence[Piece]) -> float:
    """The height of the piece that holds the median stroke, which dots and long tails do not move."""
    ordered = sorted(pieces, key=lambda piece: piece.height)
    areas = np.cumsum([piece.area for piece in ordered])
    return ordered[int(np.searchsorted(areas, areas[-1] / 2))].height


def split_lines(pieces: Sequence[Piece], line: float) -> list[list[Piece]]:
    """The lines of writing, from the top.

    People write two lines in a box for one, so every field is asked.
    """
    edges = left, top, right, bottom = bounds(pieces)
    letter = min(letter_height(pieces), line)
    if bottom - top < max(1.8 * letter, 0.7 * line):
        return [list(pieces)]
    mask = paint(pieces, edges)
    slope = _slope(mask)
    middle = (left + right) / 2
    profile = cv2.blur(_row_profile(mask, slope)[None], (int(0.3 * letter) | 1, 1))[0]
    # The deepest valley is the row with least ink for how much stands both above and below it.
    lower_peak = np.minimum(np.maximum.accumulate(profile), np.maximum.accumulate(profile[::-1])[::-1])
    depth = lower_peak - 3 * profile
    if depth.max() <= 0:
        return [list(pieces)]
    start, end = max(runs(depth >= 0.9 * depth.max()), key=lambda run: run[1] - run[0])
    valley = top + (start + end) / 2

    upper: list[Piece] = []
    lower: list[Piece] = []
    for piece in pieces:
        cut = round(valley + slope * (piece.x - middle))
        if min(cut - piece.top, piece.bottom - cut) > 0.7 * letter:
            upper += piece.cut((left, top, right, cut))
            lower += piece.cut((left, cut, right, bottom))
        else:
            (upper if piece.y < cut else lower).append(piece)
    if not all(_is_line(part, letter, line) for part in (upper, lower)):
        return [list(pieces)]
    if (
        min(bounds(upper)[2], bounds(lower)[2]) <= max(bounds(upper)[0], bounds(lower)[0])
        and bottom - top < 1.5 * line
    ):
        return [list(pieces)]
    return split_lines(upper, line) + split_lines(lower, line)


def _is_line(pieces: Sequence[Piece], letter: float, line: float) -> bool:
    """Accents, vowel signs, an underline and a tail that broke off are not a line of their own."""
    least = 0.55 if len(pieces) > 2 else 0.9
    return bool(pieces) and letter_height(pieces) >= max(least * letter, 0.2 * line)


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


def fill_cells(pieces: Sequence[Piece], box: Edges, rows: int, columns: int) -> list[list[list[Piece]]]:
    """A comb's pieces by row and cell.

    A stroke over a divider stays whole, but joined characters are parted.
    """
    left, top, right, bottom = box
    width, height = (right - left) / columns, (bottom - top) / rows
    cells: list[list[list[Piece]]] = [[[] for _ in range(columns)] for _ in range(rows)]
    for whole in pieces:
        dividers = [
            round(x)
            for x in left + width * np.arange(1, columns)
            if min(x - whole.left, whole.right - x) > 0.5 * width
        ]
        for start, end in itertools.pairwise([whole.left, *dividers, whole.right]):
            for piece in whole.cut((start, whole.top, end, whole.bottom)) if dividers else [whole]:
                row = min(max(int((piece.y - top) / height), 0), rows - 1)
                column = min(max(int((piece.x - left) / width), 0), columns - 1)
                cells[row][column].append(piece)
    return cells


def close_up(cells: Sequence[Sequence[Piece]], strokes: np.ndarray) -> np.ndarray:
    """One row of a comb as ordinary writing: even gaps, and a word gap for each run of empty cells."""
    _, top, _, bottom = bounds([piece for cell in cells for piece in cell])
    parts: list[np.ndarray] = []
    last = None
    for index, cell in enumerate(cells):
        if cell:
            character = picture(cell, strokes, (top, bottom))
            if last is not None:
                gap = (0.18 if index == last + 1 else 0.9) * (bottom - top)
                parts.append(np.full((len(character), round(gap)), 255, np.uint8))
            parts.append(character)
            last = index
    return np.hstack(parts)
