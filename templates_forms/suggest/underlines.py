"""Finds lines to write on, solid or dotted, and gives the writing space above each."""

import cv2
import numpy as np

from templates_forms.suggest.combs import count_cells
from templates_forms.suggest.frames import Frame
from templates_forms.suggest.layers import Layers, blobs, small_parts
from templates_forms.suggest.shapes import Phrase, Rect, Space, runs

WRITING_HEIGHT = 2.2
"""In units: 6.5 mm on A4, a little under the pitch of ruled paper."""
SHORTEST, SHORTEST_WORN = 2.0, 10
STEEPEST = 0.012
"""The slope that a line may keep on a levelled page, since paper curls."""


def find_lines(layers: Layers, frames: list[Frame]) -> list[Rect]:
    """Thin horizontal lines that are no edge of a frame."""
    unit = layers.unit
    solid = cv2.morphologyEx(layers.across, cv2.MORPH_CLOSE, np.ones((1, int(0.3 * unit) | 1), np.uint8))
    dotted = dotted_lines(layers) | _worn_lines(layers)
    reach = max(3, round(0.25 * unit))
    for frame in frames:
        for edge in frame.box.sides(reach)[:2]:
            edge.crop(solid)[:] = 0
            edge.crop(dotted)[:] = 0
    lines = [line for line in blobs(solid | dotted) if line.width >= SHORTEST * unit]
    return [
        line
        for line in lines
        if line.height <= 0.4 * unit + STEEPEST * line.width
        and not _joins_boxes(line, frames, unit)
        and not _is_headline(layers, line)
    ]


def _is_headline(layers: Layers, line: Rect) -> bool:
    """The line along the top of a Devanagari word has letters hanging from it."""
    hanging = Rect(line.x, line.bottom, line.width, 3).crop(layers.ink)
    return hanging.size > 0 and hanging.all(axis=0).mean() > 0.12


def dotted_lines(layers: Layers) -> np.ndarray:
    unit = layers.unit
    dots = small_parts(layers.ink, 1.4 * unit, 0.3 * unit)
    joined = cv2.morphologyEx(dots, cv2.MORPH_CLOSE, np.ones((1, int(0.8 * unit) | 1), np.uint8))
    lines = np.zeros_like(dots)
    for line in blobs(joined):
        if line.width >= SHORTEST * unit and len(runs(line.crop(dots).max(axis=0))) >= 5:
            line.crop(lines)[:] = 1
    return lines


def _worn_lines(layers: Layers) -> np.ndarray:
    """Long lines that are neither solid nor dotted: badly printed ones, and the tiny words on a cheque."""
    unit = layers.unit
    low = small_parts(layers.ink, np.inf, 0.4 * unit)
    joined = cv2.morphologyEx(low, cv2.MORPH_CLOSE, np.ones((1, int(0.3 * unit) | 1), np.uint8))
    return np.asarray(joined - small_parts(joined, SHORTEST_WORN * unit, np.inf))


def _joins_boxes(line: Rect, frames: list[Frame], unit: float) -> bool:
    """A leader that guides the eye to a box meets it half way up."""
    return any(
        abs(frame.box.x - line.right) < 0.6 * unit
        and frame.box.height < 3 * unit
        and abs(frame.box.centre_y - line.centre_y) < 0.2 * frame.box.height
        for frame in frames
    )


def writing_spaces(
    layers: Layers, lines: list[Rect], frames: list[Frame], phrases: list[Phrase]
) -> list[Space]:
    obstacles = layers.marks | layers.across
    for line in lines:
        line.crop(obstacles)[:] = 1
    spaces = []
    for line in lines:
        if _is_decoration(layers, line, lines, phrases):
            continue
        for part in _free_parts(layers, line):
            box = _space_above(obstacles, part, layers.unit)
            if box.height >= 1.1 * layers.unit and box.crop(layers.ink).mean() < 0.25:
                cells = count_cells(layers, box)
                spaces.append(Space("underline", box if cells else _own_frame(box, frames, lines), cells))
    return spaces


def _own_frame(box: Rect, frames: list[Frame], lines: list[Rect]) -> Rect:
    """Where a line has a frame to itself with nothing printed above it, people fill the whole frame."""
    for frame in frames:
        outer = frame.box
        is_clear = frame.content is None or frame.content.y >= box.bottom - 0.3 * box.height
        alone = outer.holds(box) and sum(outer.holds(line) for line in lines) == 1
        if alone and is_clear and outer.height < 3 * box.height:
            return outer._replace(height=box.bottom - outer.y)
    return box


def _free_parts(layers: Layers, line: Rect) -> list[Rect]:
    """The stretches with no print on them: a caption may stand on its line, and a heading fills it."""
    unit = layers.unit
    band = Rect(line.x, line.y - round(0.9 * unit), line.width, round(0.75 * unit))
    if band.y < 0:
        return []
    taken = np.zeros(line.width, bool)
    for part in blobs(band.crop(layers.marks)):
        # Thin bits are the ticks of an open comb, and those at the top are the tails of the row above.
        if part.width > 0.2 * unit and part.bottom > 0.4 * band.height:
            taken[max(0, part.x - 2) : part.right + 2] = True
    shortest = (SHORTEST if taken.mean() < 0.1 else 2 * SHORTEST) * unit
    return [
        line._replace(x=line.x + start, width=end - start)
        for start, end in runs(~taken)
        if end - start >= shortest
    ]


def _space_above(obstacles: np.ndarray, line: Rect, unit: float) -> Rect:
    clearance = round(0.9 * unit)
    top = max(0, line.bottom - round(WRITING_HEIGHT * unit))
    cover = obstacles[top : max(top, line.y - clearance), line.x : line.right].mean(axis=1)
    blocked = np.flatnonzero(cover > 0.15)
    if len(blocked):
        top += int(blocked[-1]) + 1
    return Rect(line.x, top, line.width, line.bottom + 1 - top)


def _is_decoration(layers: Layers, line: Rect, lines: list[Rect], phrases: list[Phrase]) -> bool:
    """Rules between sections, and the corner marks that some forms carry for alignment."""
    unit = layers.unit
    for x in (line.x, line.right):
        corner = Rect(x - 4, line.y - round(4 * unit), 8, round(8 * unit)).crop(layers.down)
        if corner.any(axis=1).sum() > 3.5 * unit:
            return True
    if line.width < 0.6 * layers.grey.shape[1]:
        return False
    if any(0 < abs(other.y - line.y) < 0.6 * unit and other.shared_width(line) for other in lines):
        return True  # Nobody writes on a double rule.
    is_ruled = any(
        unit < abs(other.y - line.y) < 4 * unit and other.shared_width(line) > 0.5 * line.width
        for other in lines
        if abs(other.width - line.width) < 0.2 * line.width and abs(other.height - line.height) <= 1
    )
    is_asked_for = any(
        0 < line.bottom - phrase.box.y < 5 * unit
        and (phrase.text.endswith((":", "?")) or phrase.box.right <= line.x)
        and phrase.box.x < line.x + 2 * unit
        for phrase in phrases
    )
    return not (is_ruled or is_asked_for)
