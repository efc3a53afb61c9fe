"""Tells Devanagari from Latin writing by its headline, the bar that the letters of a word hang from."""

import cv2
import numpy as np

from model.preprocess import prepare_line
from worker.imaging.filters import kernel
from worker.recognition.settings import SETTINGS

_HEIGHT = 40
# Half as long as the line is high: falling a little, level, and rising.
_FALLING = np.eye(3, dtype=np.uint8).repeat(7, axis=1)
_BARS = (_FALLING, kernel(21, 1), _FALLING[::-1].copy())


def headline_fraction(image: np.ndarray) -> float:
    """The fraction of a line's width under a long, level stroke with the writing's weight below it."""
    ink = (prepare_line(image, _HEIGHT).ink > SETTINGS.headline_ink).view(np.uint8)
    inked = ink.any(axis=0)
    if not inked.any():
        return 0
    thick = cv2.dilate(ink, kernel(1, 3))
    bars = np.maximum.reduce([cv2.morphologyEx(thick, cv2.MORPH_OPEN, bar) for bar in _BARS])
    nearby = cv2.blur((ink & ~bars).astype(np.float32), (_HEIGHT, 1))
    above = np.cumsum(nearby, axis=0)
    hanging = above < SETTINGS.headline_depth * above[-1]
    return float(((bars > 0) & hanging).any(axis=0)[inked].mean())
