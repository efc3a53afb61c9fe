"""Draws an aligned page with its fields and their readings, for finding out why a value went wrong."""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from templates_forms.schema import Template
from worker.results import PageResult

_PASSED, _FLAGGED, _ANCHOR, _GROWN = "#0a7d32", "#d61f1f", "#1f5fd6", "#e08a00"


def draw_page(aligned: np.ndarray, result: PageResult, template: Template) -> np.ndarray:
    """A BGR picture.

    Green fields passed and red ones are flagged; orange is writing outside its box; blue, anchors.
    """
    picture = Image.fromarray(aligned).convert("RGB")
    pen = ImageDraw.Draw(picture)
    width = max(1, round(max(picture.size) / 1100))
    font = ImageFont.load_default(max(picture.size) / 140 + 3)

    def outline(box: tuple[int, int, int, int], colour: str) -> None:
        pen.rectangle((box[0], box[1], box[0] + box[2], box[1] + box[3]), outline=colour, width=width)

    for anchor in template.anchors:
        if anchor.page == result.template_page:
            outline(anchor.box, _ANCHOR)
    for name, reading in result.fields.items():
        field = template.field(name)
        colour = _FLAGGED if reading.needs_review else _PASSED
        outline(reading.box or field.box, _GROWN)
        for box in [option.box for option in field.options] or [field.box]:
            outline(box, colour)
        # Pillow's own font has Latin letters only.
        text = reading.text if reading.text.isascii() else f"({len(reading.text)} characters)"
        label = text if field.type == "checkbox" else f"{name}: {text} ({reading.confidence:.2f})"
        corner = (field.box[0], max(field.box[1], font.getbbox("Ag")[3]))
        pen.text(corner, " ".join(label.split()), colour, font, "ld", stroke_width=2, stroke_fill="white")
    return cv2.cvtColor(np.asarray(picture), cv2.COLOR_RGB2BGR)
