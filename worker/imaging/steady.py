"""Ties the grids on which a picture is shrunk and searched to what it shows, and not to its corner.

A fortieth of a pixel is enough to tip a reading that hangs between two texts. With these grids, a copy that
was moved by whole pixels is sampled at the very same places, and so reads the same.
"""

import dataclasses

import cv2
import numpy as np

from worker.imaging.filters import Pyramid
from worker.imaging.geometry import Box

_PHASES = 8
"""Pixels that the third halving joins."""
_SEARCHED = 480
_STEPS_ALONG = 256
"""A window moves in steps of `_PHASES` for each so many pixels of the picture's length, which is 3% of it."""


@dataclasses.dataclass(frozen=True)
class Picture:
    """A picture as it is read, with a rim of a few pixels."""

    grey: Pyramid
    colour: Pyramid | None
    source: Box[int]
    """Where the picture as it came lies in these."""
    turned: bool = False
    """Whether it was turned upside down."""

    def in_fractions(self, points: np.ndarray) -> np.ndarray:
        """From these pixels to fractions of the picture as it came."""
        fractions = (points - self.source.origin) / self.source.size
        return 1 - fractions if self.turned else fractions


def as_it_came(grey: np.ndarray, colour: np.ndarray | None) -> Picture:
    return Picture(Pyramid(grey), None if colour is None else Pyramid(colour), Box(0, 0, *grey.shape[::-1]))


def steadied(grey: np.ndarray, colour: np.ndarray | None = None, turn: bool = False) -> Picture:
    if turn:
        grey, colour = cv2.flip(grey, -1), None if colour is None else cv2.flip(colour, -1)
    x, y = _busiest_point(grey)
    left, top = -x % _PHASES, -y % _PHASES

    def padded(image: np.ndarray) -> Pyramid:
        rim = (top, _PHASES - top, left, _PHASES - left)
        return Pyramid(cv2.copyMakeBorder(image, *rim, cv2.BORDER_REPLICATE), (x + left, y + top))

    return Picture(
        padded(grey), None if colour is None else padded(colour), Box(left, top, *grey.shape[::-1]), turn
    )


def steady_window(picture: Pyramid) -> Box[int]:
    """Nearly all of the picture, without its edges, placed by its landmark."""
    step = _PHASES * max(picture.long_side // _STEPS_ALONG, 1)
    lost = step + 4 * _PHASES
    if picture.landmark is None or min(picture.width, picture.height) < 5 * lost:
        return Box(0, 0, picture.width, picture.height)
    left, top = (2 * _PHASES + place % step for place in picture.landmark)
    return Box(left, top, picture.width - lost, picture.height - lost)


def _busiest_point(grey: np.ndarray) -> tuple[int, int]:
    """Near the middle, where edges run both ways. On a plain line, one place would be as good as the next."""
    top, left = (max((side - _SEARCHED) // 2, 0) for side in grey.shape)
    middle = grey[top : top + _SEARCHED, left : left + _SEARCHED]
    across, down = (
        cv2.boxFilter(
            cv2.convertScaleAbs(cv2.Sobel(middle, cv2.CV_16S, *order, ksize=1)),
            cv2.CV_16U,
            (9, 9),
            normalize=False,
        )
        for order in ((1, 0), (0, 1))
    )
    rim = _PHASES if min(middle.shape) > 4 * _PHASES else 0
    x, y = cv2.minMaxLoc(cv2.min(across, down)[rim : len(middle) - rim, rim : middle.shape[1] - rim])[3]
    return left + rim + x, top + rim + y
