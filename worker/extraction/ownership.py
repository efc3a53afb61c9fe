"""Which pieces of writing are a field's.

Strokes that leave its box stay with it, and a neighbour's stay out.
"""

import dataclasses
import statistics
from collections.abc import Sequence

import numpy as np

from worker.imaging.components import Edges, Piece


@dataclasses.dataclass
class Claim:
    own: list[Piece]
    shared: bool = False
    """Writing lies as much in a neighbour's place as in this field."""
    crowded: bool = False
    """The writing meets a neighbour's with no gap, as when one word runs through both."""


def claim_pieces(pieces: Sequence[Piece], box: Edges, rivals: Sequence[Edges], line: float) -> Claim:
    """The pieces that belong to the field in `box`.

    `rivals` are other fields, and `line` is a line's height.
    """
    left, top, right, bottom = box
    strokes = [piece for piece in pieces if piece.size >= 0.2 * line]
    dots = [piece for piece in pieces if piece.size < 0.2 * line]
    # Letters that lie well within the box's rows show where the line of writing runs.
    settled = [
        piece
        for piece in strokes
        if piece.top >= top - 0.1 * line
        and piece.bottom <= bottom + 0.2 * line
        and top + 0.2 * line < piece.y < bottom
    ]

    claim = Claim([])
    others: list[Piece] = []
    cut_off: list[Piece] = []
    for whole in strokes:
        parts = [whole] if whole in settled else _part_in_line(whole, box, settled, strokes, line)
        if parts != [whole]:
            cut_off += parts
        if not parts:
            others.append(whole)
        for piece in parts:
            within = piece.share_in((left, piece.top, right, piece.bottom))
            in_rival = _share_beside(piece, box, rivals) if within < 1 else 0
            (claim.own if within > max(in_rival, 0.15) else others).append(piece)

    beside = [piece for piece in others if top - 0.15 * line <= piece.y < bottom + 0.15 * line]
    free = [piece for piece in beside if all(piece.share_in(rival) < 0.5 for rival in rivals)]
    followed = _follow_line(
        claim.own, [piece for piece in free if piece.height < bottom - top + 0.5 * line], line
    )
    others = [piece for piece in others if piece not in followed]
    claim.own += followed
    claim.shared = any(
        piece.width * min(piece.share_in(box), _share_beside(piece, box, rivals)) > 0.25 * line
        for piece in strokes
        if piece.left < left or piece.right > right
    )
    # With nothing but what was cut from another line, it may all be that line's tails.
    claim.shared |= bool(claim.own) and all(piece in cut_off for piece in claim.own)
    claim.crowded = any(
        piece.gap_to(own)[0] < 0.15 * line and piece.gap_to(own)[1] == 0
        for piece in beside
        if piece not in free and not left < piece.x < right
        for own in claim.own
    )
    if not claim.own:
        # Writing that all but missed its box may be this field's or not. It must not pass as an empty field.
        strays = [
            piece
            for piece in others
            if piece.size > 0.3 * line and piece.share_in(box) > max([0.3, *map(piece.share_in, rivals)])
        ]
        near = [piece for piece in others if any(piece.gap_to(stray)[0] < line for stray in strays)]
        inside = sum(piece.area * piece.share_in(box) for piece in strays)
        if inside > max(0.05 * line**2, 0.15 * sum(piece.area for piece in near)):
            claim.own, claim.shared = strays, True
    claim.own += _own_dots(dots, claim.own, others, box, line)
    return claim


def _share_beside(piece: Piece, box: Edges, rivals: Sequence[Edges]) -> float:
    """The most of the piece that lies in the columns of one rival in the same row."""
    same_row = [
        rival
        for rival in rivals
        if min(rival[3], box[3]) - max(rival[1], box[1]) > 0.5 * min(rival[3] - rival[1], box[3] - box[1])
    ]
    return max(
        (piece.share_in((rival[0], piece.top, rival[2], piece.bottom)) for rival in same_row), default=0
    )


def _part_in_line(
    piece: Piece, box: Edges, settled: Sequence[Piece], strokes: Sequence[Piece], line: float
) -> list[Piece]:
    """What the field keeps of a piece that sticks out above or below: all, none or a part.

    A tail may outweigh its letter, so a piece goes by which line's letters it stands among.
    """
    _, top, _, bottom = box
    if piece.bottom <= top + 0.1 * line or piece.top >= bottom:
        return []
    mates = [other for other in settled if piece.gap_to(other)[0] < 1.5 * line]
    if mates:
        highest, lowest = min(other.y for other in mates), max(other.y for other in mates)
        level = statistics.median(other.y for other in mates)
        if lowest - highest > 0.7 * line:
            level = highest if piece.y < level else lowest
    else:
        level = min(max(piece.y, top + 0.55 * line), bottom - 0.2 * line)

    near = [other for other in strokes if other is not piece and piece.gap_to(other)[0] < 1.5 * line]
    over = [other.y for other in near if other.y < top and other.bottom < level - 0.2 * line]
    under = [other for other in near if other.y > bottom and other.top > level + 0.3 * line]
    if over:
        from_above = piece.top < statistics.median(over) + (0 if mates else 0.2 * line)
    else:
        from_above = piece.top < top - 0.5 * line and piece.height > bottom - top + 0.7 * line
    to_below = bool(under) and piece.bottom > statistics.median(other.y for other in under)
    if not from_above and not to_below:
        among_mates = piece.top < level + (0.05 if under else 0.2) * line and piece.bottom > level
        in_line = (among_mates or top + 0.3 * line <= piece.y < bottom) if mates else top <= piece.y < bottom
        return [piece] if in_line else []
    if not piece.top < level < piece.bottom:
        return []

    upper = max(top, min((other.top for other in mates), default=top)) if from_above else piece.top
    lower = max(bottom, round(statistics.median(other.top for other in under))) if to_below else piece.bottom
    least = 0.5 * statistics.median(other.area for other in mates) if mates else 0.45 * piece.area
    return [
        part
        for part in piece.cut((piece.left, upper, piece.right, lower))
        if part.top < level and part.bottom > level + 0.1 * line and (part.area > least or not from_above)
    ]


def _follow_line(own: Sequence[Piece], free: Sequence[Piece], line: float) -> list[Piece]:
    """Those of the free pieces that carry the writing on past the box's end, or drift a little out of it."""
    chain = list(own)
    for known in chain:  # The list grows as it is walked, so the line is followed piece by piece.
        for piece in free:
            near = piece.gap_to(known)[0] < 0.75 * line and abs(piece.y - known.y) < 0.28 * line
            if near and piece not in chain:
                chain.append(piece)
    return chain[len(own) :]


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
        if beside_writing or paired or (to_own < 0.8 * line and _is_in_colon(dot, dots, box, line)):
            kept.append(dot)
    return kept


def _is_in_colon(dot: Piece, dots: Sequence[Piece], box: Edges, line: float) -> bool:
    return dot.share_in(box) > 0.9 and any(
        abs(other.x - dot.x) < 0.12 * line < abs(other.y - dot.y) < 0.55 * line and other.share_in(box) > 0.9
        for other in dots
    )
