"""The records that the steps of a suggestion pass to each other."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def right(self) -> int:
        return self.x + self.width

    @property
    def bottom(self) -> int:
        return self.y + self.height

    @property
    def centre_x(self) -> float:
        return self.x + self.width / 2

    @property
    def centre_y(self) -> float:
        return self.y + self.height / 2

    def grown(self, margin: int) -> "Rect":
        return Rect(self.x - margin, self.y - margin, self.width + 2 * margin, self.height + 2 * margin)

    def joined(self, other: "Rect") -> "Rect":
        x, y = min(self.x, other.x), min(self.y, other.y)
        return Rect(x, y, max(self.right, other.right) - x, max(self.bottom, other.bottom) - y)

    def shared_width(self, other: "Rect") -> int:
        return max(0, min(self.right, other.right) - max(self.x, other.x))

    def shared_height(self, other: "Rect") -> int:
        return max(0, min(self.bottom, other.bottom) - max(self.y, other.y))

    def holds(self, other: "Rect") -> bool:
        """Whether the middle of `other` lies inside."""
        return self.x <= other.centre_x <= self.right and self.y <= other.centre_y <= self.bottom

    def level_with(self, other: "Rect") -> bool:
        return self.shared_height(other) >= 0.5 * min(self.height, other.height)

    def sides(self, reach: int) -> "tuple[Rect, Rect, Rect, Rect]":
        """Strips along the top, bottom, left and right edge."""
        top, left = self._replace(height=0), self._replace(width=0)
        bottom, right = top._replace(y=self.bottom), left._replace(x=self.right)
        return top.grown(reach), bottom.grown(reach), left.grown(reach), right.grown(reach)

    def within(self, image: np.ndarray) -> "Rect":
        """The part that lies on the image, and never less than a template allows."""
        height, width = image.shape
        x, y = min(max(self.x, 0), width - 2), min(max(self.y, 0), height - 2)
        return Rect(x, y, max(2, min(self.right, width) - x), max(2, min(self.bottom, height) - y))

    def crop(self, image: np.ndarray) -> np.ndarray:
        """A view, cut off at the edges of the image."""
        return image[max(self.y, 0) : max(self.bottom, 0), max(self.x, 0) : max(self.right, 0)]


class Phrase(NamedTuple):
    """Printed words that stand together on one line."""

    text: str
    box: Rect
    confidence: float


@dataclass(frozen=True)
class Space:
    """A place on the blank that is meant to be filled in."""

    kind: Literal["box", "underline", "checkbox", "cell"]
    box: Rect
    cells: int | None = None
    lines: int = 1
    caption: str = ""
    """Words printed inside its frame."""


@dataclass(frozen=True)
class Suggestion:
    label: str
    box: Rect
    keys: dict[str, Any]
    """`type` and the further keys of a template's field."""
    name: str = ""
    """Where the file itself names the field."""


Boxed = TypeVar("Boxed", Space, Suggestion, Phrase)


def reading_order(items: list[Boxed]) -> list[Boxed]:
    rows: list[list[Boxed]] = []
    for item in sorted(items, key=lambda item: item.box.centre_y):
        first = rows[-1][0].box if rows else None
        if first and abs(first.centre_y - item.box.centre_y) < 0.5 * min(
            max(first.height, item.box.height), 2 * min(first.height, item.box.height)
        ):
            rows[-1].append(item)
        else:
            rows.append([item])
    return [item for row in rows for item in sorted(row, key=lambda item: item.box.x)]


def runs(flags: np.ndarray) -> list[tuple[int, int]]:
    """The start and end (exclusive) of each stretch of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], flags.astype(np.int8), [0]))))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
