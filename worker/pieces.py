"""Connected pieces of writing, and which of them belong to a field.

A stroke that leaves its box stays with the field in which most of it lies, and a neighbour's stays out.
"""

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
        moments = cv2.moments(self.mask.view(np.uint8), binaryImage=True)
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
        part = self.mask[
            max(top - self.top, 0) : bottom - self.top, max(left - self.left, 0) : right - self.left
        ]
        return np.count_nonzero(part) / self.area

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
        if family[0, index, 3] < 0 and width + height > 4:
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


@dataclasses.dataclass
class Claim:
    own: list[Piece]
    shared: bool = False
    """Writing lies as much in a neighbour's place as in this field."""


def claim_pieces(pieces: Sequence[Piece], box: Edges, rivals: Sequence[Edges], line: float) -> Claim:
    """The pieces that belong to the field in `box`. `rivals` are other fields, and `line` is a line's height."""
    strokes = [piece for piece in pieces if piece.size >= 0.2 * line]
    dots = [piece for piece in pieces if piece.size < 0.2 * line]
    outside = [piece for piece in strokes if not box[1] <= piece.y < box[3]]

    claim, others = Claim([]), []
    for whole in strokes:
        parts = _part_from_neighbours(whole, box, outside, line)
        if parts != [whole]:
            others.append(whole)
        for piece in parts:
            inside = piece.share_in(box)
            in_rival = max((piece.share_in(rival) for rival in rivals), default=0) if inside < 1 else 0
            centred = box[0] <= piece.x < box[2] and box[1] <= piece.y < box[3]
            runs_on = box[1] <= piece.y < box[3] and inside > 0.15 and in_rival == 0
            if inside >= in_rival and ((centred and inside > 0.3) or runs_on):
                claim.own.append(piece)
            else:
                others.append(piece)
            beside = min(piece.right - box[0], box[2] - piece.left) < piece.width - 0.3 * line
            claim.shared |= beside and min(inside, in_rival) > 0.25

    _follow_line(claim.own, others, box, rivals, line)
    if not claim.own:
        # Writing that all but missed its box may be this field's or not. It must not pass as an empty field.
        strays = [piece for piece in others if piece.share_in(box) > 0.3 and piece.size > 0.3 * line]
        if sum(piece.area * piece.share_in(box) for piece in strays) > 0.08 * line**2:
            claim.own, claim.shared = strays, True
    claim.own += _own_dots(dots, claim.own, others, box, line)
    return claim


def _part_from_neighbours(piece: Piece, box: Edges, outside: Sequence[Piece], line: float) -> list[Piece]:
    """Where this field's writing has run into that of the line above or below, cuts the other line away."""
    _, top, _, bottom = box
    if (
        piece.share_in((piece.left, round(top + 0.45 * line), piece.right, round(bottom - 0.25 * line)))
        < 0.08
    ):
        return [piece]

    def reaches_other_line(start: float, end: float) -> bool:
        share = piece.share_in((piece.left, round(start), piece.right, round(end)))
        written_there = any(
            other is not piece and start <= other.y < end and piece.gap_to(other)[0] < 1.5 * line
            for other in outside
        )
        return share > 0.2 and (written_there or piece.height > bottom - top + 0.6 * line)

    upwards = reaches_other_line(top - 2 * line, top - 0.1 * line)
    downwards = reaches_other_line(bottom + 0.3 * line, bottom + 2 * line)
    if not upwards and not downwards:
        return [piece]
    upper = round(top + 0.08 * line) if upwards else piece.top
    lower = round(bottom + 0.25 * line) if downwards else piece.bottom
    return [
        part
        for part in piece.cut((piece.left, upper, piece.right, lower))
        if part.bottom > top + 0.6 * line and part.top < bottom - 0.35 * line
    ]


def _follow_line(
    own: list[Piece], others: list[Piece], box: Edges, rivals: Sequence[Edges], line: float
) -> None:
    """Moves to `own` the writing that runs on past the box's end or drifts a little out of it."""
    free = [
        piece
        for piece in others
        if box[1] - 0.15 * line <= piece.y < box[3] + 0.15 * line
        and piece.height < box[3] - box[1] + 0.5 * line
        and all(piece.share_in(rival) < 0.5 for rival in rivals)
    ]
    for known in own:  # The list grows as it is walked, so the line is followed piece by piece.
        for piece in [*free]:
            if piece.gap_to(known)[0] < 0.5 * line and abs(piece.y - known.y) < 0.28 * line:
                free.remove(piece)
                others.remove(piece)
                own.append(piece)


def _own_dots(
    dots: Sequence[Piece], own: Sequence[Piece], others: Sequence[Piece], box: Edges, line: float
) -> list[Piece]:
    """Points, commas and accents go with the nearest writing. Far from any they are specks, unless paired."""

    def distance(dot: Piece, pieces: Sequence[Piece]) -> float:
        gaps = (dot.gap_to(piece) for piece in pieces if piece is not dot)
        return min((0.5 * across + down for across, down in gaps), default=np.inf)

    ticks = [dot for dot in dots if dot.size >= 0.1 * line and dot.share_in(box) > 0.9]
    kept = []
    for dot in dots:
        if not box[1] - 0.35 * line < dot.y < box[3] + 0.2 * line:
            continue
        to_own, to_others = distance(dot, own), distance(dot, others)
        well_inside = box[1] + 0.25 * line < dot.y < box[3] and box[0] < dot.x < box[2]
        beside_writing = to_own < 0.3 * line and (to_own < to_others or well_inside)
        paired = (
            dot in ticks and distance(dot, ticks) < 0.12 * line and (well_inside or to_others > 0.2 * line)
        )
        if beside_writing or paired:
            kept.append(dot)
    return kept
