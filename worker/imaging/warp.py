"""The mapping from a blank form to a page, and cutting upright views out of the page with it.

Points are continuous: (0, 0) is the outer corner of the first pixel, as in a template's boxes.
"""

import dataclasses
import functools
import itertools
import math

import cv2
import numpy as np

from worker.imaging.filters import Pyramid
from worker.imaging.geometry import Box

TILES_ALONG_PAGE = 16
"""A bent page is sampled in tiles that are each flat. That is twice as fast as a map of every pixel."""


def transform(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    return cv2.perspectiveTransform(np.asarray(points, np.float64).reshape(-1, 1, 2), matrix).reshape(-1, 2)


def corners(box: Box[float]) -> np.ndarray:
    left, top, right, bottom = box.edges
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32)


def _divide(length: int, tile: float) -> list[int]:
    count = math.ceil(length / tile)
    return [round(index * length / count) for index in range(count + 1)]


@functools.lru_cache(maxsize=1024)
def _pixel_corners(size: tuple[int, int]) -> np.ndarray:
    """OpenCV counts from the middle of the first pixel."""
    return corners(Box(-0.5, -0.5, *size))


@dataclasses.dataclass(frozen=True)
class Warp:
    homography: np.ndarray
    size: tuple[int, int]
    """The blank's width and height."""
    bend: np.ndarray | None = None
    """Shifts applied before the homography, on an even grid from corner to corner: rows x columns x 2."""

    @classmethod
    def identity(cls, size: tuple[int, int]) -> "Warp":
        return cls(np.eye(3), size)

    @property
    def whole(self) -> Box[int]:
        """All of the blank."""
        return Box(0, 0, *self.size)

    def shifts(self, points: np.ndarray) -> np.ndarray:
        if self.bend is None:
            return np.zeros_like(points)
        steps = (np.array(self.bend.shape[1::-1]) - 1) / self.size
        places = (points * steps).astype(np.float32)[None]
        return cv2.remap(self.bend, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)[0]

    def to_page(self, points: np.ndarray) -> np.ndarray:
        return transform(self.homography, points + self.shifts(points))

    def steps(self, region: Box[float]) -> tuple[float, float]:
        """Page pixels for each pixel of the blank, across and down, in the middle of the region."""
        x, y = region.left + region.width / 2, region.top + region.height / 2
        (a, b, c), (d, e, f), (g, h, i) = self.homography.tolist()
        depth = g * x + h * y + i
        u, v = (a * x + b * y + c) / depth, (d * x + e * y + f) / depth
        return math.hypot(a - g * u, d - g * v) / abs(depth), math.hypot(b - h * u, e - h * v) / abs(depth)

    def is_upside_down(self) -> bool:
        top, bottom = self.to_page(np.array([(0.5, 0.25), (0.5, 0.75)]) * self.size)
        across, down = bottom - top
        return bool(down < -abs(across))

    def on_page(self, page: Pyramid, points: np.ndarray) -> np.ndarray:
        """Which of the blank's points the picture holds."""
        places = self.to_page(points)
        return (places.min(axis=1) >= 0) & (places[:, 0] <= page.width) & (places[:, 1] <= page.height)

    def view(self, page: Pyramid, region: Box[float], scale: float, outside: int = 0) -> np.ndarray:
        """The region as it stands on the page, upright, at `scale` times the blank's resolution."""
        width, height = max(1, round(region.width * scale)), max(1, round(region.height * scale))
        source, factor = page.level_for(math.sqrt(math.prod(self.steps(region))) / scale)
        tile = max(width, height) if self.bend is None else max(self.size) * scale / TILES_ALONG_PAGE
        xs, ys = _divide(width, tile), _divide(height, tile)
        nodes = np.array([(x, y) for y in ys for x in xs]) / scale + region.origin
        places = (self.to_page(nodes) / factor - 0.5).astype(np.float32)

        view = np.empty((height, width, *source.shape[2:]), np.uint8)
        for row, (top, bottom) in enumerate(itertools.pairwise(ys)):
            for column, (left, right) in enumerate(itertools.pairwise(xs)):
                size, first = (right - left, bottom - top), row * len(xs) + column
                quad = places.take((first, first + 1, first + len(xs) + 1, first + len(xs)), axis=0)
                view[top:bottom, left:right] = cv2.warpPerspective(
                    source,
                    cv2.getPerspectiveTransform(_pixel_corners(size), quad),
                    size,
                    flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
                    borderValue=(outside,) * 3,
                )
        return view

    def whole_view(self, page: Pyramid, scale: float, outside: int = 0) -> np.ndarray:
        return self.view(page, self.whole, scale, outside)
