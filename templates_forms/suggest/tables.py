"""Decides which grids are tables to fill in, and gives each its rows and its named, typed columns."""

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from templates_forms.suggest.cell_print import read_cells
from templates_forms.suggest.combs import NARROWEST, WIDEST, count_cells
from templates_forms.suggest.devanagari import DevanagariReader
from templates_forms.suggest.grids import Grid, Span, find_grids, print_in
from templates_forms.suggest.headings import Heading, counted_on, find_headings
from templates_forms.suggest.layers import Layers
from templates_forms.suggest.naming import likely_options
from templates_forms.suggest.rules import Band, find_bands, rule_mask
from templates_forms.suggest.shapes import Rect, Space

PREPRINTED = 0.7
"""A column with print in this share of its rows is not there to be filled in."""


@dataclass(frozen=True)
class FoundColumn:
    label: str
    cell: Rect
    """Its cell in the first row, as if the table were level."""
    keys: dict[str, Any]
    boxes: list[Rect] = field(default_factory=list)
    """The check boxes that are printed in that cell."""


@dataclass(frozen=True)
class FoundTable:
    rows: list[Rect]
    row_labels: list[str]
    columns: list[FoundColumn]
    tilt: float
    covered: list[Rect]
    """Its rows and headings, in which no further fields are to be suggested."""

    def inside(self, outline: Rect) -> "FoundTable":
        """With only the rows and columns whose middles lie in the outline."""
        kept = [index for index, row in enumerate(self.rows) if outline.y <= row.centre_y <= outline.bottom]
        return replace(
            self,
            rows=[self.rows[index] for index in kept],
            row_labels=[self.row_labels[index] for index in kept if self.row_labels],
            columns=[each for each in self.columns if outline.x <= each.cell.centre_x <= outline.right],
        )


def find_tables(
    layers: Layers, checkboxes: list[Rect], devanagari: DevanagariReader | None, asked_for: bool = False
) -> list[FoundTable]:
    """With `asked_for`, a person has said that there is a table, so a grid needs no headings to count."""
    mask = rule_mask(layers)
    bands = find_bands(layers, mask)
    tables = []
    earlier: list[tuple[Rect, Heading]] = []
    for grid in find_grids(layers, bands, mask):
        for body, printed in _bodies(layers, grid, checkboxes):
            headings = find_headings(layers, bands, body.rows[0], body.columns)
            if not any(heading.own for heading in headings):
                headings = [
                    _heading_of(body.rows[0].cell(*span), earlier, layers.unit) for span in body.columns
                ]
            earlier += zip((body.rows[-1].cell(*span) for span in body.columns), headings, strict=True)
            if asked_for or _is_table(body, headings, printed, layers.unit):
                tables.append(_table(layers, body, headings, printed, checkboxes, devanagari))
    return tables


def _heading_of(cell: Rect, earlier: list[tuple[Rect, Heading]], unit: float) -> Heading:
    """A column that goes on below another table, or below a subheading, keeps the heading that it had."""
    for last, heading in reversed(earlier):
        is_flush = max(abs(last.x - cell.x), abs(last.right - cell.right)) < 0.5 * unit
        if is_flush and -unit < cell.y - last.bottom < 4 * unit:
            return heading
    return Heading(None)


def _bodies(layers: Layers, grid: Grid, checkboxes: list[Rect]) -> list[tuple[Grid, list[bool]]]:
    """Each run of rows between headings or totals, and for each column whether it is preprinted there."""

    def is_printed(cell: Rect) -> bool:
        return print_in(layers, cell) is not None and not any(_is_inside(box, cell) for box in checkboxes)

    printed = np.array([[is_printed(row.cell(*span)) for span in grid.columns] for row in grid.rows])
    is_heading = printed.mean(axis=1) > max(0.5, float(np.median(printed.mean(axis=1))))
    bodies = []
    for heading, group in itertools.groupby(range(len(grid.rows)), lambda index: is_heading[index]):
        chosen = list(group)
        preprinted = printed[chosen].mean(axis=0) >= PREPRINTED
        # A last row with a caption of its own holds totals, which become fields.
        if len(chosen) > 2 and (printed[chosen[-1]] & ~printed[chosen[:-1]].any(axis=0)).any():
            chosen.pop()
        if not heading and len(chosen) > 1 and not preprinted.all():
            bodies.append((Grid([grid.rows[index] for index in chosen], grid.columns), preprinted.tolist()))
    return bodies


def _is_inside(box: Rect, cell: Rect) -> bool:
    return cell.holds(box) and box.width < 0.85 * cell.width and box.height < 0.92 * cell.height


def _is_table(body: Grid, headings: list[Heading], printed: list[bool], unit: float) -> bool:
    """Stacked combs, check boxes, and captions with a box beside each are grids too."""
    free = [index for index, is_printed in enumerate(printed) if not is_printed]
    headed = len({headings[index].own for index in free} - {None})
    if len(body.rows) == 2 and body.rows[1].box.y - body.rows[0].box.bottom > 0.3 * unit:
        return False
    if len(free) == 1:
        return len(body.columns) > 1 and len(body.rows) > 2 and all(heading.own for heading in headings)
    if headed > len(free) / 2:
        return True
    cells = [body.rows[0].cell(*body.columns[index]) for index in free]
    has_captions = sum(printed) > 1 and any(printed[free[0] :])
    is_comb = all(_is_comb_cell(cell, cells[0]) or cell.width < 2.3 * unit for cell in cells)
    return len(body.rows) > 2 and not has_captions and not is_comb


def _is_comb_cell(cell: Rect, first: Rect) -> bool:
    return (
        NARROWEST <= cell.width / cell.height <= WIDEST and abs(cell.width - first.width) <= 0.15 * cell.width
    )


def _table(
    layers: Layers,
    body: Grid,
    headings: list[Heading],
    printed: list[bool],
    checkboxes: list[Rect],
    devanagari: DevanagariReader | None,
) -> FoundTable:
    free = [index for index, is_printed in enumerate(printed) if not is_printed]
    heading_cells = [cell for heading in headings for cell in heading if cell]
    spans = [span for span, is_printed in zip(body.columns, printed, strict=True) if is_printed]
    widest = sorted(spans, key=lambda span: span[0] - span[1])[:1]
    row_heads = [row.cell(*span) for span in widest for row in body.rows]
    texts = read_cells(layers, heading_cells + row_heads, devanagari)
    own = counted_on([texts[heading.own] if heading.own else "" for heading in headings])
    groups = [texts[heading.group] if heading.group else "" for heading in headings]
    left, right = body.columns[free[0]][0], body.columns[free[-1]][1]
    rows = [row.cell(left, right) for row in body.rows]
    columns = []
    for _, run in itertools.groupby(free, lambda index: headings[index].own or index):
        indices = list(run)
        label = f"{groups[indices[0]]} {own[indices[0]]}".strip(" :,;_-*")
        for span, cells in _combs_joined([body.columns[index] for index in indices], body.rows[0]):
            cells = cells or _comb_cells(layers, [row.cell(*span) for row in body.rows])
            columns.append(_column(layers, label, body.rows[0].cell(*span), rows[0], cells, checkboxes))
    tilt = math.degrees(math.atan(np.median([row.slope for row in body.rows])))
    covered = [row.cell(body.columns[0][0], body.columns[-1][1]) for row in body.rows]
    row_labels = _row_labels([texts[cell] for cell in row_heads])
    return FoundTable(rows, row_labels, columns, tilt, covered + heading_cells)


def _combs_joined(spans: list[Span], row: Band) -> list[tuple[Span, int | None]]:
    """Small, equal cells under one heading are the boxes of one comb."""
    cells = [row.cell(*span) for span in spans]
    if len(cells) > 1 and all(_is_comb_cell(cell, cells[0]) for cell in cells):
        return [((spans[0][0], spans[-1][1]), len(spans))]
    return [(span, None) for span in spans]


def _comb_cells(layers: Layers, cells: list[Rect]) -> int | None:
    """A column is a comb only if its first and last row agree: specks can look like a comb's ticks."""
    count = count_cells(layers, cells[0])
    return count if count and count == count_cells(layers, cells[-1]) else None


def _column(
    layers: Layers, label: str, cell: Rect, row: Rect, cells: int | None, checkboxes: list[Rect]
) -> FoundColumn:
    level = cell._replace(y=row.y)
    if boxes := sorted(box for box in checkboxes if _is_inside(box, cell)):
        boxes = [box._replace(y=box.y + level.y - cell.y) for box in boxes]
        return FoundColumn(label, level, {"type": "choice" if boxes[1:] else "checkbox"}, boxes)
    keys = likely_options(Space("cell", cell, cells=cells), label, layers.unit)
    return FoundColumn(label, level, keys)


def _row_labels(labels: list[str]) -> list[str]:
    """The words of a preprinted column, unless some are unread, it counts the rows or it repeats itself."""
    counts = sum(label.strip(".)").isdecimal() for label in labels) > len(labels) / 2
    return labels if all(labels) and not counts and len(set(labels)) == len(labels) else []
