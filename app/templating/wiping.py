"""Wipes writing off a blank, and leaves the rules that run through it."""

from collections.abc import Sequence

import cv2
import numpy as np

from templates_forms.suggest.grids import PALEST_PRINT
from templates_forms.suggest.layers import split_layers
from templates_forms.suggest.printed import study_page
from templates_forms.suggest.shapes import Rect
from templates_forms.suggest.underlines import dotted_lines
from worker.imaging.filters import grow, kernel

SHORTEST_RULE = 1.3
"""In units: the side of a comb's box. A pen stroke may be as long, but it ends inside the place wiped."""


def wipe(blank: np.ndarray, places: Sequence[Rect]) -> np.ndarray:
    layers = split_layers(blank)
    area = np.zeros(blank.shape, bool)
    for place in places:
        place.crop(area)[:] = True
    ink, length = (layers.darkness > PALEST_PRINT).view(np.uint8), SHORTEST_RULE * layers.unit
    across = cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel(length, 1)) | dotted_lines(layers)
    down = cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel(1, length))
    kept = _leaving(across, area) | _leaving(down, area)
    paper = cv2.dilate(layers.ground, kernel(layers.unit))
    return np.where(area & (grow(kept, 1) == 0), paper, blank)


def _leaving(lines: np.ndarray, area: np.ndarray) -> np.ndarray:
    """The lines that reach out of the area."""
    count, labels = cv2.connectedComponents(lines)
    leaves = np.bincount(labels[~area], minlength=count) > 0
    leaves[0] = False
    return np.asarray(leaves[labels]).view(np.uint8)


def without_writing(blank: np.ndarray) -> tuple[np.ndarray, int]:
    """The blank with the writing that is noticed on it wiped, and the number of such places."""
    places = study_page(blank).writing
    return (wipe(blank, places) if places else blank), len(places)
