"""Vowel signs and other marks as a hand draws them. No open data set has any.

The headline is at y = -1 and the baseline at 0. Each function gives strokes that hang on the point `x`.
"""

from random import Random

import numpy as np

from model.training.strokes import curve

Strokes = list[np.ndarray]


def stem(x: float, random: Random) -> Strokes:
    foot = random.gauss(0.02, 0.08)
    return [curve((x, -1), (x, -0.5), (x, foot), random=random, shake=0.03)]


def arch(start: float, end: float, random: Random) -> Strokes:
    """The bow of ि or ी, from its stem at `start` towards the letter at `end`."""
    rise, side = random.uniform(0.5, 1.05), np.sign(end - start)
    end = start + (end - start) * random.uniform(0.7, 1.15)
    # A quick hand often lifts the pen before it comes down to the headline.
    landing = -1 - (random.uniform(0, 0.3) if side > 0 and random.random() < 0.4 else 0)
    lean = random.uniform(-0.15, 0.45) * side
    knots = (
        (start, -1),
        (start - lean, -1 - rise),
        (end - random.uniform(-0.1, 0.5) * side, -1 - rise),
        (end, landing),
    )
    return [curve(*knots, random=random, shake=0.04)]


def flags(x: float, count: int, random: Random) -> Strokes:
    """The one stroke of े, or the two of ै."""
    strokes, length, curled = [], random.uniform(0.45, 0.85), random.random() < 0.25
    first = random.uniform(0.35, 0.95) if count == 1 else random.uniform(0.15, 0.55)
    apart, bow = random.choice((0.0, 0.0, random.uniform(0.08, 0.2))), random.uniform(-0.03, 0.2)
    for index in range(count):
        angle = first + index * (random.uniform(0.1, 0.3) if apart else random.uniform(0.4, 0.65))
        foot = x - index * apart
        tip = foot - length * np.sin(angle), -1 - length * np.cos(angle)
        middle = (foot + tip[0]) / 2 + bow, (tip[1] - 1) / 2 - bow
        strokes.append(curve((foot, -1), middle, tip, random=random, shake=0.02))
        if curled:
            loop = (tip[0] - 0.22, tip[1] - 0.05), (tip[0] - 0.03, tip[1] + 0.22)
            strokes.append(curve(tip, *loop, tip, random=random, shake=0.02))
    return strokes


def dot(x: float, y: float, random: Random) -> Strokes:
    size = random.choice((0.02, 0.04, 0.06, 0.16))
    x, y = x + random.gauss(0, 0.06), y + random.gauss(0, 0.05)
    return [curve((x, y), (x - size, y - size), (x + size, y - size), (x, y), random=random, shake=0.012)]


def moon(x: float, random: Random) -> Strokes:
    half, top = random.uniform(0.17, 0.3), -1 - random.uniform(0.35, 0.5)
    knots = (x - half, top), (x - half * 0.7, top + 0.35), (x + half * 0.7, top + 0.35), (x + half, top)
    return [curve(*knots, random=random, shake=0.03)]


def reph(x: float, random: Random) -> Strokes:
    """The hook of a र that comes before a consonant."""
    size = random.uniform(0.7, 1.25)
    knots = (0, 0), (-0.35, -0.3), (-0.1, -0.85), (0.28, -0.42)
    return [curve(*((x + dx * size, -1 + dy * size) for dx, dy in knots), random=random, shake=0.04)]


_BELOW = {
    "ु": (
        ((0, 0), (0.45, 0.1), (0.3, 0.75), (-0.3, 0.5), (-0.55, 0.15)),
        ((0, 0.1), (-0.4, 0.35), (0.1, 0.5), (0.5, 0), (-0.1, -0.1), (0, 0.1)),
    ),
    "ू": (
        ((0.05, 0.08), (0.1, 0.7), (-0.75, 0.55), (-0.4, -0.3), (0.25, 0.05), (0.5, 0.55)),
        ((0, 0), (-0.6, 0.2), (-0.2, 0.75), (0.1, -0.25), (0.3, 0.1), (0.5, 0.55)),
    ),
    "ृ": (((0, 0), (-0.45, 0.1), (-0.3, 0.65), (0.22, 0.4)),),
    "्": (((-0.03, 0.1), (0.12, 0.18), (0.3, 0.42)),),
}


def below(sign: str, x: float, y: float, random: Random) -> Strokes:
    """ु, ू, ृ or the virama, under the point (x, y)."""
    wide, tall = random.uniform(0.7, 1.3), random.uniform(0.75, 1.3)
    y += random.uniform(-0.04, 0.08)
    shapes = _BELOW[sign]
    if sign == "ु":  # the second shape is a small loop that some hands start with
        chosen = [shapes[0]] + [tuple((dx * 0.6, dy * 0.6) for dx, dy in shapes[1])] * (random.random() < 0.3)
    else:
        chosen = [random.choice(shapes)]
    return [
        curve(*((x + dx * wide, y + dy * tall) for dx, dy in knots), random=random, shake=0.04)
        for knots in chosen
    ]
