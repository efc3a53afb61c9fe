"""Finds the lines of writing in a flat page's ink, and cuts each out free of its neighbours."""

from dataclasses import dataclass

import cv2
import numpy as np

from model.preprocess import runs
from worker.freehand.flatten import ink_threshold
from worker.freehand.ridges import Ridge, find_ridges
from worker.imaging.filters import above, grow, kernel

_MOST_ROUNDS = 6


@dataclass(frozen=True)
class TextLine:
    image: np.ndarray
    """Straightened, dark on white."""
    box: tuple[int, int, int, int]
    """In the flat page."""
    starts_paragraph: bool


@dataclass(frozen=True)
class _Strokes:
    """Each pixel of writing, with the number of the connected piece that it belongs to."""

    x: np.ndarray
    y: np.ndarray
    piece: np.ndarray

    def where(self, chosen: np.ndarray) -> "_Strokes":
        return _Strokes(self.x[chosen], self.y[chosen], self.piece[chosen])


def find_lines(ink: np.ndarray) -> list[TextLine]:
    """The lines in reading order: column by column, each from the top."""
    strokes, sizes, size = _writing(ink)
    if not strokes.x.size:
        return []
    if _is_one_word(strokes, sizes):
        return [_cut(ink, strokes, size, True)]
    lines = []
    for column in _columns(strokes, size):
        ridges = find_ridges(column.x, column.y, size)
        groups = sorted(_share_out(column, ridges, sizes, size), key=lambda group: float(np.median(group.y)))
        groups = [_without_strays(group, ink, sizes, size) for group in groups]
        steps = np.diff([np.median(group.y) for group in groups])
        starts = [True, *(steps > 1.6 * np.percentile(steps, 40))] if len(steps) else [True] * len(groups)
        lines += [_cut(ink, group, size, bool(start)) for group, start in zip(groups, starts, strict=True)]
    return lines


def _writing(ink: np.ndarray, cut_uprights: bool = True) -> tuple[_Strokes, np.ndarray, float]:
    """The strokes without specks and edges, each piece's width and height, and a piece's usual height."""
    threshold = ink_threshold(ink)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(above(ink, threshold))
    y, x = np.nonzero(labels)
    strokes = _Strokes(x, y, labels[y, x])
    left, top, width, height, area = stats.T
    # Grain, and writing that shows through from the back, never get much darker than the threshold.
    firm = np.bincount(strokes.piece, ink[y, x] > 1.4 * threshold, count) >= 2
    sliver = (height > 25 * width) | (width > 40 * height)
    # What is left of the sheet's own edge.
    rim = np.minimum.reduce([left, top, ink.shape[1] - left - width, ink.shape[0] - top - height])
    sliver |= (rim < min(ink.shape) // 100 - 4) & (np.maximum(width, height) > 5 * np.minimum(width, height))
    letters = firm & ~sliver & (height >= 6) & (area >= 15)
    if not letters.any():
        return strokes.where(np.zeros(len(x), bool)), stats[:, 2:4], 0
    # Weighted by width, so that dots count little, and a drawing no more than a few words.
    order = np.flatnonzero(letters)[np.argsort(height[letters])]
    weight = np.cumsum(np.minimum(width, 3 * height)[order])
    size = float(height[order[np.searchsorted(weight, 0.55 * weight[-1])]])
    if cut_uprights and (height[1:] > 5 * size).any():  # words may hang on a margin line or a frame
        tall = (height > 5 * size)[labels] & (labels > 0)
        uprights = cv2.morphologyEx(grow(tall.view(np.uint8), 1), cv2.MORPH_OPEN, kernel(1, 3 * size))
        return _writing(np.where(uprights, 0, ink), cut_uprights=False)
    edge = ((height > 3 * size) & (height > 8 * width)) | ((width > 8 * size) & (height < 0.4 * size))
    keep = (firm | (area > size / 2)) & ~edge & ~(sliver & (rim < size)) & (height < 8 * size) & (area >= 3)
    return strokes.where(keep[strokes.piece]), stats[:, 2:4], size


def _is_one_word(strokes: _Strokes, sizes: np.ndarray) -> bool:
    """A character or a short word, whose loose headline and signs must not be taken for lines."""
    heights = np.sort(sizes[np.unique(strokes.piece), 1])
    if len(heights) > 10:
        return False
    spread = np.ptp(strokes.y) / heights[-1]
    one_body = np.count_nonzero(heights > 0.75 * heights[-1]) == 1
    return bool(spread < 1.9 or (spread < 2.6 and one_body and np.ptp(strokes.x) < 1.3 * np.ptp(strokes.y)))


def _columns(strokes: _Strokes, size: float) -> list[_Strokes]:
    """Splits at a clear gutter between two tall blocks of long lines, such as an open notebook's fold."""
    left, right = int(strokes.x.min()), int(strokes.x.max())
    filled = np.bincount(strokes.x - left)
    for start, end in runs(filled <= 0.03 * np.median(filled[filled > 0])):
        if end - start > 2 * size and min(start, right - left - end) > 12 * size:
            first = strokes.x < left + (start + end) / 2
            sides = strokes.where(first), strokes.where(~first)
            spans = [np.percentile(side.y, (5, 95)) for side in sides]
            if min(span[1] for span in spans) - max(span[0] for span in spans) > 5 * size:
                return [column for side in sides for column in _columns(side, size)]
    return [strokes]


def _share_out(strokes: _Strokes, ridges: list[Ridge], sizes: np.ndarray, size: float) -> list[_Strokes]:
    """Gives each piece to its nearest ridge; a piece that joins two lines is cut between them."""
    if not ridges:
        return []
    pieces, piece = np.unique(strokes.piece, return_inverse=True)
    widths, heights = sizes[pieces].T
    more_than_a_mark = ((heights > 0.4 * size) & (widths > 0.35 * size)) | (heights > 0.8 * size)
    for _ in range(_MOST_ROUNDS):
        nearest, distance = _nearest_ridge(strokes, ridges, size)
        near, on_ridge = (
            np.bincount(piece * len(ridges) + nearest, chosen, len(pieces) * len(ridges)).reshape(
                len(pieces), -1
            )
            for chosen in (None, distance < 0.15 * size)
        )
        owner = np.where(on_ridge.any(axis=1), on_ridge.argmax(axis=1), near.argmax(axis=1))
        shared = (on_ridge > np.maximum(0.15 * on_ridge.max(axis=1, keepdims=True), size / 2)).sum(axis=1) > 1
        own = np.bincount(owner, near.sum(axis=1) * (more_than_a_mark & ~shared), len(ridges))
        kept = _supported(ridges, own, near.sum(axis=0), size)
        if len(kept) in (0, len(ridges)):
            break
        ridges = kept
    line = np.where(shared[piece], nearest, owner[piece])
    closest = np.full(len(pieces), np.inf, np.float32)
    np.minimum.at(closest, piece, distance)
    line[((closest > 1.1 * size) & (np.minimum(widths, heights) < 0.5 * size))[piece]] = -1  # stray specks
    return [strokes.where(line == number) for number in np.unique(line[line >= 0])]


def _without_strays(line: _Strokes, ink: np.ndarray, sizes: np.ndarray, size: float) -> _Strokes:
    """Drops thin, faint marks before and after the writing: bits of rules and of the paper's edge."""
    levels = ink[line.y, line.x]
    dark = np.bincount(line.piece, levels >= 0.55 * np.percentile(levels, 90))[line.piece] > 0
    writing = line.x[dark | (sizes[line.piece].min(axis=1) > 0.35 * size)]
    return line.where((line.x > writing.min() - size / 2) & (line.x < writing.max() + size / 2))


def _supported(ridges: list[Ridge], own: np.ndarray, near: np.ndarray, size: float) -> list[Ridge]:
    """Dots, vowel signs and the tops of big letters make a ridge too, but one with no letters to itself.

    Of neighbours, only the weakest goes in one round: its letters may make the other a good line.
    """
    levels = np.array([np.median(ridge.y) for ridge in ridges])
    overshadowed = ((np.abs(levels - levels[:, None]) < 1.15 * size) & (near > 5 * near[:, None])).any(axis=1)
    support = np.where(overshadowed, 0, own / np.maximum(near, 1))
    dropped: dict[int, float] = {}
    for number in np.argsort(support)[: np.count_nonzero(support < 0.2)]:
        level = levels[number]
        if all(abs(level - other) > 3 * size for other in dropped.values()):
            dropped[number] = level
    return [ridge for number, ridge in enumerate(ridges) if number not in dropped]


def _nearest_ridge(strokes: _Strokes, ridges: list[Ridge], size: float) -> tuple[np.ndarray, np.ndarray]:
    columns = np.arange(strokes.x.max() + 1)
    nearest, distance = np.zeros(len(strokes.x), int), np.full(len(strokes.x), np.inf, np.float32)
    for number, ridge in enumerate(ridges):
        # The strokes are in the order of their rows, so those in reach are one slice.
        reach = slice(*np.searchsorted(strokes.y, (ridge.y.min() - 8 * size, ridge.y.max() + 8 * size)))
        beyond = np.maximum(0, np.maximum(ridge.x[0] - columns, columns - ridge.x[-1]))
        x = strokes.x[reach]
        away = np.abs(strokes.y[reach] - np.interp(columns, ridge.x, ridge.y)[x]) + 0.15 * beyond[x]
        nearest[reach][away < distance[reach]] = number
        distance[reach] = np.minimum(distance[reach], away)
    return nearest, distance


def _cut(ink: np.ndarray, strokes: _Strokes, size: float, starts_paragraph: bool) -> TextLine:
    x, y = strokes.x, strokes.y
    box = int(x.min()), int(y.min()), int(np.ptp(x)) + 1, int(np.ptp(y)) + 1
    left, top = max(0, box[0] - 2), max(0, box[1] - 2)
    area = ink[top : box[1] + box[3] + 2, left : box[0] + box[2] + 2]
    own = np.zeros_like(area)
    own[y - top, x - left] = 255
    writing = area & grow(own, 2)
    if degree := min(3, int(box[2] / size / 9)):
        columns = np.arange(area.shape[1])
        bend = np.polynomial.Polynomial.fit(x - left, y, degree)(columns)
        if np.ptp(bend) > 0.4 * size:
            rows = np.arange(int((y - bend[x - left]).min()) - 2, int((y - bend[x - left]).max()) + 3)
            source = np.broadcast_arrays(columns, rows[:, None] + bend - top)
            writing = cv2.remap(writing, np.dstack(source).astype(np.float32), None, cv2.INTER_CUBIC)
    # The lens and each resampling have softened the strokes, which fills small loops.
    writing = cv2.addWeighted(writing, 2, cv2.GaussianBlur(writing, (0, 0), 1.2), -1, 0)
    return TextLine(255 - np.pad(writing, max(2, int(size / 8))), box, starts_paragraph)
