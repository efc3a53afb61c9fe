"""How the form's print came out on a page: how soft and how dark.

Later stages expect the same of all print.
"""

import dataclasses
import functools

import cv2
import numpy as np

from worker.imaging.filters import Pyramid, level_at, stroke_darkness
from worker.imaging.warp import Warp, widen
from worker.registration.dewarp import Fit

POOR_SIDE = 560
"""A sheet this many pixels long (50 dpi on A4) loses parts of its letters."""

_LONG_SIDE = 2000
_SIDE = 48
_SLACK = 3
_WIDEST_STROKE = 33
_SAMPLES = 7
_BLURS = (0.0, 0.8, 1.3, 2.0, 3.0, 4.5, 6.5)


@dataclasses.dataclass(frozen=True)
class AlignedPage:
    """A page, with all that is known of how the blank lies on it."""

    image: Pyramid
    warp: Warp
    blur: float
    """The Gaussian blur, in pixels of the blank, that makes the blank's print look like the page's."""
    gain: float
    """How dark the page's print is, as a multiple of the blank's once that is blurred."""

    def blur_at(self, region: tuple[float, float, float, float]) -> float:
        """The far end of a tilted sheet is softer than the page as a whole."""
        return max(self.blur, 0.45 / min(self.warp.steps(region)))


def soften(image: np.ndarray, blur: float) -> np.ndarray:
    side = 2 * round(2.2 * blur) + 1
    return cv2.GaussianBlur(image, (side, side), blur) if side > 1 else image


def measure_page(page: Pyramid, blank: Pyramid, fit: Fit) -> AlignedPage:
    """Compares a few pieces of print with the blank's at several blurs, and takes the medians."""
    chosen = np.unique(np.linspace(0, len(fit.landmarks) - 1, _SAMPLES).round().astype(int))
    scale = _LONG_SIDE / blank.long_side
    blurs, gains = [], []
    for x, y in fit.landmarks[chosen].tolist():
        half = (_SIDE / 2 + _SLACK) / scale
        seen = stroke_darkness(fit.warp.view(page, widen((x, y, 0, 0), half, half), scale), _WIDEST_STROKE)
        seen = cv2.subtract(seen, level_at(seen, 0.2))
        printed = _blurred_samples(blank, x, y)
        _, _, _, (left, top) = cv2.minMaxLoc(cv2.matchTemplate(seen, printed[2], cv2.TM_CCOEFF_NORMED))
        found = seen[top : top + _SIDE, left : left + _SIDE].astype(np.float32).ravel()
        models = printed.reshape(len(_BLURS), -1).astype(np.float32)
        models -= models.mean(axis=1, keepdims=True)
        products, sizes = models @ found, np.linalg.norm(models, axis=1) + 1
        best = int(np.argmax(products / sizes))
        blurs.append(_BLURS[best] / scale)
        gains.append(products[best] / sizes[best] ** 2)
    return AlignedPage(page, fit.warp, float(np.median(blurs)), max(float(np.median(gains)), 0.05))


@functools.lru_cache(maxsize=512)
def _blurred_samples(blank: Pyramid, x: float, y: float) -> np.ndarray:
    scale, rim = _LONG_SIDE / blank.long_side, 16
    half = (_SIDE / 2 + rim) / scale
    view = Warp.identity((blank.width, blank.height)).view(blank, widen((x, y, 0, 0), half, half), scale, 255)
    strokes = stroke_darkness(view, _WIDEST_STROKE)
    return np.stack([soften(strokes, blur)[rim:-rim, rim:-rim] for blur in _BLURS])
