"""Gathers the bands between a page's rules into grids: rows that share their dividers."""

import itertools
from dataclasses import dataclass
from functools import reduce

import cv2
import numpy as np

from templates_forms.suggest.layers import Layers, blobs
from templates_forms.suggest.rules import Band
from templates_forms.suggest.shapes import Rect, runs

PALEST_PRINT = 45
"""Grey levels below the ground."""

# In units.
SAME_EDGE, SAME_END = 0.45, 2.0
WIDEST_ROW_GAP = 2.5
NARROWEST_COLUMN = 0.8
BETWEEN_HEADINGS = 2.0

Span = tuple[float, float]
"""The left and right edge of a column."""


@dataclass(frozen=True)
class Grid:
    rows: list[Band]
    columns: list[Span]


def print_in(layers: Layers, cell: Rect) -> Rect | None:
    """Around what is printed in a cell, apart from its rules and dust. A dark cell is all print."""
    unit = layers.unit
    inner = cell.grown(-max(3, round(0.2 * unit)))
    if min(inner.width, inner.height) < 2 or not inner.crop(layers.ground).size:
        return None
    if np.median(inner.crop(layers.ground)) < 0.6 * layers.paper:
        return inner
    parts = [
        part
        for part in blobs(inner.crop(layers.darkness) > PALEST_PRINT)
        if part.height > 0.27 * unit and part.width > 0.08 * unit and not _is_rule_in(part, inner, unit)
    ]
    if not parts:
        return None
    whole = reduce(Rect.joined, parts)
    return whole._replace(x=whole.x + inner.x, y=whole.y + inner.y)


def _is_rule_in(part: Rect, cell: Rect, unit: float) -> bool:
    """The remains of a rule, or a comb's tick, reach in from the cell's rim."""
    at_rim = part.x == 0 or part.y == 0 or part.right == cell.width or part.bottom == cell.height
    return at_rim and min(part.width, part.height) < 0.3 * unit


def find_grids(layers: Layers, bands: list[Band], mask: np.ndarray) -> list[Grid]:
    """`mask` holds the page's horizontal rules."""
    stacks: list[list[Band]] = []
    for band in bands:
        stack = next((stack for stack in reversed(stacks) if _continues(layers, stack, band)), None)
        if stack is None:
            stacks.append([band])
        else:
            stack.append(band)
    grids = []
    for rows in (stack for stack in stacks if len(stack) > 1):
        edges = _shared_edges(rows, layers.unit)
        if len(edges) == 2:
            edges = _edges_from_headings(layers, rows)
        grids += [Grid(rows, columns) for columns in _side_by_side(rows, edges, mask, layers.unit)]
    return grids


def _continues(layers: Layers, stack: list[Band], band: Band) -> bool:
    unit, last, box = layers.unit, stack[-1].box, band.box
    gap = box.y - last.bottom
    if not -0.5 * unit < gap < WIDEST_ROW_GAP * unit:
        return False
    if max(abs(box.x - last.x), abs(box.right - last.right)) > SAME_END * unit:
        return False
    if gap > 0.8 * unit and print_in(layers, Rect(box.x, last.bottom, box.width, gap)):
        return False
    # Any of the last rows may vouch for it, since a faint divider drops out here and there.
    return any(_likeness(row.dividers, band.dividers, unit) > 0.65 for row in stack[-3:])


def _likeness(first: list[float], second: list[float], unit: float) -> float:
    if not first or not second:
        return float(first == second)
    near = np.abs(np.subtract.outer(first, second)) < SAME_EDGE * unit
    return float(min(near.any(axis=0).mean(), near.any(axis=1).mean()))


def _shared_edges(rows: list[Band], unit: float) -> list[float]:
    xs = np.sort([x for row in rows for x in row.dividers])
    clusters = np.split(xs, np.flatnonzero(np.diff(xs) > 0.3 * unit) + 1)
    inner = [float(np.median(cluster)) for cluster in clusters if len(cluster) >= len(rows) / 2]
    ends = np.median([(row.box.x + 1, row.box.right - 1) for row in rows], axis=0).tolist()
    return [ends[0], *inner, ends[1]]


def _edges_from_headings(layers: Layers, rows: list[Band]) -> list[float]:
    """Where only the rows are ruled, three or more headings that stand well apart give the columns."""
    unit, first = layers.unit, rows[0].box
    if len(rows) < 4 or np.ptp([(row.box.x, row.box.right) for row in rows], axis=0).max() > 0.8 * unit:
        return []
    heading = first if print_in(layers, first) else first._replace(y=first.y - first.height)
    strip = (heading.grown(-round(0.25 * unit)).crop(layers.darkness) > PALEST_PRINT).astype(np.uint8)
    if not strip.size:
        return []
    reach = np.ones((1, int(BETWEEN_HEADINGS * unit) | 1), np.uint8)
    taken = cv2.morphologyEx(np.pad(strip.max(axis=0), reach.size)[None], cv2.MORPH_CLOSE, reach)[0]
    words = np.array(runs(taken)) + first.x + 0.25 * unit - reach.size
    if len(words) < 3:
        return []
    if words[0, 0] - first.x < 1.2 * unit:  # They are set flush left.
        return [first.x, *(words[1:, 0] - (words[0, 0] - first.x)).tolist(), first.right]
    edges = [float(first.x)]
    for (start, end), (following, _) in itertools.pairwise(words.tolist()):
        edges.append(min(max(start + end - edges[-1], end), following))
    return [*edges, first.right]


def _side_by_side(rows: list[Band], edges: list[float], mask: np.ndarray, unit: float) -> list[list[Span]]:
    """The columns of each table. No rules cross the gutter between two tables."""

    def is_ruled(span: Span) -> bool:
        feet = (row.cell(*span).sides(round(0.3 * unit))[1] for row in rows)
        return bool(np.mean([foot.crop(mask).any(axis=0).mean() for foot in feet]) > 0.6)

    spans = [span for span in itertools.pairwise(edges) if span[1] - span[0] >= NARROWEST_COLUMN * unit]
    return [list(group) for ruled, group in itertools.groupby(spans, is_ruled) if ruled]
