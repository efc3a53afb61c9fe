"""A table's cell among what gives it its meaning: the heading above it, and the start of its row."""

import cv2
import numpy as np

from templates_forms.schema import Cell, Template
from templates_forms.schema.tables import cell_name

# All in heights of the cell's row.
HEADING_HEIGHT = 2.5
ROW_LABEL_WIDTH = 7
"""Columns that are printed, such as the subjects of a mark sheet, lie left of the first one that is read."""
FIRST_COLUMN_WIDTH = 6
NEIGHBOURS = 3
MARGIN = 0.3
GAP_PIXELS, GAP_GREY = 8, 200
RING_COLOUR = (200, 90, 20)

Span = tuple[int, int]


def cell_in_its_table(page: np.ndarray, template: Template, cell: Cell) -> np.ndarray:
    """Strips of the aligned page, set together where they are far apart, with the cell ringed. In BGR."""
    [table] = [each for each in template.tables if each.name == cell.table]
    first = min(table.columns, key=lambda column: column.x)
    x, y, width, height = cell.box
    top = template.field(cell_name(cell.table, 1, cell.column.name)).box[1] - cell.column.top
    unit = table.rows[cell.row - 1][1]
    start = first.x - ROW_LABEL_WIDTH * unit, first.x + min(first.width, FIRST_COLUMN_WIDTH * unit)
    across = _spans(start, (x - NEIGHBOURS * unit, x + width + NEIGHBOURS * unit))
    down = _spans((top - HEADING_HEIGHT * unit, top + 2), (y - MARGIN * unit, y + height + MARGIN * unit))

    ringed = cv2.cvtColor(page, cv2.COLOR_GRAY2BGR) if page.ndim == 2 else page.copy()
    cv2.rectangle(ringed, (x - 3, y - 3), (x + width + 3, y + height + 3), RING_COLOUR, max(2, unit // 16))
    return _cut(_cut(ringed, down, axis=0), across, axis=1)


def _spans(first: tuple[float, float], second: tuple[float, float]) -> list[Span]:
    (start, end), (next_start, last) = (
        (max(0, round(low)), max(0, round(high))) for low, high in (first, second)
    )
    return (
        [(min(start, next_start), max(end, last))]
        if next_start <= end
        else [(start, end), (next_start, last)]
    )


def _cut(image: np.ndarray, spans: list[Span], axis: int) -> np.ndarray:
    strips = [np.moveaxis(image, axis, 0)[start:end] for start, end in spans]
    gap = np.full((GAP_PIXELS, *strips[0].shape[1:]), GAP_GREY, np.uint8)
    joined = np.concatenate([strips[0], gap, strips[1]]) if len(strips) > 1 else strips[0]
    return np.ascontiguousarray(np.moveaxis(joined, 0, axis))
