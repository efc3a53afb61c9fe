"""How the form's print came out on a page: how soft and how dark.

Later stages expect the same of all print.
"""

import dataclasses
import functools

import cv2
import numpy as np

from inkrow_core.flags import Flag
from worker.imaging.filters import Pyramid, level_at, soften, stroke_darkness
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp, corners
from worker.registration.dewarp import Fit
from worker.registration.settings import SETTINGS

_LONG_SIDE = 2000
_SIDE = 48
_SLACK = 3
_WIDEST_STROKE = 33


@dataclasses.dataclass(frozen=True)
class AlignedPage:
    """A page, with all that is known of how the blank lies on it."""

    image: Pyramid
    warp: Warp
    blur: float
    """The Gaussian blur, in pixels of the blank, that makes the blank's print look like the page's."""
    gain: float
    """How dark the page's print is, as a multiple of the blank's once that is blurred."""

    def view(self, region: Box[float], scale: float) -> np.ndarray:
        """A region of the form, upright and in grey, at `scale` times the blank's resolution."""
        return self.warp.view(self.image, region, scale)

    def blur_at(self, region: Box[float]) -> float:
        """The far end of a tilted sheet is softer than the page as a whole."""
        return max(self.blur, SETTINGS.pixel_blur / min(self.warp.steps(region)))

    def cuts_off(self, region: Box[float]) -> bool:
        """Whether part of the region lies outside the picture."""
        return not self.warp.on_page(self.image, corners(region)).all()

    def is_far_away(self, region: Box[float]) -> bool:
        """Whether the region has too few pixels in the picture to keep all its strokes."""
        return min(self.warp.steps(region)) * max(self.warp.size) < SETTINGS.poor_side

    def picture_fault(self, least_side: float, most_blur: float) -> Flag | None:
        """`least_side` is in pixels of the picture, and `most_blur` a fraction of the long side."""
        long_side = max(self.warp.size)
        if long_side * np.prod(self.warp.steps(self.warp.whole)) ** 0.5 < least_side:
            return Flag.TOO_SMALL
        return Flag.TOO_BLURRED if self.blur > most_blur * long_side else None


def measure_page(page: Pyramid, blank: Pyramid, fit: Fit) -> AlignedPage:
    """Compares a few patches of print with the blank's at several blurs, and takes the medians."""
    chosen = np.unique(np.linspace(0, len(fit.landmarks) - 1, SETTINGS.blur_samples).round().astype(int))
    scale = _LONG_SIDE / blank.long_side
    blurs, gains = [], []
    for x, y in fit.landmarks[chosen].tolist():
        half = (_SIDE / 2 + _SLACK) / scale
        seen = stroke_darkness(
            fit.warp.view(page, Box(x, y, 0, 0).widened(half, half), scale), _WIDEST_STROKE
        )
        seen = cv2.subtract(seen, level_at(seen, 0.2))
        printed = _blurred_samples(blank, x, y)
        _, _, _, (left, top) = cv2.minMaxLoc(cv2.matchTemplate(seen, printed[2], cv2.TM_CCOEFF_NORMED))
        found = seen[top : top + _SIDE, left : left + _SIDE].astype(np.float32).ravel()
        models = printed.reshape(len(SETTINGS.blurs), -1).astype(np.float32)
        models -= models.mean(axis=1, keepdims=True)
        products, sizes = models @ found, np.linalg.norm(models, axis=1) + 1
        best = int(np.argmax(products / sizes))
        blurs.append(SETTINGS.blurs[best] / scale)
        gains.append(products[best] / sizes[best] ** 2)
    return AlignedPage(
        page, fit.warp, float(np.median(blurs)), max(float(np.median(gains)), SETTINGS.least_gain)
    )


@functools.lru_cache(maxsize=512)
def _blurred_samples(blank: Pyramid, x: float, y: float) -> np.ndarray:
    scale, rim = _LONG_SIDE / blank.long_side, 16
    half = (_SIDE / 2 + rim) / scale
    view = Warp.identity((blank.width, blank.height)).view(
        blank, Box(x, y, 0, 0).widened(half, half), scale, 255
    )
    strokes = stroke_darkness(view, _WIDEST_STROKE)
    return np.stack([soften(strokes, blur)[rim:-rim, rim:-rim] for blur in SETTINGS.blurs])
