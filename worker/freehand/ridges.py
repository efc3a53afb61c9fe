"""The middle lines of writing: the ridges of its ink once that is smeared sideways."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from worker.freehand.settings import SETTINGS
from worker.imaging.filters import kernel

# The search runs on a copy in which the writing is this high.
_SMALL_SIZE = 10


@dataclass(frozen=True)
class Ridge:
    x: np.ndarray
    """Rising."""
    y: np.ndarray

    @cached_property
    def span(self) -> tuple[float, float]:
        return float(self.y.min()), float(self.y.max())

    def is_near(self, other: "Ridge", reach: float) -> bool:
        return self.span[0] - reach < other.span[1] and other.span[0] - reach < self.span[1]


def find_ridges(x: np.ndarray, y: np.ndarray, size: float) -> list[Ridge]:
    """One ridge for each line of the ink at (x, y), whose letters are `size` high."""
    lines: list[Ridge] = []
    for ridge in _ridge_segments(x, y, size):
        clear = np.ones(len(ridge.x), bool)
        for line in (line for line in lines if line.is_near(ridge, size)):
            beside = (ridge.x >= line.x[0]) & (ridge.x <= line.x[-1])
            clear &= ~(
                beside & (np.abs(np.interp(ridge.x, line.x, line.y) - ridge.y) < SETTINGS.same_ridge * size)
            )
        if clear.mean() > SETTINGS.clear_ridge:
            lines = _joined(lines, Ridge(ridge.x[clear], ridge.y[clear]), size)
    return lines


def _ridge_segments(x: np.ndarray, y: np.ndarray, size: float) -> list[Ridge]:
    step = max(1.0, size / _SMALL_SIZE)
    small = size / step
    margin = int(2 * small)
    rows, columns = (y / step).astype(int) + margin, (x / step).astype(int) + margin
    density = np.zeros((rows.max() + margin, columns.max() + margin), np.float32)
    np.add.at(density, (rows, columns), 1)
    smeared = cv2.GaussianBlur(
        density, (0, 0), sigmaX=SETTINGS.smear_across * small, sigmaY=SETTINGS.smear_down * small
    )
    crest = (smeared >= np.roll(smeared, 1, axis=0)) & (smeared > np.roll(smeared, -1, axis=0))
    crest &= smeared > SETTINGS.faintest_ridge * np.median(smeared[rows, columns])
    crest &= cv2.dilate(density, kernel(2 * small, small)) > 0

    count, labels = cv2.connectedComponents(crest.view(np.uint8))
    strength = np.bincount(labels[crest], smeared[crest], count)
    crest_rows, crest_columns = np.nonzero(crest)
    crest_labels = labels[crest]
    segments = []
    for label in np.argsort(-strength)[: min(count - 1, SETTINGS.most_ridges)]:
        own = crest_labels == label
        along, first = np.unique(crest_columns[own], return_index=True)
        segments.append(Ridge((along - margin + 0.5) * step, (crest_rows[own][first] - margin + 0.5) * step))
    return segments


def _joined(lines: list[Ridge], segment: Ridge, size: float) -> list[Ridge]:
    """Adds the segment to the lines that it continues, on either side, or else as a line of its own."""
    place = len(lines)
    while offsets := {
        n: offset
        for n, line in enumerate(lines)
        if (offset := _offset(line, segment, size)) < SETTINGS.same_ridge * size
    }:
        number = min(offsets, key=offsets.__getitem__)
        x, y = np.concatenate([lines[number].x, segment.x]), np.concatenate([lines[number].y, segment.y])
        segment, place = Ridge(np.sort(x), y[np.argsort(x)]), min(place, number)
        lines = lines[:number] + lines[number + 1 :]
    return [*lines[:place], segment, *lines[place:]]


def _offset(line: Ridge, segment: Ridge, size: float) -> float:
    """How far apart in height the two are where they come closest."""
    if not line.is_near(segment, size):
        return np.inf
    gap = max(segment.x[0] - line.x[-1], line.x[0] - segment.x[-1])
    if gap < -2 * size:
        both = (segment.x >= line.x[0]) & (segment.x <= line.x[-1])
        if both.any():
            return float(np.abs(np.interp(segment.x[both], line.x, line.y) - segment.y[both]).mean())
    first, second = sorted((line, segment), key=lambda ridge: ridge.x.mean())
    return abs(float(np.median(first.y[-2 * _SMALL_SIZE :]) - np.median(second.y[: 2 * _SMALL_SIZE])))
