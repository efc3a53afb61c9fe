"""Cuts real numbers out of real lines by forced alignment. No open set has digit strings by themselves."""

import re
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
from rapidfuzz.distance import Levenshtein

from model.lattice import Lattice
from model.linesets import LABELS_FILE, Line, read_line_set
from model.preprocess import ink_levels, main_band, runs
from model.recognizer import shipped_recognizer

_NUMBER = re.compile(r"\S*\d\S*")
_MOST_MISREAD = 0.3
"""Of a line's characters. Beyond it the alignment cannot be trusted."""
_INKED = 110
_MOST_LETTERS = 3
"""As in an ordinal or a unit. Longer words with a digit are the same few page codes."""


def cut_numbers(lines: Sequence[Line], cache: Path) -> list[Line]:
    """Each word with a digit that stands clear of its neighbours. Kept in `cache` as a line set."""
    lines = [line for line in lines if _NUMBER.search(line.text)]
    folder = cache / f"numbers-{zlib.crc32(''.join(line.text for line in lines).encode()):08x}"
    if not folder.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            (found := Path(scratch, "numbers")).mkdir()
            rows = ["file\ttext\twriter"]
            for line in lines:
                image = line.pixels()
                for picture, text in _numbers(image, line.text, *shipped_recognizer("latin").run([image])):
                    cv2.imencode(".png", picture)[1].tofile(found / f"{len(rows)}.png")
                    rows.append(f"{len(rows)}.png\t{text}\t{line.writer}")
            (found / LABELS_FILE).write_text("\n".join(rows), encoding="utf-8")
            found.rename(folder)
    return [line for line in read_line_set(folder) if sum(map(str.isalpha, line.text)) <= _MOST_LETTERS]


def _numbers(image: np.ndarray, text: str, lattice: Lattice) -> Iterator[tuple[np.ndarray, str]]:
    if Levenshtein.normalized_distance(lattice.best_path(), text) > _MOST_MISREAD:
        return
    places = [int(character.x) for character in lattice.characters(text)]
    ink = ink_levels(image)
    bare = ink[slice(*main_band(ink))].max(axis=0) < _INKED

    def gap(space: int) -> int | None:
        """The middle of the widest bare stretch between the characters on both sides of a space."""
        start = places[space - 1]
        widest = max(runs(bare[start : places[space + 1]]), key=lambda run: run[1] - run[0], default=(0, 0))
        return start + sum(widest) // 2 if widest[1] - widest[0] > 0.12 * len(image) else None

    for word in _NUMBER.finditer(text):
        left = gap(word.start() - 1) if word.start() else 0
        right = gap(word.end()) if word.end() < len(text) else image.shape[1]
        if left is not None and right is not None and right - left > 3 and '"' not in word[0]:
            yield image[:, left:right], word[0]
