"""The mixture that the Devanagari model learns from. Single characters and school words are real."""

import string
from dataclasses import replace
from pathlib import Path
from random import Random

import cv2
from PIL import features

from model.errors import ModelError
from model.linesets import Line
from model.scripts import DEVANAGARI_CONSONANTS, DEVANAGARI_DIGITS, DEVANAGARI_VOWELS, SYLLABLE_FRAMES
from model.training.devanagari_cuts import SYLLABLE, Cuts
from model.training.devanagari_glyphs import LETTER_HEIGHT, SyllableWriter
from model.training.field_texts import entry
from model.training.fonts import Font, load_fonts
from model.training.latin_glyphs import GlyphWriter
from model.training.lexicon import Lexicon
from model.training.samples import Source, Writing, scanned_ink

_LETTERS = [*DEVANAGARI_CONSONANTS, "क्ष", "त्र", "ज्ञ"]
_ENDINGS = ["", *"ािीुूेैोौंः"]
_RARER_ENDINGS = ["ृ", "ँ", "ाँ", "ां", "ें", "ैं", "ों", "ौं", "ीं", "िं", "ुँ", "ूँ", "ॉ", "्"]
_FIGURES = (DEVANAGARI_DIGITS, DEVANAGARI_DIGITS, string.digits, "।.,-/:()?+")
# These fonts draw Devanagari digits as Western ones.
_WESTERN_DIGITS = ("hind", "poppins", "yantramanav")


def load_devanagari_fonts(cache: Path) -> list[Font]:
    if not features.check("raqm"):
        raise ModelError(
            "Pillow cannot shape Devanagari without FriBiDi. Install it: apt install libfribidi0"
        )
    return [
        replace(font, characters=font.characters - set(DEVANAGARI_DIGITS))
        if Path(str(font.face.path)).name.startswith(_WESTERN_DIGITS)
        else font
        for font in load_fonts(cache, "devanagari", "न", LETTER_HEIGHT)
    ]


class DevanagariWriting:
    def __init__(
        self, sets: dict[str, list[Line]], cuts: Cuts, latin: GlyphWriter, fonts: list[Font], lexicon: Lexicon
    ) -> None:
        self._characters, self._words = sets["dhcd-chars"], sets["nhd-words"]
        self._fonts, self._lexicon = fonts, lexicon
        self._writer = SyllableWriter(self._characters, cuts, fonts, latin)
        self._sources: dict[Source, float] = {
            self.entry: 16,
            self._word: 24,
            self._nonsense: 4,
            self.syllable: 27,
            self._real_character: 34,
            self._real_word: 22,
            self._typed: 2,
            Writing.nothing: 0.5,
        }

    def __call__(self, random: Random) -> Writing:
        return random.choices(list(self._sources), list(self._sources.values()))[0](random)

    def cell(self, random: Random) -> Writing:
        """For the reader of single syllables."""
        sources = {self.syllable: 50, self._real_character: 30, self._short: 19, Writing.nothing: 1}
        return random.choices(list(sources), list(sources.values()))[0](random)

    def _short(self, random: Random) -> Writing:
        """A syllable of running text, a digit or a sign. Some are two, which must not be read as one."""
        count, text = random.choice((1, 1, 2)), ""
        while not 0 < len(text) < SYLLABLE_FRAMES:
            if random.random() < 0.45:
                text = "".join(random.choices(random.choice(_FIGURES), k=count))
            else:
                found = [match[0] for match in SYLLABLE.finditer(random.choice(self._lexicon.prose))]
                start = random.randrange(len(found))
                text = "".join(found[start : start + count]).strip()
        return Writing(self._writer.write(text, random), text, variation=0.8, wear=0.4)

    def entry(self, random: Random) -> Writing:
        text = entry(random, self._lexicon, "devanagari")
        return Writing(self._writer.write(text, random), text)

    def _word(self, random: Random) -> Writing:
        text = random.choice(self._lexicon.prose) + random.choices(("", "।", ","), (30, 3, 0.7))[0]
        return Writing(self._writer.write(text, random), text, variation=0.8, wear=0.4)

    def syllable(self, random: Random) -> Writing:
        """One cell of a Barakhari table."""
        vowel = random.choice([*DEVANAGARI_VOWELS, "अं", "अः"])
        text = vowel if random.random() < 0.12 else _syllable(random)
        ink = self._writer.write(text, random)
        if random.random() < 0.2:  # sets of single characters are often stretched to a square
            ink = cv2.resize(ink, (len(ink), len(ink)))
        return Writing(ink, text, variation=0.7, wear=0.25)

    def _nonsense(self, random: Random) -> Writing:
        """Syllables in any order, so that the network reads shapes and does not guess words."""
        text = "".join(_syllable(random) for _ in range(random.randint(2, 4)))
        return Writing(self._writer.write(text, random), text)

    def _real_character(self, random: Random) -> Writing:
        line = random.choice(self._characters)
        return Writing(scanned_ink(line.pixels()), line.text, variation=0.3, wear=0.1, on_paper=True)

    def _real_word(self, random: Random) -> Writing:
        line = random.choice(self._words)
        return Writing(scanned_ink(line.pixels()), line.text, variation=1.0, wear=0.35, on_paper=True)

    def _typed(self, random: Random) -> Writing:
        text = entry(random, self._lexicon, "devanagari")
        fonts = [font for font in self._fonts if font.characters.issuperset(text)]
        if not fonts:
            return self.entry(random)
        ink = cv2.resize(
            random.choice(fonts).ink(text)[0], None, fx=0.6, fy=0.6, interpolation=cv2.INTER_AREA
        )
        return Writing(ink, text, variation=random.choice((0.25, 1.3)))


def _syllable(random: Random) -> str:
    return random.choice(_LETTERS) + random.choice(_ENDINGS if random.random() < 0.9 else _RARER_ENDINGS)
