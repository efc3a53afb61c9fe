"""Draws synthetic blanks that hold one table each, in the styles that offices print, with the right cells."""

import io
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from reportlab.pdfgen.canvas import Canvas

from templates_forms.blanks import decode_blank

Box = tuple[int, int, int, int]

MARKS = (("Subject", 480), ("Theory", 200), ("Practical", 200), ("Total", 200), ("Remarks", 280))
REGISTER = (("Name", 420), *((str(day), 60) for day in range(1, 27)))
SUBJECTS = ("English", "Physics", "History", "Biology", "Music", "Nepali", "Accounts", "Civics")


@dataclass(frozen=True)
class Style:
    columns: tuple[tuple[str, int], ...] = MARKS
    """Each heading, with its column's width."""
    rows: int = 8
    height: int = 70
    preprinted: str = ""
    """The first column: "numbers" or "subjects"."""
    group: tuple[str, int, int] | None = None
    """An upper heading, and the first and last column under it."""
    line: float = 2
    grey: float = 0
    dash: tuple[int, ...] = ()
    uprights: str = "all"
    """Or "inner" or "none"."""
    heading_tint: float = 1
    stripes: bool = False
    gap: int = 0
    """Between the rows."""
    total_row: bool = False
    landscape: bool = False
    degrees: float = 0
    """Above 0, it is also scanned: turned, blurred and noisy."""


STYLES = {
    "plain": Style(),
    "register": Style(REGISTER, rows=12, height=64, landscape=True),
    "register, two levels": Style(
        REGISTER, rows=20, height=52, landscape=True, group=("Day", 2, 27), preprinted="numbers"
    ),
    "two levels": Style(group=("Marks", 1, 3), preprinted="subjects", columns=MARKS[1:]),
    "dark heading": Style(heading_tint=0.2, preprinted="numbers"),
    "tinted and striped": Style(heading_tint=0.8, stripes=True, line=1),
    "open sides": Style(uprights="inner"),
    "dashed": Style(dash=(6, 6)),
    "pale hairlines": Style(line=1, grey=0.65, rows=30, height=48),
    "rows apart": Style(gap=22, rows=6),
    "row rules only": Style(uprights="none"),
    "total row": Style(total_row=True, preprinted="numbers"),
    "scanned askew": Style(degrees=2.1, preprinted="subjects", columns=MARKS[1:]),
    "scanned register": Style(REGISTER, rows=24, height=46, landscape=True, line=1.5, grey=0.3, degrees=0.7),
}


@dataclass(frozen=True)
class DrawnTable:
    image: np.ndarray
    cells: list[list[Box]]
    """By row and column, those that people fill in."""
    headings: list[str]


def draw_table(style: Style) -> DrawnTable:
    size = (2339, 1654) if style.landscape else (1654, 2339)
    file = io.BytesIO()
    pdf = Canvas(file, pagesize=(size[0] * 0.36, size[1] * 0.36), bottomup=False, invariant=True)
    pdf.scale(0.36, 0.36)  # From here on, in pixels at 200 dpi.

    def text(words: str, left: float, right: float, middle: float, grey: float = 0, size: int = 27) -> None:
        pdf.setFillGray(grey)
        pdf.setFont("Helvetica", size)
        pdf.drawCentredString((left + right) / 2, middle + 0.36 * size, words)

    text("RIVERSIDE SCHOOL TERM RECORD", 0, size[0], 130, size=46)
    text("Return this sheet to the school office", 0, size[0], size[1] - 60)
    first = {"numbers": [("No.", 90)], "subjects": [("Subject", 400)], "": []}[style.preprinted]
    columns = [*first, *style.columns]
    xs = list(itertools.accumulate((width for _, width in columns), initial=110))
    tops = [340 + style.gap + row * (style.height + style.gap) for row in range(style.rows)]
    _rule(pdf, style, xs, tops)
    _head(style, [heading for heading, _ in columns], xs, text)
    for row, top in enumerate(tops if first else []):
        text(
            str(row + 1) if style.preprinted == "numbers" else SUBJECTS[row], *xs[:2], top + style.height / 2
        )
    if style.total_row:
        text("Grand total", xs[0], xs[-3], tops[-1] + 1.5 * style.height)
    pdf.save()
    spans = list(itertools.pairwise(xs))[len(first) :]
    cells = [[(left, top, right - left, style.height) for left, right in spans] for top in tops]
    drawn = DrawnTable(
        decode_blank(file.getvalue(), "table.pdf")[0], cells, [name for name, _ in style.columns]
    )
    return _scanned(drawn, style.degrees) if style.degrees else drawn


def _rule(pdf: Canvas, style: Style, xs: list[int], tops: list[int]) -> None:
    bands = [(220, 120, xs, style.heading_tint)]
    bands += [
        (top, style.height, xs, 0.92 if style.stripes and row % 2 else 1) for row, top in enumerate(tops)
    ]
    if style.total_row:
        bands.append((tops[-1] + style.height, style.height, [xs[0], *xs[-3:]], 1))
    for top, height, _, tint in bands:
        pdf.setFillGray(tint)
        pdf.rect(xs[0], top, xs[-1] - xs[0], height, stroke=0, fill=1)
    pdf.setLineWidth(style.line)
    pdf.setStrokeGray(style.grey)
    pdf.setDash(list(style.dash))
    _, first, last = style.group or ("", 0, -1)
    for top, height, edges, _ in bands:
        pdf.lines([(xs[0], y, xs[-1], y) for y in (top, top + height)])
        for x in {"all": edges, "inner": edges[1:-1], "none": []}[style.uprights]:
            is_under_group = top == 220 and xs[first] < x < xs[last + 1]
            pdf.line(x, top + 60 * is_under_group, x, top + height)
    if style.group:
        pdf.line(xs[first], 280, xs[last + 1], 280)


def _head(style: Style, headings: list[str], xs: list[int], text: Callable[..., None]) -> None:
    title, first, last = style.group or ("", 0, -1)
    for place, heading in enumerate(headings):
        text(
            heading,
            xs[place],
            xs[place + 1],
            310 if first <= place <= last else 280,
            style.heading_tint < 0.5,
        )
    text(title, xs[first], xs[last + 1], 250)


def _scanned(drawn: DrawnTable, degrees: float) -> DrawnTable:
    height, width = drawn.image.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    moved = cv2.warpAffine(cv2.GaussianBlur(drawn.image, (0, 0), 0.8), turn, (width, height), borderValue=255)
    noise = np.random.default_rng(1).normal(0, 3, moved.shape)
    scan = (moved * np.linspace(0.95, 0.82, width) + 10 + noise).clip(0, 255).astype(np.uint8)

    def turned(x: int, y: int, across: int, down: int) -> Box:
        left, top = turn @ (x + across / 2, y + down / 2, 1) - (across / 2, down / 2)
        return round(left), round(top), across, down

    return DrawnTable(scan, [[turned(*cell) for cell in row] for row in drawn.cells], drawn.headings)
