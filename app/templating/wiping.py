"""Wipes writing off a blank, and leaves the rules that run through it."""

from collections.abc import Sequence

import cv2
import numpy as np

from templates_forms.suggest.grids import PALEST_PRINT
from templates_forms.suggest.layers import Layers, blobs, split_layers
from templates_forms.suggest.shapes import Rect, runs
from templates_forms.suggest.underlines import dotted_lines
from worker.imaging.filters import grow, kernel

SHORTEST_RULE = 1.3
"""In units: the side of a comb's box. A pen stroke may be as long, but it ends inside the place wiped."""
LONGER_THAN_A_LETTER, WITHIN_A_WORD, BETWEEN_WORDS = 2.4, 0.6, 1.6
"""In units."""
SMALLEST_BOX, LARGEST_BOX = 0.7, 3.2
"""In units."""
CLEAR_PRINT = 160
TALLER_THAN_TYPE = 1.35
"""A handwritten word's tallest letter, against the page's usual letter."""
UNEVEN_SHARE = 0.4
"""The share of a phrase's ink that is in uneven words, if it is handwritten."""
BOLDEST_WRITING = 0.2
"""The width of a stroke, against the height of its letter."""


def wipe(blank: np.ndarray, places: Sequence[Rect]) -> np.ndarray:
    layers = split_layers(blank)
    area = np.zeros(blank.shape, bool)
    for place in places:
        place.crop(area)[:] = True
    ink, length = (layers.darkness > PALEST_PRINT).view(np.uint8), SHORTEST_RULE * layers.unit
    across = cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel(length, 1)) | dotted_lines(layers)
    down = cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel(1, length))
    kept = _parts_touching(across, ~area) | _parts_touching(down, ~area)
    paper = cv2.dilate(layers.ground, kernel(layers.unit))
    return np.where(area & (grow(kept, 1) == 0), paper, blank)


def _parts_touching(lines: np.ndarray, area: np.ndarray) -> np.ndarray:
    count, labels = cv2.connectedComponents(lines)
    touches = np.bincount(labels[area], minlength=count) > 0
    touches[0] = False
    return np.asarray(touches[labels]).view(np.uint8)


def check_boxes(blank: np.ndarray) -> list[tuple[Rect, Rect]]:
    """Each small box that stands free, ticked or not: around its outline, and inside it."""
    ink, unit = (blank < CLEAR_PRINT).view(np.uint8), max(blank.shape) / 100
    straight = cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel(SMALLEST_BOX * unit, 1))
    straight |= cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel(1, SMALLEST_BOX * unit))
    boxes = []
    for box in blobs(straight):
        if SMALLEST_BOX * unit <= min(box[2:]) and max(box[2:]) <= LARGEST_BOX * unit:
            own = box.crop(straight)
            top, bottom, left, right = map(_line_depth, (own, own[::-1], own.T, own.T[::-1]))
            # A heavy O or D has neighbours close by on both sides.
            gap = round(0.3 * unit)
            beside = [box._replace(x=x, width=gap).crop(ink).any() for x in (box.x - gap - 2, box.right + 2)]
            if top and bottom and left and right and not all(beside):
                inside = Rect(box.x + left, box.y + top, box.width - left - right, box.height - top - bottom)
                boxes.append((box, inside.grown(-1)))
    return boxes


def _line_depth(box: np.ndarray) -> int:
    """How far from the top a line along it ends; 0 if there is none, or if it is no thin line."""
    lines = runs(box.mean(axis=1) > 0.8)
    return lines[0][1] if lines and lines[0][1] < 0.3 * len(box) else 0


def _rules(layers: Layers) -> np.ndarray:
    """The page's level lines, the sides that stand on them, and the outlines of its check boxes."""
    rules = cv2.morphologyEx(layers.ink, cv2.MORPH_OPEN, kernel(LONGER_THAN_A_LETTER * layers.unit, 1))
    for box, inside in check_boxes(layers.grey):
        box.crop(rules)[:] = 1
        inside.crop(rules)[:] = 0
    uprights = cv2.morphologyEx(layers.ink, cv2.MORPH_OPEN, kernel(1, SHORTEST_RULE * layers.unit))
    # A side of a box meets a rule at its foot or its head, and a figure 1 stands free.
    sides = _parts_touching(uprights, grow(rules, 1).view(bool))
    # A side goes on where writing has broken it.
    return np.asarray(
        rules | cv2.morphologyEx(sides, cv2.MORPH_CLOSE, kernel(1, 2 * layers.unit)) & layers.ink
    )


def likely_writing(blank: np.ndarray) -> np.ndarray:
    """A mask of the words that look handwritten: tall for their thin strokes, and not set on a baseline.

    It takes in a logo or a large sign too, so it serves only where the blank is known to hold writing.
    """
    layers = split_layers(blank)
    unit, ink = layers.unit, (layers.darkness > PALEST_PRINT).view(np.uint8)
    rules, is_solid = _rules(layers), layers.ground < 0.7 * layers.paper
    loose = ink & (1 - grow(rules, 1)) & ~is_solid
    letters = blobs(loose)
    heights = [letter.height for letter in letters if letter.height > 0.3 * unit]
    if not heights:
        return loose
    body_type = float(np.median(heights))
    count, words = cv2.connectedComponents(cv2.dilate(loose, kernel(WITHIN_A_WORD * unit, 1)))
    members: list[list[Rect]] = [[] for _ in range(count)]
    for letter in letters:
        row = letter._replace(height=1)
        members[int((row.crop(words) * row.crop(loose)).max())].append(letter)
    is_slender = np.array([_is_slender(word, layers.darkness, body_type) for word in members])
    is_slender[words[grow(is_solid.view(np.uint8), 1) > 0]] = False  # Heavy type, or a logo.
    is_uneven = np.array([bool(word) and not _is_set_in_line(word) for word in members])
    # A neat word goes with the uneven ones beside it, and a short word of type with the even ones.
    slender = is_slender[words] & loose.view(bool)
    count, phrases = cv2.connectedComponents(
        cv2.dilate(slender.view(np.uint8), kernel(BETWEEN_WORDS * unit, 1))
    )
    uneven_ink = np.bincount(phrases[slender & is_uneven[words]], minlength=count)
    is_written = uneven_ink > UNEVEN_SHARE * np.bincount(phrases[slender], minlength=count)
    written = np.asarray(slender & is_written[phrases]).view(np.uint8)
    for _, inside in check_boxes(blank):
        # A tick reaches the sides of its box, and a letter that is printed there does not.
        if inside.crop(loose).sum() > inside.grown(-2).crop(loose).sum():
            inside.crop(written)[:] = inside.crop(loose)
    return written


def writing_on_lines(blank: np.ndarray) -> list[Rect]:
    """Around each phrase of `likely_writing` that stands over a rule, as a logo or a title seldom does."""
    layers = split_layers(blank)
    phrases = blobs(cv2.dilate(likely_writing(blank), kernel(layers.unit, 0.4 * layers.unit)))
    lines = layers.across | dotted_lines(layers)
    below = (box._replace(y=round(box.centre_y), height=box.height + round(layers.unit)) for box in phrases)
    return [
        box for box, strip in zip(phrases, below, strict=True) if strip.crop(lines).any(axis=0).mean() > 0.6
    ]


def _is_slender(letters: list[Rect], darkness: np.ndarray, body_type: float) -> bool:
    if not letters:
        return False
    # In a long line of type, the very tallest may be a bracket or a bit of a rule.
    tallest = sorted(letters, key=lambda letter: -letter.height)[len(letters) // 6]
    if tallest.height < TALLER_THAN_TYPE * body_type:
        return False
    own = tallest.crop(darkness)
    solid = np.pad(own > own.max() / 2, 1).view(np.uint8)
    outline = sum(map(len, cv2.findContours(solid, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]))
    return bool(2 * solid.sum() / outline <= BOLDEST_WRITING * tallest.height)


def _is_set_in_line(letters: list[Rect]) -> bool:
    tallest = max(letter.height for letter in letters)
    whole = [letter for letter in letters if letter.height > tallest / 2]
    feet, heads = np.array([(letter.bottom, letter.y) for letter in whole]).T

    def level(ends: np.ndarray, line: float) -> np.ndarray:
        return np.asarray(np.abs(ends - line) <= 0.04 * tallest)

    # Type stands on one line, and reaches that of the small letters or that of the tall ones.
    in_line = level(heads, np.median(heads)) | level(heads, heads.min())
    return bool(len(whole) >= 3 and level(feet, np.median(feet)).mean() >= 0.75 and in_line.mean() >= 0.5)


def without(blank: np.ndarray, strokes: np.ndarray) -> np.ndarray:
    layers = split_layers(blank)
    wiped = grow(strokes, 2) > grow(_rules(layers), 1)
    return np.where(wiped, cv2.dilate(layers.ground, kernel(layers.unit)), blank)
