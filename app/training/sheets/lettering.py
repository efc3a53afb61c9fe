"""Sets a prompt in print, with the fonts that this computer has."""

from pathlib import Path

import regex
from PIL import ImageDraw, ImageFont, features

from app.training.sheets.prompts import SheetError

# Pillow looks for these in the system's font folders: those of Linux, Windows and macOS.
_DEVANAGARI_FONTS = (
    "NotoSansDevanagari-Regular.ttf", "Lohit-Devanagari.ttf", "Lohit-Nepali.ttf",
    "Nirmala.ttc", "Nirmala.ttf", "mangal.ttf", "Kohinoor.ttc", "DevanagariMT.ttc",
)  # fmt: skip
_LATIN_FONTS = (
    "NotoSans-Regular.ttf",
    "DejaVuSans.ttf",
    "LiberationSans-Regular.ttf",
    "arial.ttf",
    "Arial.ttf",
)
_DEVANAGARI_RUN = regex.compile(r"([\u0900-\u097f]+)")

Font = ImageFont.FreeTypeFont


def is_devanagari(text: str) -> bool:
    return bool(_DEVANAGARI_RUN.search(text))


class Lettering:
    def __init__(self, prompts: list[str], devanagari_font: Path | None) -> None:
        """Refuses prompts that would be misprinted, since people would copy the misprint."""
        fallback = ImageFont.load_default(50)
        assert isinstance(fallback, Font)
        self._latin = self._devanagari = _first_font(_LATIN_FONTS) or fallback
        if any(map(is_devanagari, prompts)):
            self._devanagari = _devanagari_font(devanagari_font)
        for character in sorted(set("".join(prompts)) - {" "}):
            font = self._devanagari if is_devanagari(character) else self._latin
            if bytes(font.getmask(character)) == bytes(font.getmask("\U0010fffd")):
                raise SheetError(
                    f"The font {font.getname()[0]} has no letter {character} (U+{ord(character):04X})."
                )

    def width(self, text: str, size: float) -> float:
        return sum(font.getlength(run) for run, font in self._runs(text, size))

    def draw(self, page: ImageDraw.ImageDraw, x: float, baseline: float, text: str, size: float) -> None:
        for run, font in self._runs(text, size):
            page.text((x, baseline), run, 0, font, anchor="ls")
            x += font.getlength(run)

    def _runs(self, text: str, size: float) -> list[tuple[str, Font]]:
        return [
            (run, (self._devanagari if number % 2 else self._latin).font_variant(size=size))
            for number, run in enumerate(_DEVANAGARI_RUN.split(text))
            if run
        ]


def _devanagari_font(given: Path | None) -> Font:
    if not features.check("raqm"):
        raise SheetError(
            "Devanagari would be misspelt, since the FriBiDi library is missing. "
            "Install it: sudo apt-get install libfribidi0, or brew install fribidi."
        )
    font = _first_font((str(given),) if given else _DEVANAGARI_FONTS)
    if font is None:
        raise SheetError(
            f"{given} is not a font file."
            if given
            else "No Devanagari font was found. Give one with --font, or: apt-get install fonts-noto-core"
        )
    return font


def _first_font(names: tuple[str, ...]) -> Font | None:
    for name in names:
        try:
            return ImageFont.truetype(name, 50)
        except OSError:
            continue
    return None
