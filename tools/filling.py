"""Fills a template's fields with real writing, or with a handwriting font, each piece a little askew."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import regex
import zxingcpp
from PIL import Image, ImageDraw, ImageFont, features

from templates_forms.schema import WRITTEN_TYPES, Field

Box = tuple[int, int, int, int]

# From Debian's fonts-dkg-handwriting and fonts-noto-core, which `./run test` installs.
LATIN_FONT = Path("/usr/share/fonts/truetype/fifthhorseman/dkg.ttf")
DEVANAGARI_FONT = Path("/usr/share/fonts/truetype/noto/NotoSansDevanagari-Regular.ttf")


@dataclass(frozen=True)
class Hand:
    latin: Path = LATIN_FONT
    devanagari: Path = DEVANAGARI_FONT
    colour: tuple[int, int, int] = (25, 35, 110)
    mark: str = "tick"
    """Or "cross"."""


def fill_page(
    blank: np.ndarray,
    fields: Sequence[Field],
    entries: Mapping[str, str],
    hand: Hand | None = None,
    seed: int = 0,
) -> np.ndarray:
    """A copy of a grey or RGB blank with each entry written into its field.

    Entries are as in a result's `text`: "1" ticks, signs or pastes a photo, and "; " parts a choice's
    values. A line feed starts a field's next line.
    """
    hand = hand or Hand()
    rng = np.random.default_rng(seed)
    page = blank.copy()
    ink = np.zeros(blank.shape[:2], np.uint8)
    for field in fields:
        entry = entries.get(field.name, "")
        if field.type in WRITTEN_TYPES:
            _write_field(ink, field, entry, hand, rng)
        elif field.type == "choice":
            for option in field.options:
                if option.value in entry.split("; "):
                    _mark(ink, option.box, hand.mark, rng)
        elif field.type == "barcode" and entry:
            _paste(page, field.box, _sticker(entry, field.box))
        elif field.type == "photo" and entry == "1":
            _paste(page, field.box, _portrait(field.box, rng))
        elif field.type == "signature" and entry == "1":
            _sign(ink, field.box, rng)
        elif field.type == "checkbox" and entry == "1":
            _mark(ink, field.box, hand.mark, rng)
    return _press(page, ink, hand.colour, rng)


def fill_with_ink(
    blank: np.ndarray, fields: Sequence[Field], inks: Mapping[str, Sequence[np.ndarray]], seed: int = 0
) -> np.ndarray:
    """A copy of a blank with real writing in its fields: a line's ink, or one for each cell of a comb."""
    rng = np.random.default_rng(seed)
    ink = np.zeros(blank.shape[:2], np.uint8)
    for field in fields:
        x, y, width, height = field.box
        room, size = width // (field.cells or 1), height * rng.uniform(0.55, 0.8)
        for place, writing in enumerate(inks.get(field.name, ())):
            sized = cv2.resize(writing, (max(2, round(writing.shape[1] * size / len(writing))), round(size)))
            indent = rng.uniform(0.3, 0.7) if field.cells else rng.uniform(0.03, 0.2)
            _place(ink, sized, (x + place * room + 4, y, room - 8, height), indent, rng)
    return _press(blank.copy(), ink, Hand().colour, rng)


def _write_field(ink: np.ndarray, field: Field, entry: str, hand: Hand, rng: np.random.Generator) -> None:
    font = hand.devanagari if field.script == "devanagari" else hand.latin
    x, y, width, height = field.box
    height //= field.lines
    for number, line in enumerate(entry.splitlines()):
        top = y + number * height
        if not field.cells:
            _place(
                ink,
                _written(line, font, height, rng),
                (x + 6, top, width - 12, height),
                rng.uniform(0.03, 0.2),
                rng,
            )
            continue
        cell = width / field.cells
        for place, character in enumerate(regex.findall(r"\X", line)):
            box = (round(x + place * cell) + 3, top, round(cell) - 6, height)
            _place(ink, _written(character, font, height, rng), box, rng.uniform(0.3, 0.7), rng)


def _written(text: str, font_file: Path, box_height: int, rng: np.random.Generator) -> np.ndarray:
    """Ink coverage, cropped. Devanagari is set word by word, since its letters join."""
    joined = bool(regex.search(r"\p{Devanagari}", text))
    if joined and not features.check("raqm"):
        raise RuntimeError("Pillow cannot shape Devanagari. Install libfribidi0.")
    probe = ImageFont.truetype(font_file, 100).getbbox("क" if joined else "H8")
    size = 100 * min(box_height, 90) * (0.42 if joined else 0.5) / (probe[3] - probe[1])
    canvas = Image.new("L", (round(size * (len(text) + 2) * 1.2), round(size * 2.4)))
    draw, left = ImageDraw.Draw(canvas), size / 2
    for piece in regex.findall(r"\S+|\s", text) if joined else text:
        font = ImageFont.truetype(font_file, size * rng.uniform(0.95, 1.05))
        draw.text((left, size * (1.5 + rng.normal(0, 0.015))), piece, 255, font, anchor="ls")
        left += font.getlength(piece) + size * (0.15 if piece == " " else rng.uniform(0, 0.05))
    coverage = np.array(canvas)
    rows, columns = np.indices(coverage.shape, dtype=np.float32)
    wobble = rng.normal(0, size * 0.012, (2, 5, max(2, round(canvas.width / size * 2)))).astype(np.float32)
    across, down = (cv2.resize(part, canvas.size, interpolation=cv2.INTER_CUBIC) for part in wobble)
    coverage = cv2.remap(coverage, columns + across, rows + down, cv2.INTER_LINEAR)
    x, y, width, height = cv2.boundingRect(coverage)
    return coverage[y : y + height, x : x + width]


def _place(ink: np.ndarray, writing: np.ndarray, box: Box, indent: float, rng: np.random.Generator) -> None:
    x, y, width, height = box
    if not writing.size:
        return
    size = min(width, writing.shape[1]), min(height, writing.shape[0])
    writing = cv2.resize(writing, size, interpolation=cv2.INTER_AREA)
    left = x + round(min(width - size[0], 3 * height) * indent)
    top = y + round((height - size[1]) * rng.uniform(0.4, 0.75))
    area = ink[top : top + size[1], left : left + size[0]]
    np.maximum(area, writing, out=area)


def _stroke(ink: np.ndarray, box: Box, points: np.ndarray) -> None:
    """Draws through points given in shares of the box."""
    pixels = (points * box[2:] + box[:2]) * 16
    cv2.polylines(ink, [pixels.astype(np.int32)], False, 255, 3, cv2.LINE_AA, shift=4)


def _mark(ink: np.ndarray, box: Box, kind: str, rng: np.random.Generator) -> None:
    tick = [[(0.15, 0.5), (0.4, 0.82), (0.7, 0.3), (1.1, -0.1)]]
    cross = [[(0.12, 0.1), (0.5, 0.48), (0.9, 0.9)], [(0.9, 0.1), (0.5, 0.5), (0.1, 0.9)]]
    for points in tick if kind == "tick" else cross:
        _stroke(ink, box, points + rng.normal(0, 0.04, (len(points), 2)))


def _sign(ink: np.ndarray, box: Box, rng: np.random.Generator) -> None:
    along = np.linspace(0, 1, 400)
    turn = 2 * np.pi * (rng.uniform(5, 8) * along + 0.3 * np.sin(rng.uniform(7, 12) * along))
    swing = 0.08 + 0.3 * np.exp(-5 * along) + 0.1 * np.sin(rng.uniform(8, 14) * along) ** 2
    loops = np.stack([0.15 + 0.6 * along + 0.18 * swing * np.cos(turn), 0.5 + swing * np.sin(turn)], axis=1)
    _stroke(ink, box, loops)
    _stroke(ink, box, np.stack([0.15 + 0.7 * along, 0.88 - 0.2 * along**2], axis=1))


def _portrait(box: Box, rng: np.random.Generator) -> np.ndarray:
    """A faceless bust, so that no sample shows a person."""
    width, height = box[2] - 12, box[3] - 12
    picture = np.repeat(np.linspace(205, 165, height).astype(np.uint8)[:, None], width, axis=1)
    middle = width // 2
    cv2.ellipse(
        picture, (middle, height), (width * 9 // 20, height // 3), 0, 0, 360, int(rng.integers(40, 90)), -1
    )
    cv2.ellipse(picture, (middle, height * 9 // 25), (width // 4, height // 4), 0, 0, 360, 35, -1)
    cv2.ellipse(picture, (middle, height * 11 // 25), (width * 2 // 9, height // 5), 0, 0, 360, 140, -1)
    return cv2.GaussianBlur(picture, (0, 0), 1.5)


def _sticker(text: str, box: Box) -> np.ndarray:
    code = np.array(zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.QRCode).to_image())
    scale = (min(box[2:]) - 8) // len(code)
    return cv2.resize(code, None, fx=scale, fy=scale, interpolation=cv2.INTER_NEAREST)


def _paste(page: np.ndarray, box: Box, picture: np.ndarray) -> None:
    height, width = picture.shape
    left, top = box[0] + (box[2] - width) // 2, box[1] + (box[3] - height) // 2
    page[top : top + height, left : left + width] = picture if page.ndim == 2 else picture[..., None]


def _press(
    page: np.ndarray, ink: np.ndarray, colour: tuple[int, int, int], rng: np.random.Generator
) -> np.ndarray:
    """Lays the ink on the page, with a pen pressure that drifts."""
    pressure = cv2.resize(rng.uniform(0.8, 1, (120, 90)).astype(np.float32), ink.shape[::-1])
    written = ink > 0
    cover = ink[written] / 255 * pressure[written]
    absorbed = 1 - np.array(colour) / 255
    page[written] = page[written] * (
        1 - (cover * absorbed.mean() if page.ndim == 2 else cover[:, None] * absorbed)
    )
    return page
