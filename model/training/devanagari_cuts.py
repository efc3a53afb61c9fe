"""Cuts real syllables and signs out of real words by forced alignment, as clouds that any pen can draw.

The headline is taken away, and lay at y = -1. The baseline is at 0.
"""

import math
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np

from model.linesets import Line
from model.preprocess import ink_levels
from model.recognizer import Recognizer, shipped_recognizer
from model.scripts import (
    DEVANAGARI_CONSONANTS,
    DEVANAGARI_MODIFIERS,
    DEVANAGARI_VOWEL_SIGNS,
    DEVANAGARI_VOWELS,
    NUKTA,
    VIRAMA,
)
from model.training.strokes import centre_lines, draw

_CONSONANT = f"[{DEVANAGARI_CONSONANTS}]{NUKTA}?"
SYLLABLE = re.compile(
    f"(?P<reph>र{VIRAMA}(?={_CONSONANT}))?"
    f"(?P<base>(?:{_CONSONANT}{VIRAMA})*{_CONSONANT}|[{DEVANAGARI_VOWELS}])"
    f"(?P<sign>[{DEVANAGARI_VOWEL_SIGNS}{VIRAMA}])?(?P<modifier>[{DEVANAGARI_MODIFIERS}])?|."
)
_SMALLEST_WORD = 24
"""Pixels of height. The strokes of a smaller word have run together."""
_WORKING_HEIGHT = 72
_SOLID = 110
_PAST_A_PEAK = 10
"""Pixels. The network gives a character near its start, and a stem before it is reached."""
_LEAST_PROBABILITY = 0.15
"""Of its label, when a cut is read alone. It is low, so that most odd shapes stay."""
_FLAGS, _FEET = "ेै", "ुूृ" + VIRAMA
_SMALLEST_SIGN = 0.3
"""In heights of a letter. Words are cut tightly, so many signs have lost their ends."""


@dataclass(frozen=True)
class Cuts:
    syllables: dict[str, list[np.ndarray]]
    signs: dict[str, list[np.ndarray]]
    """Each with the point where it touches its letter at (0, 0)."""


def cut_syllables(words: Sequence[Line], cache: Path) -> Cuts:
    """Kept in `cache`, since reading every word and every cut takes a minute."""
    path = cache / f"syllables-{zlib.crc32(''.join(word.text for word in words).encode()):08x}.npz"
    if not path.is_file():
        reader = shipped_recognizer("devanagari")
        found = [cut for word in words for cut in _cuts(word, reader)]
        cache.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".partial").open("wb") as file:
            np.savez(file, **{f"{index} {text}": cloud for index, (text, cloud) in enumerate(found)})  # type: ignore[arg-type]
        path.with_suffix(".partial").replace(path)
    cuts = Cuts(defaultdict(list), defaultdict(list))
    with np.load(path) as stored:
        for name, cloud in stored.items():
            text = name.split()[1]
            cuts.syllables[text].append(cloud)
            if len(text) == 2 and (sign := _sign(text[1], cloud)) is not None:
                cuts.signs[text[1]].append(sign)
    return Cuts(dict(cuts.syllables), dict(cuts.signs))


def _cuts(word: Line, reader: Recognizer) -> Iterator[tuple[str, np.ndarray]]:
    image = word.pixels()
    if len(image) < _SMALLEST_WORD:
        return
    zoom = _WORKING_HEIGHT / len(image)
    ink = _upright(ink_levels(cv2.resize(image, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)))
    top, bottom = _headline_rows(ink)
    solid = ink > _SOLID
    if not solid[bottom:].any():
        return
    (lattice,) = reader.run([255 - ink])
    places = [round(character.x) for character in lattice.characters(word.text)]
    syllables = list(SYLLABLE.finditer(word.text))
    depth = ink[bottom + 2 :].sum(axis=0, dtype=np.float32)
    edges = [0, *(_gap(depth, places, *pair) for pair in pairwise(syllables)), ink.shape[1]]
    # Signs lean over their neighbours, so each goes to the syllable that its foot stands in.
    owners = np.tile(np.searchsorted(edges[1:-1], np.arange(ink.shape[1]), side="right"), (len(ink), 1))
    count, parts = cv2.connectedComponents(np.pad(solid[:top], ((0, 1), (0, 0))).view(np.uint8))
    for part in range(1, count):
        rows, columns = np.nonzero(parts == part)
        owners[rows, columns] = owners[-1, round(float(np.median(columns[rows >= rows.max() - 1])))]
    # A stroke that goes on below the headline keeps its stretch of it.
    ink[top:bottom] = np.where(solid[min(bottom + 1, len(ink) - 1)], ink[top:bottom], 0)
    points = centre_lines(ink)
    x, y = points.astype(int).T
    clouds = [points[owners[y, x] == index] for index in range(len(syllables))]
    feet = [
        cloud[:, 1].max()
        for cloud, syllable in zip(clouds, syllables, strict=True)
        if len(cloud) and syllable["base"] and not set(syllable[0]) & set(_FEET + "इईदह")
    ]
    if not feet or (size := float(np.median(feet)) - (top + bottom) / 2) < _WORKING_HEIGHT / 4:
        return
    for cloud, syllable in zip(clouds, syllables, strict=True):
        cloud = ((cloud - [0, np.median(feet)]) / size).astype(np.float32)
        body = cloud[cloud[:, 1] > -0.85]
        if syllable["base"] and len(body) > size:
            cloud[:, 0] -= body[:, 0].min()
            if _reads_as(cloud, float(np.ptp(body[:, 0])), syllable[0], reader):
                yield syllable[0], cloud


def _upright(ink: np.ndarray) -> np.ndarray:
    """With a level headline and upright stems, so that straight cuts part the syllables."""
    ink = np.pad(ink, ((8, 8), (24, 24)))
    height, width = ink.shape

    def sheared(image: np.ndarray, slant: float, tilt: float) -> np.ndarray:
        matrix = np.array([[1, slant, -slant * height / 2], [tilt, 1, -tilt * width / 2]])
        return cv2.warpAffine(image, matrix, (width, height))

    def sharpness(image: np.ndarray, axis: int) -> float:
        return float(np.square(image.sum(axis=axis, dtype=np.float64)).sum())

    ink = max((sheared(ink, 0, tilt) for tilt in np.linspace(-0.06, 0.06, 7)), key=lambda x: sharpness(x, 1))
    return max((sheared(ink, slant, 0) for slant in np.linspace(-0.2, 0.6, 9)), key=lambda x: sharpness(x, 0))


def _headline_rows(ink: np.ndarray) -> tuple[int, int]:
    bars = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((1, 14), np.uint8)).sum(axis=1, dtype=np.float32)
    top = bottom = int(bars[: round(0.56 * len(ink))].argmax())
    least = 0.3 * bars[top]
    while top > 1 and bars[top - 1] > least:
        top -= 1
    while bottom < len(ink) - 3 and bars[bottom + 1] > least:
        bottom += 1
    return top - 1, bottom + 2


def _gap(depth: np.ndarray, places: list[int], left: re.Match[str], right: re.Match[str]) -> int:
    """The barest column between two syllables."""
    start = places[left.end() - 1] + _PAST_A_PEAK
    end = max(min(places[right.start()] + _PAST_A_PEAK, len(depth)), start + 1)
    between = depth[start:end] + 30 * np.linspace(1, 0, len(depth[start:end]))
    return start + int(between.argmin()) if len(between) else len(depth)


def _reads_as(cloud: np.ndarray, width: float, text: str, reader: Recognizer) -> bool:
    headline = np.linspace((-0.1, -1), (width + 0.1, -1), 100)
    (lattice,) = reader.run([255 - draw(np.concatenate([cloud, headline]), 26, 2.4)])
    return float(lattice.log_likelihoods([text])[0]) > math.log(_LEAST_PROBABILITY)


def _sign(sign: str, syllable: np.ndarray) -> np.ndarray | None:
    if sign not in _FLAGS + _FEET:
        return None
    part = syllable[syllable[:, 1] < -1.03] if sign in _FLAGS else syllable[syllable[:, 1] > 0.02]
    if len(part) < 8 or np.ptp(part[:, 1]) < _SMALLEST_SIGN:
        return None
    return part - part[part[:, 1].argmax() if sign in _FLAGS else part[:, 1].argmin()]
