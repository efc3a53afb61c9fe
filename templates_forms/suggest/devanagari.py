"""Finds printed Devanagari words by their headline, and has them read. Tesseract's English model cannot."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from templates_forms.suggest.glossary import mended
from templates_forms.suggest.layers import blobs
from templates_forms.suggest.shapes import Phrase, Rect, reading_order, runs

DevanagariReader = Callable[[list[np.ndarray]], list[str]]
"""From pictures of one word each to their texts. This package may not import the recognizers."""

MOST_WORDS = 500


def find_words(grey: np.ndarray, unit: float, latin: Sequence[Rect] = ()) -> list[Rect]:
    """`grey` is dark on white, with no rules. `latin` are the places known to hold Latin words."""
    ink = (grey < 160).astype(np.uint8)
    # This joins a word's vowel signs to it, and the letters at which its headline breaks.
    joined = cv2.dilate(ink, np.ones((int(0.15 * unit) | 1, int(0.13 * unit) | 1), np.uint8))
    return [
        box
        for box in blobs(joined)
        if 0.5 * unit < box.height < 3.5 * unit
        and _has_headline(box.crop(ink))
        and not any(other.holds(box) for other in latin)
    ][:MOST_WORDS]


def read_words(grey: np.ndarray, boxes: list[Rect], reader: DevanagariReader) -> list[Phrase]:
    texts = reader([np.pad(box.crop(grey), 4, constant_values=255) for box in boxes]) if boxes else []
    words = [Phrase(mended(text), box, 0) for text, box in zip(texts, boxes, strict=True) if text]
    return reading_order(words)


def _has_headline(ink: np.ndarray) -> bool:
    height, width = ink.shape
    cover = ink.mean(axis=1)
    row = int(cover[: round(0.55 * height)].argmax())
    longest = max((end - start for start, end in runs(ink[row])), default=0)
    body = cover[row + max(2, height // 6) :][: height // 3]
    has_letters = body.size > 0 and 0.15 < body.mean() < 0.8 * cover[row]
    return bool(
        has_letters and cover[row] > 0.7 and longest > max(0.7 * height, min(0.3 * width, 2 * height))
    )
