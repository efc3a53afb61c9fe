"""Notices handwriting and ticks on a page that is offered as a blank.

Whatever stands on the blank is taken for print, so a tick there would hide the same tick on every sheet.
"""

from collections import Counter

import cv2
import numpy as np

from templates_forms.schema import WRITTEN_TYPES, Template
from templates_forms.suggest.grids import PALEST_PRINT
from templates_forms.suggest.layers import LONGEST_SIDE, Layers, blobs, split_layers
from templates_forms.suggest.shapes import Rect
from templates_forms.suggest.underlines import dotted_lines

LOWEST_WRITING, TALLEST_WRITING = 0.7, 5
"""In units."""
FEWEST_STROKES = 5
"""Fewer odd shapes than these are on most blanks: a logo, a currency sign, an arrow."""
ALIKE = 0.88
"""The correlation from which two shapes come from one piece of type."""
MOST_SHAPES = 3000
NAMES_SHOWN = 12


def find_writing(layers: Layers, words: list[Rect], checkboxes: list[Rect]) -> list[Rect]:
    """`words` are known to be print, and `checkboxes` to be empty."""
    strokes = _odd_strokes(layers, words)
    ticks = _ticked_boxes(layers, checkboxes, words)
    if len(strokes) < FEWEST_STROKES:
        return ticks
    canvas = np.zeros_like(layers.ink)
    for stroke in strokes:
        stroke.grown(round(0.4 * layers.unit)).crop(canvas)[:] = 1
    return blobs(canvas) + ticks


def filled_blank_warnings(template: Template, blanks: list[np.ndarray]) -> list[str]:
    """One, or none where the blank is clean."""
    names = writing_in_fields(template, blanks)
    shown = ", ".join(names[:NAMES_SHOWN]) + (", ..." if names[NAMES_SHOWN:] else "")
    warning = (
        f"The blank seems to have writing or ticks in {shown}. They are taken for print, so the same tick on "
        "another sheet would be missed. Use an empty copy, or make a blank from filled ones."
    )
    return [warning] if names else []


def writing_in_fields(template: Template, blanks: list[np.ndarray]) -> list[str]:
    """The names of the fields in whose boxes the blank seems to be written on or ticked."""
    names = []
    for number, blank in enumerate(blanks, 1):
        scale = min(1.0, LONGEST_SIDE / max(blank.shape))
        layers = split_layers(cv2.resize(blank, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA))
        parts = [
            (field, Rect(*(round(side * scale) for side in box)))
            for field in template.fields
            if field.page == number
            for box in [option.box for option in field.options] or [field.box]
        ]
        strokes = _odd_strokes(layers, [])
        written = [
            field.name
            for field, box in parts
            if field.type in WRITTEN_TYPES
            for each in strokes
            if box.holds(each)
        ]
        names += written if len(written) >= FEWEST_STROKES else []
        insides = [
            (field, box.grown(-max(3, min(box[2:]) // 5)))
            for field, box in parts
            if field.type in ("checkbox", "choice")
        ]
        marked = [(field, box) for field, box in insides if min(box[2:]) > 3 and _is_marked(layers, box)]
        repeated = _repeated(layers, [box for _, box in marked])
        # Letters that are printed in boxes stand in most of them.
        if len(marked) < max(2, 0.7 * len(insides)):
            names += [field.name for (field, _), is_type in zip(marked, repeated, strict=True) if not is_type]
    return list(dict.fromkeys(names))


def _is_marked(layers: Layers, inside: Rect) -> bool:
    darkness = inside.crop(layers.darkness)
    return darkness.size > 0 and (darkness > PALEST_PRINT).mean() > 0.08 and _slants(darkness)


def _odd_strokes(layers: Layers, words: list[Rect]) -> list[Rect]:
    """Thin shapes on a line or in a box that are no printed word and, unlike type, occur only once."""
    unit = layers.unit
    rules = cv2.morphologyEx(layers.ink, cv2.MORPH_OPEN, np.ones((1, int(2.2 * unit) | 1), np.uint8))
    uprights = cv2.morphologyEx(layers.ink, cv2.MORPH_OPEN, np.ones((int(2.2 * unit) | 1, 1), np.uint8))
    ink = (layers.darkness > PALEST_PRINT) & (cv2.dilate(rules | uprights, np.ones((3, 3), np.uint8)) == 0)
    ink &= layers.ground > 0.7 * layers.paper
    known = np.zeros_like(ink)
    for word in words:
        word.grown(2).crop(known)[:] = True
    shapes = [box for box in blobs(ink) if LOWEST_WRITING * unit < box.height < TALLEST_WRITING * unit]
    shapes = [box for box in shapes if box.width > 0.35 * unit][:MOST_SHAPES]
    lines = rules | dotted_lines(layers)

    def is_odd(box: Rect) -> bool:
        own = box.crop(ink)
        below = Rect(box.x, round(box.centre_y), box.width, round(box.height / 2 + 1.5 * unit)).crop(lines)
        is_on_line = below.any(axis=0).mean() > 0.6
        return bool(
            is_on_line
            and own.mean() < 0.42
            and box.crop(known).mean() < 0.5
            and _slants(box.crop(layers.darkness))
        )

    repeated = _repeated(layers, shapes)
    return [box for box, is_type in zip(shapes, repeated, strict=True) if not is_type and is_odd(box)]


def _slants(darkness: np.ndarray) -> bool:
    """The remains of boxes and rules are level or upright throughout."""
    across, down = (np.abs(cv2.Sobel(darkness, cv2.CV_32F, *order)) for order in ((1, 0), (0, 1)))
    return bool(np.minimum(across, down).sum() > 0.27 * np.maximum(across, down).sum())


def _repeated(layers: Layers, shapes: list[Rect]) -> list[bool]:
    if not shapes:
        return []
    small = [cv2.resize(box.crop(layers.darkness), (14, 14), interpolation=cv2.INTER_AREA) for box in shapes]
    vectors = np.reshape(small, (len(shapes), -1)).astype(np.float32)
    vectors -= vectors.mean(axis=1, keepdims=True)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1
    alike = vectors @ vectors.T > ALIKE
    for sides in np.array([box[2:] for box in shapes], np.int16).T:
        alike &= np.abs(sides[:, None] - sides) <= 2
    return list(alike.sum(axis=1) > 1)


def _ticked_boxes(layers: Layers, empty: list[Rect], words: list[Rect]) -> list[Rect]:
    """Outlines like those of the empty check boxes, with something inside."""
    ink = layers.ink.astype(np.float32)
    near_ink = cv2.dilate(ink, np.ones((3, 3), np.uint8))

    def mean_in(image: np.ndarray, part: Rect) -> np.ndarray:
        """For each pixel, the mean over `part` as counted from that pixel."""
        means = cv2.blur(image, part[2:], anchor=(0, 0))
        return np.roll(means, (-part.y, -part.x), axis=(0, 1))

    ticked: list[Rect] = []
    for (width, height), _ in Counter(box[2:] for box in empty).most_common(2):
        box = Rect(0, 0, width, height)
        if min(width, height) < 12:
            continue
        sides = [Rect(2, y, width - 4, 1) for y in (0, height - 1)]
        sides += [Rect(x, 2, 1, height - 4) for x in (0, width - 1)]
        outlined = np.min([mean_in(near_ink, side) for side in sides], axis=0) > 0.95
        inside = mean_in(ink, box.grown(-max(3, min(width, height) // 5)))
        for spot in blobs(outlined & (inside > 0.12) & (inside < 0.9)):
            found = box._replace(x=round(spot.centre_x), y=round(spot.centre_y))
            around = [side.crop(layers.ink) for side in found.grown(6).sides(1)]
            stands_free = all(side.size and side.mean() < 0.4 for side in around)
            is_new = not any(other.holds(found) for other in (*ticked, *empty, *words))
            if stands_free and is_new and _slants(found.grown(-3).crop(layers.darkness)):
                ticked.append(found)
    # The letters in an answer sheet's boxes are type.
    repeated = _repeated(layers, [box.grown(-4) for box in ticked])
    return [box.grown(-3) for box, is_type in zip(ticked, repeated, strict=True) if not is_type]
