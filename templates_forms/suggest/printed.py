"""Suggests the fields, tables and anchors of one page from its print alone."""

import math
from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np

from templates_forms.suggest.anchors import choose_anchors
from templates_forms.suggest.cell_print import read_cells
from templates_forms.suggest.choices import group_choices
from templates_forms.suggest.devanagari import DevanagariReader
from templates_forms.suggest.frames import Frame, captioned_spaces, empty_spaces, find_frames, small_boxes
from templates_forms.suggest.glossary import in_english
from templates_forms.suggest.labels import find_labels
from templates_forms.suggest.layers import LONGEST_SIDE, Layers, skew_degrees, split_layers
from templates_forms.suggest.naming import is_of_nepal, likely_options, place_list
from templates_forms.suggest.phrases import read_print
from templates_forms.suggest.qualifiers import qualified
from templates_forms.suggest.shapes import Phrase, Rect, Space, Suggestion, reading_order
from templates_forms.suggest.tables import FoundTable, find_tables
from templates_forms.suggest.underlines import find_lines, writing_spaces
from templates_forms.suggest.writing import find_writing


@dataclass(frozen=True)
class PrintedPage:
    fields: list[Suggestion]
    tables: list[FoundTable]
    anchors: list[Phrase]
    writing: list[Rect]
    """Where the page seems to be filled in already."""


def study_page(blank: np.ndarray, devanagari: DevanagariReader | None = None) -> PrintedPage:
    grey, to_blank = _level(blank)
    layers = split_layers(grey)
    unit = layers.unit
    frames = find_frames(layers)
    tables = find_tables(layers, small_boxes(frames, unit), devanagari)
    covered = [rect for table in tables for rect in table.covered]
    lines = [line for line in find_lines(layers, frames) if not _is_within(line, covered, unit)]
    outlines = [side for frame in frames for side in frame.box.sides(3)]
    loose = [frame for frame in frames if not _is_within(frame.box, covered, 0)]
    spaces = empty_spaces(layers, loose)
    phrases, is_devanagari, words = read_print(
        layers, [space.box.grown(2) for space in spaces] + lines + outlines, devanagari
    )
    labelled = _labelled_spaces(layers, spaces, loose, lines, phrases, devanagari)
    empty_boxes = small_boxes([frame for frame in frames if frame.content is None], unit)
    in_nepal = is_devanagari or is_of_nepal([phrase.text for phrase in phrases])

    def moved(box: Rect) -> Rect:
        return _on_blank(box, to_blank, blank)

    def completed(label: str, keys: dict[str, Any]) -> dict[str, Any]:
        is_unnamed = keys["type"] == "text" and not in_english(label)
        script = {"script": "devanagari"} if is_devanagari and is_unnamed else {}
        return keys | script | (place_list(label, keys) if in_nepal else {})

    fields = [
        Suggestion(label, moved(space.box), completed(label, likely_options(space, label, unit)))
        for space, label in labelled
    ]
    for table in tables:
        for column in table.columns:
            column.keys.update(completed(column.label, column.keys))
    anchors = choose_anchors(phrases, grey.shape[0])
    return PrintedPage(
        group_choices(fields, max(blank.shape) / 100),
        [_table_on_blank(table, to_blank, blank) for table in tables],
        [anchor._replace(box=moved(anchor.box.grown(round(0.25 * unit)))) for anchor in anchors],
        [moved(box) for box in find_writing(layers, words, empty_boxes)],
    )


def table_within(blank: np.ndarray, outline: Rect, devanagari: DevanagariReader | None) -> FoundTable | None:
    """The rows and columns that are ruled inside an outline which a person has drawn, roughly."""
    grey, to_blank = _level(blank)
    layers = split_layers(grey)
    found = find_tables(layers, small_boxes(find_frames(layers), layers.unit), devanagari, asked_for=True)
    cut = [_table_on_blank(table, to_blank, blank).inside(outline) for table in found]
    best = max(cut, key=lambda table: len(table.rows) * len(table.columns), default=None)
    return best if best and best.rows and best.columns else None


def _is_within(box: Rect, areas: list[Rect], margin: float) -> bool:
    return any(area.grown(round(0.3 * margin)).holds(box) for area in areas)


def _labelled_spaces(
    layers: Layers,
    boxed: list[Space],
    frames: list[Frame],
    lines: list[Rect],
    phrases: list[Phrase],
    devanagari: DevanagariReader | None,
) -> list[tuple[Space, str]]:
    # The M and F may stand inside their check boxes.
    letters = read_cells(layers, [space.box for space in boxed if space.kind == "checkbox"], devanagari)
    spaces = [
        replace(each, caption=letters[each.box]) if letters.get(each.box, "").isalpha() else each
        for each in boxed
    ]
    spaces += [
        space
        for space in writing_spaces(layers, lines, frames, phrases)
        if not any(other.box.holds(space.box) for other in boxed)
    ]
    spaces = reading_order(spaces + captioned_spaces(layers, frames, spaces, phrases))
    labels = qualified(spaces, find_labels(spaces, phrases, layers.unit), phrases, layers.unit)
    return _join_ruled_boxes(list(zip(spaces, labels, strict=True)), layers.unit)


def _table_on_blank(table: FoundTable, to_blank: np.ndarray, blank: np.ndarray) -> FoundTable:
    """It is moved and scaled as a whole, and the page's turn becomes its tilt."""
    whole = table.rows[0].joined(table.rows[-1])
    centre_x, centre_y = to_blank @ (whole.centre_x, whole.centre_y, 1)
    scale = float(np.hypot(*to_blank[0, :2]))

    def moved(box: Rect) -> Rect:
        left, right = (round(centre_x + (x - whole.centre_x) * scale) for x in (box.x, box.right))
        top, bottom = (round(centre_y + (y - whole.centre_y) * scale) for y in (box.y, box.bottom))
        return Rect(left, top, right - left, bottom - top).within(blank)

    columns = [
        replace(each, cell=moved(each.cell), boxes=[*map(moved, each.boxes)]) for each in table.columns
    ]
    tilt = table.tilt + math.degrees(math.atan2(to_blank[1, 0], to_blank[0, 0]))
    rows = [moved(row) for row in table.rows]
    # A tilt that moves no cell by a pixel is left out, and so is one that would move a cell off the page.
    drift = math.ceil(abs(math.tan(math.radians(tilt))) * scale * max(whole.width, whole.height) / 2)
    swept = rows[0].joined(rows[-1]).grown(drift)
    is_wanted = drift > 1 and swept == swept.within(blank)
    return replace(table, rows=rows, columns=columns, tilt=round(tilt, 2) if is_wanted else 0)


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
