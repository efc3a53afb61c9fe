"""Cuts a line of writing out of the page for a recognizer, with nothing erased and nothing invented."""

import dataclasses
from collections.abc import Sequence

import cv2
import numpy as np

from worker.imaging.components import Component, bounds, paint
from worker.imaging.filters import grow, stretch
from worker.imaging.geometry import Box

# The networks of format 2 learned on crops that are made with these, so a change needs further training.
_BESIDE, _ABOVE = 0.6, 0.2
"""The margins, in heights of a line. A point or a pale stroke that was not lifted stands this near."""
_SMALLEST_STROKE = 0.2
"""In heights of a line. Whose a smaller mark is, the network decides."""
_LIFTED_LEVELS, _PAGE_LEVELS = (0.08, 1.05), (0.0, 1.3)
"""What becomes white and black, as multiples of the pen's darkness."""


@dataclasses.dataclass(frozen=True)
class Surroundings:
    """One field's view of the page. The images are darkness, in pixels of the view."""

    page: np.ndarray
    """All that the page shows, only levelled for light."""
    printed: np.ndarray
    """How dark the blank's print alone would make it."""
    strokes: np.ndarray
    """What form dropout left."""
    components: Sequence[Component]
    """All the writing in view, the neighbours' too."""
    pen: int
    """The darkness of a full stroke of this field's writing."""
    line: float


def crop_line(own: Sequence[Component], around: Surroundings) -> np.ndarray:
    """(height, width, 3), dark on white, with the planes that `model.preprocess` names."""
    height, width = around.page.shape
    left, top, right, bottom = map(
        round, bounds(own).widened(_BESIDE * around.line, _ABOVE * around.line).edges
    )
    box = Box.between(max(left, 0), max(top, 0), min(right, width), min(bottom, height))
    mine = grow(paint(own, box), 1)
    others = [
        each for each in around.components if each.size >= _SMALLEST_STROKE * around.line and each not in own
    ]
    theirs = cv2.subtract(grow(paint(others, Box(0, 0, width, height))[box.window], 1), mine)
    page = around.page[box.window]
    planes = (
        (cv2.bitwise_and(around.strokes[box.window], mine), _LIFTED_LEVELS),
        (page, _PAGE_LEVELS),
        (cv2.max(around.printed[box.window], cv2.bitwise_and(page, theirs)), _PAGE_LEVELS),
    )
    pen = around.pen
    return cv2.bitwise_not(
        cv2.merge([stretch(plane, low * pen, high * pen) for plane, (low, high) in planes])
    )
