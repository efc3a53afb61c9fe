"""Filled synthetic forms that a test can spoil, and then read."""

import dataclasses
import functools
from random import Random

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from templates_forms.loading import load_template
from tests.pipeline import drawn
from tools.filling import LATIN_FONT, Hand, fill_page
from worker.imaging.geometry import Box
from worker.pages import Scan
from worker.pipeline import prepare_template, read_page

UNREADABLE = None
"""The entry of a field that has no right value, and so must be flagged."""
PENS = [(25, 35, 110), (30, 30, 35), (30, 55, 150)]


@dataclasses.dataclass(frozen=True)
class Form:
    template: object
    entries: dict
    numbers: tuple
    """Number fields in `entries`, side by side."""
    stacked: tuple
    """Empty fields, one above the other."""
    lone: str
    """An empty field with bare paper to its right or below it, at `beside`."""
    beside: tuple
    comb: str
    choice: str
    """Each of its options has its label to the right."""
    checkbox: str
    text: str
    signature: str = "signature"


@functools.cache
def form(name):
    if name == "admission":
        entries = {
            "programme": "Civil",
            "roll_number": "638205",
            "paper_1": "52",
            "paper_2": "36",
            "score": "88",
            "full_name": "ASHA NAMUNA",
        }
        template = prepare_template(load_template("admission"))
        stacked = ("see_gpa", "grade_12_gpa")
        return Form(
            template,
            entries,
            ("paper_1", "paper_2"),
            stacked,
            "signed_on",
            (1120, 2250),
            "roll_number",
            "gender",
            "hostel",
            "full_name",
        )
    types = {"left": "number", "right": "number", "comb": "digits", "upper": "digits", "lower": "digits"}
    fields = [
        field | {"type": types[field["name"]]} if field["name"] in types else field for field in drawn.FIELDS
    ]
    template = drawn.template_of(drawn.draw_blank(), fields=fields)
    entries = {"boxed": "ASHA NAMUNA", "comb": "638205", "left": "52", "right": "36", "wants": "Maps"}
    return Form(
        template,
        entries,
        ("left", "right"),
        ("upper", "lower"),
        "dotted",
        (725, 465),
        "comb",
        "day",
        "agree",
        "boxed",
    )


@functools.lru_cache(maxsize=2)
def _filled(name, seed, pen, entries):
    loaded = form(name).template.loaded
    blank = cv2.cvtColor(loaded.blanks[0], cv2.COLOR_GRAY2RGB)
    return fill_page(blank, loaded.template.fields, dict(entries), Hand(colour=pen), seed)


@functools.cache
def _grain(shape):
    return cv2.cvtColor(np.random.default_rng(0).integers(0, 7, shape, np.uint8), cv2.COLOR_GRAY2RGB)


class Sheet:
    def __init__(self, name, seed, signed=False):
        self.form, self.random, self.seed = form(name), Random(f"{name} {seed}"), seed
        self.fields = {field.name: field for field in self.form.template.template.fields}
        self.entries = dict(self.form.entries)
        if signed:
            self.entries |= {self.form.signature: "1", self.form.checkbox: "1", "photo": "1"}
            self.entries |= {name: "A-042" for name, field in self.fields.items() if field.type == "barcode"}
        self.pen = self.random.choice(PENS)
        self.blank = self.form.template.loaded.blanks[0]
        self.unit = self.blank.shape[1] / 210
        """Pixels to a millimetre."""
        self.page = _filled(name, seed, self.pen, tuple(self.entries.items())).copy()
        self.capture = lambda page: page

    def box(self, name):
        return Box(*self.fields[name].box)

    def between(self, low, high):
        return self.random.uniform(low, high)

    def clear(self, name, entry=UNREADABLE):
        """Empties a field, for a trouble to write in."""
        box = self.box(name)
        self.page[box.window] = self.blank[box.window][..., None]
        self.entries[name] = entry
        return box

    def dye(self, cover, colour):
        """Lays ink on the page, whose cover is a mask."""
        box = Box(*cv2.boundingRect(cover))
        through = 1 - cover[box.window][..., None] / np.float32(255) * (1 - np.float32(colour) / 255)
        self.page[box.window] = self.page[box.window] * through

    def canvas(self):
        return np.zeros(self.blank.shape, np.uint8)

    def stroke(self, points, colour=None, millimetres=0.35):
        width = max(round(millimetres * self.unit), 1)
        cover = cv2.polylines(self.canvas(), [np.int32(points)], False, 255, width, cv2.LINE_AA)
        self.dye(cover, colour or self.pen)

    def write(self, text, x, baseline, height, colour=None):
        """Gives the box of the writing."""
        cover = Image.fromarray(self.canvas())
        font = ImageFont.truetype(LATIN_FONT, 100)
        font = font.font_variant(size=100 * height / np.ptp(font.getbbox("8")[1::2]))
        ImageDraw.Draw(cover).text((x, baseline), text, 255, font, anchor="ls")
        self.dye(np.array(cover), colour or self.pen)
        return Box(*cv2.boundingRect(np.array(cover)))

    def write_in(self, name, text, entry=UNREADABLE, size=0.55):
        box = self.clear(name, entry)
        height = min(box.height, 70) * size * self.between(0.92, 1.08)
        return self.write(
            text,
            box.left + box.width * self.between(0.08, 0.2),
            box.top + box.height / 2 + height / 2,
            height,
        )

    def read(self):
        """Scans it a little askew, at 150 dpi."""
        height, width = self.blank.shape
        scale = drawn.SIZE[0] / width
        motion = cv2.getRotationMatrix2D((width / 2, height / 2), self.between(-1, 1), 1) * scale
        page = cv2.GaussianBlur(self.page, (3, 3), 0.55 / scale)
        page = cv2.warpAffine(page, motion, drawn.SIZE, borderValue=(255,) * 3)
        page = self.capture(cv2.subtract(page, _grain(page.shape[:2])))
        page = cv2.imdecode(
            cv2.imencode(".jpg", page, [cv2.IMWRITE_JPEG_QUALITY, 85])[1], cv2.IMREAD_UNCHANGED
        )
        picture = Scan(page) if page.ndim == 2 else Scan(cv2.cvtColor(page, cv2.COLOR_RGB2GRAY), page)
        return read_page(picture, [self.form.template], file="sheet.jpg", page=1, device="cpu").result
