"""The mixture of real and synthetic writing that the Latin model learns from."""

import string
from collections import defaultdict
from functools import partial
from pathlib import Path
from random import Random

import cv2
import numpy as np

from model.linesets import Line
from model.training.captions import CaptionFinder
from model.training.cutting import cut_numbers
from model.training.degrade import tight
from model.training.field_texts import digits, entry, number
from model.training.fonts import Font, load_fonts
from model.training.latin_glyphs import WRITABLE, GlyphWriter, place_of
from model.training.lexicon import Lexicon
from model.training.samples import Source, Writing, scanned_ink

# Shares of the samples. Whole lines are several times wider than words, and cost as much more.
_SCANS = {
    "unipen-words": 20,
    "unipen-lines": 5,
    "copiste-lines": 5.5,
    "dhsd-words": 4.5,
    "poilus-lines": 0.6,
    "lectaurep-lines": 0.6,
    "lyon-tables-lines": 0.15,
    # All CSAFE writers copy the same hundred words, which the network would soon know by heart.
    "csafe-words": 4.5,
    "csafe-lines": 0.7,
    "gnhk-words": 0.3,
}
_NUMBERS = {"unipen-lines": 3.5, "copiste-lines": 1.5, "poilus-lines": 0.7, "lectaurep-lines": 2.5}
_CAPITAL_HEIGHT = 28


class LatinWriting:
    def __init__(self, sets: dict[str, list[Line]], lexicon: Lexicon, cache: Path) -> None:
        self._sets, self._lexicon = sets, lexicon
        self._glyphs = GlyphWriter(sets)
        self._hand_fonts = load_fonts(cache, "hand", "H", _CAPITAL_HEIGHT)
        self._print_fonts = load_fonts(cache, "print", "H", _CAPITAL_HEIGHT)
        self._captions = CaptionFinder.among(self._print_fonts)
        self._words_by_writer: dict[str, list[Line]] = defaultdict(list)
        for line in sets["unipen-words"]:
            self._words_by_writer[line.writer].append(line)
        self._sources: dict[Source, float] = {
            **{partial(_scan, name, sets[name]): share for name, share in _SCANS.items() if name in sets},
            **{
                partial(_scan, name, numbers): share
                for name, share in _NUMBERS.items()
                if (numbers := cut_numbers(sets[name], cache))
            },
            self._school_name: 10,
            self._joined_words: 3,
            self.composed: 46,
            self._cell: 10,
            self._figures: 9,
            self._block_letters: 5,
            self._font_hand: 7,
            self._typed: 2,
            Writing.nothing: 0.7,
        }

    def __call__(self, random: Random) -> Writing:
        return random.choices(list(self._sources), list(self._sources.values()))[0](random)

    def composed(self, random: Random) -> Writing:
        text = entry(random, self._lexicon, "latin")
        if not WRITABLE.issuperset(text):
            return self._set_in_font(text, self._hand_fonts, random, 1.3)
        comb = len(text) < 20 and random.random() < (0.2 if text.upper() == text and text.isalnum() else 0.04)
        ink, pitch = self._glyphs.write(text, random, comb=comb)
        return Writing(ink, text, pitch, variation=0.7, wear=0.85)

    def _cell(self, random: Random) -> Writing:
        """What one box of a comb or a table holds."""
        kind = random.random()
        if kind < 0.45:
            text = digits(random, 1, 2)
            text += text[-1] * (random.random() < 0.25)  # a doubled digit is easily read as one
        else:
            text = random.choice(string.ascii_uppercase * 3 + string.digits * 2 + string.ascii_lowercase)
        return Writing(self._glyphs.write(text, random)[0], text, variation=0.8, wear=0.85)

    def _figures(self, random: Random) -> Writing:
        """Digits have no neighbours to be guessed from, so they need more samples than letters."""
        text = number(random) if random.random() < 0.6 else digits(random, 3, 5)
        return Writing(self._glyphs.write(text, random)[0], text, variation=0.9)

    def _block_letters(self, random: Random) -> Writing:
        """Capitals in no known order, so that the network reads shapes and does not guess names."""
        letters = string.ascii_uppercase + string.digits * random.choice((0, 0, 2))
        if random.random() < 0.15:
            letters = string.digits
        text = "".join(random.choices(letters, k=random.randint(2, 9)))
        ink, pitch = self._glyphs.write(text, random, comb=random.random() < 0.25)
        return Writing(ink, text, pitch, variation=0.9)

    def _school_name(self, random: Random) -> Writing:
        line = random.choice(self._sets["school-names"])
        image, text = line.pixels(), line.text
        caption, end = self._captions.find(image)
        # Print must be cut away or labelled, or the network would learn to skip typed text.
        if caption and random.random() < 0.5:
            text = f"{caption} {text}"
        else:
            image = image[:, end:]
        ink = cv2.resize(scanned_ink(image), None, fx=1.2, fy=1.2)
        return Writing(ink, text, variation=0.5, wear=0.4, on_paper=True)

    def _joined_words(self, random: Random) -> Writing:
        """Words of one writer, with numbers and marks between them, as an address or a date has."""
        own = self._words_by_writer[random.choice(self._sets["unipen-words"]).writer]
        parts: list[tuple[np.ndarray, str]] = []
        for line in random.choices(own, k=random.randint(2, 3)):
            if random.random() < 0.25:
                figures = str(random.randint(1, random.choice((31, 2100))))
                parts.append((self._glyphs.write(figures, random)[0], figures))
            parts.append((scanned_ink(line.pixels()), line.text))
            if random.random() < 0.4:
                mark = random.choice(",,,...:;-")
                parts.append((self._glyphs.write(mark, random)[0], mark))
        pieces, text = [], ""
        for ink, part in parts:
            space = " " if text and part not in ",.:;-" and text[-1] != "-" else ""
            gap = random.randint(11, 28) if space else random.randint(2, 7)
            pieces += [np.zeros((3 * _CAPITAL_HEIGHT, gap), np.uint8), _on_baseline(tight(ink), part, random)]
            text += space + part
        return Writing(tight(np.hstack(pieces)), text, variation=0.75, wear=0.7)

    def _font_hand(self, random: Random) -> Writing:
        return self._set_in_font(entry(random, self._lexicon, "latin"), self._hand_fonts, random, 1.3)

    def _typed(self, random: Random) -> Writing:
        return self._set_in_font(entry(random, self._lexicon, "latin"), self._print_fonts, random, 0.25)

    def _set_in_font(self, text: str, fonts: list[Font], random: Random, variation: float) -> Writing:
        able = [font for font in fonts if font.characters.issuperset(text)]
        if not able:
            return self.composed(random)
        return Writing(random.choice(able).ink(text)[0], text, variation=variation)


def _scan(name: str, lines: list[Line], random: Random) -> Writing:
    line = random.choice(lines)
    on_paper = not name.startswith("unipen")
    wear = 0.4 if on_paper else 0.7
    return Writing(scanned_ink(line.pixels()), line.text, variation=0.75, wear=wear, on_paper=on_paper)


def _on_baseline(ink: np.ndarray, text: str, random: Random) -> np.ndarray:
    """Scales and places a word by the ascenders and descenders that its letters should have."""
    top = min(place_of(character)[0] for character in text)
    bottom = max(place_of(character)[1] for character in text)
    zoom = (
        1.0 if text in ",.:;-" else (bottom - top) * _CAPITAL_HEIGHT * random.uniform(0.92, 1.12) / len(ink)
    )
    ink = cv2.resize(
        ink, (max(1, round(ink.shape[1] * zoom)), round(len(ink) * zoom)), interpolation=cv2.INTER_AREA
    )
    below = round((1 - bottom) * _CAPITAL_HEIGHT + random.uniform(-1.5, 1.5))
    return np.pad(ink, ((3 * _CAPITAL_HEIGHT - len(ink) - below, below), (0, 0)))
