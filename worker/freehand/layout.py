"""Finds the lines of writing in a flat page's ink, and cuts each out free of its neighbours."""

from dataclasses import dataclass

import cv2
import numpy as np

from model.preprocess import runs
from worker.freehand.flatten import ink_threshold
from worker.freehand.ridges import Ridge, find_ridges
from worker.freehand.settings import SETTINGS
from worker.imaging.filters import above, grow, kernel
from worker.imaging.geometry import Box


@dataclass(frozen=True)
class TextLine:
    image: np.ndarray
    """Straightened, dark on white."""
    box: Box[int]
    """In the flat page."""
    starts_paragraph: bool


@dataclass(frozen=True)
class _Strokes:
    """Each pixel of writing, with the number of the connected component that it belongs to."""

    x: np.ndarray
    y: np.ndarray
    component: np.ndarray

    def where(self, chosen: np.ndarray) -> "_Strokes":
        return _Strokes(self.x[chosen], self.y[chosen], self.component[chosen])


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
        groups = sorted(
            _assign_to_ridges(column, ridges, sizes, size), key=lambda group: float(np.median(group.y))
        )
        groups = [_without_strays(group, ink, sizes, size) for group in groups]
        steps = np.diff([np.median(group.y) for group in groups])
        starts = (
            [True, *(steps > SETTINGS.paragraph_step * np.percentile(steps, 40))]
            if len(steps)
            else [True] * len(groups)
        )
        lines += [_cut(ink, group, size, bool(start)) for group, start in zip(groups, starts, strict=True)]
    return lines


def _writing(ink: np.ndarray, cut_uprights: bool = True) -> tuple[_Strokes, np.ndarray, float]:
    """The strokes without specks and edges, each component's width and height, and the usual height."""
    threshold = ink_threshold(ink)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(above(ink, threshold))
    y, x = np.nonzero(labels)
    strokes = _Strokes(x, y, labels[y, x])
    left, top, width, height, area = stats.T
    # Grain, and writing that shows through from the back, never get much darker than the threshold.
    firm = np.bincount(strokes.component, ink[y, x] > SETTINGS.firm_ink * threshold, count) >= 2
    sliver = (height > SETTINGS.upright_sliver * width) | (width > SETTINGS.level_sliver * height)
    # What is left of the sheet's own edge.
    rim = np.minimum.reduce([left, top, ink.shape[1] - left - width, ink.shape[0] - top - height])
    sliver |= (rim < min(ink.shape) // 100 - 4) & (
        np.maximum(width, height) > SETTINGS.rim_sliver * np.minimum(width, height)
    )
    letters = firm & ~sliver & (height >= SETTINGS.least_letter_height) & (area >= SETTINGS.least_letter_area)
    if not letters.any():
        return strokes.where(np.zeros(len(x), bool)), stats[:, 2:4], 0
    # Weighted by width, so that dots count little, and a drawing no more than a few words.
    order = np.flatnonzero(letters)[np.argsort(height[letters])]
    weight = np.cumsum(np.minimum(width, 3 * height)[order])
    size = float(height[order[np.searchsorted(weight, SETTINGS.usual_height * weight[-1])]])
    if (
        cut_uprights and (height[1:] > SETTINGS.upright_height * size).any()
    ):  # words may hang on a margin line or a frame
        tall = (height > SETTINGS.upright_height * size)[labels] & (labels > 0)
        uprights = cv2.morphologyEx(grow(tall.view(np.uint8), 1), cv2.MORPH_OPEN, kernel(1, 3 * size))
        return _writing(np.where(uprights, 0, ink), cut_uprights=False)
    edge = ((height > SETTINGS.edge_height * size) & (height > SETTINGS.edge_thinness * width)) | (
        (width > SETTINGS.edge_length * size) & (height < SETTINGS.edge_flatness * size)
    )
    keep = (
        (firm | (area > size / 2))
        & ~edge
        & ~(sliver & (rim < size))
        & (height < SETTINGS.tallest_writing * size)
        & (area >= SETTINGS.least_area)
    )
    return strokes.where(keep[strokes.component]), stats[:, 2:4], size


def _is_one_word(strokes: _Strokes, sizes: np.ndarray) -> bool:
    """A character or a short word, whose loose headline and signs must not be taken for lines."""
    heights = np.sort(sizes[np.unique(strokes.component), 1])
    if len(heights) > SETTINGS.word_components:
        return False
    spread = np.ptp(strokes.y) / heights[-1]
    one_body = np.count_nonzero(heights > SETTINGS.word_body * heights[-1]) == 1
    return bool(
        spread < SETTINGS.word_spread
        or (
            spread < SETTINGS.syllable_spread
            and one_body
            and np.ptp(strokes.x) < SETTINGS.syllable_width * np.ptp(strokes.y)
        )
    )


def _columns(strokes: _Strokes, size: float) -> list[_Strokes]:
    """Splits at a clear gutter between two tall blocks of long lines, such as an open notebook's fold."""
    left, right = int(strokes.x.min()), int(strokes.x.max())
    filled = np.bincount(strokes.x - left)
    for start, end in runs(filled <= SETTINGS.gutter_ink * np.median(filled[filled > 0])):
        if (
            end - start > SETTINGS.gutter_width * size
            and min(start, right - left - end) > SETTINGS.column_width * size
        ):
            first = strokes.x < left + (start + end) / 2
            sides = strokes.where(first), strokes.where(~first)
            spans = [np.percentile(side.y, (5, 95)) for side in sides]
            if (
                min(span[1] for span in spans) - max(span[0] for span in spans)
                > SETTINGS.column_height * size
            ):
                return [column for side in sides for column in _columns(side, size)]
    return [strokes]


def _assign_to_ridges(
    strokes: _Strokes, ridges: list[Ridge], sizes: np.ndarray, size: float
) -> list[_Strokes]:
    """Gives each component to its nearest ridge; a component that joins two lines is cut between them."""
    if not ridges:
        return []
    components, component = np.unique(strokes.component, return_inverse=True)
    widths, heights = sizes[components].T
    more_than_a_mark = (
        (heights > SETTINGS.letter_height * size) & (widths > SETTINGS.letter_width * size)
    ) | (heights > SETTINGS.thin_letter_height * size)
    for _ in range(SETTINGS.ridge_rounds):
        nearest, distance = _nearest_ridge(strokes, ridges, size)
        near, on_ridge = (
            np.bincount(component * len(ridges) + nearest, chosen, len(components) * len(ridges)).reshape(
                len(components), -1
            )
            for chosen in (None, distance < SETTINGS.on_ridge * size)
        )
        owner = np.where(on_ridge.any(axis=1), on_ridge.argmax(axis=1), near.argmax(axis=1))
        shared = (
            on_ridge > np.maximum(SETTINGS.second_ridge * on_ridge.max(axis=1, keepdims=True), size / 2)
        ).sum(axis=1) > 1
        own = np.bincount(owner, near.sum(axis=1) * (more_than_a_mark & ~shared), len(ridges))
        kept = _supported(ridges, own, near.sum(axis=0), size)
        if len(kept) in (0, len(ridges)):
            break
        ridges = kept
    line = np.where(shared[component], nearest, owner[component])
    closest = np.full(len(components), np.inf, np.float32)
    np.minimum.at(closest, component, distance)
    line[
        (
            (closest > SETTINGS.speck_distance * size)
            & (np.minimum(widths, heights) < SETTINGS.speck_size * size)
        )[component]
    ] = -1  # stray specks
    return [strokes.where(line == number) for number in np.unique(line[line >= 0])]


def _without_strays(line: _Strokes, ink: np.ndarray, sizes: np.ndarray, size: float) -> _Strokes:
    """Drops thin, faint marks before and after the writing: bits of rules and of the paper's edge."""
    levels = ink[line.y, line.x]
    dark = (
        np.bincount(line.component, levels >= SETTINGS.stray_darkness * np.percentile(levels, 90))[
            line.component
        ]
        > 0
    )
    writing = line.x[dark | (sizes[line.component].min(axis=1) > SETTINGS.stray_size * size)]
    return line.where((line.x > writing.min() - size / 2) & (line.x < writing.max() + size / 2))


def _supported(ridges: list[Ridge], own: np.ndarray, near: np.ndarray, size: float) -> list[Ridge]:
    """Dots, vowel signs and the tops of big letters make a ridge too, but one with no letters to itself.

    Of neighbours, only the weakest goes in one round: its letters may make the other a good line.
    """
    levels = np.array([np.median(ridge.y) for ridge in ridges])
    overshadowed = (
        (np.abs(levels - levels[:, None]) < SETTINGS.shadow_reach * size)
        & (near > SETTINGS.shadow_ratio * near[:, None])
    ).any(axis=1)
    support = np.where(overshadowed, 0, own / np.maximum(near, 1))
    dropped: dict[int, float] = {}
    for number in np.argsort(support)[: np.count_nonzero(support < SETTINGS.least_support)]:
        level = levels[number]
        if all(abs(level - other) > SETTINGS.neighbour_reach * size for other in dropped.values()):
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
        away = (
            np.abs(strokes.y[reach] - np.interp(columns, ridge.x, ridge.y)[x])
            + SETTINGS.beyond_cost * beyond[x]
        )
        nearest[reach][away < distance[reach]] = number
        distance[reach] = np.minimum(distance[reach], away)
    return nearest, distance


def _cut(ink: np.ndarray, strokes: _Strokes, size: float, starts_paragraph: bool) -> TextLine:
    x, y = strokes.x, strokes.y
    box = Box(int(x.min()), int(y.min()), int(np.ptp(x)) + 1, int(np.ptp(y)) + 1)
    left, top = max(0, box.left - 2), max(0, box.top - 2)
    area = ink[top : box.bottom + 2, left : box.right + 2]
    own = np.zeros_like(area)
    own[y - top, x - left] = 255
    writing = area & grow(own, 2)
    if degree := min(3, int(box.width / size / SETTINGS.bend_length)):
        columns = np.arange(area.shape[1])
        bend = np.polynomial.Polynomial.fit(x - left, y, degree)(columns)
        if np.ptp(bend) > SETTINGS.least_bend * size:
            rows = np.arange(int((y - bend[x - left]).min()) - 2, int((y - bend[x - left]).max()) + 3)
            source = np.broadcast_arrays(columns, rows[:, None] + bend - top)
            writing = cv2.remap(writing, np.dstack(source).astype(np.float32), None, cv2.INTER_CUBIC)
    # The lens and each resampling have softened the strokes, which fills small loops.
    writing = cv2.addWeighted(writing, 2, cv2.GaussianBlur(writing, (0, 0), 1.2), -1, 0)
    return TextLine(255 - np.pad(writing, max(2, int(size / 8))), box, starts_paragraph)
