"""Draws a form as a vector PDF and notes each field's box, so that print and template cannot drift apart."""

import io
from pathlib import Path
from typing import Any

import regex
from reportlab.lib.colors import Color, HexColor, white
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from tools.filling import Box

# A4 at 200 dpi. All positions are in these pixels, from the top left.
WIDTH, HEIGHT = 1654, 2339
LEFT, RIGHT = 100, 1554
ACCENT, TINT, RULE, PRINT, HINT = map(HexColor, ("#1d3f6e", "#e3ebf5", "#5a6b82", "#16202e", "#4d5a6b"))

_NOTO = Path("/usr/share/fonts/truetype/noto")  # Debian's fonts-noto-core
_FONTS = {"plain": "NotoSans{}-Regular", "bold": "NotoSans{}-Bold", "title": "NotoSerif{}-Bold"}
_DEVANAGARI_RUN = r"([\u0900-\u097f][\u0900-\u097f\u200d .,()]*)"


class Sheet:
    def __init__(self, title: str) -> None:
        if not ttfonts.uharfbuzz:
            raise RuntimeError("Without the uharfbuzz package, the Devanagari would be misspelt.")
        for name in (pattern.format(script) for pattern in _FONTS.values() for script in ("", "Devanagari")):
            pdfmetrics.registerFont(ttfonts.TTFont(name, _NOTO / f"{name}.ttf"))
        self.fields: list[dict[str, Any]] = []
        self.anchors: list[dict[str, Any]] = []
        self._file = io.BytesIO()
        points = 72 / 200
        self.canvas = Canvas(
            self._file, (WIDTH * points, HEIGHT * points), invariant=True, initialFontName="NotoSans-Regular"
        )
        self.canvas.setTitle(title)
        self.canvas.setAuthor("Inkrow")
        self.canvas.scale(points, points)

    def pdf(self) -> bytes:
        self.canvas.save()
        return self._file.getvalue()

    def text(
        self, x: float, baseline: float, text: str, size: int = 24, font: str = "plain", colour: Color = PRINT
    ) -> float:
        """Prints text in either script or both, and returns where it ends."""
        self.canvas.setFillColor(colour)
        for number, run in enumerate(regex.split(_DEVANAGARI_RUN, text)):
            if not run:
                continue
            name = _FONTS[font].format("Devanagari" if number % 2 else "")
            self.canvas.setFont(name, size)
            shaped = ttfonts.shapeStr(run, name, size) if number % 2 else run
            self.canvas.drawString(x, HEIGHT - baseline, shaped)
            x += pdfmetrics.stringWidth(shaped, name, size)
        return x

    def anchor(self, x: int, baseline: int, text: str, size: int, font: str = "bold") -> float:
        end = self.text(x, baseline, text, size, font, ACCENT)
        self.anchors.append(
            {"text": text, "box": [x - 6, baseline - size, round(end - x) + 12, round(size * 1.3)]}
        )
        return end

    def frame(self, box: Box, *, fill: Color | None = None, dashed: bool = False) -> None:
        x, y, width, height = box
        self.canvas.setStrokeColor(RULE)
        self.canvas.setLineWidth(2)
        self.canvas.setDash([9, 7] if dashed else [])
        self.canvas.setFillColor(fill or white)
        self.canvas.rect(x, HEIGHT - y - height, width, height, stroke=fill is None, fill=fill is not None)

    def line(self, start: tuple[float, float], end: tuple[float, float], width: float = 1.3) -> None:
        self.canvas.setDash([])
        self.canvas.setStrokeColor(RULE)
        self.canvas.setLineWidth(width)
        self.canvas.line(start[0], HEIGHT - start[1], end[0], HEIGHT - end[1])

    def section(self, top: int, number: int, english: str, nepali: str) -> None:
        self.frame((LEFT, top, RIGHT - LEFT, 46), fill=TINT)
        self.frame((LEFT, top, 46, 46), fill=ACCENT)
        self.text(LEFT + 15, top + 33, str(number), 28, "bold", white)
        self.text(self.anchor(LEFT + 66, top + 33, english, 28) + 30, top + 33, nepali, 26, "bold", ACCENT)

    def caption(self, x: float, baseline: float, english: str, hint: str = "") -> None:
        self.text(self.text(x, baseline, english) + 12, baseline, hint, 21, colour=HINT)

    def note(self, name: str, type: str, label: str, box: Box | None, **keys: Any) -> None:
        self.fields.append(
            {"name": name, "type": type, "label": label} | ({"box": box} if box else {}) | keys
        )

    def written(self, name: str, type: str, label: str, hint: str | None, box: Box, **keys: Any) -> None:
        """A box to write in, with its caption above unless `hint` is None."""
        x, y, width, height = box
        if hint is not None:
            self.caption(x, y - 13, label, hint)
        self.frame(box)
        for cell in range(1, keys.get("cells", 1)):
            divider = x + cell * width / keys["cells"]
            self.line((divider, y), (divider, y + height), 3 if type == "date" and cell in (4, 6) else 1.3)
        for line in range(1, keys.get("lines", 1)):
            rule = y + line * height / keys["lines"]
            self.line((x, rule), (x + width, rule))
        self.note(name, type, label, box, **keys)

    def tick_box(self, x: int, y: int, words: str, hint: str = "") -> Box:
        self.frame((x, y, 40, 40))
        self.caption(x + 54, y + 29, words, hint)
        return x, y, 40, 40

    def choice(self, name: str, label: str, y: int, options: dict[str, tuple[int, str]], **keys: Any) -> None:
        boxes = [
            {"value": value, "box": self.tick_box(x, y, value, hint)} for value, (x, hint) in options.items()
        ]
        self.note(name, "choice", label, None, options=boxes, **keys)
