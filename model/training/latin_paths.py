"""Pen paths for what the sets of single characters lack: quick digits, fractions, arrows and strikes.

Those sets were written slowly, one character to a box, and mostly by people of one schooling.
All results are clouds, as in `strokes`, with the baseline at 0 and capitals reaching -1.
"""

from collections.abc import Callable
from random import Random

import numpy as np

from model.training.strokes import curve, through

# A shape is strokes parted by "|". Each knot is two digits: x, and y from the top (0) to the baseline (9).
_SHAPES = {
    "0": """40 13 16 39 67 73 50 30; 50 22 06 29 57 72 41 22; 30 13 17 39 67 63 51; 61 30 04 18 49 76 61 21
        ; 21 15 29 57 52 30 11; 30 04 18 48 64 41 22 82
        ; 40 13 17 39 67 63 41 22 34 63 91; 30 14 18 39 66 62 40; 12 06 29 57 62 30 12 14""",
    "1": """10 19; 20 09; 10 14 09; 03 30|30 29; 02 30|30 39|09 69; 05 40|40 49; 20 15 18 29; 09 40|40 59
        ; 06 24 50|50 39; 08 23 40 51 59; 04 50|50 38 49 68; 20 29|09 59""",
    "2": """02 30 62 45 09|09 79; 12 30 52 46 19 08 27 59 78; 00 30 60|60 09|09 78; 01 30 42 16 19 49 88
        ; 11 30 41 35 08|08 37 68; 23 12 30 52 37 09 07 38 79; 10 41 34 08 29 97
        ; 34 13 11 30 52 46 19 07 27 59 78; 23 02 20 52 46 18 07 26 58 88; 12 30 52 37 19 08 27 48 78
        ; 33 24 13 21 40 62 45 09|09 27 59 78 76; 24 12 30 51 44 08|08 27 49 67
        ; 32 23 12 30 52 36 09|09 28 49 78; 10 21 40|40 27 09|09 38 59 77; 21 40 51 35 19|19 27 48 69 87""",
    "3": """01 30 52 24|24 56 48 19 08; 00 60|60 24|24 56 48 09; 11 40 51 23|23 55 47 09; 10 41 23 25 47 19
        ; 12 30 51 33 14 44 66 49 18; 00 40 42 14|14 45 57 29; 22 11 30 51 33|33 55 48 19 07 16
        ; 10 40 32 13|13 44 46 09; 01 30 41 23|23 44 56 38 09 08""",
    "4": """20 05|05 75|52 49; 10 04 25 64|60 59; 50 06|06 86|50 59; 10 03 24 52 60|60 49; 40 06 16 75|53 49
        ; 30 05 26 54|54 59; 30 14 06 36 95|53 49; 20 04 16 45 63|63 57 69; 30 04|04 44|44 39
        ; 40 23 05|05 35 64|62 46 39; 20 13 04|04 24 44 46 29; 50 33 06|06 26 76|54 39; 10 06 17 67|55 59""",
    "5": """20 14|14 43 66 48 19 08|20 70; 60 21 13 45 57 39 08; 11 14 45 57 39 08|21 90
        ; 10 04|04 34 56 38 08|21 61; 20 13 35 47 29 08|21 51 90; 70 20|20 14|14 44 57 29 07
        ; 90 31|31 35 38 19 07; 21 34 37 19 08|21 80; 80 40 22 35 37 09; 12 25 28 09|12 41 80
        ; 30 23|23 44 47 19 08|30 51 80""",
    "6": """50 23 07 29 57 45 16; 40 14 17 39 67 55 36 29; 30 05 18 48 56 36 07; 60 23 07 19 47 45 27 38
        ; 61 50 23 07 29 57 44 26 38; 40 14 08 39 67 55 17""",
    "7": """00 70|70 29; 03 00|00 60|60 49; 00 60|60 29|15 75; 01 31 60|60 44 39|05 84; 10 40|40 29|05 74
        ; 02 10|10 31 60|60 39|25 74; 00 50|50 38|38 16|16 84; 01 30 51 45 29|14 74; 10 21 50|50 49|16 94
        ; 01 50|50 35 29|06 45 83; 02 40|40 49|15 85; 20 21 41 50|50 44 29|05 74; 10 12 32 50|50 39|06 75
        ; 21 30 50|50 45 39|15 85; 10 11 31 50|50 54 38 29|15 64; 20 32 60|60 39|06 35 75
        ; 10 12 31 60|60 46 28 09|15 85; 20 11 22 60|60 35 19|06 84; 30 22 42 60|60 47 29 18|06 45 93
        ; 10 02 22 50|50 35 29|05 84; 31 22 41 60|60 45 28 08|16 45 94; 00 11 50|50 44 39|16 35 74""",
    "8": """51 30 11 34 57 39 07 34 61; 30 12 34 52 30|34 07 39 67 34; 20 12 45 58 29 17 44 70
        ; 50 21 23 46 39 08 25 62 50; 40 11 24 47 29 07 43 81; 10 23 47 29 07 34 70
        ; 09 25 61 40 22 46 39 17; 41 20 12 35 48 19 07 33 52 40""",
    "9": """51 30 02 24 52|50 49; 51 20 02 24 52|51 56 39 08; 60 21 03 24 61|61 29; 40 11 13 42 40|40 46 59
        ; 61 40 22 34 62|61 55 28 09 07; 53 24 12 30 62 56 29 08; 43 14 02 30 52 46 09
        ; 51 20 02 23 51|51 57 38 08; 14 43 61 40 12 15 29; 50 21 13 33 51|51 46 29 07 36 75""",
    "E": "60 10|10 09|09 69|14 54; 61 30 12 34|34 07 29 68; 50 12 06 29 68|15 65; 10 08 29 68|10 70|14 54",
    "G": """61 30 04 18 48 65|35 75|65 69; 50 13 07 28 55|25 65|65 59; 60 22 06 29 67 65|45 85
        ; 50 13 16 36 64|64 59; 50 13 07 29 57 55|35 95; 40 04 17 45 64|64 66 69""",
    "&": "79 23 21 40 42 07 29 75; 50 21 33|33 06 28 67|40 39; 39 30 42 15 06 85; 61 30 12 34|34 07 29 57 75",
    "½": """20 13 24 51|60 27|35 56 48 98; 10 13 33 50|50 17|17 35 45 38 98; 20 04 34|34 45 28 88
        ; 10 04|50 08|45 65 49 89; 20 13 33 41|41 27|27 46 49 99; 10 03 23 50|50 26|25 45 38 78
        ; 30 13 34|34 18|18 88; 10 13 32|51 18|36 55 48 98; 20 14|14 43 44 28|28 98""",
    "₹": "00 70|02 72|20 52 34 05|05 59; 00 70|03 72|30 52 24|24 69",
}
_SHAPES_OF = {
    character: [
        [[(int(knot[0]) / 11, int(knot[1]) / 9) for knot in stroke.split()] for stroke in shape.split("|")]
        for shape in shapes.split(";")
    ]
    for character, shapes in _SHAPES.items()
}
DRAWN = frozenset(_SHAPES)
FRACTIONS = {"½": ("1", "2"), "¼": ("1", "4"), "¾": ("3", "4")}


def drawn(character: str, random: Random) -> np.ndarray:
    """One of the character's shapes, starting at (0, 0), with every knot a little off its place."""
    shake = random.uniform(0.015, 0.05)
    moved: dict[tuple[float, float], tuple[float, float]] = {}
    strokes = []
    for knots in random.choice(_SHAPES_OF[character]):
        for x, y in knots:  # strokes that meet in a knot go on meeting
            moved.setdefault((x, y), (x + random.gauss(0, shake), y + random.gauss(0, shake)))
        strokes.append(through([moved[knot] for knot in knots]))
    cloud = np.concatenate(strokes)
    return cloud - cloud.min(axis=0)


def fraction(character: str, digit: Callable[[str], np.ndarray], random: Random) -> np.ndarray:
    """Two small digits and their stroke. A quick hand runs the three together, or leaves the stroke out."""

    def small(text: str, x: float, bottom: float, size: float) -> np.ndarray:
        plain_one = text == "1" and random.random() < 0.85
        cloud = curve((random.uniform(-0.2, 0.3), -1), (0, 0), random=random) if plain_one else digit(text)
        return cloud * np.array([size * random.uniform(1, 1.4), size], np.float32) + np.array(
            [x, bottom], np.float32
        )

    def stroke(*knots: tuple[float, float]) -> np.ndarray:
        return curve(*knots, random=random, shake=0.04)

    if character == "½" and random.random() < 0.4:
        size = random.uniform(0.75, 1.45)
        whole = drawn(character, random) * np.array([random.uniform(0.7, 1.1), 1], np.float32) - np.array(
            [0, 1], np.float32
        )
        return whole * size + np.array([0, random.uniform(-0.15, 0.2) + (size - 1) / 2], np.float32)
    upper, lower = FRACTIONS[character]
    above, below, style = random.uniform(0.3, 0.5), random.uniform(0.35, 0.55), random.random()
    if style < 0.12:
        parts = [
            small(upper, 0.2, -0.6, above),
            stroke((0, -0.5), (0.55, -0.55)),
            small(lower, 0.1, 0.1, below),
        ]
    elif style < 0.5 or character != "½":
        lean, reach = random.uniform(0.3, 0.7), random.uniform(-0.25, 0.1)
        slash = stroke((lean + 0.1, -1), (0.05, reach))
        x = random.uniform(0.1, 0.25) + lean / 2
        parts = [
            small(upper, random.uniform(-0.05, 0.15), -1 + above, above),
            slash,
            small(lower, x, 0, below),
        ]
    elif style < 0.72:  # the stroke runs down into the 2, and the 1 leans on it
        top = (random.uniform(0.35, 0.6), -1)
        bottom = (random.uniform(0.05, 0.25), random.uniform(-0.35, -0.05))
        knots = [bottom, (0.38, -0.42), (0.5, -0.35), (0.38, -0.05), (random.uniform(0.65, 0.9), -0.02)]
        parts = [
            stroke((random.uniform(-0.05, 0.15), -0.95), (random.uniform(0.05, 0.25), -0.55)),
            stroke(top, bottom),
            through(
                [
                    (x + random.gauss(0, 0.03), y + random.gauss(0, 0.03))
                    for x, y in knots[random.choice((0, 1)) :]
                ]
            ),
        ]
    elif style < 0.88:  # the 1 runs into the stroke, which ends where the 2 begins
        foot = (random.uniform(0, 0.15), random.uniform(-0.55, -0.35))
        parts = [
            stroke((foot[0] + random.uniform(-0.1, 0.25), -1), foot),
            stroke(foot, (0.3, foot[1] - 0.1), (0.5, foot[1] - random.uniform(0.1, 0.5))),
            small(lower, random.uniform(0.15, 0.35), 0.05, below),
        ]
    else:  # one zigzag
        knots = [
            (0.25, -1),
            (0.08, -0.6),
            (0.02, -0.4),
            (0.3, -0.55),
            (0.42, -0.45),
            (0.25, -0.08),
            (0.7, -0.05),
        ]
        parts = [through([(x + random.gauss(0, 0.04), y + random.gauss(0, 0.04)) for x, y in knots])]
    size = random.uniform(0.7, 1.3)
    return np.concatenate(parts) * size + np.array(
        [0, random.uniform(-0.25, 0.1) + (size - 1) / 2], np.float32
    )


def arrow(random: Random) -> np.ndarray:
    """Mostly downwards, as for "the same below"."""
    length, barb = random.uniform(1, 2), random.uniform(0.2, 0.45)
    strokes = [((0, 0), (length, 0)), *(((length - barb, side * barb), (length, 0)) for side in (-0.7, 0.7))]
    cloud = np.concatenate([curve(*knots, random=random, shake=0.04) for knots in strokes])
    angle = random.choices((0, 1.57, 3.14, 4.71), (3, 5, 1, 1))[0] + random.gauss(0, 0.12)
    cloud = cloud @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]], np.float32)
    return cloud - np.array([0, cloud[:, 1].max()], np.float32)


def struck_out(cloud: np.ndarray, random: Random, *, lightly: bool) -> np.ndarray:
    """The writing under slashes, bars, a cross or a scribble. `lightly` allows a single stroke."""
    (left, top), (right, bottom) = cloud.min(axis=0) - 0.15, cloud.max(axis=0) + 0.15

    def stroke(*knots: tuple[float, float]) -> np.ndarray:
        placed = ((left + x * (right - left), top + y * (bottom - top)) for x, y in knots)
        return curve(*placed, random=random, shake=0.07)

    kind, count = random.random(), random.randint(1 if lightly else 2, 3)
    if kind < 0.3:
        strokes = [stroke((-0.1 + shift, 1), (1 + shift, 0)) for shift in np.arange(count) * 0.2]
    elif kind < 0.55:
        strokes = [stroke((-0.05, y + 0.05), (1.05, y - 0.05)) for y in 0.55 - np.arange(count) * 0.15]
    elif kind < 0.7:
        strokes = [stroke((0, 0), (1, 1)), stroke((1, 0), (0, 1))]
    else:
        turns = np.linspace(0.1, 0.9, random.randint(5, 8 + int(3 * (right - left))))
        knots = [(along, 0.1 + 0.8 * (index % 2)) for index, along in enumerate(turns)]
        knots = knots if random.random() < 0.5 else [(y, x) for x, y in knots]
        strokes = [stroke(*knots[index : index + 2]) for index in range(len(knots) - 1)]
    return np.concatenate([cloud, *strokes])


def ligature(before: np.ndarray, after: np.ndarray, random: Random, *, high: bool) -> np.ndarray:
    """The pen stays down from one character to the next: from its foot, or like two noughts at the top."""
    start = before[np.argmax(before[:, 0] + (-1 if high else 0.8) * before[:, 1])]
    end = after[np.argmin(after[:, 0] + (1.2 if high else 0.4) * after[:, 1])]
    middle = ((start[0] + end[0]) / 2 + 0.04, max(start[1], end[1]) + random.uniform(-0.05, 0.1))
    return curve(tuple(start), middle, tuple(end), random=random)


def flourish(last: np.ndarray, random: Random) -> np.ndarray:
    """The pen runs on from the foot of the last character."""
    x, y = last[np.argmax(last[:, 0] + 0.8 * last[:, 1])]
    reach, rise = random.uniform(0.3, 1.3), random.uniform(-0.1, 0.5)
    return curve((x, y), (x + reach / 2, y + 0.05), (x + reach, y - rise * reach), random=random, shake=0.02)
