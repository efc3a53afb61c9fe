"""Finds a page's horizontal rules (solid, dotted, broken, or the edge of a tint) and the bands between."""

from typing import NamedTuple

import cv2
import numpy as np

from templates_forms.suggest.layers import Layers
from templates_forms.suggest.shapes import Rect, runs
from templates_forms.suggest.underlines import dotted_lines

FAINTEST_RULE = 14
"""Grey levels below the ground. Noise reaches it too, but never along a line."""
FAINTEST_TINT = 9
MOST_RULES = 600

# In units.
SHORTEST_PIECE, SHORTEST_RULE, LONGER_THAN_A_WORD = 2.5, 5, 12
WIDEST_BREAK = 3
LOWEST_ROW, TALLEST_ROW = 0.85, 14


class Rule(NamedTuple):
    left: int
    right: int
    offset: float
    slope: float
    thickness: float

    def y_at(self, x: float) -> float:
        return self.offset + self.slope * x


class Band(NamedTuple):
    """The space between two rules: a row of a table, if it has dividers."""

    box: Rect
    """From the middle of one rule to the middle of the next, where they are half way along."""
    slope: float
    dividers: list[float]
    """The x of each upright line inside."""

    def cell(self, left: float, right: float) -> Rect:
        drop = round(self.slope * ((left + right) / 2 - self.box.centre_x))
        return Rect(round(left), self.box.y + drop, round(right) - round(left), self.box.height)

    @property
    def edges(self) -> list[float]:
        return [self.box.x, *self.dividers, self.box.right]


def rule_mask(layers: Layers) -> np.ndarray:
    lines = ((layers.darkness > FAINTEST_RULE) | _tint_edges(layers, (5, 1))).astype(np.uint8)
    stretch = np.ones((1, int(1.3 * layers.unit) | 1), np.uint8)
    return cv2.morphologyEx(lines, cv2.MORPH_OPEN, stretch) | dotted_lines(layers)


def _tint_edges(layers: Layers, shape: tuple[int, int]) -> np.ndarray:
    step = cv2.subtract(cv2.dilate(layers.ground, np.ones(shape, np.uint8)), layers.ground)
    return np.asarray(step > FAINTEST_TINT)


def find_bands(layers: Layers, mask: np.ndarray) -> list[Band]:
    """From the top. `mask` is from `rule_mask`."""
    unit = layers.unit
    rules = sorted(_join(_pieces(layers, mask), unit), key=lambda rule: rule.left - rule.right)[:MOST_RULES]
    rules.sort(key=lambda rule: rule.y_at((rule.left + rule.right) / 2))
    uprights = ((layers.darkness > FAINTEST_RULE) | _tint_edges(layers, (1, 5))).astype(np.uint8)
    bands = []
    for index, top in enumerate(rules):
        # Each stretch of a rule faces the first rule below it.
        facing = np.ones(top.right - top.left, bool)
        for bottom in rules[index + 1 :]:
            start, end = max(bottom.left - top.left, 0), max(bottom.right - top.left, 0)
            for first, last in runs(facing[start:end]):
                left, right = top.left + start + first, top.left + start + last
                if right - left >= SHORTEST_PIECE * unit and (
                    band := _band(top, bottom, left, right, uprights, unit)
                ):
                    bands.append(band)
            facing[start:end] = False
            if not facing.any():
                break
    return sorted(bands, key=lambda band: band.box.y)


def _pieces(layers: Layers, mask: np.ndarray) -> list[Rule]:
    unit = layers.unit
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    pieces = []
    for label in np.flatnonzero(stats[1:, cv2.CC_STAT_WIDTH] >= SHORTEST_PIECE * unit) + 1:
        box = Rect(*stats[label, :4].tolist())
        ys, xs = np.nonzero(box.crop(labels) == label)
        slope, offset = np.polyfit(xs + box.x + 0.5, ys + box.y + 0.5, 1).tolist()
        piece = Rule(box.x, box.right, offset, slope, len(xs) / box.width)
        is_thin = piece.thickness < 0.6 * unit and abs(slope) < 0.05
        if is_thin and (box.width >= LONGER_THAN_A_WORD * unit or not _bears_letters(layers, piece)):
            pieces.append(piece)
    return pieces


def _bears_letters(layers: Layers, piece: Rule) -> bool:
    """Devanagari letters hang from a line, and bold type runs together into one."""
    xs = np.arange(piece.left, piece.right)
    reach = piece.thickness / 2 + max(2.5, 0.15 * layers.unit)
    ys = np.rint(piece.offset + piece.slope * xs + np.array([[-reach], [reach]])).astype(int)
    return bool(layers.ink[ys.clip(0, len(layers.ink) - 1), xs].mean(axis=1).max() > 0.2)


def _join(pieces: list[Rule], unit: float) -> list[Rule]:
    rules: list[Rule] = []
    for piece in sorted(pieces)[: 10 * MOST_RULES]:
        for index, rule in enumerate(rules):
            miss = abs(rule.y_at(piece.left) - piece.y_at(piece.left))
            if piece.left - rule.right < WIDEST_BREAK * unit and miss < 0.3 * unit:
                xs = [rule.left, rule.right, piece.left, piece.right]
                ys = [*map(rule.y_at, xs[:2]), *map(piece.y_at, xs[2:])]
                weights = np.repeat([rule.right - rule.left, piece.right - piece.left], 2) ** 0.5
                slope, offset = np.polyfit(xs, ys, 1, w=weights).tolist()
                rules[index] = Rule(rule.left, max(xs), offset, slope, max(rule.thickness, piece.thickness))
                break
        else:
            rules.append(piece)
    return [rule for rule in rules if rule.right - rule.left >= SHORTEST_RULE * unit]


def _band(top: Rule, bottom: Rule, left: int, right: int, uprights: np.ndarray, unit: float) -> Band | None:
    middle = (left + right) / 2
    y, end = round(top.y_at(middle)), round(bottom.y_at(middle))
    if not LOWEST_ROW * unit <= end - y <= TALLEST_ROW * unit:
        return None
    slope = (top.slope + bottom.slope) / 2
    first, last = y + top.thickness / 2 + 1, end - bottom.thickness / 2 - 1
    to_page = np.array([[1, 0, left], [slope, 1, first - slope * (middle - left)]])
    size = right - left, max(2, round(last - first))
    strip = cv2.warpAffine(uprights, to_page, size, flags=cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP)
    # A divider may lean a little, and may be dotted.
    strip = cv2.dilate(strip, np.ones((1, 3), np.uint8))
    mended = cv2.morphologyEx(strip, cv2.MORPH_CLOSE, np.ones((int(0.3 * unit) | 1, 1), np.uint8))
    upper, lower = (part.mean(axis=0) for part in np.array_split(mended, [len(mended) // 2]))
    crossed = (np.minimum(upper, lower) > 0.72) & (strip.mean(axis=0) > 0.3)
    xs = [left + (start + stop) / 2 for start, stop in runs(crossed)]
    dividers = [x for x in xs if left + 0.8 * unit < x < right - 0.8 * unit]
    return Band(Rect(left, y, right - left, end - y), slope, dividers)
