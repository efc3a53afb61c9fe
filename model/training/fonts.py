"""Text set in a font, as ink."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

from model.training.resources import resource_files


@dataclass(frozen=True, eq=False)
class Font:
    face: ImageFont.FreeTypeFont
    characters: frozenset[str]

    def ink(self, text: str) -> tuple[np.ndarray, int]:
        """The ink of `text` (uint8, tight), and the row of its baseline."""
        left, top, right, bottom = (int(edge) for edge in self.face.getbbox(text, anchor="ls"))
        picture = Image.new("L", (right - left + 4, bottom - top + 4))
        ImageDraw.Draw(picture).text((2 - left, 2 - top), text, 255, self.face, anchor="ls")
        return np.asarray(picture), 2 - top


def load_fonts(cache: Path, kind: str, model_letter: str, letter_height: int) -> list[Font]:
    """The fonts of one kind, each sized so that `model_letter` stands `letter_height` pixels high."""
    layout = ImageFont.Layout.RAQM if kind == "devanagari" else ImageFont.Layout.BASIC
    fonts = []
    for path in resource_files(cache, kind):
        face = ImageFont.truetype(path, 100, layout_engine=layout)
        height = -face.getbbox(model_letter, anchor="ls")[1]
        with TTFont(path, lazy=True) as tables:
            mapped = {chr(code) for code in tables.getBestCmap() if code < 0xA00 and chr(code).isprintable()}
        drawn = frozenset(character for character in mapped if face.getmask(character).getbbox())
        fonts.append(Font(face.font_variant(size=round(100 * letter_height / height)), drawn | {" "}))
    return fonts
