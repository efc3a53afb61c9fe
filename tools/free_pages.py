"""Composes pages of free handwriting from pictures of single lines."""

from collections.abc import Sequence
from typing import Literal

import cv2
import numpy as np

Paper = Literal["plain", "ruled", "squared"]

WIDTH, HEIGHT = 1654, 2339
_MARGIN = 150


def join_words(words: Sequence[np.ndarray], gap: int = 24) -> np.ndarray:
    """One line from pictures of words, each centred in height."""
    height = max(len(word) for word in words)
    rows = [((height - len(word)) // 2, (height - len(word) + 1) // 2) for word in words]
    return np.hstack(
        [np.pad(word, (pad, (0, gap)), constant_values=255) for word, pad in zip(words, rows, strict=True)]
    )


def compose_page(
    lines: Sequence[np.ndarray], paper: Paper = "plain", *, pitch: int = 80, rule: int = 170, seed: int = 0
) -> np.ndarray:
    """An A4 page at 200 dpi. The rules, of grey level `rule`, pass through the lower part of each line."""
    rng = np.random.default_rng(seed)
    page = np.full((HEIGHT, WIDTH), 255, np.uint8)
    if paper != "plain":
        for y in range(_MARGIN, HEIGHT - 60, pitch if paper == "ruled" else pitch // 2):
            page[y : y + 2] = rule
        for x in [_MARGIN - 20] if paper == "ruled" else range(20, WIDTH, pitch // 2):
            page[:, x : x + 2] = rule
    for number, line in enumerate(lines, 1):
        shrink = min(1, (WIDTH - 2 * _MARGIN) / line.shape[1])
        line = cv2.resize(line, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
        left = _MARGIN + int(rng.integers(40))
        top = _MARGIN + number * pitch - round(len(line) * rng.uniform(0.68, 0.82))
        area = page[top : top + len(line), left : left + line.shape[1]]
        area[:] = (area * (line / max(1, np.percentile(line, 70))).clip(0, 1)).astype(np.uint8)
    return page
