"""Finds the printed "NOM :" or "PRENOM :" that the labels of the school-names set leave out."""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from model.preprocess import ink_levels, main_band
from model.training.fonts import Font

_PRENOM_LEAD = 22  # pixels that "PRE" takes


class CaptionFinder:
    def __init__(self, bold: ImageFont.FreeTypeFont) -> None:
        picture = Image.new("L", (260, 70))
        ImageDraw.Draw(picture).text((10, 60), "NOM", 255, bold.font_variant(size=70), anchor="ls")
        word = np.asarray(picture.crop(picture.getbbox()))
        self._patterns = [
            cv2.blur(np.pad(cv2.resize(word, size, interpolation=cv2.INTER_AREA), 1), (2, 2))
            for size in ((29, 10), (31, 11), (33, 11))
        ]

    @classmethod
    def among(cls, print_fonts: list[Font]) -> "CaptionFinder":
        return cls(next(font.face for font in print_fonts if "arimo-latin-700" in str(font.face.path)))

    def find(self, image: np.ndarray) -> tuple[str, int]:
        """The caption that stands on the line of the writing and the x where it ends, or ("", 0)."""
        ink = ink_levels(image)
        top, bottom = main_band(ink)
        band = np.pad(cv2.blur(ink[max(top - 2, 0) : bottom + 2, :130], (2, 2)), ((7, 7), (0, 40)))
        score, right, x, y = max(
            (best, at[0] + pattern.shape[1], *at)
            for pattern in self._patterns
            for _, best, _, at in [cv2.minMaxLoc(cv2.matchTemplate(band, pattern, cv2.TM_CCOEFF_NORMED))]
        )
        if score < 0.68:
            return "", 0
        lead = band[y + 1 : y + 11, max(x - _PRENOM_LEAD, 0) : x]
        return "PRENOM :" if x >= _PRENOM_LEAD - 4 and lead.mean() > 70 else "NOM :", right + 9
