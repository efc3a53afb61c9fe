"""Writes Devanagari syllable by syllable, from real syllables and consonants, fonts and drawn shapes."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from random import Random

import cv2
import numpy as np

from model.linesets import Line
from model.preprocess import ink_levels
from model.scripts import DEVANAGARI_DIGITS, NUKTA, VIRAMA
from model.training.devanagari_cuts import SYLLABLE, Cuts
from model.training.devanagari_letters import DRAWN_LETTERS, drawn_letter
from model.training.devanagari_signs import SignWriter
from model.training.fonts import Font
from model.training.latin_glyphs import GlyphWriter
from model.training.strokes import bend, centre_lines, curve, draw

LETTER_HEIGHT = 44
"""Pixels from baseline to headline, for the fonts that are given to the writer."""

# Vowels that are written as a simpler one with a sign.
_COMPOSED_VOWELS = {"आ": "अा", "ओ": "अो", "औ": "अौ", "ऑ": "अॉ", "ऐ": "एे", "ई": "इ"}
_RIGHT_STEMMED = "खगघचजञणतथधनपबभमयलवशषस"
_OWN_LIGATURES = ("क्ष", "त्र", "ज्ञ", "त्त", "श्व", "श्च", "न्न", "श्र")
_OPEN_TOPPED = "अआओऔथधभश"
_HURRIED = 0.35
"""Of the hands. The real words are schoolwork, so the quick hand of an office must be made up."""


@dataclass(frozen=True)
class _Hand:
    font: Font
    signs: SignWriter
    letters: tuple[float, float, float]
    """The odds that a letter is a pupil's, a drawn one, or the font's."""
    real: float
    """The probability that a syllable, a letter or a sign is one cut from a real word, where there is one."""
    font_signs: float
    """The chance that a whole syllable comes from the font."""
    width: float
    gap: float
    unrest: float
    headline: float
    """The chance that a word gets its headline."""
    lifts: float
    """The probability that the headline is broken off after a syllable."""
    joins: float
    """The probability that the pen drags from one syllable to the next."""
    leaves_open: bool
    """Whether the headline stops above the letters that print leaves open."""


class SyllableWriter:
    def __init__(self, characters: list[Line], cuts: Cuts, fonts: list[Font], latin: GlyphWriter) -> None:
        self._real: dict[str, list[Line]] = defaultdict(list)
        for line in characters:
            self._real[line.text].append(line)
        self._cuts, self._fonts, self._latin = cuts, fonts, latin
        self._clouds: dict[Line | tuple[Font, str], np.ndarray] = {}

    def write(self, text: str, random: Random) -> np.ndarray:
        hurried = random.random() < _HURRIED
        hand = _Hand(
            font=random.choice(self._fonts),
            signs=SignWriter.any_hand(random),
            letters=random.choice(((0, 1, 9), (8, 2, 0.5), (4, 5, 1), (2, 8, 0.5), (5, 4, 2))),
            real=random.choice((0, 0, 0.35, 0.95, 0.95)),
            font_signs=random.choices((0.0, 0.7), (5, 1))[0],
            width=math.exp(random.gauss(0.11, 0.23)),
            gap=random.uniform(-0.03, 0.25) if hurried else random.uniform(0.04, random.choice((0.3, 0.5))),
            unrest=random.uniform(0.05, 0.12) if hurried else random.uniform(0.02, 0.09),
            headline=random.choices((1.0, 0.6, 0.0), (5, 2, 2.5) if hurried else (12, 0, 1))[0],
            lifts=random.choice((0, 0.3, 0.8)) * hurried,
            joins=random.choice((0, 0.3, 0.7)) * hurried,
            leaves_open=random.random() < 0.6,
        )
        strokes: list[np.ndarray] = []
        x, line_start, pen = 0.0, None, None
        for match in SYLLABLE.finditer(text + " "):
            is_open = hand.leaves_open and (match["base"] or " ")[0] in _OPEN_TOPPED
            if line_start is not None and (is_open or not match["base"] or random.random() < hand.lifts):
                if random.random() < hand.headline:
                    strokes += _headline(line_start, x - hand.gap, random)
                line_start = None
            if match["base"]:
                cloud, width = self._syllable(match, hand, random)
                line_start = x + 0.55 * hand.width * is_open if line_start is None else line_start
            elif match[0] == " ":
                x, pen = x + random.uniform(0.6, 1.4), None
                continue
            else:
                cloud = self._mark(match[0], hand, random)
                x, width = x + random.uniform(0.1, 0.45 if match[0] == "।" else 0.2), float(cloud[:, 0].max())
            cloud = bend(cloud, random, hand.unrest * 0.55, 1.0)
            # Letters hang from the headline, so they differ in how far down they reach.
            scale = np.array([hand.width, 1], np.float32) * np.exp(
                [random.gauss(0, 1.3 * hand.unrest) for _ in "xy"]
            )
            cloud = (cloud - [0, -1]) * scale + [x, -1 + random.gauss(0.01, hand.unrest / 2)]
            if pen is not None and match["base"] and random.random() < hand.joins:
                strokes.append(_drag(pen, cloud, random))
            strokes.append(cloud)
            pen = _foot(cloud[cloud[:, 1] < 0.15]) if match["base"] and cloud[:, 1].min() < 0 else None
            x += width * scale[0] + hand.gap + random.gauss(0, 0.04)
        size = random.uniform(22, 28)
        return draw(np.concatenate(strokes), size, size * random.uniform(0.045, 0.145))

    def _mark(self, character: str, hand: _Hand, random: Random) -> np.ndarray:
        if character in DEVANAGARI_DIGITS:
            size = random.uniform(0.5, 0.9) if character == "०" else 1.05
            narrowed = self._pupils(character, random) * [size * random.uniform(0.55, 0.85), size]
            return narrowed - [0, (1 - size) / 2]
        if character == "।":  # often longer than the letters
            return (hand.signs.stem(0.1)[0] + [0, 0.5]) * [1, random.uniform(0.9, 1.7)] - [0, 0.45]
        if character.isascii():
            return self._latin.character(character, random)
        return self._from_font(character, hand.font)

    def _syllable(self, match: re.Match[str], hand: _Hand, random: Random) -> tuple[np.ndarray, float]:
        """The cloud of one syllable, and how far it moves the pen on."""
        base, sign, signs = match["base"], match["sign"] or "", hand.signs
        hooked = bool(match["reph"]) or base == "ई"
        if base in _COMPOSED_VOWELS and not sign:
            base, sign = _COMPOSED_VOWELS[base][0], _COMPOSED_VOWELS[base][1:]
        cloud = _any(self._cuts.syllables, match[0], hand, random)
        if cloud is None and (random.random() < hand.font_signs or base + sign in ("रु", "रू", "हृ")):
            cloud = self._from_font(match[0], hand.font)
        if cloud is not None:
            body = cloud[cloud[:, 1] > -0.9]
            return cloud, float((body if len(body) else cloud)[:, 0].max())

        cloud = self._base(base, hand, random)
        lead = random.uniform(0.18, 0.42) if sign == "ि" else 0.0
        cloud = cloud + np.array([lead, 0], np.float32)
        width, foot = float(cloud[:, 0].max()), _foot(cloud)
        top = float(foot[0]) if base[-1] in _RIGHT_STEMMED + "कफझअ" else width - random.uniform(0.1, 0.35)
        strokes = [cloud]
        if sign and sign in "ाीोौॉ":
            letter_top, top = top, width + random.uniform(0.16, 0.42)
            width = top
            strokes += signs.stem(top)
            if sign == "ी":
                strokes += signs.arch(top, min(letter_top, top - 0.35))
        if sign == "ि":
            strokes += signs.stem(0) + signs.arch(0, top)
        elif sign and sign in "ेैोौ":
            single = sign in "ेो"
            real = _any(self._cuts.signs, "े" if single else "ै", hand, random)
            strokes += signs.flags(top, 1 if single else 2) if real is None else [real + np.array([top, -1])]
        elif sign and sign in "ॉॅ":
            strokes += signs.moon(top, dotted=False)
        elif sign and sign in "ुूृ" + VIRAMA:
            real = _any(self._cuts.signs, sign, hand, random)
            strokes += signs.below(sign, float(foot[0]), float(foot[1])) if real is None else [real + foot]
        aside = random.uniform(0.18, 0.42) if sign and sign in "िीेैोौॉॅ" else random.uniform(-0.2, 0.05)
        if hooked:
            strokes += signs.reph(top + aside / 2)
            aside += 0.2
        if match["modifier"] == "ः":
            width += random.uniform(0.2, 0.45)
            strokes += signs.dot(width, -0.68) + signs.dot(width, -0.25)
        elif match["modifier"] == "ँ":
            strokes += signs.moon(top + aside, dotted=True)
        elif match["modifier"]:
            strokes += signs.dot_above(top + aside)
        return np.concatenate(strokes), width

    def _base(self, base: str, hand: _Hand, random: Random) -> np.ndarray:
        if (real := _any(self._cuts.syllables, base, hand, random)) is not None:
            return real
        source = random.choices(("pupils", "drawn", "font"), hand.letters)[0]
        if source == "font":
            return self._from_font(base, hand.font)
        if base in DRAWN_LETTERS and (source == "drawn" or base not in self._real):
            return drawn_letter(base, random) * [random.uniform(0.85, 1.15), 1]
        if base in self._real:
            width = random.uniform(0.7, 1.0) * (1.2 if base in "खझक्षज्ञ" else 1)
            return self._pupils(base, random) * [width, 1]
        if base[1:] == NUKTA:
            return np.concatenate([self._base(base[0], hand, random), *hand.signs.dot(0.3, 0.2)])
        if base[1:2] == VIRAMA and base[0] in _RIGHT_STEMMED + "कफ" and base[:3] not in _OWN_LIGATURES:
            whole = self._base(base[0], hand, random)
            stem_x = float(_foot(whole)[0])
            if base[2:] == "र":
                return np.concatenate([whole, *hand.signs.slash(stem_x)])
            # A half form is the letter without its stem. क and फ keep theirs, and lose the hook's end.
            if base[0] in "कफ":
                half = whole[(whole[:, 0] < stem_x + 0.12) | (whole[:, 1] < -0.5)]
            else:
                half = whole[whole[:, 0] < max(stem_x - 0.12, 0.35)]
            rest = self._base(base[2:], hand, random)
            return np.concatenate([half, rest + np.array([half[:, 0].max() + random.uniform(-0.08, 0.1), 0])])
        return self._from_font(base, hand.font)

    def _pupils(self, character: str, random: Random) -> np.ndarray:
        line = random.choice(self._real[character])
        if line not in self._clouds:
            # These strokes are fat. Keeping only their dark core leaves small loops open.
            ink = cv2.resize(ink_levels(line.pixels()), None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
            cloud = centre_lines(cv2.subtract(ink, 45))
            cloud -= cloud.min(axis=0)
            self._clouds[line] = cloud / max(cloud.max(), 1) - np.array([0, 1], np.float32)
        return self._clouds[line]

    def _from_font(self, text: str, font: Font) -> np.ndarray:
        """The skeleton of `text` without its headline, which the hand draws afterwards."""
        if not font.characters.issuperset(text):
            font = next(other for other in self._fonts if other.characters.issuperset(text))
        if (font, text) not in self._clouds:
            ink, baseline = font.ink(text)
            bar = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((1, LETTER_HEIGHT // 3), np.uint8))
            points = centre_lines(ink)
            columns, rows = points.astype(int).T
            cloud = (points - [0, baseline]) / (0.95 * LETTER_HEIGHT)
            cloud = cloud[(bar[rows, columns] < 110) | (np.abs(cloud[:, 1] + 1) > 0.075)].astype(np.float32)
            body = cloud[cloud[:, 1] > -0.92]
            if not len(body):  # a font may hold an empty glyph for a rare conjunct
                return self._from_font(text, self._fonts[self._fonts.index(font) - 1])
            self._clouds[font, text] = cloud - np.array([body[:, 0].min(), 0], np.float32)
        return self._clouds[font, text]


def _any(cuts: dict[str, list[np.ndarray]], text: str, hand: _Hand, random: Random) -> np.ndarray | None:
    # One with few examples is taken less often, or the network would learn those by heart.
    found = cuts.get(text, [])
    return random.choice(found) if random.random() < hand.real * len(found) / (len(found) + 3) else None


def _drag(pen: np.ndarray, cloud: np.ndarray, random: Random) -> np.ndarray:
    """The stroke of a pen that is not lifted, up to the near side of the next syllable."""
    start = cloud[np.argmin(cloud[:, 0] + 0.6 * np.abs(cloud[:, 1] + random.uniform(0.5, 0.9)))]
    bow = (float(0.4 * pen[0] + 0.6 * start[0]), float(pen[1]) - random.uniform(0, 0.3))
    return curve(tuple(pen), bow, tuple(start), random=random)


def _foot(cloud: np.ndarray) -> np.ndarray:
    """The point low on the right, where a letter's stem ends."""
    return cloud[np.argmax(cloud[:, 1] + 0.25 * cloud[:, 0])]


def _headline(start: float, end: float, random: Random) -> list[np.ndarray]:
    start, end = start + random.uniform(-0.4, 0.2), end + random.uniform(-0.1, random.choice((0.3, 0.7)))
    left, right = (-1 + random.gauss(0, 0.05) for _ in range(2))
    # In pieces, so that a long line has enough points, and now and then a break.
    knots = np.linspace((start, left), (end, right), max(int(end - start), 0) + 2)
    return [
        curve(tuple(a), tuple((a + b) / 2 + [0, random.gauss(0, 0.02)]), tuple(b), random=random)[
            : random.choice((64,) * 9 + (45,))
        ]
        for a, b in pairwise(knots)
    ]
