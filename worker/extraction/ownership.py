"""Which connected components of writing are a field's.

Strokes that leave its box stay with it, and a neighbour's stay out.
"""

import dataclasses
import itertools
import statistics
from collections.abc import Sequence

import numpy as np

from worker.extraction.settings import OWNERSHIP
from worker.imaging.components import Component
from worker.imaging.geometry import Box


@dataclasses.dataclass
class Claim:
    own: list[Component]
    shared: bool = False
    """Writing lies as much in a neighbour's place as in this field."""
    crowded: bool = False
    """The writing meets a neighbour's with no gap, as when one word runs through both."""
    left_over: bool = False
    """A stroke lies well inside the box that is neither the field's nor plainly a neighbour's."""


def claim_components(
    components: Sequence[Component], box: Box[int], rivals: Sequence[Box[int]], line: float
) -> Claim:
    """The components that belong to the field in `box`.

    `rivals` are other fields, and `line` is a line's height.
    """
    left, top, right, bottom = box.edges
    wholes = [component for component in components if component.size >= OWNERSHIP.dot * line]
    strokes = [part for whole in wholes for part in _parted_at_walls(whole, box, rivals, line)]
    dots = [component for component in components if component.size < OWNERSHIP.dot * line]
    # Letters that lie well within the box's rows show where the line of writing runs.
    settled = [
        component
        for component in strokes
        if component.top >= top - 0.1 * line
        and component.bottom <= bottom + 0.2 * line
        and top + 0.2 * line < component.y < bottom
    ]

    claim = Claim([])
    others: list[Component] = []
    cut_off: list[Component] = []
    for whole in strokes:
        parts = [whole] if whole in settled else _part_in_line(whole, box, settled, strokes, line)
        if parts != [whole]:
            cut_off += parts
        if not parts:
            others.append(whole)
        for component in parts:
            within = component.fraction_in(Box(left, component.top, box.width, component.height))
            in_rival = _fraction_beside(component, box, rivals) if within < 1 else 0
            (claim.own if within > max(in_rival, OWNERSHIP.least_within) else others).append(component)

    beside = [component for component in others if top - 0.15 * line <= component.y < bottom + 0.15 * line]
    free = [component for component in beside if all(component.fraction_in(rival) < 0.5 for rival in rivals)]
    followed = _follow_line(
        claim.own, [component for component in free if component.height < bottom - top + 0.5 * line], line
    )
    others = [component for component in others if component not in followed]
    claim.own += followed
    claim.shared = any(
        component.width * min(component.fraction_in(box), _fraction_beside(component, box, rivals))
        > OWNERSHIP.shared * line
        for component in wholes
        if component.left < left or component.right > right
    )
    # With nothing but what was cut from another line, it may all be that line's descenders.
    claim.shared |= bool(claim.own) and all(component in cut_off for component in claim.own)
    claim.crowded = any(
        component.gap_to(own)[0] < OWNERSHIP.crowded * line and component.gap_to(own)[1] == 0
        for component in beside
        if component not in free and not left < component.x < right
        for own in claim.own
    )
    if not claim.own:
        # Writing that all but missed its box may be this field's or not. It must not pass as an empty field.
        strays = [
            component
            for component in others
            if component.size > 0.3 * line
            and component.fraction_in(box) > max([0.3, *map(component.fraction_in, rivals)])
        ]
        near = [
            component for component in others if any(component.gap_to(stray)[0] < line for stray in strays)
        ]
        inside = sum(component.area * component.fraction_in(box) for component in strays)
        if inside > max(0.05 * line**2, 0.15 * sum(component.area for component in near)):
            claim.own, claim.shared = strays, True
    unclaimed = [component for component in others if component not in claim.own]
    claim.left_over = any(_is_left_over(component, box, line, bool(claim.own)) for component in unclaimed)
    claim.own += _own_dots(dots, claim.own, others, box, line)
    return claim


def _parted_at_walls(
    component: Component, box: Box[int], rivals: Sequence[Box[int]], line: float
) -> list[Component]:
    """Entries that a stroke joins across cells are cut apart, so that each cell keeps its own."""
    if box.left <= component.left and component.right <= box.right:
        return [component]

    def holds_character(cell: Box[int]) -> bool:
        parts = component.cut(cell)
        return any(
            part.width > min(OWNERSHIP.character_width * line, 0.5 * cell.width)
            and part.height > OWNERSHIP.character_height * line
            for part in parts
        )

    cells = [rival for rival in rivals if _in_same_row(rival, box) and holds_character(rival)]
    if not cells or not holds_character(box):
        return [component]
    walls = [component.left, component.right]
    if any(cell.left < box.left for cell in cells):
        walls.append(_thinnest_near(component, box.left, line))
    if any(cell.right > box.right for cell in cells):
        walls.append(_thinnest_near(component, box.right, line))
    return [
        part
        for start, end in itertools.pairwise(sorted(walls))
        for part in component.cut(Box.between(start, component.top, end, component.bottom))
    ]


def _thinnest_near(component: Component, wall: int, line: float) -> int:
    columns = np.arange(component.left, component.right)
    cost = component.mask.sum(axis=0) + 0.3 * np.abs(columns - wall)
    return int(columns[np.where(np.abs(columns - wall) < OWNERSHIP.cut_reach * line, cost, np.inf).argmin()])


def _is_left_over(component: Component, box: Box[int], line: float, written: bool) -> bool:
    """The tails of the neighbours reach into a box, but not far, and they leave most of themselves behind."""
    if not component.box.overlap(box):
        return False
    if written:
        return (
            component.height > OWNERSHIP.left_over * line
            and component.fraction_in(box) > OWNERSHIP.left_over_within
        )
    inside = component.cut(box)
    middle = box.widened(-0.15 * line, -min(0.3 * line, 0.3 * box.height)).within(box)
    return any(
        part.fraction_in(middle) > 0.25
        and (part.height > OWNERSHIP.left_over_height * line or part.width > OWNERSHIP.left_over_width * line)
        for part in inside
    )


def _in_same_row(rival: Box[int], box: Box[int]) -> bool:
    return min(rival.bottom, box.bottom) - max(rival.top, box.top) > 0.5 * min(rival.height, box.height)


def _fraction_beside(component: Component, box: Box[int], rivals: Sequence[Box[int]]) -> float:
    """The most of the component that lies in the columns of one rival in the same row."""
    return max(
        (
            component.fraction_in(Box(rival.left, component.top, rival.width, component.height))
            for rival in rivals
            if _in_same_row(rival, box)
        ),
        default=0,
    )


def _part_in_line(
    component: Component,
    box: Box[int],
    settled: Sequence[Component],
    strokes: Sequence[Component],
    line: float,
) -> list[Component]:
    """What the field keeps of a component that sticks out above or below: all, none or a part.

    A descender may outweigh its letter, so a component goes by which line's letters it stands among.
    """
    top, bottom = box.top, box.bottom
    if component.bottom <= top + 0.1 * line or component.top >= bottom:
        return []
    mates = [other for other in settled if component.gap_to(other)[0] < OWNERSHIP.mates * line]
    if mates:
        highest, lowest = min(other.y for other in mates), max(other.y for other in mates)
        level = statistics.median(other.y for other in mates)
        if lowest - highest > 0.7 * line:
            level = highest if component.y < level else lowest
    else:
        level = min(max(component.y, top + 0.55 * line), bottom - 0.2 * line)

    near = [
        other
        for other in strokes
        if other is not component and component.gap_to(other)[0] < OWNERSHIP.mates * line
    ]
    over = [other.y for other in near if other.y < top and other.bottom < level - 0.2 * line]
    under = [other for other in near if other.y > bottom and other.top > level + 0.3 * line]
    if over:
        from_above = component.top < statistics.median(over) + (0 if mates else 0.2 * line)
    else:
        from_above = component.top < top - 0.5 * line and component.height > bottom - top + 0.7 * line
    to_below = bool(under) and component.bottom > statistics.median(other.y for other in under)
    if not from_above and not to_below:
        among_mates = component.top < level + (0.05 if under else 0.2) * line and component.bottom > level
        in_line = (
            (among_mates or top + 0.3 * line <= component.y < bottom)
            if mates
            else top <= component.y < bottom
        )
        return [component] if in_line else []
    if not component.top < level < component.bottom:
        return []

    upper = max(top, min((other.top for other in mates), default=top)) if from_above else component.top
    lower = (
        max(bottom, round(statistics.median(other.top for other in under))) if to_below else component.bottom
    )
    least = 0.5 * statistics.median(other.area for other in mates) if mates else 0.45 * component.area
    return [
        part
        for part in component.cut(Box.between(component.left, upper, component.right, lower))
        if part.top < level and part.bottom > level + 0.1 * line and (part.area > least or not from_above)
    ]


def _follow_line(own: Sequence[Component], free: Sequence[Component], line: float) -> list[Component]:
    """The free components that carry the writing on past the box's end, or drift a little out of it."""
    chain = list(own)
    for known in chain:  # The list grows as it is walked, so the line is followed step by step.
        for component in free:
            near = (
                component.gap_to(known)[0] < OWNERSHIP.word_gap * line
                and abs(component.y - known.y) < OWNERSHIP.drift * line
            )
            if near and component not in chain:
                chain.append(component)
    return chain[len(own) :]


def _own_dots(
    dots: Sequence[Component],
    own: Sequence[Component],
    others: Sequence[Component],
    box: Box[int],
    line: float,
) -> list[Component]:
    """Points, commas and accents go with the nearest writing. Far from any they are specks, unless paired."""

    def distance(dot: Component, components: Sequence[Component]) -> float:
        gaps = (dot.gap_to(component) for component in components if component is not dot)
        return min((0.5 * across + down for across, down in gaps), default=np.inf)

    ticks = [dot for dot in dots if dot.size >= 0.1 * line and dot.fraction_in(box) > 0.9]
    kept = []
    for dot in dots:
        if not box.top - 0.35 * line < dot.y < box.bottom + 0.2 * line:
            continue
        to_own, to_others = distance(dot, own), distance(dot, others)
        well_inside = box.top + 0.25 * line < dot.y < box.bottom and box.left < dot.x < box.right
        beside_writing = to_own < OWNERSHIP.dot_reach * line and (to_own < to_others or well_inside)
        paired = (
            dot in ticks
            and distance(dot, ticks) < OWNERSHIP.paired * line
            and (well_inside or to_others > 0.2 * line)
        )
        if (
            beside_writing
            or paired
            or (to_own < OWNERSHIP.colon_reach * line and _is_in_colon(dot, dots, box, line))
        ):
            kept.append(dot)
    return kept


def _is_in_colon(dot: Component, dots: Sequence[Component], box: Box[int], line: float) -> bool:
    return dot.fraction_in(box) > 0.9 and any(
        abs(other.x - dot.x) < 0.12 * line < abs(other.y - dot.y) < 0.55 * line
        and other.fraction_in(box) > 0.9
        for other in dots
    )
