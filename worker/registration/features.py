"""ORB features of blanks and pages, and matches between them."""

import dataclasses

import cv2
import numpy as np

from worker.imaging.filters import level_at, stretch, stroke_darkness
from worker.imaging.warp import transform
from worker.registration.settings import SETTINGS

_BORDER = 16


@dataclasses.dataclass(frozen=True)
class Features:
    points: np.ndarray
    """n x 2, in pixels of the full image."""
    descriptors: np.ndarray
    """n x 32 bytes."""
    step: float
    """Pixels of the full image for each pixel of the view in which they were found."""


def find_features(view: np.ndarray, to_full: np.ndarray, count: int, levels: int) -> Features:
    """Features of a shrunken or straightened view of an image; the matrix `to_full` leads back from it."""
    # Strokes alone, at full contrast: then a dark photo, a shadow and a ground that drops out change nothing.
    strokes = stroke_darkness(view, max(view.shape) / SETTINGS.strokes_along_side)
    floor = level_at(strokes, 0.5)
    strokes = stretch(strokes, floor, max(level_at(strokes, 0.995), floor + SETTINGS.least_feature_contrast))
    # ORB skips a rim, where many forms have their most telling print.
    strokes = cv2.copyMakeBorder(strokes, *[_BORDER] * 4, cv2.BORDER_CONSTANT, value=0)
    orb = cv2.ORB_create(
        count, 1.25, levels, edgeThreshold=_BORDER + 3, fastThreshold=SETTINGS.corner_contrast
    )
    keypoints, descriptors = orb.detectAndCompute(strokes, None)
    if descriptors is None:
        return Features(np.empty((0, 2), np.float32), np.empty((0, 32), np.uint8), 1.0)
    points = transform(to_full, cv2.KeyPoint_convert(keypoints) + 0.5 - _BORDER).astype(np.float32)
    middle = np.array(view.shape[::-1]) / 2
    step = np.linalg.norm(np.subtract(*transform(to_full, np.array([middle, middle + 1])))) / 2**0.5
    return Features(points, descriptors, float(step))


def match_features(blank: Features, page: Features) -> tuple[np.ndarray, np.ndarray]:
    """The points of the blank and of the page that are each other's nearest, the closest pairs first."""
    if not len(blank.points) or not len(page.points):
        return blank.points[:0], page.points[:0]
    # With bits as +1 and -1 a matrix product gives all Hamming distances, twice as fast as BFMatcher.
    blank_bits, page_bits = (
        np.unpackbits(features.descriptors, axis=1).astype(np.float32) * 2 - 1 for features in (blank, page)
    )
    nearest = np.empty(len(page_bits), np.intp)
    likeness = np.empty(len(page_bits), np.float32)
    best_of_blank = np.full(len(blank_bits), -256, np.float32)
    for start in range(0, len(page_bits), 256):
        part = slice(start, start + 256)
        table = page_bits[part] @ blank_bits.T
        nearest[part] = table.argmax(axis=1)
        likeness[part] = table[np.arange(len(table)), nearest[part]]
        np.maximum(best_of_blank, table.max(axis=0), out=best_of_blank)
    mutual = np.flatnonzero(
        (likeness == best_of_blank[nearest]) & (likeness >= 256 - 2 * SETTINGS.farthest_match)
    )
    mutual = mutual[np.argsort(-likeness[mutual], kind="stable")]
    return blank.points[nearest[mutual]], page.points[mutual]
