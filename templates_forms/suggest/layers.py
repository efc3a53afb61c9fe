"""Takes a blank page apart into its ground, its ruled lines and its other print."""

from dataclasses import dataclass

import cv2
import numpy as np

from templates_forms.suggest.shapes import Rect

LONGEST_SIDE = 2400
"""A4 at 200 dpi. More pixels cost time and find nothing more."""
FAINTEST_LINE = 28
"""Grey levels below the ground. Scanner noise and JPEG ringing stay under it."""
FAINTEST_TEXT = 90
"""Hints such as a pale "DD MM" inside a comb are lighter than this, and don't make it occupied."""


@dataclass(frozen=True)
class Layers:
    grey: np.ndarray
    ground: np.ndarray
    """The page with its strokes taken out: paper and tinted panels."""
    darkness: np.ndarray
    """How far each pixel lies below the ground."""
    ink: np.ndarray
    across: np.ndarray
    """Horizontal lines."""
    down: np.ndarray
    """Vertical lines."""
    marks: np.ndarray
    """Dark print that is no line: mostly letters."""
    paper: float
    unit: float
    """A hundredth of the page's long side: 3 mm on A4, about the height of a capital letter."""


def split_layers(grey: np.ndarray) -> Layers:
    unit = max(max(grey.shape) / 100, 8.0)
    side = int(unit * 0.4) | 1
    ground = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    darkness = cv2.subtract(ground, grey)
    paper = float(np.percentile(ground[::4, ::4], 90))
    solid = grey < 0.45 * paper
    ink = ((darkness > FAINTEST_LINE) | solid).astype(np.uint8)
    length = int(unit * 1.3) | 1
    across = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((1, length), np.uint8))
    down = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((length, 1), np.uint8))
    lines = cv2.dilate(across | down, np.ones((3, 3), np.uint8))
    marks = (((darkness > FAINTEST_TEXT) | solid) & (lines == 0)).astype(np.uint8)
    return Layers(grey, ground, darkness, ink, across, down, marks, paper, unit)


def blobs(mask: np.ndarray) -> list[Rect]:
    """The box of each connected part of a mask."""
    if mask.size == 0:
        return []
    stats = cv2.connectedComponentsWithStats(np.ascontiguousarray(mask, np.uint8))[2]
    return [Rect(*row) for row in stats[1:, :4].tolist()]


def small_parts(mask: np.ndarray, widest: float, tallest: float) -> np.ndarray:
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    is_small = (stats[:, cv2.CC_STAT_WIDTH] <= widest) & (stats[:, cv2.CC_STAT_HEIGHT] <= tallest)
    is_small[0] = False
    return is_small.astype(np.uint8)[labels]


def skew_degrees(grey: np.ndarray) -> float:
    """The turn that levels a scanned blank: the one at which its rows of ink are sharpest."""
    scale = min(1.0, 1200 / max(grey.shape))
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    rows, columns = np.nonzero(cv2.morphologyEx(small, cv2.MORPH_BLACKHAT, np.ones((7, 1), np.uint8)) > 40)
    if len(rows) < 100:
        return 0.0

    def sharpness(degrees: float) -> float:
        levelled = np.rint(rows - columns * np.tan(np.radians(degrees))).astype(np.int64)
        return float(np.square(np.bincount(levelled - levelled.min())).sum())

    # Sorted so that a tie goes to the smaller turn.
    return max(sorted((step / 20 for step in range(-80, 81)), key=abs), key=sharpness)
