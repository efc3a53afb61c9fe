"""Finds the headings of a grid's columns, on one level or two."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from templates_forms.suggest.grids import Span, print_in
from templates_forms.suggest.layers import Layers
from templates_forms.suggest.rules import Band
from templates_forms.suggest.shapes import Rect

WIDEST_GAP = 1.1
"""In units."""


class Heading(NamedTuple):
    own: Rect | None
    """The cell right above the column, if something is printed in it."""
    group: Rect | None = None
    """A cell above that one, which spans several columns."""


def find_headings(layers: Layers, bands: list[Band], first: Band, columns: list[Span]) -> list[Heading]:
    """`first` is the first row that people fill in."""
    unit = layers.unit
    cells = [first.cell(*span) for span in columns]
    own = [_own_heading(layers, bands, cell, cells) for cell in cells]
    heights = [cell.height for cell in own if cell]

    def group_over(cell: Rect | None) -> Rect | None:
        # A heading as tall as two levels has nothing above it.
        if cell is None or (cell.height > 1.4 * min(heights)):
            return None
        group = _cell_above(bands, cell, unit)
        if group is None or not 1.4 * cell.width < group.width < 0.97 * first.box.width:
            return None
        is_flush = all(np.abs(np.subtract(columns, x)).min() < 0.5 * unit for x in (group.x, group.right))
        return group if is_flush and print_in(layers, group) else None

    return [Heading(cell, group_over(cell)) for cell in own]


def _own_heading(layers: Layers, bands: list[Band], column: Rect, columns: list[Rect]) -> Rect | None:
    above = _cell_above(bands, column, layers.unit)
    spanned = [other for other in columns if above and above.x < other.centre_x < above.right]
    # One wide cell may hold a heading for each column under it, with no lines between them.
    is_divided = len(spanned) == len(columns) or all(_print_above(layers, other, above) for other in spanned)
    if above is None or (len(spanned) > 1 and is_divided):
        return _print_above(layers, column, above)
    return above if print_in(layers, above) else None


def _cell_above(bands: list[Band], cell: Rect, unit: float) -> Rect | None:
    for band in reversed(bands):
        # A double rule or a gap may part the headings from the rows.
        if band.box.x < cell.centre_x < band.box.right and (
            band.dividers or band.box.height > WIDEST_GAP * unit
        ):
            left = max(x for x in band.edges if x <= cell.centre_x)
            above = band.cell(left, min(x for x in band.edges if x > cell.centre_x))
            if -0.5 * unit < cell.y - above.bottom < WIDEST_GAP * unit:
                return above
    return None


def _print_above(layers: Layers, column: Rect, band: Rect | None) -> Rect | None:
    """For headings with no cells of their own: over a bare table, or in one undivided band."""
    above = column._replace(y=column.y - round(2.8 * layers.unit), height=round(2.8 * layers.unit))
    if band and band.height < 2 * above.height:
        above = column._replace(y=band.y, height=band.height)
    found = print_in(layers, above)
    # Words that run across the column's edge are a title or an instruction.
    rim = max(3, round(0.2 * layers.unit))
    if (
        found
        and found.height < above.height - 2 * rim
        and (found.x <= above.x + rim or found.right >= above.right - rim)
    ):
        return None
    return above if found else None


def counted_on(texts: list[str]) -> list[str]:
    """Lone digits are read badly, so where many of the texts count up by one, those between follow suit."""
    starts = Counter(
        int(text) - place for place, text in enumerate(texts) if text.isdecimal() and len(text) < 5
    )
    for start, votes in starts.most_common(1):
        agreeing = [
            place for place, text in enumerate(texts) if text.isdecimal() and int(text[:5]) == start + place
        ]
        first, last = agreeing[0], agreeing[-1]
        if votes < 3 or votes < (last - first) / 3:
            break
        while first > 0 and start + first > 1 and len(texts[first - 1]) <= 2:
            first -= 1
        while last + 1 < len(texts) and len(texts[last + 1]) <= 2 and not texts[last + 1].isalpha():
            last += 1
        return [
            str(start + place) if first <= place <= last and len(text) <= 3 else text
            for place, text in enumerate(texts)
        ]
    return texts
