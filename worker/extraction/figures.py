"""What a recognizer would take for plain digits: slashes, arrows, raised cents and struck digits."""

import dataclasses
import math
import statistics
from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from inkrow_core.flags import Flag
from templates_forms.schema import Field
from worker.extraction.settings import FIGURES
from worker.imaging.components import Component, bounds, paint

_NUMERIC = ("digits", "number", "phone")
_ANGLES = np.radians([*range(-18, 19, 3), *range(22, 64, 4), *range(-62, -20, 4)])
"""Of a strike, from the level. An upright one cannot be told from a digit's own stem."""


@dataclasses.dataclass(frozen=True)
class Straight:
    length: float
    lean: float
    """Degrees from upright; a slash has more than 0."""


def figure_doubts(field: Field, own: Sequence[Component], line: float, pen: float) -> Iterator[Flag]:
    """`own` is the field's writing, and `pen` the width of its strokes."""
    strokes = sorted(
        (each for each in own if each.size >= FIGURES.least_stroke * line), key=lambda each: each.x
    )
    if not strokes or field.type == "signature":
        return
    if len(strokes) <= 2 and _is_only_a_stroke(strokes, line, pen):
        yield Flag.ONLY_A_STROKE
    elif field.script != "devanagari" and (field.type in _NUMERIC or (field.type == "date" and field.cells)):
        tallest = max(each.height for each in strokes)
        digits = [each for each in strokes if each.height >= FIGURES.least_digit * tallest]
        if any(_is_struck(each, pen, alone=len(digits) == 1) for each in digits):
            yield Flag.STRUCK_OUT
        if field.type in _NUMERIC and not field.cells:
            full = [each for each in digits if each.height >= FIGURES.full_digit * tallest]
            if any(_is_slash(full, index, pen) for index in range(1, len(full) - 1)):
                yield Flag.SLASH_IN_NUMBER
            if _ends_raised(digits):
                yield Flag.RAISED_DIGITS


def _as_straight(mask: np.ndarray, pen: float) -> Straight | None:
    moments = cv2.moments(mask.view(np.uint8), binaryImage=True)
    across, both, down = (moments[name] / moments["m00"] for name in ("mu20", "mu11", "mu02"))
    half = math.hypot((across - down) / 2, both)
    length, width = (math.sqrt(12 * max((across + down) / 2 + sign * half, 0)) for sign in (1, -1))
    if width > 1.2 * pen + FIGURES.bow * length:
        return None
    return Straight(length, -math.degrees(math.atan2(2 * both, down - across)) / 2)


def _is_only_a_stroke(strokes: Sequence[Component], line: float, pen: float) -> bool:
    """A slash that closes the field, or an arrow. A level one is a dash, and has its own flag."""
    mask = paint(strokes, bounds(strokes))
    if straight := _as_straight(mask, pen):
        return (
            FIGURES.closing_lean < abs(straight.lean) < 80 and straight.length > FIGURES.closing_length * line
        )
    return len(mask) > FIGURES.closing_length * line and _is_arrow(mask > 0, pen)


def _is_arrow(mask: np.ndarray, pen: float) -> bool:
    """A bare shaft, then a head that spreads to both sides and narrows to its tip. A 1 has a flat foot."""
    height, width = mask.shape
    shaft = mask[: height // 2]
    if not shaft.any() or (straight := _as_straight(np.ascontiguousarray(shaft), pen)) is None:
        return False
    lefts, rights = mask.argmax(axis=1), width - mask[:, ::-1].argmax(axis=1)
    spans = np.where(mask.any(axis=1), rights - lefts, 0)
    widest = int(spans.argmax())
    middle = np.flatnonzero(shaft.any(axis=0)).mean() - math.tan(math.radians(straight.lean)) * (
        widest - height / 4
    )
    three_strokes = np.count_nonzero(np.diff(mask[widest].view(np.int8), prepend=0) == 1) == 3
    return bool(
        three_strokes
        and min(middle - lefts[widest], rights[widest] - middle) > 1.2 * pen
        and spans[-max(round(pen / 2), 1)] < 0.6 * spans[widest]
    )


def _is_slash(digits: Sequence[Component], index: int, pen: float) -> bool:
    """A 1 may lean too, but then it is no taller than the digits beside it."""
    straight = _as_straight(digits[index].mask, pen)
    if straight is None:
        return False
    others = statistics.mean(digits[each].height for each in (index - 1, index + 1))
    taller = digits[index].height / others - 1
    return taller > -0.1 and straight.lean > max(
        FIGURES.least_slash_lean, FIGURES.slash_lean - FIGURES.lean_for_height * taller
    )


def _ends_raised(digits: Sequence[Component]) -> bool:
    for count in (1, 2, 3):
        if len(digits) <= count:
            break
        last, raised = digits[-count - 1], bounds(digits[-count:])
        if (
            raised.width > FIGURES.raised_width * raised.height
            and raised.left > last.x
            and all(each.width < 2.5 * each.height for each in digits[-count:])
            and max(each.height for each in digits[-count:]) < FIGURES.raised_height * last.height
            and min(each.bottom for each in digits[:-count][-2:]) - raised.bottom
            > FIGURES.raised_by * last.height
        ):
            return True
    return False


def _is_struck(digit: Component, pen: float, alone: bool) -> bool:
    """A straight stroke that passes through it and overshoots at both ends, as the bar of a 7 does not."""
    if not FIGURES.struck_width[0] < digit.width / digit.height < FIGURES.struck_width[1]:
        return False
    rows, columns = (each.astype(np.float32) for each in np.nonzero(digit.mask))
    offsets = np.outer(np.cos(_ANGLES), rows) + np.outer(np.sin(_ANGLES), columns) + digit.width
    count = int((digit.size + 2 * digit.width) / (pen / 2)) + 3
    cells = (offsets / (pen / 2)).astype(int) + count * np.arange(len(_ANGLES))[:, None]
    votes = np.convolve(np.bincount(cells.ravel(), minlength=count * len(_ANGLES)), (1, 1), "valid")
    best, cell = divmod(int(votes.argmax()), count)
    aside = offsets[best] - (cell + 1) * pen / 2
    along = columns * np.cos(_ANGLES[best]) - rows * np.sin(_ANGLES[best])
    band = pen / 2 + FIGURES.strike_band
    on, sides = along[np.abs(aside) <= band], (aside > band, aside < -band)
    rest = along[sides[0] | sides[1]]
    if min(map(np.count_nonzero, sides)) < FIGURES.struck_side * len(rest) or not len(rest):
        return False
    thickness = float(np.ptp(aside))
    overshoot = min(rest.min() - on.min(), on.max() - rest.max())
    return bool(
        np.diff(np.sort(on)).max() < 2
        and np.ptp(rest) > FIGURES.struck_body * thickness
        # The corner of a closed 4 lies within the band, and so seems to overshoot by about its width.
        and (overshoot > FIGURES.corner * band or abs(_ANGLES[best]) > FIGURES.level_strike)
        and overshoot > (FIGURES.lone_overshoot if alone else FIGURES.overshoot) * thickness
    )
