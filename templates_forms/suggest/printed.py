"""Suggests the fields and anchors of one page from its print alone."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from templates_forms.suggest.anchors import choose_anchors
from templates_forms.suggest.frames import captioned_spaces, empty_spaces, find_frames
from templates_forms.suggest.labels import find_labels
from templates_forms.suggest.layers import skew_degrees, split_layers
from templates_forms.suggest.naming import likely_options
from templates_forms.suggest.phrases import read_print
from templates_forms.suggest.shapes import Phrase, Rect, Space, Suggestion, reading_order
from templates_forms.suggest.underlines import find_lines, writing_spaces

LONGEST_SIDE = 2400
"""A4 at 200 dpi. More pixels cost time and find nothing more."""


@dataclass(frozen=True)
class PrintedPage:
    fields: list[Suggestion]
    anchors: list[Phrase]


def study_page(blank: np.ndarray) -> PrintedPage:
    grey, to_blank = _level(blank)
    layers = split_layers(grey)
    frames = find_frames(layers)
    spaces = empty_spaces(layers, frames)
    lines = find_lines(layers, frames)
    outlines = [side for frame in frames for side in frame.box.sides(3)]
    phrases, is_devanagari = read_print(
        layers, erase=[space.box.grown(2) for space in spaces] + lines + outlines
    )
    boxed = [space.box for space in spaces]
    spaces += [
        space
        for space in writing_spaces(layers, lines, frames, phrases)
        if not any(box.holds(space.box) for box in boxed)
    ]
    spaces += captioned_spaces(layers, frames, spaces, phrases)
    spaces = reading_order(spaces)
    labelled = list(zip(spaces, find_labels(spaces, phrases, layers.unit), strict=True))
    fields = []
    for space, label in _join_ruled_boxes(labelled, layers.unit):
        keys = likely_options(space, label, layers.unit)
        if is_devanagari and keys["type"] == "text":
            keys["script"] = "devanagari"
        fields.append(Suggestion(label, _on_blank(space.box, to_blank, blank), keys))
    anchors = [
        anchor._replace(box=_on_blank(anchor.box.grown(round(0.25 * layers.unit)), to_blank, blank))
        for anchor in choose_anchors(phrases, grey.shape[0])
    ]
    return PrintedPage(fields, anchors)


def _join_ruled_boxes(labelled: list[tuple[Space, str]], unit: float) -> list[tuple[Space, str]]:
    """A box with lines across it is one field. The rows of a table have neighbours, or their own labels."""
    joined: list[tuple[Space, str]] = []
    for space, label in labelled:
        box = space.box
        stands_alone = sum(other.box.level_with(box) for other, _ in labelled) == 1
        if joined and stands_alone and space.kind == "box" and not space.cells and label == joined[-1][1]:
            above = joined[-1][0]
            is_flush = max(abs(above.box.x - box.x), abs(above.box.right - box.right)) < 0.3 * unit
            if is_flush and abs(box.y - above.box.bottom) < 0.3 * unit and not above.cells:
                joined[-1] = replace(above, box=above.box.joined(box), lines=above.lines + 1), label
                continue
        joined.append((space, label))
    return joined


def _level(blank: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The page made straight and not too large, and the 2×3 matrix that leads back to the blank."""
    scale = min(1.0, LONGEST_SIDE / max(blank.shape))
    grey = cv2.resize(blank, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    height, width = grey.shape
    degrees = skew_degrees(grey)
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    if degrees:
        grey = cv2.warpAffine(grey, turn, (width, height), borderMode=cv2.BORDER_REPLICATE)
    return grey, cv2.invertAffineTransform(turn) / scale


def _on_blank(box: Rect, to_blank: np.ndarray, blank: np.ndarray) -> Rect:
    centre_x, centre_y = to_blank @ (box.centre_x, box.centre_y, 1)
    scale = float(np.hypot(*to_blank[0, :2]))
    width, height = box.width * scale, box.height * scale
    moved = Rect(round(centre_x - width / 2), round(centre_y - height / 2), round(width), round(height))
    return moved.within(blank)
