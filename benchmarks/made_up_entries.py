"""Entries for synthetic forms in both scripts, pieced together from real handwriting under `eval/`."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random

import cv2
import numpy as np

from model.linesets import Line, read_line_set
from model.training.degrade import tight
from model.training.samples import scanned_ink

DATA = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data"))
HEIGHT = 56
LONGEST = 36

Writing = tuple[str, np.ndarray]
"""A text and its ink, from 0 to 255."""
Hand = Callable[[Random], Writing]


def scoring_lines(*names: str) -> list[Line]:
    sets = (read_line_set(DATA / "handwriting" / "eval" / f"{name}.parquet") for name in names)
    return [line for lines in sets for line in lines if len(line.text) <= LONGEST]


def by_text(lines: Sequence[Line]) -> dict[str, list[Line]]:
    found = defaultdict(list)
    for line in lines:
        found[line.text].append(line)
    return dict(found)


def written(line: Line, height: int = HEIGHT, narrowing: float = 1.0) -> Writing:
    ink = tight(scanned_ink(line.pixels()))
    ink = cv2.resize(ink, (max(3, round(narrowing * ink.shape[1] * height / len(ink))), height))
    return line.text, np.pad(ink, (((HEIGHT - height) // 2, (HEIGHT - height + 1) // 2), (0, 0)))


def joined(parts: Sequence[Writing], gap: int, between: str = "") -> Writing:
    inks = [np.pad(ink, ((0, 0), (0, gap))) for _, ink in parts]
    return between.join(text for text, _ in parts), np.hstack(inks)


def words(lines: Sequence[Line], most: int) -> Hand:
    """Up to `most` of the set's words, with no digit and of two letters or more."""
    usable = [line for line in lines if len(line.text) > 1 and not any(map(str.isdigit, line.text))]
    return lambda random: joined(
        [written(line) for line in random.choices(usable, k=random.randint(1, most))], 20, " "
    )


def digits(lines: Sequence[Line], counts: Sequence[int]) -> Hand:
    usable = [line for line in lines if line.text.isdigit()]
    return lambda random: joined(
        [written(line, 42, 0.85) for line in random.choices(usable, k=random.choice(counts))], 6
    )


def both(first: Hand, second: Hand) -> Hand:
    return lambda random: joined([first(random), second(random)], 22, " ")
