"""Synthetic forms for the pipeline's tests, drawn at 150 dpi, and ways to fill and spoil them."""

import functools
import json

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from templates_forms.loading import parse_template
from tools.filling import LATIN_FONT
from worker.pipeline import lift_page, prepare_template, read_page

SIZE = (1240, 1754)
TITLE = "LIBRARY MEMBERSHIP 2026"
WORDS = (
    "the reader agrees to return each book within three weeks and pays for any loss or damage keeps "
    "quiet in rooms shows a card at door tells office of new address may borrow maps journals records"
).split()
FIELDS = [
    {"name": "boxed", "box": [300, 200, 560, 52]},
    {"name": "upper", "box": [300, 300, 560, 44]},
    {"name": "lower", "box": [300, 344, 560, 44]},
    {"name": "dotted", "box": [300, 430, 400, 44]},
    {"name": "comb", "box": [300, 520, 480, 52], "cells": 12},
    {"name": "left", "box": [300, 620, 250, 52]},
    {"name": "right", "box": [550, 620, 250, 52]},
    {"name": "notes", "box": [300, 720, 700, 156], "lines": 3},
    {"name": "agree", "type": "checkbox", "box": [300, 930, 30, 30]},
    {
        "name": "day",
        "type": "choice",
        "options": [
            {"value": value, "box": [300 + 180 * index, 1010, 30, 30]}
            for index, value in enumerate(["Mon", "Tue", "Wed"])
        ],
    },
    {
        "name": "wants",
        "type": "choice",
        "multiple": True,
        "options": [
            {"value": value, "box": [300 + 180 * index, 1090, 30, 30]}
            for index, value in enumerate(["Books", "Maps", "Films"])
        ],
    },
    {"name": "signature", "type": "signature", "box": [300, 1180, 360, 90]},
    {"name": "photo", "type": "photo", "box": [940, 180, 210, 260]},
    {"name": "code", "type": "barcode", "box": [900, 1100, 240, 200]},
]
BOXES = {field["name"]: field["box"] for field in FIELDS if "box" in field} | {
    option["value"]: option["box"] for field in FIELDS for option in field.get("options", [])
}


def draw_blank(title=TITLE, frame=0, ground=255):
    """`frame` is the grey of the fields' lines, and `ground` that of the panel behind them."""
    page = Image.new("L", SIZE, 255)
    pen = ImageDraw.Draw(page)
    small = ImageFont.load_default(22)
    pen.rectangle((80, 170, 1170, 1320), ground)
    pen.text((100, 70), title, 0, ImageFont.load_default(44))
    for field in FIELDS:
        for option in field.get("options", [field]):
            x, y, width, height = option["box"]
            if field["name"] in ("upper", "lower"):
                pen.line((x, y + height - 3, x + width, y + height - 3), frame, 2)
            elif field["name"] == "dotted":
                for dot in range(x, x + width, 8):
                    pen.rectangle((dot, y + height - 5, dot + 1, y + height - 4), frame)
            else:
                pen.rectangle((x, y, x + width, y + height), None, frame, 2)
            for cell in range(1, field.get("cells", 1)):
                pen.line((x + cell * 40, y, x + cell * 40, y + height), frame, 2)
            for line in range(1, field.get("lines", 1)):
                pen.line((x, y + line * 52, x + width, y + line * 52), frame, 1)
            pen.text((x + 45, y + 3), option.get("value", ""), 0, small)
        if x < 900 and field["name"] != "right":
            pen.text((100, y + 10), f"Your {field['name']}:", 0, small)
    pen.text((1010, 295), "Photo", 0, small)
    _small_print(pen, np.random.default_rng(0), range(1360, 1660, 36))
    return np.array(page)


def draw_other_blank(seed):
    """A form with a layout of its own, in the same type."""
    rng = np.random.default_rng(seed)
    page = Image.new("L", SIZE, 255)
    pen = ImageDraw.Draw(page)
    pen.text((100, 70), " ".join(rng.choice(WORDS, 4)).upper(), 0, ImageFont.load_default(44))
    y = 200
    while y < 1550:
        _small_print(pen, rng, [y], words=rng.integers(2, 12))
        left = rng.integers(100, 600)
        pen.rectangle((left, y + 36, left + rng.integers(200, 550), y + 86), None, 0, 2)
        y += rng.integers(100, 170)
    return np.array(page)


def _small_print(pen, rng, rows, words=14):
    for y in rows:
        pen.text((100, y), " ".join(rng.choice(WORDS, words)), 0, ImageFont.load_default(22))


def template_of(*blanks, name="library", fields=FIELDS, title=TITLE, **keys):
    files = {f"{number}.png": cv2.imencode(".png", blank)[1].tobytes() for number, blank in enumerate(blanks)}
    anchors = [{"text": title, "box": [92, 68, 720, 58]}] if title else []
    definition = {"name": name, "image": list(files), "anchors": anchors, "fields": fields, **keys}
    return prepare_template(parse_template(json.dumps(definition).encode(), files))


@functools.cache
def library():
    return template_of(draw_blank())


def blank_page():
    return library().loaded.blanks[0].copy()


def write(page, text, x, baseline, size=36, grey=40):
    """Writes on the page in a handwriting font, and gives the ink alone as a mask."""
    ink = Image.new("L", SIZE)
    ImageDraw.Draw(ink).text((x, baseline), text, 255, ImageFont.truetype(LATIN_FONT, size), anchor="ls")
    cover = np.array(ink)
    np.minimum(page, 255 - cv2.multiply(cover, (255 - grey) / 255), out=page)
    return cover > 127


def stroke(page, points, grey=40, width=3):
    cv2.polylines(page, [np.array(points, np.int32)], False, grey, width, cv2.LINE_AA)


def cross(page, name, grey=40):
    x, y, width, height = BOXES[name]
    stroke(page, [(x + 3, y + 3), (x + width - 3, y + height - 3)], grey, 2)
    stroke(page, [(x + width - 3, y + 3), (x + 3, y + height - 3)], grey, 2)


def read(page, *templates, **options):
    return read_page(page, templates or [library()], file="page.png", page=1, **options).result


def lift(page, template=None):
    return {ink.field.name: ink for ink in lift_page(page, template or library())}


def piece_count(image):
    return cv2.connectedComponents((image < 150).astype(np.uint8))[0] - 1


def overlap(lifted, ink):
    """How well a lifted line agrees with the mask of the ink that was written, from 0 to 1."""

    def cropped(mask):
        x, y, width, height = cv2.boundingRect(mask.astype(np.uint8))
        return mask[y : y + height, x : x + width].astype(np.uint8)

    wanted = cropped(ink)
    found = cv2.resize(cropped(lifted < 150) * 255, wanted.shape[::-1], interpolation=cv2.INTER_AREA) > 127
    near = np.ones((5, 5), np.uint8)
    return min(
        cv2.dilate(found.astype(np.uint8), near)[wanted > 0].mean(), cv2.dilate(wanted, near)[found].mean()
    )
