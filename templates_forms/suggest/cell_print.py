"""Reads what is printed in cells: also light on dark, turned on its side, or in Devanagari."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from inkrow_core import tesseract
from templates_forms.suggest.devanagari import DevanagariReader, find_words, read_words
from templates_forms.suggest.grids import print_in
from templates_forms.suggest.layers import Layers, blobs
from templates_forms.suggest.shapes import Rect

LETTER_HEIGHT = 26
"""In pixels, as Tesseract gets it."""
LEAST_CONFIDENCE, SURE = 35, 92
TALLEST_STACK = 30_000
"""Tesseract takes no larger picture."""


class _Reading(NamedTuple):
    confidence: float
    text: str


def read_cells(layers: Layers, cells: Iterable[Rect], devanagari: DevanagariReader | None) -> dict[Rect, str]:
    """The words in each cell, or "" where there are none or they are unclear."""
    texts = dict.fromkeys(cells, "")
    crops = {cell: _dark_on_white(layers, cell, found) for cell in texts if (found := print_in(layers, cell))}
    views = list(crops.items())
    views += [
        (cell, np.rot90(grey, -1))
        for cell, grey in views
        if grey.shape[0] > 2.2 * max(grey.shape[1], layers.unit)
    ]
    best: dict[Rect, _Reading] = {}
    for (cell, _), reading in zip(views, _read_stacked([grey for _, grey in views]), strict=True):
        best[cell] = max(reading, best.get(cell, reading))
    for cell, (confidence, text) in best.items():
        grey = crops[cell]
        nepali = (
            read_words(grey, find_words(grey, layers.unit), devanagari)
            if devanagari and confidence < SURE
            else []
        )
        if nepali:
            texts[cell] = " ".join(word.text for word in nepali)
        elif confidence >= LEAST_CONFIDENCE:
            texts[cell] = text
    return texts


def _dark_on_white(layers: Layers, cell: Rect, found: Rect) -> np.ndarray:
    grey = found.grown(1).crop(layers.grey)
    if np.median(cell.crop(layers.grey)) < 0.6 * layers.paper:
        grey = 255 - cell.grown(-max(3, round(0.2 * layers.unit))).crop(layers.grey)
    return cv2.normalize(grey, grey.copy(), 0, 255, cv2.NORM_MINMAX)


def _read_stacked(crops: list[np.ndarray]) -> list[_Reading]:
    """One below the other in one picture, since starting Tesseract costs far more than a word does."""
    if not crops or not tesseract.is_installed():
        return [_Reading(0, "") for _ in crops]
    scaled = [_at_reading_size(crop) for crop in crops]
    width = max(crop.shape[1] for crop in scaled) + LETTER_HEIGHT
    padded = [
        np.pad(crop, ((LETTER_HEIGHT // 2,) * 2, (LETTER_HEIGHT, width - crop.shape[1])), constant_values=255)
        for crop in scaled
    ]
    ends = np.cumsum([len(crop) for crop in padded])
    found: list[list[tesseract.Word]] = [[] for _ in crops]
    try:
        words = tesseract.read_block(np.vstack(padded)[:TALLEST_STACK])
    except tesseract.TesseractError:
        words = []
    for word in words:
        if word.text.strip(" |_—"):
            found[min(int(np.searchsorted(ends, word.top + word.height / 2)), len(crops) - 1)].append(word)
    return [_joined(own) for own in found]


def _at_reading_size(crop: np.ndarray) -> np.ndarray:
    crop = np.ascontiguousarray(crop)
    x, y, width, height = cv2.boundingRect((crop < 128).astype(np.uint8))
    letters = [part.height for part in blobs(crop < 128) if part.height > 3]
    if not letters:
        return np.full((2, 2), 255, np.uint8)
    scale = LETTER_HEIGHT / float(np.percentile(letters, 75))
    tight = Rect(x, y, width, height).grown(1).crop(crop)
    size = max(1, round(tight.shape[1] * scale)), max(1, round(tight.shape[0] * scale))
    return cv2.resize(tight, size, interpolation=cv2.INTER_CUBIC)


def _joined(words: list[tesseract.Word]) -> _Reading:
    # A word that is broken at the end of a line is made whole again.
    text = re.sub(r"(?<=[A-Za-z])- (?=[A-Za-z])", "", " ".join(word.text for word in words))
    return _Reading(float(np.mean([word.confidence for word in words])) if words else 0, text)
