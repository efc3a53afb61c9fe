"""Connected components of writing."""

import dataclasses
from collections.abc import Sequence

import cv2
import numpy as np

from worker.imaging.geometry import Box, enclosing


@dataclasses.dataclass(eq=False)
class Component:
    left: int
    top: int
    mask: np.ndarray
    """Booleans, cropped to the component."""

    def __post_init__(self) -> None:
        self.height, self.width = self.mask.shape
        self.right, self.bottom = self.left + self.width, self.top + self.height
        moments = cv2.moments(self.mask.view(np.uint8))
        self.area = moments["m00"]
        self.x = self.left + moments["m10"] / self.area + 0.5
        self.y = self.top + moments["m01"] / self.area + 0.5
        self.size = max(self.width, self.height)
        self.box = Box(self.left, self.top, self.width, self.height)

    @property
    def window(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def values(self, image: np.ndarray) -> np.ndarray:
        return image[self.window][self.mask]

    def fraction_on(self, mask: np.ndarray) -> float:
        return int(np.count_nonzero(self.values(mask))) / self.area

    def fraction_in(self, box: Box[int]) -> float:
        left, top, right, bottom = box.edges
        if left >= self.right or right <= self.left or top >= self.bottom or bottom <= self.top:
            return 0.0
        if left <= self.left and top <= self.top and right >= self.right and bottom >= self.bottom:
            return 1.0
        part = self.mask[
            max(top - self.top, 0) : bottom - self.top, max(left - self.left, 0) : right - self.left
        ]
        return int(np.count_nonzero(part)) / self.area

    def cut(self, box: Box[int]) -> list["Component"]:
        """What lies within the box, in as many components as that leaves."""
        left, top = max(box.left, self.left), max(box.top, self.top)
        if left >= min(box.right, self.right) or top >= min(box.bottom, self.bottom):
            return []
        part = self.mask[top - self.top : box.bottom - self.top, left - self.left : box.right - self.left]
        return find_components(part.astype(np.uint8), left, top)

    def gap_to(self, other: "Component") -> tuple[int, int]:
        """The free space between the two, across and down."""
        return (
            max(self.left - other.right, other.left - self.right, 0),
            max(self.top - other.bottom, other.top - self.bottom, 0),
        )


def find_components(
    mask: np.ndarray, left: int = 0, top: int = 0, least: float = 0, cores: np.ndarray | None = None
) -> list[Component]:
    """Those whose longer side is at least `least`. The mask's corner lies at `left` and `top`.

    `cores` is a mask too. A component with none of it in its box is left out, which saves making it.
    """
    # Tracing and flooding each is several times faster than labelling a mask that is mostly empty.
    outlines, family = cv2.findContours(mask, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    components = []
    for outline, parent in zip(outlines, () if family is None else family[0, :, 3].tolist(), strict=True):
        x, y, width, height = cv2.boundingRect(outline)
        # A one-bit scan may leave as little of a decimal point as three pixels in a row.
        if parent < 0 and width + height >= 4 and (width >= least or height >= least):
            if cores is not None and not cv2.countNonZero(cores[y : y + height, x : x + width]):
                continue
            part = (mask[y : y + height, x : x + width] > 0).view(np.uint8)
            start_x, start_y = outline[0, 0].tolist()
            cv2.floodFill(part, None, (start_x - x, start_y - y), 2, flags=8)
            components.append(Component(left + x, top + y, part == 2))
    return components


def bounds(components: Sequence[Component]) -> Box[int]:
    return enclosing(*(component.box for component in components))


def paint(components: Sequence[Component], box: Box[int]) -> np.ndarray:
    """A mask of the components within the box, which must hold them all."""
    left, top = box.origin
    mask = np.zeros((box.height, box.width), bool)
    for component in components:
        mask[
            component.top - top : component.bottom - top, component.left - left : component.right - left
        ] |= component.mask
    return mask.view(np.uint8) * 255
