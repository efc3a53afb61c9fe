"""The single characters that the cell reader learns from."""

import string
from functools import partial
from pathlib import Path
from random import Random

import cv2
import numpy as np

from model.linesets import Line
from model.preprocess import ink_levels, main_band, runs
from model.scripts import CELL_ALPHABET
from model.training.captions import CaptionFinder
from model.training.degrade import tight
from model.training.fonts import Font, load_fonts
from model.training.latin_glyphs import WRITABLE, GlyphWriter
from model.training.samples import Source, Writing

_CAPITAL_HEIGHT = 28
# What the cells of forms hold, and how often.
_KINDS = {
    string.digits: 34,
    string.ascii_uppercase: 44,
    string.ascii_lowercase: 14,
    "--//..,@+'()_:%": 4.5,
    CELL_ALPHABET[1:]: 3.5,
}


class CellWriting:
    def __init__(self, sets: dict[str, list[Line]], cache: Path) -> None:
        self._glyphs = GlyphWriter(sets)
        hand, printed = (load_fonts(cache, kind, "H", _CAPITAL_HEIGHT) for kind in ("hand", "print"))
        self._scans: dict[str, list[Line]] = {}
        for line in sets["emnist-chars"] + sets["bhmsds-symbols"]:
            self._scans.setdefault(line.text, []).append(line)
        self._capitals = block_capitals(sets["school-names"], CaptionFinder.among(printed))
        self._sources: dict[Source, float] = {
            self._drawn: 48,
            self._scanned: 20,
            self.school_capital: 16,
            partial(self._set_in_font, hand, 1.3): 11,
            partial(self._set_in_font, printed, 0.5): 3,
            self._two_characters: 1,
            Writing.nothing: 1,
        }

    def __call__(self, random: Random) -> Writing:
        return random.choices(list(self._sources), list(self._sources.values()))[0](random)

    def school_capital(self, random: Random) -> Writing:
        # Halfway between the letters' shares in French names and even shares.
        letters = list(self._capitals)
        letter = random.choices(letters, [len(self._capitals[each]) ** 0.5 for each in letters])[0]
        return Writing(_sized(random.choice(self._capitals[letter]), random), letter, wear=0.5)

    def _drawn(self, random: Random) -> Writing:
        while (character := _character(random)) not in WRITABLE:
            pass
        return Writing(self._glyphs.write(character, random)[0], character, variation=1.15)

    def _scanned(self, random: Random) -> Writing:
        while not (character := _character(random)).isalnum() or character not in self._scans:
            pass
        ink = _sized(ink_levels(random.choice(self._scans[character]).pixels()), random)
        return Writing(ink, character, variation=0.9, wear=0.7)

    def _set_in_font(self, fonts: list[Font], variation: float, random: Random) -> Writing:
        character = _character(random)
        font = random.choice([font for font in fonts if character in font.characters])
        return Writing(font.ink(character)[0], character, variation=variation)

    def _two_characters(self, random: Random) -> Writing:
        """Squeezed into one cell, they must not pass for either."""
        return Writing(
            self._glyphs.write("".join(random.choices("0234567889ABDEGKMNRS", k=2)), random)[0], " "
        )


def _character(random: Random) -> str:
    return random.choice(random.choices(list(_KINDS), list(_KINDS.values()))[0])


def _sized(ink: np.ndarray, random: Random) -> np.ndarray:
    ink = tight(ink)
    zoom = random.uniform(26, 36) / max(ink.shape)
    return cv2.resize(np.pad(ink, 1), None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)


def block_capitals(names: list[Line], captions: CaptionFinder) -> dict[str, list[np.ndarray]]:
    """The ink of each letter, from the names that fall into as many clear parts as they have letters."""
    found: dict[str, list[np.ndarray]] = {}
    for name in names:
        letters = name.text.replace(" ", "")
        if not letters.isascii() or not letters.isalpha():
            continue
        image = name.pixels()
        ink = ink_levels(image[:, captions.find(image)[1] :])
        ink = ink[slice(*main_band(ink))]
        parts = [tight(ink[:, max(start - 1, 0) : end + 1]) for start, end in runs(ink.max(axis=0) > 90)]
        parts = [part for part in parts if len(part) > 0.45 * len(ink)]
        # One broken letter and two joined ones would leave the count right, and the labels shifted.
        if len(parts) == len(letters) and all(part.shape[1] < 1.35 * len(part) for part in parts):
            for letter, part in zip(letters, parts, strict=True):
                if len(runs(part.max(axis=1) > 90)) == 1:  # the labels leave accents out
                    found.setdefault(letter, []).append(part)
    return found
