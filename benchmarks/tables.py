"""How many cells of a table the suggestion finds, in the right row and column.

    python benchmarks/tables.py [NAME...]

A cell is right where the suggested cell of the same row and column overlaps it by 0.6 or more (intersection
over union). The share is of the true cells or of the suggested table's, whichever are more, so a heading or a
preprinted column that was taken in counts against it. Exits with 1 if a table misses the target.
"""

import itertools
import sys

import cv2
import numpy as np

from benchmarks.drawn_tables import STYLES, Box, draw_table
from benchmarks.suggestions import FORMS, LEAST_OVERLAP, overlap
from templates_forms.schema import Table
from templates_forms.suggest import suggest_template
from templates_forms.suggest.shapes import Rect

TARGET = 0.95


def _cells(xs: list[float], rows: list[tuple[float, float]], slope: float = 0) -> list[list[Box]]:
    spans = list(itertools.pairwise(xs))
    return [
        [(round(a), round(y + slope * ((a + b) / 2 - xs[0])), round(b - a), round(height)) for a, b in spans]
        for y, height in rows
    ]


# Model-labelled, on each family's blank.png.
REAL = {
    "forest_site_analysis": _cells(
        [116, *np.linspace(330, 717, 11), 789, 861, 919, 992, 1063, 1137],
        [(371 + 25.2 * row, 25) for row in range(35)],
    ),
    "exam_cover": _cells([*np.linspace(259, 1251, 13)], [(1161 + 84 * row, 84) for row in range(4)], 0.009),
    "cube_scorecard": _cells([115, 206, 603, 694, 785], [(431 + 93.6 * row, 77) for row in range(5)]),
}


def share_right(truth: list[list[Box]], template: dict) -> float:
    """Of the suggested table that does best."""
    shares = [0.0]
    for table in map(Table.model_validate, template.get("tables", [])):
        cells = table.as_cells()
        found = {divmod(index, len(table.columns)): Rect(*cell.box) for index, cell in enumerate(cells)}
        right = sum(
            (row, column) in found and overlap(found[row, column], Rect(*box)) >= LEAST_OVERLAP
            for row, boxes in enumerate(truth)
            for column, box in enumerate(boxes)
        )
        shares.append(right / max(len(cells), len(truth) * len(truth[0])))
    return max(shares)


def score(name: str) -> float:
    if name in REAL:
        truth, content = REAL[name], (FORMS / name / "blank.png").read_bytes()
    else:
        drawn = draw_table(STYLES[name])
        truth, content = drawn.cells, cv2.imencode(".png", drawn.image)[1].tobytes()
    template = suggest_template(content, "blank.png")
    share = share_right(truth, template)
    print(f"{name:22} {len(truth):2} rows, {len(truth[0]):2} columns  {share:6.1%}")
    for table in template.get("tables", []):
        print(f"    {len(table['rows'])} rows: {' '.join(column['name'] for column in table['columns'])}")
    return share


def main() -> int:
    if not FORMS.is_dir():
        print(f"Skipping the real forms: there is no {FORMS} (set INKROW_SHARED_DATA).")
    names = sys.argv[1:] or [*(REAL if FORMS.is_dir() else []), *STYLES]
    return int(min([score(name) for name in names]) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
