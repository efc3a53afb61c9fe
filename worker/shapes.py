"""What the shape of a field's writing says before it is read: struck out, ditto marks, a dash."""

from collections.abc import Sequence

import cv2
import numpy as np

from worker.imaging import above, kernel
from worker.lines import letter_height
from worker.pieces import Piece, bounds, paint

_DENSE = 0.8 * 255


def _core(piece: Piece, strokes: np.ndarray) -> np.ndarray:
    """The piece without its soft rim. `strokes` is at full contrast."""
    return above(strokes[piece.window], 120) * piece.mask


def find_scribbles(pieces: Sequence[Piece], strokes: np.ndarray, line: float) -> list[Piece]:
    """The pieces of a line that are inked over an area several strokes wide."""
    edges = left, top, right, bottom = bounds(pieces)
    cores = cv2.bitwise_and(paint(pieces, edges), above(strokes[top:bottom, left:right], 120))
    outlines = cv2.findContours(cores, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    pen = 2 * cv2.countNonZero(cores) / max(sum(cv2.arcLength(outline, True) for outline in outlines), 1)
    side = int(max(4 * pen, 0.55 * min(letter_height(pieces), line), 0.17 * line))
    dense = cv2.blur(cores, (side, side), borderType=cv2.BORDER_CONSTANT)
    if dense.max() <= _DENSE:
        return []
    whole = np.zeros_like(strokes)
    whole[top:bottom, left:right] = dense
    return [piece for piece in pieces if piece.values(whole).max() > _DENSE]


def has_line_through(piece: Piece, strokes: np.ndarray, line: float) -> bool:
    """A long straight stroke with writing on both sides. A Devanagari headline has it nearly all below."""
    if piece.height < 0.25 * line or piece.width < max(1.3 * piece.height, 0.8 * line):
        return False
    mask = _core(piece, strokes)
    height, width = mask.shape
    length = int(max(min(0.8 * width, 2.5 * height), 1.2 * height))
    steep = cv2.erode(cv2.dilate(mask, kernel(1, 0.2 * length)), kernel(length, 1), borderValue=0)
    if not cv2.countNonZero(steep):
        return False
    for slope in (0, -0.04, 0.04, -0.08, 0.08, -0.13, 0.13, -0.2, 0.2):
        shear = np.array([[1, 0, 0], [slope, 1, height / 2 - slope * width / 2]])
        level = cv2.warpAffine(mask, shear, (width, 2 * height), flags=cv2.INTER_NEAREST)
        middles = cv2.erode(cv2.dilate(level, kernel(1, 3)), kernel(length, 1), borderValue=0)
        if not cv2.countNonZero(middles):
            continue
        x, y, span, thickness = cv2.boundingRect(middles)
        crossed = level[:, max(x - length // 2, 0) : x + span + length // 2]
        over, under = np.count_nonzero(crossed[:y]), np.count_nonzero(crossed[y + thickness :])
        if min(over, under) > max(0.27 * (over + under), 0.8 * length):
            return True
    return False


def plain_mark(pieces: Sequence[Piece], line: float, numeric: bool) -> str | None:
    """The text of a field that holds only a dash or ditto marks. Where 11 is a likely value, ticks must be shorter."""
    if len(pieces) == 1:
        dash = pieces[0]
        flat = dash.height < 0.25 * line and dash.width > max(2.5 * dash.height, 0.25 * line)
        return "-" if flat else None
    ordered = sorted(pieces, key=lambda piece: piece.x)
    groups = [[ordered[0]]]
    for piece in ordered[1:]:
        if piece.x - groups[-1][-1].x < 0.45 * line:
            groups[-1].append(piece)
        else:
            groups.append([piece])
    marks = [_small_mark(group, line, (0.3 if numeric else 0.5) * line) for group in groups]
    return " ".join(marks) if all(marks) and '"' in marks else None


def _small_mark(group: Sequence[Piece], line: float, tallest: float) -> str:
    if len(group) != 2 or any(piece.size > tallest or piece.width > 0.25 * line for piece in group):
        return ""
    first, second = group
    if first.gap_to(second)[1] > 0 and abs(first.x - second.x) < 0.15 * line:
        return ":"
    side_by_side = first.gap_to(second)[1] == 0
    return '"' if side_by_side and all(piece.height >= 1.1 * piece.width for piece in group) else ""
