"""Writes any Latin text with single characters that real people wrote."""

import re
import string
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from model.linesets import Line
from model.preprocess import ink_levels
from model.scripts import ARROW, STRUCK_OUT
from model.training import latin_paths
from model.training.strokes import bend, centre_lines, curve, draw, pen_path

# Where characters stand: top, bottom and greatest width, with the baseline at 0 and capitals reaching -1.
_X = -0.58
_PLACES = {
    "acemnorsuvwxz": (_X, 0.0, 1.0),
    "gpqy": (_X, 0.45, 0.8),
    "i": (-0.9, 0.0, 0.4),
    "j": (-0.9, 0.45, 0.6),
    "f": (-1.0, 0.15, 0.7),
    "t": (-0.9, 0.0, 0.7),
    "()[]{}|/\\$": (-1.08, 0.12, 0.65),
    "@": (-0.85, 0.1, 1.1),
    ".": (-0.09, 0.0, 0.1),
    ",": (-0.1, 0.22, 0.2),
    ":": (-0.6, -0.05, 0.2),
    ";": (-0.6, 0.2, 0.3),
    "'`": (-1.08, -0.75, 0.2),
    '"^': (-1.08, -0.72, 0.45),
    "-": (-0.5, -0.38, 0.5),
    "~": (-0.6, -0.35, 0.65),
    "_": (0.0, 0.12, 0.75),
    "=": (-0.62, -0.28, 0.65),
    "+*<>": (-0.8, -0.15, 0.7),
}
_PLACE_OF = {character: place for characters, place in _PLACES.items() for character in characters}
_ACCENTS = {
    "\u0301": [[(-0.1, -0.15), (0.15, -0.38)]],
    "\u0300": [[(-0.13, -0.38), (0.1, -0.15)]],
    "\u0302": [[(-0.17, -0.15), (0.0, -0.6), (0.17, -0.15)]],
    "\u0303": [[(-0.22, -0.18), (-0.08, -0.5), (0.08, 0.0), (0.24, -0.32)]],
    "\u0308": [[(-0.14, -0.26), (-0.14, -0.2)], [(0.14, -0.26), (0.14, -0.2)]],
    "\u030a": [[(0.0, -0.12), (-0.4, -0.5), (0.4, -0.5), (0.0, -0.12)]],
}
_THIN = ".,:;'-1il"
_RUNNING_ON = "2½adehlmnu"
_CEDILLA = "\u0327"
WRITABLE = frozenset(
    string.printable[:95] + "àáâäãåçèéêëñòóôöõùúûüÀÁÂÄÇÈÉÊËÍÎÏÑÓÔÖÚÜ½¼¾₹" + STRUCK_OUT + ARROW
)
_ORDINAL = re.compile(r"(?<=[\dI])(st|nd|rd|th)\b")


def place_of(character: str) -> tuple[float, float, float]:
    return _PLACE_OF.get(character, (-1.0, 0.0, 1.15))


@dataclass(frozen=True)
class _Hand:
    source: str
    writer: str
    x_height: float
    stretch: float
    unrest: float
    continental: bool
    quick: float
    """The fraction of its digits that are drawn from pen paths."""
    joined: float
    """The fraction of its characters that run into the next."""
    initial: float
    """How much larger a word's first character is."""
    bars: bool
    """Whether its slashes are upright, and differ from a 1 only in their length."""
    tails: float
    """How far 3, 4, 5, 7 and 9 reach below the baseline."""


class GlyphWriter:
    def __init__(self, sets: dict[str, list[Line]]) -> None:
        self._glyphs: dict[tuple[str, str, str], list[Line]] = defaultdict(list)
        for source in ("unipen-chars", "emnist-chars", "bhmsds-symbols"):
            for line in sets.get(source, []):
                # These sets scale a dot until it fills its box, which leaves no shape to take.
                if source == "unipen-chars" or line.text.isalnum():
                    for writer in {"", line.writer}:
                        self._glyphs[source, writer, line.text].append(line)
        self._writers = sorted({line.writer for line in sets["unipen-chars"]})
        self._clouds: dict[Line, np.ndarray] = {}

    def write(self, text: str, random: Random, *, comb: bool = False) -> tuple[np.ndarray, float]:
        """The ink of `text`, and the pitch of its cells in pixels when it is written in a comb (else 0)."""
        hand = self._hand(random)
        pen = random.uniform(0.045, random.choice((0.1, 0.13, 0.19)))
        # Between centre lines, so the characters of one hand in eight touch.
        gap = pen + random.choices((-0.08, 0.04, 0.12, 0.24, 0.5), (1.6, 4, 4, 2.4, 1))[0]
        pitch = random.uniform(1.05, 1.8) if comb else 0.0
        raised = {at for found in _ORDINAL.finditer(text) for at in range(*found.span())}
        raised = raised if random.random() < 0.6 else set()
        clouds: list[np.ndarray] = []
        x = 0.0
        for index, character in enumerate(text):
            if character == " ":
                x += random.uniform(0.45, random.choice((0.9, 0.9, 1.8))) + max(gap, 0) * 1.2
                continue
            previous = text[index - 1] if index else " "
            cloud = self._character(character, hand, random)
            if index in raised:
                cloud = 0.65 * cloud - np.array([0, 0.55], np.float32)
            elif character.isupper() and previous == " ":
                cloud = cloud * hand.initial
            elif character == "0" and previous in "0,":
                cloud = cloud * random.uniform(0.7, 1)
            width = float(cloud[:, 0].max())
            if comb:
                x = (index + 0.5) * pitch - width / 2 + random.gauss(0, 0.07)
            elif "," in (character, previous) and random.random() < 0.4:
                x -= random.uniform(0, 0.12)  # its tail still shows below a digit that it touches
            elif "/" in (character, previous):
                x += random.uniform(0, 0.25) if hand.bars else -random.uniform(0, 0.2)
            elif character in _THIN or previous in _THIN:
                # A thin mark that touches its neighbour is lost in it, and its label would be noise.
                x += max(pen + 0.07 - gap, 0) + random.uniform(0, 0.1)
            cloud = cloud + np.array([x, random.gauss(0, hand.unrest)], np.float32)
            if not comb and _may_join(previous, character) and random.random() < hand.joined:
                clouds.append(latin_paths.ligature(clouds[-1], cloud, random, high=previous in "05ovw"))
            clouds.append(cloud)
            x += width + gap + random.gauss(0, 0.04)
        if not comb and text[-1] in _RUNNING_ON and random.random() < 0.2:
            clouds.append(latin_paths.flourish(clouds[-1], random))
        size = random.uniform(24, 34)
        points = np.concatenate(clouds)
        if not comb and random.random() < 0.15:  # the steep slope of a copybook hand
            points[:, 0] -= random.uniform(0.2, 0.55) * points[:, 1]
        if random.random() < 0.15:  # a nib, which swells on its way down
            swell = np.array([0.4 * pen, 0], np.float32)
            points, pen = np.concatenate([points - swell, points, points + swell]), 0.7 * pen
        return draw(points, size, size * pen), pitch * size

    def character(self, character: str, random: Random) -> np.ndarray:
        """The cloud of one character in any hand, starting at x = 0."""
        return self._character(character, self._hand(random), random)

    def _hand(self, random: Random) -> _Hand:
        return _Hand(
            source=random.choices(("unipen-chars", "emnist-chars", "bhmsds-symbols"), (10, 10, 1))[0],
            writer=random.choice(self._writers),
            x_height=random.uniform(0.8, 1.25),
            stretch=random.choice((random.uniform(0.75, 1.15), random.uniform(0.6, 1.5))),
            unrest=random.uniform(0.01, random.choice((0.06, 0.06, 0.11))),
            continental=random.random() < 0.25,
            quick=random.choice((0.1, 0.25, 0.4, 0.8)),
            joined=random.choice((0, 0, 0, 0.3, 0.8)),
            initial=random.choice((1, 1, 1, random.uniform(1.1, 1.5))),
            bars=random.random() < 0.3,
            tails=random.choice((0, 0, 0, random.uniform(0.1, 0.4))),
        )

    def _character(self, character: str, hand: _Hand, random: Random) -> np.ndarray:
        if character == ".":  # a small blot, which some hands set above the line
            blot = curve((0, 0), (0.1, 0.02), (0.08, 0.1), (0, 0.03), random=random, shake=0.02)
            lift = np.array([0, random.choice((0.08, 0.08, 0.2))], np.float32)
            return (blot - blot.min(axis=0)) * random.uniform(0.3, 1.2) - lift
        if (whole := self._mark(character, hand, random)) is not None:
            return whole - np.array([whole[:, 0].min(), 0], np.float32)
        base, *marks = list(unicodedata.normalize("NFD", character))
        top, bottom, widest = place_of(base)
        top = top * hand.x_height if top == _X else top
        bottom += hand.tails * random.random() * (base in "34579")
        quick = base == "₹" or (base in latin_paths.DRAWN and random.random() < hand.quick)
        cloud = latin_paths.drawn(base, random) if quick else self._cloud(base, hand, random)
        width, height = np.maximum(cloud.max(axis=0), 1e-3)
        scale = (bottom - top) / height * (1 + random.gauss(0, 1.2 * hand.unrest))
        scale_x = min(scale * hand.stretch, widest / width)
        if base in "-_~=":
            scale_x = widest / max(width, height) * random.uniform(0.6, 1.1)
            scale = min(scale, scale_x)
        width, height = width * scale_x, height * scale
        cloud = cloud * np.array([scale_x, scale], np.float32) + np.array([0, bottom - height], np.float32)
        parts = (
            [cloud, *_regional_strokes(base, cloud, random)] if hand.continental and not quick else [cloud]
        )
        for mark in marks:
            if mark == _CEDILLA:
                parts.append(curve((width / 2, 0), (width, 0.25), (0.1, 0.35), random=random, shake=0.03))
            for knots in _ACCENTS.get(mark, []):
                parts.append(curve(*((x + width / 2, y + top) for x, y in knots), random=random, shake=0.02))
        cloud = bend(np.concatenate(parts), random, 0.025, 1.0)
        cloud[:, 0] -= cloud[:, 0].min()
        return cloud

    def _mark(self, character: str, hand: _Hand, random: Random) -> np.ndarray | None:
        """What no set of characters has, or has only as it is written alone in a box."""
        if character in latin_paths.FRACTIONS:
            return latin_paths.fraction(character, lambda digit: self._character(digit, hand, random), random)
        if character == ARROW:
            return latin_paths.arrow(random)
        if character == STRUCK_OUT:
            pool = random.choice((string.digits, string.digits, string.ascii_letters))
            text = random.choices(pool, k=random.choice((1, 1, 1, 2, 2, 4)))
            clouds = [
                self._character(one, hand, random) + np.array([0.75 * at, 0], np.float32)
                for at, one in enumerate(text)
            ]
            # One stroke through a 0, a 1 or a 7 is how many people write it.
            return latin_paths.struck_out(
                np.concatenate(clouds), random, lightly=len(text) > 1 or text[0] in "2345689"
            )
        if character == "/" and hand.bars:
            top, bottom = -random.uniform(1.25, 1.8), random.uniform(0.25, 0.75)
            return curve((random.uniform(0, 0.3), top), (0, bottom), random=random, shake=0.03)
        if character == "/" and random.random() < 0.6:
            top, bottom = -random.uniform(1.05, 1.55), random.uniform(0.1, 0.55)
            return curve((random.uniform(0.1, 0.8), top), (0, bottom), random=random, shake=0.03)
        if character == "," and random.random() < 0.5:
            top = random.uniform(-0.25, 0)
            tail = (-random.uniform(0, 0.2), top + random.uniform(0.25, 0.55))
            return curve((0, top), (0.06, top + 0.15), tail, random=random, shake=0.02)
        return None

    def _cloud(self, character: str, hand: _Hand, random: Random) -> np.ndarray:
        lines = (
            self._glyphs.get((hand.source, hand.writer, character))
            or self._glyphs.get((hand.source, "", character))
            or self._glyphs["unipen-chars", "", character]
        )
        line = random.choice(lines)
        if line not in self._clouds:
            ink = ink_levels(line.pixels())
            zoom = 56 / max(ink.shape)
            ink = cv2.resize(ink, None, fx=zoom, fy=zoom) if zoom > 1 else ink
            # The small scans have broad, soft strokes. Pen tablets leave no blots.
            cloud = pen_path(cv2.subtract(ink, 40)) if zoom >= 2 else centre_lines(ink)
            self._clouds[line] = cloud - cloud.min(axis=0) if len(cloud) else np.zeros((1, 2), np.float32)
        return self._clouds[line]


def _may_join(previous: str, character: str) -> bool:
    pair = previous + character
    return (pair.isdigit() and pair.isascii() and "1" not in pair) or (pair.isalpha() and character.islower())


def _regional_strokes(character: str, cloud: np.ndarray, random: Random) -> list[np.ndarray]:
    """What other countries' schools add: a bar through 7 and Z, a flag and a foot on 1, a slash through 0."""

    def x_at(y: float) -> float:
        return float(cloud[np.argmin(np.abs(cloud[:, 1] - y)), 0])

    def stroke(*knots: tuple[float, float]) -> np.ndarray:
        return curve(*knots, random=random, shake=0.03)

    top, width = float(cloud[:, 1].min()), float(cloud[:, 0].max())
    added = []
    if character in "7Zz":
        middle = top * random.uniform(0.38, 0.52)
        added.append(stroke((x_at(middle) - 0.24, middle), (x_at(middle) + 0.24, middle - 0.03)))
    elif character == "1" and width < 0.4:
        footed = random.random() < 0.5
        flag = random.uniform(0.15, 0.3) if footed else random.uniform(0.25, 0.7)
        added.append(stroke((x_at(top), top), (x_at(top) - 0.15 - flag / 2, top + flag)))
        if footed:
            added.append(stroke((x_at(0) - 0.26, 0), (x_at(0) + 0.26, 0)))
    elif character == "0" and random.random() < 0.1:
        added.append(stroke((0, 0.05), (width, top - 0.05)))
    return added
