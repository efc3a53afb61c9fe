"""Pen strokes as clouds of points on their centre lines, so that any glyph can be drawn with any pen.

A cloud is (points, 2) float32 of x and y, with y downwards.
"""

from functools import cache
from random import Random

import cv2
import numpy as np

_SOLID = 110


def centre_lines(ink: np.ndarray) -> np.ndarray:
    """The skeleton of an ink picture, in its pixels. Empty when there is no ink."""
    solid = cv2.copyMakeBorder((ink > _SOLID).astype(np.uint8) * 255, 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    thin = cv2.ximgproc.thinning(solid, thinningType=cv2.ximgproc.THINNING_GUOHALL)
    return np.argwhere(thin)[:, ::-1].astype(np.float32) - 1


def pen_path(ink: np.ndarray) -> np.ndarray:
    """The skeleton, and the inside of every blot.

    A broad pen fills small loops, and the skeleton alone turns such a 6 into a C, and a 9 into a 1.
    """
    lines = centre_lines(ink)
    if not len(lines):
        return lines
    depth = cv2.distanceTransform(np.pad(ink > _SOLID, 1).view(np.uint8), cv2.DIST_L2, 5)[1:-1, 1:-1]
    x, y = lines.astype(int).T
    blots = np.argwhere(depth > np.percentile(depth[y, x], 35))[:, ::-1]
    return np.concatenate([lines, blots.astype(np.float32)])


def curve(*knots: tuple[float, float], random: Random, shake: float = 0.0) -> np.ndarray:
    """A smooth stroke from the first knot to the last, pulled towards the others (a Bézier curve)."""
    points = np.array([(x + random.gauss(0, shake), y + random.gauss(0, shake)) for x, y in knots])[None]
    along = np.linspace(0, 1, 64)[:, None, None]
    while points.shape[1] > 1:
        points = points[:, :-1] * (1 - along) + points[:, 1:] * along
    return points[:, 0].astype(np.float32)


def through(knots: list[tuple[float, float]]) -> np.ndarray:
    """A smooth stroke through every knot (a Catmull-Rom spline)."""
    return _spline_weights(len(knots)) @ np.array(knots, np.float32)


@cache
def _spline_weights(count: int) -> np.ndarray:
    """Each point of a stroke as a weighted sum of its knots."""
    knots = np.eye(count)[[0, *range(count), count - 1]]
    t = np.linspace(0, 1, 96 if count == 2 else 36)[:, None]
    spans = [
        b + t * (c - a) / 2 + t**2 * (a - 2.5 * b + 2 * c - d / 2) + t**3 * (1.5 * (b - c) + (d - a) / 2)
        for a, b, c, d in (knots[start : start + 4] for start in range(count - 1))
    ]
    return np.concatenate(spans).astype(np.float32)


def bend(points: np.ndarray, random: Random, amount: float, wavelength: float) -> np.ndarray:
    """Moves points by smooth random waves, as no two letters of one hand are alike."""
    waves = np.array([[random.gauss(0, 4 / wavelength) for _ in range(4)] for _ in range(2)], np.float32)
    phases = np.array([random.uniform(0, 6.3) for _ in range(4)], np.float32)
    swing = np.sin(points @ waves + phases)
    return points + amount * (swing[:, :2] + swing[:, 2:])


def draw(points: np.ndarray, size: float, pen: float) -> np.ndarray:
    """Ink (uint8) of a cloud whose unit is `size` pixels, in strokes `pen` pixels wide."""
    # Drawn at double size and averaged down, which gives the strokes soft edges.
    width = max(2, round(2 * pen))
    pixels = ((points - points.min(axis=0)) * 2 * size).round().astype(np.int32) + width + 2
    columns, rows = (pixels.max(axis=0) + width + 4) // 2 * 2
    canvas = np.zeros((rows, columns), np.uint8)
    canvas[pixels[:, 1], pixels[:, 0]] = 255
    canvas = cv2.dilate(canvas, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (width, width)))
    return cv2.resize(canvas, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
