"""Measures a field's lifted lines, and joins them for the recognizer."""

import cv2
import numpy as np

from worker.recognition.lattices import NO_INK, InkMeasures
from worker.recognition.settings import SETTINGS


def measure_ink(line: np.ndarray) -> InkMeasures:
    ink = line < SETTINGS.ink_level
    heights = cv2.connectedComponentsWithStats(ink.view(np.uint8))[2][1:, cv2.CC_STAT_HEIGHT]
    if not len(heights):
        return NO_INK
    tallest = int(heights.max())
    shapes, marks = (
        np.count_nonzero(heights > SETTINGS.character_height * tallest),
        np.count_nonzero(heights < SETTINGS.mark_height * tallest),
    )
    return InkMeasures(int(shapes), int(marks), float(ink.any(axis=0).sum() / tallest))


def side_by_side(lines: list[np.ndarray]) -> np.ndarray:
    """Several lines as one, a word gap apart and level at the middle of their ink."""
    if len(lines) == 1:
        return lines[0]
    height = max(line.shape[0] for line in lines)
    width = sum(line.shape[1] + height // 2 for line in lines)
    joined = np.full((2 * height, width, *lines[0].shape[2:]), 255, np.uint8)
    left = 0
    for line in lines:
        ink = (255.0 - np.atleast_3d(line)[..., 0]).sum(axis=1) + 1e-6
        top = height - int(np.average(np.arange(len(ink)), weights=ink))
        joined[top : top + line.shape[0], left : left + line.shape[1]] = line
        left += line.shape[1] + height // 2
    return joined
