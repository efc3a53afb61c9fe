"""Form dropout: takes the form's print out of a view of the page, and leaves the handwriting whole.

Print is known by where it stands on the blank, never by its shape. So an upright stroke is not taken for a
comb's divider, and a stroke that crosses a line keeps the part that lies on the line.
Sizes are in pixels of a view in which a line of writing is about LINE pixels high.
"""

import dataclasses

import cv2
import numpy as np

from model.preprocess import runs
from worker.extraction.settings import LIFTING, OWNERSHIP
from worker.imaging.components import Component, bounds, find_components
from worker.imaging.filters import above, at_least, darkness, grow, kernel, paper_level, soften, times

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
    long_rules: np.ndarray
    """Those of the rules across that are long enough to write on."""
    rest: np.ndarray
    """The darkness of captions, dots and short ticks."""
    place: np.ndarray
    """A mask of all print, with the gaps of dotted lines filled."""
    ruled: np.ndarray
    """A mask of the straight lines."""
    baselines: np.ndarray
    """A mask of the lines that are written on, solid or dotted, with the paper right beside them."""


def split_print(blank_view: np.ndarray) -> Print:
    paper = paper_level(blank_view, WIDEST_STROKE)
    strokes = darkness(blank_view, paper)
    # A blank that is itself a scan has grain, which is not print.
    strokes = cv2.threshold(strokes, _PRINT / 2, 0, cv2.THRESH_TOZERO)[1]
    across = cv2.morphologyEx(strokes, cv2.MORPH_OPEN, kernel(_SHORTEST_RULE, 1))
    down = cv2.morphologyEx(strokes, cv2.MORPH_OPEN, kernel(1, _SHORTEST_RULE))
    long_rules = cv2.morphologyEx(
        across, cv2.MORPH_OPEN, kernel(2 * LINE, 1), borderType=cv2.BORDER_REPLICATE
    )
    rest = cv2.subtract(strokes, times(cv2.max(across, down), 1.5))
    rest = cv2.bitwise_and(strokes, above(rest, _PRINT))
    place = above(strokes, _PRINT)
    dotted = cv2.morphologyEx(above(rest, 0), cv2.MORPH_CLOSE, kernel(13, 1))
    dotted = cv2.morphologyEx(dotted, cv2.MORPH_OPEN, kernel(2 * LINE, 1))
    captions = grow(cv2.morphologyEx(above(rest, 0), cv2.MORPH_OPEN, kernel(1, 9)), 6)
    baselines = cv2.subtract(grow(cv2.max(above(long_rules, _PRINT), dotted), 3), captions)
    ruled = above(cv2.max(across, down), _PRINT)
    return Print(paper, strokes, across, down, long_rules, rest, cv2.max(place, dotted), ruled, baselines)


@dataclasses.dataclass(frozen=True)
class Writing:
    strokes: np.ndarray
    """The darkness of what is not print."""
    clear: np.ndarray
    """The same, but only away from print, where it is certain."""
    unexplained: np.ndarray
    """All that is darker than the print should be, with the print's own flaws."""
    printed: np.ndarray
    """How dark the print alone would make the page."""
    columns: slice
    """All four are empty outside these."""


def remove_streaks(seen: np.ndarray, printed: Print, faintest: float) -> None:
    """Wipes out the thin lines that dirt in a sheet feeder draws down the page. Crossing strokes stay."""
    unbroken = cv2.dilate(seen[::2], kernel(5, 1)).min(axis=0) > faintest
    for start, end in runs(unbroken):
        left, right = max(start - 3, 0), min(end + 3, seen.shape[1] - 1)
        if end - start < LIFTING.widest_streak and printed.rules_down[:, left:right].max(initial=0) <= _PRINT:
            beside = np.minimum(seen[:, left], seen[:, right])
            seen[:, left:right] = np.minimum(seen[:, left:right], beside[:, None])


def remove_print(
    seen: np.ndarray, printed: Print, rows: slice, blur: float, gain: float, faintest: float
) -> Writing | None:
    """The writing in `seen`, the darkness of a view.

    None if `rows` hold nothing darker than `faintest` but print.
    """
    near_print = cv2.max(grow(printed.place, 2), grow(printed.ruled, 1 + round(blur)))
    left, _, width, _ = cv2.boundingRect(above(cv2.subtract(seen[rows], near_print[rows]), faintest))
    if not width:
        return None
    # Most of most fields is bare paper, which needs no more work.
    columns = slice(max(left - LINE, 0), left + width + LINE)
    part = Print(*(image[:, columns] for image in vars(printed).values()))
    images = _separate(seen[:, columns], part, near_print[:, columns], blur, gain, faintest)
    beside = (0, 0, columns.start, seen.shape[1] - columns.start - images[0].shape[1])
    strokes, clear, unexplained, expected = (
        cv2.copyMakeBorder(image, *beside, cv2.BORDER_CONSTANT) for image in images
    )
    return Writing(strokes, clear, unexplained, expected, columns)


def _separate(
    seen: np.ndarray, printed: Print, near_print: np.ndarray, blur: float, gain: float, faintest: float
) -> tuple[np.ndarray, ...]:
    expected = _expected_print(seen, printed, blur, gain)
    # Ink and print each let a fraction of the light through, so where they overlap the fractions multiply.
    unexplained = cv2.divide(
        cv2.subtract(seen, expected), at_least(cv2.bitwise_not(expected), 128), scale=255
    )
    clear = cv2.subtract(unexplained, cv2.max(near_print, above(expected, faintest)))

    # On print, what is left over is believed only where it continues a clear stroke.
    left_over = above(unexplained, LIFTING.on_print * faintest)
    believed = above(clear, LIFTING.off_print * faintest)
    for _ in range(LIFTING.followed + round(blur)):
        believed = cv2.bitwise_and(grow(believed, 1), left_over)
    strokes = cv2.bitwise_and(unexplained, grow(believed, 1))

    # Black print hides a stroke altogether, so where one enters print and comes out again the gap is closed.
    span = 2 * (LIFTING.bridged + round(blur)) + 1
    down = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, kernel(3, span))
    across = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, kernel(span - 2, 1))
    across = cv2.min(across, grow(above(printed.rules_down, _PRINT), 1 + round(blur)))
    on_print = cv2.min(seen, times(expected, 3))
    return cv2.max(strokes, cv2.min(cv2.max(down, across), on_print)), clear, unexplained, expected


def without_slivers(own: list[Component], printed: Print, line: float) -> list[Component]:
    """Leaves out what an unevenly printed line leaves of itself, away from the writing."""
    # By rows, since a line may be printed a little longer than the blank has it.
    ruled = printed.baselines.max(axis=1) > 0
    slivers = [
        component
        for component in own
        if component.height < min(LIFTING.sliver * line, component.width / 2) and ruled[int(component.y)]
    ]
    rest = [component for component in own if component not in slivers]
    if not rest and all(component.fraction_on(printed.baselines) > LIFTING.on_rule for component in own):
        return []
    if not any(component.size > 0.3 * line for component in rest):
        return own
    return [
        component
        for component in own
        if component not in slivers or any(component.gap_to(other)[0] < 0.3 * line for other in rest)
    ]


def restore_points(
    writing: Writing, printed: Print, own: list[Component], level: int, line: float
) -> list[Component]:
    """The field's components, with the decimal points and full stops that sit on the line drawn whole again.

    Such a point shows only as a bump on the line. A ragged line has bumps all along, and they are left out.
    """
    left, top, right, bottom = bounds(own).edges
    top = max(round(bottom - 0.7 * line), (top + bottom) // 2 - 3, 0)
    part = np.s_[top : bottom + 4, left:right]
    if not printed.baselines[part].any():
        return own
    letters = [component for component in own if component.size >= OWNERSHIP.dot * line]
    bumps = [
        bump
        for bump in find_components(above(writing.unexplained[part], LIFTING.bump * level), left, top)
        if bump.size < OWNERSHIP.dot * line
        and bump.width < 3.5 * bump.height
        and bump.top > top
        and bump.values(printed.baselines).any()
        and not any(
            component.left + 1 < bump.x < component.right - 1 and component.bottom > bump.top - 0.15 * line
            for component in letters
        )
    ]
    if len(bumps) > 2 + (right - left) / (3 * line):
        return own
    for bump in bumps:
        radius = max(round(bump.width / 2), 2)
        disc = cv2.circle(np.zeros((2 * radius + 1,) * 2, np.uint8), (radius, radius), radius, 1, -1)
        point = Component(int(bump.x) - radius, int(bump.y) - radius, disc.view(bool))
        if min(point.left, point.top) >= 0 and writing.strokes[point.window].shape == disc.shape:
            writing.strokes[point.window][point.mask] = level
            own = [
                *(
                    component
                    for component in own
                    if component in letters or component.gap_to(point) != (0, 0)
                ),
                point,
            ]
    return own


def _expected_print(seen: np.ndarray, printed: Print, blur: float, gain: float) -> np.ndarray:
    """How dark the print alone would make each pixel, erring on the dark side."""
    expected = times(grow(soften(printed.rest, max(blur, 0.8)), 1), LIFTING.print_allowance * gain)
    # A rule is measured on the page itself, as what runs on unchanged along it. That follows its true
    # thickness and place, and a rule that dropped out of the scan takes nothing from the writing.
    length = _SHORTEST_RULE - 4
    for rules, gap, run in (
        (printed.long_rules, kernel(5, 1), kernel(1.3 * LINE, 1)),
        (cv2.subtract(printed.rules_across, times(printed.long_rules, 2)), kernel(5, 1), kernel(length, 1)),
        (printed.rules_down, kernel(1, 5), kernel(1, length)),
    ):
        if rules.max() <= _PRINT:
            continue
        steady = cv2.morphologyEx(cv2.morphologyEx(seen, cv2.MORPH_CLOSE, gap), cv2.MORPH_OPEN, run)
        at_most = times(grow(soften(rules, blur), 2), 2 * max(gain, 0.8))
        expected = cv2.max(expected, cv2.min(times(steady, LIFTING.rule_allowance), at_most))
    return expected
