"""Finds closed shapes (boxes, table cells, check boxes) and decides which are there to be filled in."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import reduce

import cv2
import numpy as np

from templates_forms.suggest.combs import count_cells, join_cells
from templates_forms.suggest.layers import Layers, blobs, small_parts
from templates_forms.suggest.shapes import Phrase, Rect, Space, reading_order

STUCK_ON = re.compile(r"photo|sticker|bar ?code|\bQR\b", re.IGNORECASE)
MOST_FRAMES = 1500
"""Frames are compared in pairs, so squared paper would take minutes."""
LARGEST_CHECKBOX = 2.3
"""In units: 7 mm on A4."""


@dataclass(frozen=True)
class Frame:
    box: Rect
    """With its outline."""
    content: Rect | None
    """Around all that is printed inside."""


def find_frames(layers: Layers) -> list[Frame]:
    boxes, rings = [], []
    for contour in _holes(_walls(layers)):
        box = Rect(*cv2.boundingRect(contour))
        if min(box.width, box.height) < 0.4 * layers.unit or box.width < 0.6 * layers.unit:
            continue
        fill = cv2.contourArea(contour) / ((box.width - 1) * (box.height - 1))
        if fill > 0.9 and not _is_part_of_letter(layers, box):
            boxes.append(box.grown(1))
        elif 0.68 < fill < 0.84 and _is_bubble(layers, box, contour):
            rings.append(box.grown(1))
    # One ring is a letter O or part of a logo; bubbles come in groups.
    widths = Counter(ring.width for ring in rings)
    boxes += [ring for ring in rings if sum(widths[ring.width + step] for step in range(-2, 3)) > 1]
    boxes += _dashed_boxes(layers)
    largest = sorted(boxes, key=lambda box: -box.width * box.height)[:MOST_FRAMES]
    return [Frame(box, _content(layers, box)) for box in largest]


def small_boxes(frames: list[Frame], unit: float) -> list[Rect]:
    """The frames of a check box's size and shape."""
    boxes = (frame.box for frame in frames)
    return [
        box for box in boxes if 0.7 * box.height < box.width <= min(1.8 * box.height, LARGEST_CHECKBOX * unit)
    ]


def _holes(walls: np.ndarray) -> list[np.ndarray]:
    contours, hierarchy = cv2.findContours(walls, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    return [contour for index, contour in enumerate(contours) if hierarchy[0, index, 3] >= 0]


def _dashed_boxes(layers: Layers) -> list[Rect]:
    """Swollen until they touch, the dashes of a frame enclose a clean rectangle."""
    reach = round(0.3 * layers.unit)
    dashes = small_parts(layers.ink, 1.2 * layers.unit, 1.2 * layers.unit)
    boxes = []
    for contour in _holes(cv2.dilate(dashes, np.ones((2 * reach + 1, 2 * reach + 1), np.uint8))):
        box = Rect(*cv2.boundingRect(contour))
        is_square_cornered = cv2.contourArea(contour) > 0.92 * box.width * box.height
        if is_square_cornered and min(box.width, box.height) > 1.2 * layers.unit:
            boxes.append(box.grown(reach + 1))
    return boxes


def _walls(layers: Layers) -> np.ndarray:
    """Ink, with the small breaks of scanned lines mended, and the edges of white boxes on a tint."""
    gap = int(0.25 * layers.unit) | 1
    lines = layers.across | layers.down
    mended = cv2.morphologyEx(lines, cv2.MORPH_CLOSE, np.ones((1, gap), np.uint8))
    mended |= cv2.morphologyEx(lines, cv2.MORPH_CLOSE, np.ones((gap, 1), np.uint8))
    step = cv2.subtract(cv2.dilate(layers.ground, np.ones((5, 5), np.uint8)), layers.ground)
    edges = (step > 12).astype(np.uint8)
    length = int(layers.unit) | 1
    for shape in ((1, length), (length, 1)):
        mended |= cv2.morphologyEx(edges, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
    return layers.ink | mended


def _is_part_of_letter(layers: Layers, box: Rect) -> bool:
    """The hole of a D or a म has thick walls for its size; a check box has thin ones."""
    if max(box.width, box.height) > 1.6 * layers.unit:
        return False
    reach = max(3, round(0.2 * max(box.width, box.height)))
    around = box.grown(reach).crop(layers.ink)
    return around.sum() > 0.8 * (around.size - box.width * box.height) or (
        box.height < 0.62 * layers.unit and box.width < 1.3 * box.height
    )


def _is_bubble(layers: Layers, box: Rect, contour: np.ndarray) -> bool:
    if not (0.7 * layers.unit <= box.height <= LARGEST_CHECKBOX * layers.unit):
        return False
    if not 0.92 <= box.width / box.height <= 1.8:
        return False
    if cv2.contourArea(contour) < 0.93 * cv2.contourArea(cv2.convexHull(contour)):
        return False
    # A letter has thick strokes and close neighbours, so no clear paper on both sides.
    reach = max(4, round(0.25 * box.height))
    sides = Rect(box.x - reach, box.y, 1, box.height), Rect(box.right + reach, box.y, 1, box.height)
    return not any(side.crop(layers.ink).any() for side in sides)


def _content(layers: Layers, box: Rect) -> Rect | None:
    unit = layers.unit
    inner = box.grown(-max(3, round(0.16 * min(box.width, box.height, 1.5 * unit))))
    # Thin upright bits are dividers or their remains, and tiny ones are dust.
    parts = [part for part in blobs(inner.crop(layers.marks)) if min(part.width, part.height) > 0.18 * unit]
    if not parts:
        return None
    whole = reduce(Rect.joined, parts)
    if box.width > 6 * unit and max(whole.width, whole.height) < 0.8 * unit:
        return None  # A blot, or what is left of writing on a blank that was made from filled copies.
    return whole._replace(x=whole.x + inner.x, y=whole.y + inner.y)


def empty_spaces(layers: Layers, frames: list[Frame]) -> list[Space]:
    """The check boxes, combs and plain boxes among the frames with nothing in them."""
    unit = layers.unit
    cells = [
        frame.box
        for frame in frames
        if frame.content is None
        and np.median(frame.box.crop(layers.ground)) > 0.78 * layers.paper
        and not any(_nests(frame.box, other.box) for other in frames)
    ]
    spaces, singles = join_cells(cells, unit)
    ticks = [box for box in singles if max(box.width, box.height) <= LARGEST_CHECKBOX * unit]
    for box in singles:
        # Of two boxes drawn alike, one may come out just over the size.
        small = box in ticks or any(_is_twin(box, tick) for tick in ticks)
        if small and (box.width <= 1.5 * box.height or box.height < 1.3 * unit):
            spaces.append(Space("checkbox", box))
        elif box.height >= 1.2 * unit and box.width >= 1.2 * unit:
            spaces.append(Space("box", box, cells=count_cells(layers, box)))
    return spaces + _lettered_checkboxes(frames, unit)


def _is_twin(box: Rect, other: Rect) -> bool:
    return box.level_with(other) and box.width <= 1.25 * other.width and box.height <= 1.25 * other.height


def _lettered_checkboxes(frames: list[Frame], unit: float) -> list[Space]:
    """The A, B, C, D of an answer sheet: small frames of one size in a row, with paper between them."""
    small = [
        frame.box
        for frame in frames
        if frame.content and max(frame.box.width, frame.box.height) <= LARGEST_CHECKBOX * unit
    ]

    def gaps(box: Rect) -> list[int]:
        row = (other for other in small if other is not box and other.level_with(box))
        return [abs(other.x - box.x) - box.width for other in row if abs(other.width - box.width) <= 3]

    return [Space("checkbox", box) for box in small if 0.2 * unit < min(gaps(box), default=0) < 5 * unit]


def _nests(outer: Rect, inner: Rect) -> bool:
    return inner.width * inner.height < outer.width * outer.height and outer.holds(inner)


def captioned_spaces(
    layers: Layers, frames: list[Frame], taken: list[Space], phrases: list[Phrase]
) -> list[Space]:
    """Frames with a caption inside and room to write beside it, and frames for a photo or sticker."""
    headings = [f.box for f in frames if f.content and _labels_a_neighbour(f.box, taken, layers.unit)]
    usual_ground = np.median(layers.ground[::4, ::4])
    spaces = []
    for frame in frames:
        box = frame.box
        if frame.content is None or box.height < 1.4 * layers.unit:
            continue
        if any(box.holds(space.box) for space in taken) or any(_nests(box, other.box) for other in frames):
            continue
        caption = " ".join(phrase.text for phrase in reading_order([p for p in phrases if box.holds(p.box)]))
        if STUCK_ON.search(caption) and box.height > 4 * layers.unit and len(caption) < 80:
            spaces.append(Space("box", box, caption=caption))
            continue
        # A form that is printed on a tint all over has its fields on that tint too.
        is_tinted = np.median(box.crop(layers.ground)) < 0.96 * usual_ground
        is_heading = any(abs(other.y - box.y) < 0.5 * layers.unit for other in headings)
        if is_tinted or (is_heading and not caption.endswith(":")):
            continue
        if any(_touches_on_right(box, space.box, layers.unit) for space in taken):
            continue
        if room := _room(box, frame.content, layers.unit):
            spaces.append(Space("box", room, caption=caption))
    return spaces


def _touches_on_right(box: Rect, other: Rect, unit: float) -> bool:
    return abs(other.x - box.right) < 0.5 * unit and abs(other.y - box.y) < 0.5 * unit


def _labels_a_neighbour(box: Rect, taken: list[Space], unit: float) -> bool:
    """Whether this is the heading of a column of empty cells."""
    return any(
        abs(space.box.y - box.bottom) < 0.5 * unit and abs(space.box.x - box.x) < 0.5 * unit
        for space in taken
    )


def _room(box: Rect, content: Rect, unit: float) -> Rect | None:
    above, below = content.y - box.y, box.bottom - content.bottom
    left, right = content.x - box.x, box.right - content.right
    if content.height > 3.5 * unit:
        return None
    if below >= 1.6 * unit and below > 2 * above:
        return Rect(box.x, content.bottom + 2, box.width, below - 2)
    if above >= 1.6 * unit and above > 2 * below:
        return Rect(box.x, box.y, box.width, above - 2)
    if right >= 5 * unit and left < 1.5 * unit:
        return Rect(content.right + 4, box.y, right - 4, box.height)
    return None
