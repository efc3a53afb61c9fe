"""Finds combs: rows of equal cells, and boxes or lines with faint dividers or ticks."""

from functools import reduce

import numpy as np

from templates_forms.suggest.layers import Layers
from templates_forms.suggest.shapes import Rect, Space, runs

NARROWEST, WIDEST = 0.42, 1.35
"""A cell for one character, as width over height."""


def join_cells(cells: list[Rect], unit: float) -> tuple[list[Space], list[Rect]]:
    """The combs among empty cells, and the cells that stand alone."""
    rows: list[list[Rect]] = []
    for cell in sorted(cells):
        row = next((row for row in rows if _continues(row[-1], cell, unit)), None)
        if row is None:
            rows.append([cell])
        else:
            row.append(cell)
    combs = [Space("box", reduce(Rect.joined, row), cells=len(row)) for row in rows if len(row) > 1]
    return combs, [row[0] for row in rows if len(row) == 1]


def _continues(last: Rect, cell: Rect, unit: float) -> bool:
    return (
        abs(last.y - cell.y) <= 0.15 * cell.height
        and -4 <= cell.x - last.right <= 0.3 * cell.width
        and abs(last.height - cell.height) <= 0.12 * cell.height
        and abs(last.width - cell.width) <= 0.15 * cell.width
        and NARROWEST <= cell.width / cell.height <= WIDEST
        and cell.height >= 1.2 * unit
    )


def count_cells(layers: Layers, box: Rect) -> int | None:
    """The number of cells that the dividers inside a box stand for.

    Hairline dividers often drop out in part, so this takes the coarsest even grid that explains
    all those that are left. Ticks rise from the bottom, so it looks there.
    """
    margin = max(3, round(0.2 * layers.unit))
    depth = max(4, round(0.25 * box.height))
    strip = Rect(box.x + margin, box.bottom - margin - depth, box.width - 2 * margin, depth)
    darkness = strip.crop(layers.darkness)
    if darkness.size == 0:
        return None
    profile = darkness.mean(axis=0)
    found = runs(profile > 2 * np.median(profile) + 6)
    if not found or any(end - start > 0.3 * layers.unit for start, end in found):
        return None
    dividers = np.array([margin + (start + end) / 2 for start, end in found])
    fewest = max(2, int(np.ceil(box.width / (WIDEST * box.height))))
    for count in range(fewest, int(box.width / (NARROWEST * box.height)) + 1):
        pitch = box.width / count
        miss = np.abs(dividers - np.rint(dividers / pitch) * pitch)
        if miss.max() <= max(2.5, 0.08 * pitch) and len(dividers) >= (count - 1) / 3:
            return count
    return None
