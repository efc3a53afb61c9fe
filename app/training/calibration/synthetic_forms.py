"""Lays entries out on a made-up form, with the print that real forms put in the writing's way."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from app.training.calibration.entries import Entry
from templates_forms.loading import LoadedTemplate, parse_template
from templates_forms.schema import Field, Template

WIDTH, HEIGHT = 1654, 2339
_MARGIN = 90
_MOST_FIELDS = 70
_LEFT_EMPTY = 0.08
_CAPTIONS = (
    "Name", "Place", "Date", "No.", "Amount", "Ward", "Remarks", "School", "Code", "Phone", "Total",
    "Office", "Year", "Given by", "Street", "Item", "Grade", "Received", "Group", "Weight",
)  # fmt: skip


@dataclass(frozen=True)
class FilledForm:
    template: LoadedTemplate
    page: np.ndarray
    truth: dict[str, str]


def filled_form(source: Callable[[Random], Entry], random: Random) -> FilledForm:
    blank = Image.new("L", (WIDTH, HEIGHT), 255)
    draw = ImageDraw.Draw(blank)
    font = ImageFont.load_default(random.randint(22, 30))
    for y in (70, HEIGHT - 130):
        draw.text((_MARGIN, y), "  ".join(random.sample(_CAPTIONS, 8)).upper(), 0, ImageFont.load_default(38))
    style = random.choice(("box", "line", "line", "dots", "grey"))
    height = random.randint(38, 80)
    pitch = height + random.choice((0, 4, 12, 25, 40))
    ink = np.zeros((HEIGHT, WIDTH), np.uint8)
    fields: list[Field] = []
    truth = {}
    x, y = _MARGIN, 170
    while len(fields) < _MOST_FIELDS:
        entry = source(random)
        caption = random.choice(_CAPTIONS) + ":"
        lead = round(font.getlength(caption)) + 10
        pieces, width = _sized(entry, height, random)
        if x + lead + width > WIDTH - _MARGIN:
            x, y = _MARGIN, y + pitch
        if y + height > HEIGHT - 160:
            break
        box = (x + lead, y, width, height)
        field = Field(name=f"field_{len(fields)}", box=box, **entry.keys)
        draw.text((x, y + height - 6), caption, 0, font, anchor="ls")
        _draw_box(draw, field, style)
        empty = random.random() < _LEFT_EMPTY
        if not empty:
            _write(ink, field, pieces, random)
        fields.append(field)
        truth[field.name] = "" if empty else entry.text
        x += lead + width + random.randint(15, 120)

    paper = np.asarray(blank)
    definition = Template(name="calibration", image="blank.bmp", fields=fields).model_dump_json()
    template = parse_template(definition.encode(), {"blank.bmp": cv2.imencode(".bmp", paper)[1].tobytes()})
    page = cv2.multiply(paper, 255 - ink, scale=1 / 255)
    return FilledForm(template, page, truth)


def _sized(entry: Entry, height: int, random: Random) -> tuple[list[np.ndarray | None], int]:
    """The entry's ink at the size that it is written in, and the width of its box."""
    if "cells" in entry.keys:
        cell = round(height * random.uniform(0.7, 1.0))
        size = height * random.uniform(0.5, 0.85)
        pieces = [
            None if piece is None else _resized(piece, size * random.uniform(0.9, 1.1), cell * 1.05)
            for piece in entry.inks
        ]
        return pieces, cell * len(pieces)
    whole = entry.inks[0]
    assert whole is not None
    tails = any(letter in "gjpqyf" for letter in entry.text)
    piece = _resized(whole, min(height, 60) * random.uniform(0.6, 1.0) * (1.35 if tails else 1), 1050)
    return [piece], min(1200, max(110, round(piece.shape[1] * random.uniform(0.97, 1.5)) + 10))


def _resized(ink: np.ndarray, height: float, widest: float) -> np.ndarray:
    size = (max(2, round(min(ink.shape[1] * height / len(ink), widest))), round(height))
    return cv2.resize(ink, size, interpolation=cv2.INTER_AREA if height < len(ink) else cv2.INTER_LINEAR)


def _draw_box(draw: ImageDraw.ImageDraw, field: Field, style: str) -> None:
    x, y, width, height = field.box
    right, bottom = x + width, y + height
    if field.cells or style in ("box", "grey"):
        draw.rectangle((x, y, right, bottom), fill=222 if style == "grey" else None, outline=0, width=2)
    elif style == "line":
        draw.line((x, bottom - 4, right, bottom - 4), 0, 2)
    else:
        for dot in range(x, right, 8):
            draw.rectangle((dot, bottom - 6, dot + 2, bottom - 4), fill=0)
    for cell in range(1, field.cells or 0):
        divider = x + cell * width / (field.cells or 1)
        draw.line((divider, y + (0 if style != "line" else 0.6 * height), divider, bottom), 0, 2)


def _write(ink: np.ndarray, field: Field, pieces: list[np.ndarray | None], random: Random) -> None:
    x, y, width, height = field.box
    pressure = random.uniform(0.55, 0.95)
    room = width / len(pieces)
    for index, piece in enumerate(pieces):
        if piece is None:
            continue
        rows, columns = piece.shape
        if field.cells:
            left = x + (index + 0.5 + random.gauss(0, 0.07)) * room - columns / 2
        else:
            left = x + random.uniform(0, max(4, min(60, room - columns)))
        # People write on the line rather than above it, so strokes often cross it.
        top = y + (height - rows) * 0.65 + random.gauss(0.03, 0.08) * height
        area = ink[round(top) : round(top) + rows, round(left) : round(left) + columns]
        np.maximum(area, (piece[: len(area), : area.shape[1]] * pressure).astype(np.uint8), out=area)
