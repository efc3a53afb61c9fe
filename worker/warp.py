"""The mapping from a blank form to a page, and cutting upright views out of the page with it.

Points are continuous: (0, 0) is the outer corner of the first pixel, as in a template's boxes.
"""

import dataclasses
import itertools
import math

import cv2
import numpy as np

from worker.imaging import Pyramid

Region = tuple[float, float, float, float]
"""x, y, width and height in pixels of the blank."""

TILES_ALONG_PAGE = 20
"""A bent page is sampled in tiles that are each flat. That is twice as fast as a map of every pixel."""


def transform(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    return cv2.perspectiveTransform(np.asarray(points, np.float64).reshape(-1, 1, 2), matrix).reshape(-1, 2)


def corners(region: Region) -> np.ndarray:
    x, y, width, height = region
    return np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]], np.float32)


def widen(region: Region, across: float, down: float) -> Region:
    x, y, width, height = region
    return x - across, y - down, width + 2 * across, height + 2 * down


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

    def shifts(self, points: np.ndarray) -> np.ndarray:
        if self.bend is None:
            return np.zeros_like(points)
        steps = (np.array(self.bend.shape[1::-1]) - 1) / self.size
        places = (points * steps).astype(np.float32)[None]
        return cv2.remap(self.bend, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)[0]

    def to_page(self, points: np.ndarray) -> np.ndarray:
        return transform(self.homography, points + self.shifts(points))

    def steps(self, region: Region) -> tuple[float, float]:
        """Page pixels for each pixel of the blank, across and down, in the middle of the region."""
        x, y = region[0] + region[2] / 2, region[1] + region[3] / 2
        middle, right, below = transform(self.homography, np.array([[x, y], [x + 1, y], [x, y + 1]]))
        return math.dist(middle, right), math.dist(middle, below)

    def on_page(self, page: Pyramid, points: np.ndarray) -> np.ndarray:
        """Which of the blank's points the picture holds."""
        places = self.to_page(points)
        return ((places >= 0) & (places <= (page.width, page.height))).all(axis=1)

    def view(self, page: Pyramid, region: Region, scale: float, outside: int = 0) -> np.ndarray:
        """The region as it stands on the page, upright, at `scale` times the blank's resolution."""
        width, height = max(1, round(region[2] * scale)), max(1, round(region[3] * scale))
        source, factor = page.level_for(math.sqrt(math.prod(self.steps(region))) / scale)
        tile = max(width, height) if self.bend is None else max(self.size) * scale / TILES_ALONG_PAGE
        xs, ys = (np.linspace(0, n, math.ceil(n / tile) + 1).round().astype(int) for n in (width, height))
        nodes = np.stack(np.meshgrid(xs, ys), axis=-1)
        places = self.to_page(nodes.reshape(-1, 2) / scale + region[:2]) / factor - 0.5
        grid = places.reshape(nodes.shape).astype(np.float32)
        quads = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2)

        view = np.empty((height, width), np.uint8)
        for row, (top, bottom) in enumerate(itertools.pairwise(ys.tolist())):
            for column, (left, right) in enumerate(itertools.pairwise(xs.tolist())):
                size = (right - left, bottom - top)
                view[top:bottom, left:right] = cv2.warpPerspective(
                    source,
                    cv2.getPerspectiveTransform(corners((-0.5, -0.5, *size)), quads[row, column]),
                    size,
                    flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
                    borderValue=outside,
                )
        return view

    def whole_view(self, page: Pyramid, scale: float, outside: int = 0) -> np.ndarray:
        return self.view(page, (0, 0, *self.size), scale, outside)
