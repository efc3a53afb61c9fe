"""Reads the printed words of a blank and groups them into phrases."""

import re
from typing import NamedTuple

import cv2
import numpy as np

from inkrow_core import tesseract
from templates_forms.suggest.devanagari import DevanagariReader, find_words, read_words
from templates_forms.suggest.glossary import in_english
from templates_forms.suggest.layers import Layers
from templates_forms.suggest.shapes import Phrase, Rect, runs

LEAST_CONFIDENCE, TYPED, SURE = 45, 75, 92
READING_UNIT = 24
"""Tesseract reads best at about this height of capitals, in pixels."""


class Print(NamedTuple):
    phrases: list[Phrase]
    is_devanagari: bool
    """Whether most of the page is."""
    words: list[Rect]
    """Whatever is surely type and not handwriting."""


def can_read_labels() -> bool:
    return tesseract.is_installed()


def read_print(layers: Layers, erase: list[Rect], devanagari: DevanagariReader | None) -> Print:
    """`erase` are the check boxes and lines, which Tesseract would take for letters."""
    page = cv2.divide(layers.grey, layers.ground, scale=255)
    # Light letters on a dark band are left as they are; Tesseract inverts them by itself.
    page = np.where(layers.ground < 0.45 * layers.paper, layers.grey, page)
    for rect in erase:
        rect.crop(page)[:] = 255
    words = _read_as_latin(page, layers.unit)
    latin = [word for word in words if word.confidence > SURE or not _has_headline(layers, word.box)]
    clear = [word for word in latin if word.confidence >= LEAST_CONFIDENCE]
    is_devanagari = len(words) - len(latin) > max(3, len(clear))
    boxes = find_words(page, layers.unit, [word.box for word in clear if word.confidence > SURE])
    if is_devanagari:
        clear = [word for word in clear if word.confidence > SURE]
    else:
        # The bar of an "e" or "rt" can look like a headline, but it runs along only a part of its word.
        boxes = [box for box in boxes if not any(_is_part_of(word.box, box) for word in clear)]
    clear = [word for word in clear if not any(box.holds(word.box) for box in boxes)]
    nepali = _join_words(read_words(page, boxes, devanagari), erase) if devanagari else []
    typed = [word.box for word in clear if word.confidence > TYPED]
    return Print(_with_nepali(_join_words(clear, erase), nepali, erase), is_devanagari, typed + boxes)


def _with_nepali(english: list[Phrase], nepali: list[Phrase], dividers: list[Rect]) -> list[Phrase]:
    """Of a caption in both languages the English is kept, and of the Nepali only what names a script."""
    phrases = list(english)
    for phrase in nepali:
        pairs = (sorted((phrase, other), key=_left) for other in english)
        twins = (index for index, (left, right) in enumerate(pairs) if _follows(left, right, dividers))
        if (twin := next(twins, None)) is None:
            phrases.append(phrase)
        elif re.fullmatch("nepali|devanagari", in_english(phrase.text).strip(" ():")):
            phrases[twin] = english[twin]._replace(text=f"{english[twin].text} {phrase.text}")
    return sorted(phrases, key=lambda phrase: (phrase.box.y, phrase.box.x))


def _is_part_of(word: Rect, box: Rect) -> bool:
    return word.holds(box) and box.width < 0.6 * word.width


def _left(phrase: Phrase) -> int:
    return phrase.box.x


def _read_as_latin(page: np.ndarray, unit: float) -> list[Phrase]:
    if not can_read_labels():
        return []
    scale = max(1.0, READING_UNIT / unit)
    page = cv2.resize(page, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
    try:
        found = tesseract.read_scattered(page)
    except tesseract.TesseractError:
        # The boxes are still worth having without names.
        return []
    return [
        Phrase(text, Rect(*(round(size / scale) for size in box)), float(int(confidence)))
        for text, confidence, *box in found
        if text.strip(" |_—")
    ]


def _has_headline(layers: Layers, box: Rect) -> bool:
    darkness = box._replace(height=round(0.55 * box.height)).crop(layers.darkness)
    top = darkness > 0.6 * darkness.max(initial=0)
    longest = max((end - start for row in top for start, end in runs(row)), default=0)
    return longest > 1.5 * box.height or (longest > 0.85 * box.width and box.width > box.height)


def _join_words(words: list[Phrase], dividers: list[Rect]) -> list[Phrase]:
    phrases: list[Phrase] = []
    for word in sorted(words, key=_left):
        for index, phrase in enumerate(phrases):
            if _follows(phrase, word, dividers):
                confidence = min(phrase.confidence, word.confidence)
                phrases[index] = Phrase(f"{phrase.text} {word.text}", phrase.box.joined(word.box), confidence)
                break
        else:
            phrases.append(word)
    worded = [phrase for phrase in phrases if any(character.isalnum() for character in phrase.text)]
    return sorted(worded, key=lambda phrase: (phrase.box.y, phrase.box.x))


def _follows(phrase: Phrase, word: Phrase, dividers: list[Rect]) -> bool:
    first, second = phrase.box, word.box
    if not first.level_with(second) or second.x - first.right > 0.9 * max(first.height, second.height):
        return False
    return not any(first.right <= rect.centre_x <= second.x and rect.level_with(second) for rect in dividers)
