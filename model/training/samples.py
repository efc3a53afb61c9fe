"""From a source of writing to batches for the network."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from random import Random

import cv2
import numpy as np

from inkrow_core.scripts import Script
from model.preprocess import CELL_SIDE, ink_levels, prepare_cell, prepare_planes, prepare_syllable
from model.scripts import HEIGHTS
from model.training.degrade import (
    cut_from_table,
    fax,
    leave_in_cell,
    photocopy,
    photograph,
    put_in_field,
    tight,
    vary_crop,
    vary_hand,
    vary_lines,
)

_WIDEST = 1280
_ECHOES = 4
_FEWEST_KEPT, _MOST_KEPT = 300, 1500  # batches, of half a megabyte each


@dataclass(frozen=True)
class Writing:
    ink: np.ndarray
    """(height, width), or the planes of a crop that has been through the pipeline already."""
    text: str
    pitch: float = 0.0
    """The width of a cell in pixels, for writing in a comb."""
    variation: float = 1.0
    """How far the hand may be changed: less for typed text, more for a font that imitates a hand."""
    wear: float = 1.0
    """Scales the chances of a field's print and a camera's faults."""
    on_paper: bool = False
    """A scan that already has its own lines and neighbours."""

    @staticmethod
    def nothing(random: Random) -> "Writing":
        return Writing(np.zeros((36, random.randint(30, 160)), np.uint8), "")


Source = Callable[[Random], Writing]


@dataclass(frozen=True)
class Batch:
    ink: np.ndarray
    """(lines, height, width) or (lines, height, width, planes) uint8"""
    texts: list[str]


def scanned_ink(image: np.ndarray) -> np.ndarray:
    """A real sample as ink, small enough to change cheaply and large enough to keep its detail."""
    ink = tight(ink_levels(image))
    zoom = float(np.clip(len(ink), 30, 52)) / len(ink) if len(ink) > 8 else 1.0
    if zoom == 1:
        return ink
    size = (max(1, round(ink.shape[1] * zoom)), round(len(ink) * zoom))
    return cv2.resize(ink, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)


def field_picture(writing: Writing, random: Random) -> np.ndarray:
    """One of the many ways in which this writing might reach the recognizer."""
    ink = writing.ink
    if ink.ndim == 3:
        return 255 - vary_crop(ink, random, writing.variation)
    if not writing.text:
        return photograph(put_in_field(np.zeros_like(ink), random, np.zeros_like(ink)), random)
    # Slant and stretch would move the writing against the comb's dividers.
    ink = tight(ink) if writing.pitch else vary_hand(ink, random, writing.variation)
    short = not writing.pitch and not writing.on_paper and ink.shape[1] < 4.5 * len(ink)
    # The ends of the next rows would teach the network to pass over Devanagari's signs.
    if short and writing.text.isascii() and random.random() < 0.3 * writing.wear:
        ink = cut_from_table(ink, random)
        if random.random() < 0.5:
            return photocopy(ink, random)
    elif random.random() < writing.wear * (0.6 if writing.pitch else 0.12 if writing.on_paper else 0.33):
        ink = put_in_field(ink, random, ink[:, ::-1], writing.pitch)
    if random.random() < 0.09 * writing.wear:
        return fax(ink, random)
    if random.random() < 0.75 * writing.wear:
        return photograph(ink, random)
    return np.pad(255 - ink, 2, constant_values=255)


def batches(source: Source, script: Script, columns: int, random: Random) -> Iterator[Batch]:
    """Endless batches of lines of one width, each holding about `columns` columns in all."""
    waiting: dict[int, list[tuple[np.ndarray, str]]] = defaultdict(list)
    while True:
        writing = source(random)
        ink = prepare_planes(
            field_picture(writing, random), HEIGHTS[script], signs=script == "devanagari"
        ).ink
        width = ink.shape[1]
        # CTC needs a frame for each character, and one more between two that are alike.
        frames_needed = len(writing.text) + sum(a == b for a, b in pairwise(writing.text))
        if width > _WIDEST or 1.15 * frames_needed > width // 4:
            continue
        bucket = waiting[width]
        bucket.append((ink, writing.text))
        if len(bucket) * width >= columns or len(bucket) >= 80:
            del waiting[width]
            yield Batch(np.stack([ink for ink, _ in bucket]), [text for _, text in bucket])


def cell_picture(writing: Writing, random: Random) -> np.ndarray:
    """One of the ways in which a comb's cell might be lifted off its page."""
    ink = vary_hand(writing.ink, random, writing.variation) if writing.text else writing.ink[:, :30]
    if not writing.text or random.random() < 0.35 * writing.wear:
        ink = leave_in_cell(ink, random)
    if writing.text and random.random() < 0.22 * writing.wear:
        return fax(ink, random)
    if random.random() < 0.55 * writing.wear:
        return photograph(ink, random)
    return np.pad(255 - ink, 2, constant_values=255)


def cell_batches(source: Source, script: Script, columns: int, random: Random) -> Iterator[Batch]:
    prepare = prepare_cell if script == "latin" else prepare_syllable
    while True:
        writings = [source(random) for _ in range(columns // CELL_SIDE)]
        inks = [prepare(cell_picture(writing, random)).ink for writing in writings]
        yield Batch(np.stack(inks), [writing.text for writing in writings])


def echoed(stream: Iterator[Batch], random: Random) -> Iterator[Batch]:
    """Shows earlier batches again, bent anew: making a batch takes as long as learning from it."""
    kept: deque[Batch] = deque(maxlen=_MOST_KEPT)
    for batch in stream:
        yield batch
        kept.append(batch)
        if len(kept) >= _FEWEST_KEPT:
            for earlier in random.choices(kept, k=_ECHOES):
                yield Batch(vary_lines(earlier.ink, random), earlier.texts)
