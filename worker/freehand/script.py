"""Tells Devanagari from Latin writing by its headline, the bar that the letters of a word hang from."""

import cv2
import numpy as np

from model.preprocess import prepare_line
from worker.imaging import kernel

_HEIGHT = 40


def headline_share(image: np.ndarray) -> float:
    """The share of a line's width that lies under a long, level stroke with the writing's weight below it."""
    ink = (prepare_line(image, _HEIGHT).ink > 90).view(np.uint8)
    inked = ink.any(axis=0)
    if not inked.any():
        return 0
    bars = cv2.morphologyEx(cv2.dilate(ink, kernel(1, 3)), cv2.MORPH_OPEN, kernel(_HEIGHT // 2, 1))
    nearby = cv2.blur((ink & ~bars).astype(np.float32), (_HEIGHT, 1))
    above = np.cumsum(nearby, axis=0)
    hanging = above < 0.35 * above[-1]
    return float(((bars > 0) & hanging).any(axis=0)[inked].mean())
