"""Takes the form's print out of a view of the page, and leaves the handwriting whole.

Print is known by where it stands on the blank, never by its shape. So an upright stroke is not taken for a
comb's divider, and a stroke that crosses a line keeps the piece that lies on the line.
Sizes are in pixels of a view in which a line of writing is about LINE pixels high.
"""

import dataclasses

import cv2
import numpy as np

from worker.imaging import above, at_least, darkness, grow, kernel, paper_level, times
from worker.quality import soften

LINE = 50
WIDEST_STROKE = 19
_SHORTEST_RULE = 33
_PRINT = 22
"""The darkness from which the blank counts as printed."""


@dataclasses.dataclass(frozen=True)
class Print:
    """The blank's print in one view. All are images of the view's size."""

    paper: np.ndarray
    strokes: np.ndarray
    rules_across: np.ndarray
    """The darkness of straight lines alone."""
    rules_down: np.ndarray
    rest: np.ndarray
    """The darkness of captions, dots and short ticks."""
    place: np.ndarray
    """A mask of all print, with the gaps of dotted lines filled."""
    ruled: np.ndarray
    """A mask of the straight lines."""


def split_print(blank_view: np.ndarray) -> Print:
    paper = paper_level(blank_view, WIDEST_STROKE)
    strokes = darkness(blank_view, paper)
    # A blank that is itself a scan has grain, which is not print.
    strokes = cv2.threshold(strokes, _PRINT / 2, 0, cv2.THRESH_TOZERO)[1]
    across = cv2.morphologyEx(strokes, cv2.MORPH_OPEN, kernel(_SHORTEST_RULE, 1))
    down = cv2.morphologyEx(strokes, cv2.MORPH_OPEN, kernel(1, _SHORTEST_RULE))
    rest = cv2.subtract(strokes, times(cv2.max(across, down), 1.5))
    rest = cv2.bitwise_and(strokes, above(rest, _PRINT))
    place = above(strokes, _PRINT)
    dotted = cv2.morphologyEx(above(rest, 0), cv2.MORPH_CLOSE, kernel(13, 1))
    dotted = cv2.morphologyEx(dotted, cv2.MORPH_OPEN, kernel(2 * LINE, 1))
    return Print(
        paper, strokes, across, down, rest, cv2.max(place, dotted), above(cv2.max(across, down), _PRINT)
    )


@dataclasses.dataclass(frozen=True)
class Writing:
    strokes: np.ndarray
    """The darkness of what is not print."""
    clear: np.ndarray
    """The same, but only away from print, where it is certain."""
    columns: slice
    """Both are empty outside these."""


def remove_print(
    seen: np.ndarray, printed: Print, rows: slice, blur: float, gain: float, faintest: float
) -> Writing | None:
    """The writing in `seen`, the darkness of a view. None if `rows` hold nothing darker than `faintest` but print."""
    near_print = cv2.max(grow(printed.place, 2), grow(printed.ruled, 1 + round(blur)))
    left, _, width, _ = cv2.boundingRect(above(cv2.subtract(seen[rows], near_print[rows]), faintest))
    if not width:
        return None
    # Most of most fields is bare paper, which needs no more work.
    columns = slice(max(left - LINE // 2, 0), left + width + LINE // 2)
    part = Print(*(image[:, columns] for image in vars(printed).values()))
    writing = Writing(np.zeros_like(seen), np.zeros_like(seen), columns)
    writing.strokes[:, columns], writing.clear[:, columns] = _separate(
        seen[:, columns], part, near_print[:, columns], blur, gain, faintest
    )
    return writing


def _separate(
    seen: np.ndarray, printed: Print, near_print: np.ndarray, blur: float, gain: float, faintest: float
) -> tuple[np.ndarray, np.ndarray]:
    expected = _expected_print(seen, printed, blur, gain)
    # Ink and print each let a share of the light through, so where they overlap the shares multiply.
    unexplained = cv2.divide(
        cv2.subtract(seen, expected), at_least(cv2.bitwise_not(expected), 128), scale=255
    )
    clear = cv2.subtract(unexplained, cv2.max(near_print, above(expected, faintest)))

    # On print, what is left over is believed only where it continues a clear stroke.
    left_over = above(unexplained, 0.6 * faintest)
    believed = above(clear, 0.8 * faintest)
    for _ in range(4 + round(blur)):
        believed = cv2.bitwise_and(grow(believed, 1), left_over)
    strokes = cv2.bitwise_and(unexplained, grow(believed, 1))

    # Black print hides a stroke altogether. A stroke that reaches a rule is carried on across it,
    # and across any other print only gaps are closed.
    span = 2 * (3 + round(blur)) + 1
    on_print = cv2.min(seen, times(expected, 3))
    carried = cv2.min(
        cv2.dilate(strokes, kernel(1, span)), grow(above(printed.rules_across, _PRINT), 1 + round(blur))
    )
    joined = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, kernel(span, 1))
    bridged = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, kernel(3, span + 2))
    joined = cv2.min(joined, grow(above(printed.rules_down, _PRINT), 1 + round(blur)))
    return cv2.max(strokes, cv2.min(cv2.max(cv2.max(carried, joined), bridged), on_print)), clear


def _expected_print(seen: np.ndarray, printed: Print, blur: float, gain: float) -> np.ndarray:
    """How dark the print alone would make each pixel, erring on the dark side."""
    expected = times(grow(soften(printed.rest, max(blur, 0.8)), 1), 1.3 * gain)
    # A rule is measured on the page itself, as what runs on unchanged along it. That follows its true
    # thickness and place, and a rule that dropped out of the scan takes nothing from the writing.
    length = _SHORTEST_RULE - 4
    for rules, gap, run in (
        (printed.rules_across, kernel(5, 1), kernel(length, 1)),
        (printed.rules_down, kernel(1, 5), kernel(1, length)),
    ):
        if not cv2.countNonZero(rules):
            continue
        steady = cv2.morphologyEx(cv2.morphologyEx(seen, cv2.MORPH_CLOSE, gap), cv2.MORPH_OPEN, run)
        at_most = times(grow(soften(rules, blur), 2), 2 * max(gain, 0.8))
        expected = cv2.max(expected, cv2.min(times(steady, 1.12), at_most))
    return expected
