"""Lays entries out on a made-up form, and writes them in as carelessly as people do."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

import cv2
import numpy as np
from PIL import Image, ImageDraw

from app.training.synthetic.paper import on_paper
from app.training.synthetic.printing import CAPTIONS, Design, font, lead, print_field, random_design
from templates_forms.loading import LoadedTemplate, parse_template
from templates_forms.schema import Field, Template

WIDTH, HEIGHT = 1654, 2339
_MARGIN = 90
_WIDEST = 1250
_LEFT_EMPTY = 0.06
_REACHING = "gjpqyf/िीुूृेैोौँं"
"""Characters that make a line taller than its letters."""


@dataclass(frozen=True)
class Entry:
    text: str
    keys: dict[str, Any]
    """Of its field, but for the name and the box."""
    inks: list[np.ndarray | None]
    """As 0 to 255: the whole line, or one for each cell of a comb. None for an empty cell."""
    pitch: float = 0.0
    """The width of a cell in pixels, where a whole line was written for a comb."""


@dataclass(frozen=True)
class FilledForm:
    template: LoadedTemplate
    page: np.ndarray
    truth: dict[str, str]
    widths: dict[str, int]
    """Of each field's writing, in pixels."""


def filled_form(source: Callable[[Random], Entry], random: Random) -> FilledForm:
    blank = Image.new("L", (WIDTH, HEIGHT), 255)
    draw = ImageDraw.Draw(blank)
    for y in (70, HEIGHT - 130):
        draw.text((_MARGIN, y), "  ".join(random.sample(CAPTIONS, 8)).upper(), 0, font(38))
    ink = np.zeros((HEIGHT, WIDTH), np.uint8)
    usual_height, darkest = random.randint(38, 76), random.uniform(0.45, 1)
    fields: list[Field] = []
    truth, widths = {}, {}
    design, x, y = random_design(random, usual_height), _MARGIN, 170
    while True:
        entry, caption = source(random), random.choice(CAPTIONS)
        inks, width, cells = _sized(entry, design, random)
        if x + lead(design, caption) + width > WIDTH - _MARGIN:
            x, y = _MARGIN, y + design.pitch
            if random.random() < 0.3:
                design, y = random_design(random, usual_height), y + 30
                inks, width, cells = _sized(entry, design, random)
        if y + design.height > HEIGHT - 160:
            break
        x += lead(design, caption)
        box = (x, y, width, design.height)
        print_field(draw, design, box, caption, cells)
        name, empty = f"field_{len(fields)}", random.random() < _LEFT_EMPTY
        widths[name] = 0 if empty else _write(ink, box, inks, cells, darkest * random.uniform(0.8, 1), random)
        truth[name] = "" if empty else entry.text
        # Whoever draws a template keeps a little inside the print, or not.
        inset = 0 if cells else random.randint(-1, 4)
        drawn = (x + inset, y + inset, width - 2 * inset, design.height - 2 * inset)
        keys: dict[str, Any] = entry.keys | ({"cells": cells} if cells else {})
        fields.append(Field(name=name, box=drawn, **keys))
        x += width + (0 if design.closed else random.randint(10, 80))
    paper = np.asarray(blank)
    definition = Template(name="synthetic", image="blank.bmp", fields=fields).model_dump_json()
    template = parse_template(definition.encode(), {"blank.bmp": cv2.imencode(".bmp", paper)[1].tobytes()})
    return FilledForm(template, on_paper(paper, ink, random), truth, widths)


def _sized(entry: Entry, design: Design, random: Random) -> tuple[list[np.ndarray | None], int, int]:
    """The entry's ink at the size that it is written in, the width of its box, and its number of cells."""
    height = design.height
    if "cells" in entry.keys:
        cell, size = round(height * random.uniform(0.7, 1.0)), height * random.uniform(0.5, 0.85)
        cell = min(cell, _WIDEST // len(entry.inks))
        inks = [
            None if each is None else _resized(each, size * random.uniform(0.9, 1.1), cell * 1.05)
            for each in entry.inks
        ]
        return inks, cell * len(inks), len(inks)
    whole = entry.inks[0]
    assert whole is not None
    descends = any(letter in _REACHING for letter in entry.text)
    size = min(height, 62) * random.uniform(0.5, 1.02) * (1.35 if descends else 1)
    # A dash or ditto marks stay as small as they were written.
    ink = _resized(whole, min(size, 1.8 * len(whole)), _WIDEST - 150)
    if entry.pitch and len(entry.text) > 1:
        return [ink], round(entry.pitch * ink.shape[1] / whole.shape[1] * len(entry.text)), len(entry.text)
    roomy = round(ink.shape[1] * random.uniform(0.97, 1.4)) + 10
    return [ink], min(_WIDEST, max(round(height * random.uniform(0.8, 2)), roomy)), 0


def _resized(ink: np.ndarray, height: float, widest: float) -> np.ndarray:
    width = ink.shape[1] * height / len(ink)
    # A long line is written narrower first, and then smaller too.
    size = (max(2, round(min(width, widest))), max(2, round(height * min(1, 1.3 * widest / width))))
    return cv2.resize(ink, size, interpolation=cv2.INTER_AREA if size[1] < len(ink) else cv2.INTER_LINEAR)


def _write(
    page: np.ndarray,
    box: tuple[int, int, int, int],
    inks: list[np.ndarray | None],
    cells: int,
    pressure: float,
    random: Random,
) -> int:
    """Gives the width of all that was written."""
    x, y, width, height = box
    room = width / len(inks)
    edges = []
    # A fine pen is the same ink with its soft rim taken away.
    pen = (255 * pressure * np.linspace(0, 1, 256) ** random.choice((0.8, 1, 1, 1.6, 2.5))).astype(np.uint8)
    for index, ink in enumerate(inks):
        if ink is None:
            continue
        rows, columns = ink.shape
        if cells:
            left = round(x + (index + 0.5) * room - columns / 2 + random.gauss(0, 0.07) * width / cells)
        else:
            left = round(x + random.uniform(-2, max(4, min(60, room - columns))))
        # People write on the line rather than above it, so strokes often cross it.
        top = round(y + (height - rows) * random.uniform(0.45, 1) + random.gauss(0.0, 0.07) * height)
        area = page[top : top + rows, left : left + columns]
        np.maximum(area, cv2.LUT(ink, pen)[: len(area), : area.shape[1]], out=area)
        edges += [left, left + columns]
    return max(edges) - min(edges)
