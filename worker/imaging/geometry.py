"""The one type for an upright rectangle."""

from typing import Generic, NamedTuple, TypeVar

Pixels = TypeVar("Pixels", int, float, covariant=True)


class Box(NamedTuple, Generic[Pixels]):
    """In the order of a template's and a result's `box`, so `Box(*field.box)` makes one.

    (0, 0) is the outer corner of the first pixel, so `right` and `bottom` are exclusive.
    """

    left: Pixels
    top: Pixels
    width: Pixels
    height: Pixels

    @staticmethod
    def between(left: int, top: int, right: int, bottom: int) -> "Box[int]":
        return Box(left, top, right - left, bottom - top)

    @property
    def right(self) -> Pixels:
        return self.left + self.width

    @property
    def bottom(self) -> Pixels:
        return self.top + self.height

    @property
    def edges(self) -> tuple[Pixels, Pixels, Pixels, Pixels]:
        """Left, top, right and bottom, for unpacking."""
        left, top, width, height = self
        return left, top, left + width, top + height

    @property
    def origin(self) -> tuple[Pixels, Pixels]:
        return self.left, self.top

    @property
    def size(self) -> tuple[Pixels, Pixels]:
        return self.width, self.height

    @property
    def window(self) -> tuple[slice, slice]:
        """The index of its pixels in an image. The box must not start outside the image."""
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def overlap(self, other: "Box[float]") -> float:  # type: ignore[misc]
        """The area that the two have in common."""
        across = min(self.right, other.right) - max(self.left, other.left)
        down = min(self.bottom, other.bottom) - max(self.top, other.top)
        return max(across, 0) * max(down, 0)

    def gap_to(self, other: "Box[float]") -> tuple[float, float]:  # type: ignore[misc]
        """The free space between the two, across and down."""
        return (
            max(self.left - other.right, other.left - self.right, 0),
            max(self.top - other.bottom, other.top - self.bottom, 0),
        )

    def within(self, outer: "Box[int]") -> "Box[int]":  # type: ignore[misc]
        """Its whole pixels that lie in `outer`, which may be none."""
        left, right = (min(max(round(x), outer.left), outer.right) for x in (self.left, self.right))
        top, bottom = (min(max(round(y), outer.top), outer.bottom) for y in (self.top, self.bottom))
        return Box.between(left, top, max(left, right), max(top, bottom))

    def widened(self, across: float, down: float) -> "Box[float]":  # type: ignore[misc]
        left, top, width, height = self
        return Box(left - across, top - down, width + 2 * across, height + 2 * down)


def enclosing(*boxes: Box[int]) -> Box[int]:
    lefts, tops, rights, bottoms = zip(*(box.edges for box in boxes), strict=True)
    return Box.between(min(lefts), min(tops), max(rights), max(bottoms))
