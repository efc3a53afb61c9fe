"""Synthetic samples for the classifiers of `model.marks`: drawn strokes, and real letters and words."""

import collections
import string
from collections.abc import Callable
from pathlib import Path
from random import Random

import cv2
import numpy as np

from model.linesets import Line, read_line_set
from model.marks import BOX_MARGIN, BOX_SIDE, EMPTY, MARK, OTHER
from model.training.strokes import bend, curve, through

Strokes = list[np.ndarray]
"""Each is n x 2. For a check box the unit is its side, and (0, 0) its middle."""
_WORD_SETS = ("unipen-words", "csafe-words", "dhsd-words", "nhd-words")
_NOT_TICKS = ("NO", "NO", "No", "no", "N", "N", "NA", "N/A", "n", "?", "2", "3", "5", "F", "Nil")
_NOT_NAMES = "N/A N/A n/a NA na N.A. N/a NIL Nil nil NO No NONE X x XX XXX ? 0".split()
_FONTS = (cv2.FONT_HERSHEY_SIMPLEX, cv2.FONT_HERSHEY_DUPLEX, cv2.FONT_HERSHEY_TRIPLEX)


class Hands:
    """Real writing from a folder of line sets. Writers are parted, so that `held_out` ones can test."""

    def __init__(self, folder: Path, held_out: bool) -> None:
        def own(name: str) -> list[Line]:
            lines = read_line_set(folder / f"{name}.parquet")
            return [line for line in lines if (sum(line.writer.encode()) % 8 == 0) == held_out] or lines

        self._letters = collections.defaultdict(list)
        for line in own("unipen-chars"):
            self._letters[line.text].append(line)
        self._words = [[line for line in own(name) if len(line.text) >= 4] for name in _WORD_SETS]

    def word(self, random: Random) -> np.ndarray:
        return _ink(random.choice(random.choices(self._words, (4, 2, 2, 1))[0]))

    def spelled(self, text: str, random: Random) -> np.ndarray:
        letters = []
        for character in text:
            height = round(
                (5 if character == "." else 26 if character in "aonx" else 40) * random.uniform(0.9, 1.1)
            )
            ink = _ink(random.choice(self._letters[character]))
            ink = cv2.resize(ink, (min(round(height * ink.shape[1] / len(ink)) + 1, 44), height))
            letters.append(np.pad(ink, ((46 - height, 0), (0, random.randint(1, 10)))))
        return np.hstack(letters)


def _ink(line: Line) -> np.ndarray:
    ink = cv2.threshold(line.pixels(), 0, 255, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    left, top, width, height = cv2.boundingRect(ink)
    return ink[top : top + height, left : left + width] if width else np.full((2, 2), 255, np.uint8)


def _line(random: Random, length: float, degrees: float, middle: tuple[float, float] = (0, 0)) -> np.ndarray:
    step = length / 2 * np.array([np.cos(np.radians(degrees)), -np.sin(np.radians(degrees))])
    return curve(tuple(middle - step), middle, tuple(middle + step), random=random, shake=0.03 * length**0.5)


def _tick(random: Random) -> Strokes:
    corner = np.array([random.uniform(-0.28, 0.15), random.uniform(0, 0.45)])
    short, long = (
        random.uniform(0.18, 0.6),
        random.choice((random.uniform(0.45, 1.2), random.uniform(1, 2.2))),
    )
    arms = []
    for length, degrees in ((short, random.uniform(100, 150)), (long, random.uniform(25, 82))):
        middle = corner + length / 2 * np.array([np.cos(np.radians(degrees)), -np.sin(np.radians(degrees))])
        arms.append(_line(random, length, degrees, tuple(middle)))
    return [arm * (-1, 1) for arm in arms] if random.random() < 0.12 else arms


def _cross(random: Random) -> Strokes:
    size, turn = random.uniform(0.6, 2.2), random.gauss(0, 8)
    middles = [(random.gauss(0, 0.07), random.gauss(0, 0.07)) for _ in range(2)]
    spread = random.uniform(15, 58)
    return [
        _line(random, size * random.uniform(0.8, 1.2), 90 + turn + side * spread, middles[side > 0])
        for side in (-1, 1)
    ]


def _slash(random: Random) -> Strokes:
    degrees = random.choice((random.uniform(28, 70), random.uniform(70, 105), random.uniform(110, 150)))
    longest = 1.0 if 70 < degrees < 110 else 1.55
    return [
        _line(random, random.uniform(0.5, longest), degrees, (random.gauss(0, 0.07), random.gauss(0, 0.05)))
    ]


def _ring(random: Random, radius: float) -> Strokes:
    turn = np.linspace(0, random.uniform(5.8, 7.5), 30) + random.uniform(0, 6.3)
    return [np.column_stack([np.cos(turn) * random.uniform(0.6, 1.1), np.sin(turn)]) * radius]


def _fill(random: Random) -> Strokes:
    size, count = random.uniform(0.12, 0.62), random.randint(5, 16)
    points = [
        (size * (-1) ** step * random.uniform(0.7, 1.1), size * (2 * step / count - 1))
        for step in range(count + 1)
    ]
    return _turned([np.array(points)], random.uniform(0, 180))


def _hatching(random: Random) -> Strokes:
    rows = np.linspace(-0.38, 0.38, random.randint(3, 6))
    return _turned(
        [_line(random, 1.15 - 1.3 * abs(row), 0, (0, row)) for row in rows], random.uniform(20, 160)
    )


def _dashes(random: Random) -> Strokes:
    rows = random.choices(([random.gauss(0, 0.1)], [-0.13, 0.13]), (8, 1))[0]
    return [_line(random, random.uniform(0.45, 1.5), random.gauss(1, 6), (0, row)) for row in rows]


def _passing(random: Random) -> Strokes:
    """A stroke that comes from far outside: a neighbour's tail, a streak, or a line through the list."""
    degrees = random.choice((random.uniform(0, 360), random.gauss(75, 15), random.gauss(0, 10)))
    end = random.choice((random.uniform(0.05, 0.8), random.uniform(0.8, 2)))
    aside = random.uniform(-0.28, 0.28)
    stroke = curve((-2, aside), (-0.6, aside), (end, aside), random=random, shake=0.05)
    return _turned([stroke], degrees)


def _turned(strokes: Strokes, degrees: float) -> Strokes:
    return [stroke @ cv2.getRotationMatrix2D((0, 0), degrees, 1)[:, :2].T for stroke in strokes]


def _drawn(strokes: Strokes, size: tuple[int, int], unit: float, pen: int, random: Random) -> np.ndarray:
    canvas = np.zeros(size[::-1], np.uint8)
    points = [
        (bend(stroke.astype(np.float32), random, 0.012, 1) * unit + np.array(size) / 2) * 16
        for stroke in strokes
    ]
    return cv2.polylines(canvas, [each.astype(np.int32) for each in points], False, 255, pen, shift=4)


def _printed(random: Random, rows: int) -> np.ndarray:
    """The lettering of a stamp, perhaps with its frame."""
    canvas = np.zeros((50 * rows + 40, 460), np.uint8)
    for row in range(rows):
        text = "".join(random.choices(string.ascii_uppercase + " 012", k=random.randint(4, 12)))
        size, font, weight = random.uniform(0.8, 1.4), random.choice(_FONTS), random.randint(1, 5)
        width = cv2.getTextSize(text, font, size, weight)[0][0]
        cv2.putText(canvas, text, (230 - width // 2, 55 + 45 * row), font, size, 255, weight)
    left, top, width, height = cv2.boundingRect(canvas)
    if (frame := random.random()) < 0.35:
        cv2.rectangle(canvas, (left - 14, top - 14, width + 28, height + 28), 255, 3)
    elif frame < 0.65:
        cv2.ellipse(
            canvas,
            ((230, top + height / 2), (1.3 * width + 20, len(canvas) * random.uniform(0.95, 2)), 0),
            255,
            3,
        )
    if random.random() < 0.4:
        # What lies outside the field is not lifted.
        canvas[: max(top - random.randint(0, 12), 0)] = canvas[top + height + random.randint(0, 30) :] = 0
    return canvas


def _pasted(
    ink: np.ndarray, size: tuple[int, int], extent: tuple[float, float], degrees: float
) -> np.ndarray:
    """The ink, as wide and high as `extent`, in the middle of a canvas."""
    ink = cv2.resize(ink, (max(round(extent[0]), 2), max(round(extent[1]), 2)), interpolation=cv2.INTER_AREA)
    matrix = cv2.getRotationMatrix2D((ink.shape[1] / 2, len(ink) / 2), degrees, 1)
    matrix[:, 2] += (np.array(size) - ink.shape[::-1]) / 2
    return cv2.warpAffine(ink, matrix, size)


_MARKS: dict[Callable[[Random], Strokes], int] = {
    _tick: 8,
    _cross: 6,
    _slash: 4,
    _fill: 3,
    _hatching: 1,
    lambda random: _ring(random, random.uniform(0.1, 0.45)): 2,
    lambda random: _ring(random, random.uniform(0.75, 1.1)): 1,
}


def box_sample(hands: Hands, random: Random) -> tuple[np.ndarray, int]:
    """The mask that `box_features` takes, and its class."""
    side = 2 * (BOX_SIDE + 2 * BOX_MARGIN)  # Drawn at double size.
    size, unit, pen = (side, side), 2 * BOX_SIDE, random.choice((3, 4, 4, 5, 6, 7, 8, 10, 12))
    label, kind = random.choices((EMPTY, MARK, OTHER), (1, 5, 4))[0], random.random()
    if label == MARK and kind < 0.22:
        extent = (unit * random.uniform(0.35, 0.95), unit * random.uniform(0.45, 1.05))
        ink = _pasted(hands.spelled(random.choice("xXxXvVoO0"), random), size, extent, random.gauss(0, 8))
        ink = cv2.dilate(ink, np.ones((pen // 2 + 1,) * 2, np.uint8))
    elif label == MARK:
        ink = _drawn(random.choices(list(_MARKS), list(_MARKS.values()))[0](random), size, unit, pen, random)
    elif label == EMPTY:
        ink = np.zeros(size, np.uint8)
    elif kind < 0.6:
        ink = _drawn((_dashes if kind < 0.25 else _passing)(random), size, unit, pen, random)
    elif kind < 0.92:
        text = random.choice(_NOT_TICKS)
        extent = (unit * random.uniform(0.45, 0.7) * len(text) ** 0.7, unit * random.uniform(0.5, 0.95))
        ink = _pasted(hands.spelled(text, random), size, extent, random.gauss(0, 5))
        ink = cv2.dilate(ink, np.ones((pen // 2 + 1,) * 2, np.uint8))
    else:
        lettering = _printed(random, 3) if kind < 0.96 else hands.word(random)
        zoom = random.uniform(0.7, 1.6)
        ink = _pasted(
            lettering, size, (zoom * lettering.shape[1], zoom * len(lettering)), random.gauss(0, 15)
        )
    ink = np.roll(ink, (round(random.gauss(0, 2.5)), round(random.gauss(0, 2.5))), (0, 1))
    if random.random() < 0.3:
        # A neighbour's mark, which stays out of this box.
        away = np.array(random.choice(((0, 1), (0, -1), (1, 0), (-1, 0)))) * random.uniform(1.35, 1.9)
        other = _drawn(
            [stroke + away for stroke in random.choice((_tick, _cross))(random)], size, unit, pen, random
        )
        other[2 * BOX_MARGIN + 6 : -2 * BOX_MARGIN - 6, 2 * BOX_MARGIN + 6 : -2 * BOX_MARGIN - 6] = 0
        ink = cv2.max(ink, other)
    return _as_measured(cv2.resize(ink, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA), random), label


def _as_measured(ink: np.ndarray, random: Random) -> np.ndarray:
    """A pale pen skips, ink cannot be told on the frame or the label, and those leave crumbs of their own."""
    noise = np.random.default_rng(random.getrandbits(32)).normal(0, random.uniform(0, 70), (14, 14))
    noise = cv2.resize(noise, ink.shape)
    ink = ((ink > 60) & (ink + noise > random.uniform(60, 150))).view(np.uint8) * 255
    near, far = BOX_MARGIN + random.randint(-1, 2), len(ink) - 1 - BOX_MARGIN - random.randint(-1, 2)
    if random.random() < 0.9:
        cv2.rectangle(ink, (near, near), (far, far), 0, random.randint(1, 7))
    if random.random() < 0.4:
        for x in range(far + random.randint(5, 12), len(ink), 7):
            ink[near + random.randint(0, 6) : far, x : x + 5] = 0
    for _ in range(random.choice((0, 0, 1, 3))):
        x, y = random.randrange(len(ink)), random.randrange(len(ink))
        ink[y : y + random.randint(1, 2), x : x + random.randint(1, 3)] = 255
    if random.random() < 0.15:
        start = random.randint(near, far)
        (ink if random.random() < 0.5 else ink.T)[random.choice((near + 3, far - 3)), start : start + 12] = (
            255
        )
    return ink


def _flourish(random: Random) -> Strokes:
    """A row of loops and peaks that shrink, in a frame three wide and one high."""
    if random.random() < 0.5:
        count = random.randint(7, 22)
        knots = [
            (
                3 * step / count - 1.5 + random.gauss(0, 0.22),
                (-1) ** step * random.uniform(0.05, 0.55) * (1 - 0.6 * step / count),
            )
            for step in range(count)
        ]
        return [through(knots)]
    along = np.linspace(0, 1, 300)
    turn = 2 * np.pi * (random.uniform(3, 9) * along + 0.3 * np.sin(random.uniform(5, 14) * along))
    swing = random.uniform(0.08, 0.25) + random.uniform(0, 0.4) * np.exp(-random.uniform(2, 8) * along)
    return [
        np.column_stack(
            [3 * along - 1.5 + random.uniform(0.3, 1.2) * swing * np.cos(turn), swing * np.sin(turn)]
        )
    ]


def _plain_strokes(random: Random) -> Strokes:
    """What closes a place, or shows where to sign."""
    line = _line(random, random.uniform(1, 3), random.gauss(0, 2), (0.3, 0.35))
    along = np.linspace(-1.5, 1.5, 60)
    return random.choice(
        (
            [_line(random, 2, random.uniform(0, 180))],
            [_line(random, 2, random.uniform(5, 50), (shift, 0)) for shift in (-0.2, 0.2)],
            _cross(random),
            [_line(random, 3, side * random.uniform(8, 25)) for side in (-1, 1)],
            _tick(random),
            [*(0.4 * stroke - (1.2, 0) for stroke in _cross(random)), line],
            [np.array([(-1.4, -0.4), (1.4, -0.4), (-1.4, 0.4), (1.4, 0.4)])],
            [np.column_stack([along, 0.05 * np.sin(random.uniform(2, 8) * along)])],
            _ring(random, 0.5),
        )
    )


def signature_sample(hands: Hands, random: Random) -> tuple[np.ndarray, int]:
    """The mask that `signature_features` takes, and its class."""
    size, kind, pen = (300, 150), random.random(), random.randint(1, 4)
    label = MARK if kind < 0.55 else OTHER
    if kind < 0.35:
        word = hands.word(random)
        height = random.uniform(35, 80)
        width = min(height * word.shape[1] / len(word) * random.uniform(0.6, 1.2), 270)
        ink = _pasted(word, size, (width, height), random.gauss(4, 7))
    elif kind < 0.55:
        strokes = [stroke * (random.uniform(0.4, 1.2), 1) for stroke in _flourish(random)]
        ink = _drawn(_turned(strokes, random.gauss(4, 8)), size, random.uniform(45, 75), pen, random)
    elif kind < 0.75:
        word, zoom = hands.spelled(random.choice(_NOT_NAMES), random), random.uniform(0.6, 1.5)
        ink = _pasted(
            word,
            size,
            (zoom * word.shape[1] * random.uniform(0.7, 1.3), zoom * len(word)),
            random.gauss(0, 5),
        )
    elif kind < 0.85:
        ink = _drawn(_plain_strokes(random), size, random.uniform(25, 70), pen, random)
    elif kind < 0.89:
        smear = curve(*((random.uniform(-1, 1), random.uniform(-0.3, 0.3)) for _ in range(3)), random=random)
        ink = _drawn([smear], size, random.uniform(10, 60), random.randint(7, 40), random)
    else:
        lettering, zoom = _printed(random, random.randint(1, 3)), random.uniform(0.4, 0.65)
        ink = _pasted(lettering, size, (zoom * lettering.shape[1], zoom * len(lettering)), random.gauss(0, 7))
    if label == MARK and random.random() < 0.4:
        underline = _line(random, random.uniform(1.5, 4), random.gauss(5, 6), (0, random.uniform(0.1, 0.7)))
        ink = cv2.max(ink, _drawn([underline], size, 55, pen, random))
    ink = cv2.threshold(cv2.GaussianBlur(ink, (3, 3), 0), random.uniform(30, 100), 255, cv2.THRESH_BINARY)[1]
    return (ink, label) if ink.any() else signature_sample(hands, random)
