"""The images of a field that the recognizer is shown."""

import cv2
import numpy as np

_STRETCH, _SLANT = 1.25, 0.12


def views_of(line: np.ndarray) -> list[np.ndarray]:
    """The line itself, and a wider, slanted copy: a right reading survives that more often than a wrong one.

    A third view gained nothing on synthetic forms.
    """
    height, width = line.shape
    size = (int(width * _STRETCH + _SLANT * height) + 1, height)
    matrix = np.array([[_STRETCH, _SLANT, 0], [0, 1, 0]])
    return [line, cv2.warpAffine(line, matrix, size, borderValue=int(line.max()))]


def measure_ink(line: np.ndarray) -> tuple[int, float]:
    """The count of shapes as tall as a character, and the inked width over the height of the tallest."""
    ink = line < 150
    heights = cv2.connectedComponentsWithStats(ink.view(np.uint8))[2][1:, cv2.CC_STAT_HEIGHT]
    if not len(heights):
        return 0, 0.0
    return int((heights > 0.45 * heights.max()).sum()), float(ink.any(axis=0).sum() / heights.max())


def side_by_side(lines: list[np.ndarray]) -> np.ndarray:
    """Several lines as one, a word gap apart and level at the middle of their ink."""
    height = max(line.shape[0] for line in lines)
    joined = np.full((2 * height, sum(line.shape[1] + height // 2 for line in lines)), 255, np.uint8)
    left = 0
    for line in lines:
        ink = (255.0 - line).sum(axis=1) + 1e-6
        top = height - int(np.average(np.arange(len(ink)), weights=ink))
        joined[top : top + line.shape[0], left : left + line.shape[1]] = line
        left += line.shape[1] + height // 2
    return joined
