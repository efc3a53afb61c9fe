"""Connected pieces of writing."""

import dataclasses
from collections.abc import Sequence

import cv2
import numpy as np

Edges = tuple[int, int, int, int]
"""Left, top, right and bottom in pixels of a view; the last two are exclusive."""


@dataclasses.dataclass(eq=False)
class Piece:
    left: int
    top: int
    mask: np.ndarray
    """Booleans, cropped to the piece."""

    def __post_init__(self) -> None:
        self.height, self.width = self.mask.shape
        self.right, self.bottom = self.left + self.width, self.top + self.height
        moments = cv2.moments(self.mask.view(np.uint8))
        self.area = moments["m00"]
        self.x = self.left + moments["m10"] / self.area + 0.5
        self.y = self.top + moments["m01"] / self.area + 0.5
        self.size = max(self.width, self.height)

    @property
    def window(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def values(self, image: np.ndarray) -> np.ndarray:
        return image[self.window][self.mask]

    def share_in(self, edges: Edges) -> float:
        left, top, right, bottom = edges
        if left >= self.right or right <= self.left or top >= self.bottom or bottom <= self.top:
            return 0.0
        if left <= self.left and top <= self.top and right >= self.right and bottom >= self.bottom:
            return 1.0
        part = self.mask[
            max(top - self.top, 0) : bottom - self.top, max(left - self.left, 0) : right - self.left
        ]
        return int(np.count_nonzero(part)) / self.area

    def cut(self, edges: Edges) -> list["Piece"]:
        """What lies within the edges, in as many pieces as that leaves."""
        left, top = max(edges[0], self.left), max(edges[1], self.top)
        if left >= min(edges[2], self.right) or top >= min(edges[3], self.bottom):
            return []
        part = self.mask[top - self.top : edges[3] - self.top, left - self.left : edges[2] - self.left]
        return find_pieces(part.astype(np.uint8), left, top)

    def gap_to(self, other: "Piece") -> tuple[int, int]:
        """The free space between the two, across and down."""
        return (
            max(self.left - other.right, other.left - self.right, 0),
            max(self.top - other.bottom, other.top - self.bottom, 0),
        )


def find_pieces(mask: np.ndarray, left: int = 0, top: int = 0) -> list[Piece]:
    # Outlines give the bounds several times faster than connectedComponentsWithStats does.
    labels = cv2.connectedComponents(mask)[1]
    outlines, family = cv2.findContours(mask, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    pieces = []
    for index, outline in enumerate(outlines):
        x, y, width, height = cv2.boundingRect(outline)
        # A one-bit scan may leave as little of a decimal point as three pixels in a row.
        if family[0, index, 3] < 0 and width + height >= 4:
            label = labels[outline[0, 0, 1], outline[0, 0, 0]]
            pieces.append(Piece(left + x, top + y, labels[y : y + height, x : x + width] == label))
    return pieces


def bounds(pieces: Sequence[Piece]) -> Edges:
    return (
        min(piece.left for piece in pieces),
        min(piece.top for piece in pieces),
        max(piece.right for piece in pieces),
        max(piece.bottom for piece in pieces),
    )


def paint(pieces: Sequence[Piece], edges: Edges) -> np.ndarray:
    """A mask of the pieces within the edges, which must hold them all."""
    left, top, right, bottom = edges
    mask = np.zeros((bottom - top, right - left), bool)
    for piece in pieces:
        mask[piece.top - top : piece.bottom - top, piece.left - left : piece.right - left] |= piece.mask
    return mask.view(np.uint8) * 255
