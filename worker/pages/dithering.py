"""Turns a dithered one-bit scan back into grey, since its dots would pass for ink and hide the strokes."""

import cv2
import numpy as np

from worker.imaging.filters import soften
from worker.pages.settings import SETTINGS


def undithered(grey: np.ndarray) -> np.ndarray:
    """Any other picture is returned as it is, a thresholded one too."""
    rows = grey[:: SETTINGS.dither_step]
    if np.count_nonzero((rows > 63) & (rows < 192)) > SETTINGS.most_greys * rows.size:
        return grey
    dark = rows < 128
    if np.count_nonzero(dark[:, 1:-1] & ~dark[:, :-2] & ~dark[:, 2:]) < SETTINGS.least_dots * rows.size:
        return grey
    ink = cv2.bitwise_not(grey)
    # Lone dots stand for a pale tone, which may be pencil. So they are spread out, and not wiped away.
    lone = cv2.bitwise_and(ink, cv2.compare(cv2.blur(ink, (3, 3)), 2.5 * 255 / 9, cv2.CMP_LT))
    tones = cv2.add(soften(lone, SETTINGS.dot_blur), soften(cv2.subtract(ink, lone), SETTINGS.stroke_blur))
    return cv2.bitwise_not(tones)
