"""Small image operations that several stages share. Images are 2-D uint8 arrays."""

import functools

import cv2
import numpy as np

from worker.imaging.geometry import Box

_LEVELS = np.arange(256)


def kernel(width: float, height: float | None = None) -> np.ndarray:
    """A rectangle for morphology. Its sides are odd, so that using it shifts nothing."""
    return _rectangle(int(width) | 1, int(width if height is None else height) | 1)


@functools.lru_cache(maxsize=256)
def _rectangle(width: int, height: int) -> np.ndarray:
    return np.ones((height, width), np.uint8)


def grow(image: np.ndarray, reach: int) -> np.ndarray:
    return cv2.dilate(image, kernel(2 * reach + 1))


def times(image: np.ndarray, factor: float) -> np.ndarray:
    return cv2.convertScaleAbs(image, alpha=factor)


def at_least(image: np.ndarray, level: int) -> np.ndarray:
    return cv2.max(image, np.full_like(image, level))


def halve(image: np.ndarray) -> np.ndarray:
    """Half the size.

    OpenCV has a path for exact halves that is twenty times faster than any other shrinking.
    """
    height, width = image.shape[0] // 2, image.shape[1] // 2
    return cv2.resize(image[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA)


def soften(image: np.ndarray, blur: float) -> np.ndarray:
    side = 2 * round(2.2 * blur) + 1
    return cv2.GaussianBlur(image, (side, side), blur) if side > 1 else image


def paper_level(image: np.ndarray, stroke: float) -> np.ndarray:
    """The image without anything thinner than `stroke`: the paper, with its shadows and tinted grounds."""
    # Without a rim, the dark side of a shadow would be filled in like a stroke where it meets the
    # image's edge.
    rim = int(stroke) // 2 + 1
    padded = cv2.copyMakeBorder(image, *[rim] * 4, cv2.BORDER_REPLICATE)
    return cv2.morphologyEx(padded, cv2.MORPH_CLOSE, kernel(stroke))[rim:-rim, rim:-rim]


def darkness(image: np.ndarray, paper: np.ndarray) -> np.ndarray:
    """How much of the paper's light each pixel takes away, from 0 to 255. It is the same in sun and shade."""
    # The floor keeps the noise of a black table from counting as strokes.
    return cv2.divide(cv2.subtract(paper, image), at_least(paper, 24), scale=255)


def stroke_darkness(image: np.ndarray, stroke: float) -> np.ndarray:
    return darkness(image, paper_level(image, stroke))


def level_at(image: np.ndarray, fraction: float, mask: np.ndarray | None = None) -> int:
    """The grey level that `fraction` of the pixels do not exceed: a quantile, without the cost of sorting."""
    if mask is None and image.size > 20_000:
        image = image[::3]
    counts = cv2.calcHist([image], [0], mask, [256], [0, 256]).ravel().cumsum()
    return int(np.searchsorted(counts, fraction * counts[-1]))


def stretch(image: np.ndarray, low: float, high: float) -> np.ndarray:
    """Spreads the levels from `low` to `high` over the whole range."""
    table = ((_LEVELS - low) * (255 / max(high - low, 1))).clip(0, 255)
    return cv2.LUT(image, table.astype(np.uint8))


def above(image: np.ndarray, level: float) -> np.ndarray:
    """A mask, 255 where the image exceeds `level`."""
    return cv2.threshold(image, level, 255, cv2.THRESH_BINARY)[1]


class Pyramid:
    """An image with its halvings, made when first needed, so that shrinking never skips thin strokes.

    It may be in colour.
    """

    def __init__(self, image: np.ndarray, landmark: tuple[int, int] | None = None) -> None:
        self.landmark = landmark
        """A pixel that is tied to what the image shows; see `worker.imaging.steady`."""
        self._levels = [image]
        self.height, self.width = image.shape[:2]
        self.long_side = max(self.height, self.width)

    @property
    def full(self) -> np.ndarray:
        return self._levels[0]

    def level_for(self, step: float) -> tuple[np.ndarray, int]:
        """The level to sample every `step` pixels of the full image, and how many times smaller it is."""
        index = 0
        while step / 2**index > 1.7 and min(self._levels[index].shape[:2]) >= 4:
            index += 1
            if index == len(self._levels):
                self._levels.append(halve(self._levels[-1]))
        return self._levels[index], 2**index

    def scaled(self, scale: float, part: Box[int] | None = None) -> np.ndarray:
        """The image or a part, where a point at (x, y) from its corner moves to (x, y) times `scale`."""
        level, factor = self.level_for(1 / scale)
        if part:
            level = level[Box(*(side // factor for side in part)).window]
        if min(level.shape[:2]) * scale * factor < 1:
            return level[:1, :1]
        return cv2.resize(level, None, fx=scale * factor, fy=scale * factor, interpolation=cv2.INTER_LINEAR)
