"""Draws an aligned page with its fields and their readings, for finding out why a value went wrong."""

import functools
import statistics

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from templates_forms.schema import Cell, Field, Template
from worker.results import FieldResult, PageResult

_PASSED, _FLAGGED, _ANCHOR, _GROWN = "#0a7d32", "#d61f1f", "#1f5fd6", "#e08a00"

_CELL_HEIGHT, _MOST_SCALE = 64, 2.5
"""A page with lower cells than this is enlarged, so that a label fits inside each."""
_CELL_TYPE, _SMALLEST_TYPE = 18, 12
"""In pixels."""


def draw_page(aligned: np.ndarray, result: PageResult, template: Template) -> np.ndarray:
    """A BGR picture.

    Green fields passed and red ones are flagged; orange is writing outside its box; blue, anchors.
    A table's cell shows only its reading, inside itself, and an empty cell that passed shows nothing.
    """
    fields = [template.field(name) for name in result.fields]
    heights = [field.box[3] for field in fields if isinstance(field, Cell)]
    scale = min(max(1, _CELL_HEIGHT / statistics.median(heights)), _MOST_SCALE) if heights else 1
    picture = Image.fromarray(cv2.resize(aligned, None, fx=scale, fy=scale)).convert("RGB")
    pen = ImageDraw.Draw(picture)
    width = max(1, round(max(aligned.shape) / 1100))
    font = _font(round(max(picture.size) / 140 + 3))

    def outline(box: tuple[int, int, int, int], colour: str, inset: int = 0) -> None:
        x, y, across, down = (side * scale for side in box)
        pen.rectangle((x + inset, y + inset, x + across - inset, y + down - inset), None, colour, width)

    for anchor in template.anchors:
        if anchor.page == result.template_page:
            outline(anchor.box, _ANCHOR)
    for field, reading in zip(fields, result.fields.values(), strict=True):
        outline(reading.box or field.box, _GROWN, inset=isinstance(field, Cell))
    # Each layer is finished first, or the next cell's outline would run through this cell's label.
    for field, reading in zip(fields, result.fields.values(), strict=True):
        for box in [option.box for option in field.options] or [field.box]:
            outline(box, _colour(reading), inset=isinstance(field, Cell))
    for field, reading in zip(fields, result.fields.values(), strict=True):
        x, y, across, _ = (side * scale for side in field.box)
        if not isinstance(field, Cell):
            corner = (x, max(y, font.getbbox("Ag")[3]))
            label = _label(field, reading)
            pen.text(corner, label, _colour(reading), font, "ld", stroke_width=2, stroke_fill="white")
        elif reading.text or reading.needs_review:
            label, small = _fitted(_shown(reading.text) or "?", across - 2 * width - 2)
            corner = (x + width + 1, y + width + 1)
            pen.rectangle(pen.textbbox(corner, label, small, "lt"), "white")
            pen.text(corner, label, _colour(reading), small, "lt")
    return cv2.cvtColor(np.asarray(picture), cv2.COLOR_RGB2BGR)


def _colour(reading: FieldResult) -> str:
    return _FLAGGED if reading.needs_review else _PASSED


def _shown(text: str) -> str:
    """Pillow's own font has Latin letters only."""
    return " ".join(text.split()) if text.isascii() else f"({len(text)} characters)"


def _label(field: Field, reading: FieldResult) -> str:
    text = _shown(reading.text)
    return text if field.type == "checkbox" else f"{field.name}: {text} ({reading.confidence:.2f})"


def _fitted(text: str, room: float) -> tuple[str, ImageFont.FreeTypeFont | ImageFont.ImageFont]:
    """In smaller type if it is too long, and cut short only if that is not enough."""
    size = int(_CELL_TYPE * min(1, room / max(1, _font(_CELL_TYPE).getlength(text))))
    font = _font(max(size, _SMALLEST_TYPE))
    while len(text) > 3 and font.getlength(text) > room + 1:
        text = text[:-3] + ".."
    return text, font


@functools.cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)
