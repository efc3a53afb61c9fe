"""The print that real forms put in the writing's way: rules, dots, boxes, tables, combs and captions."""

import functools
from dataclasses import dataclass
from random import Random
from typing import Literal, get_args

from PIL import ImageDraw, ImageFont

Style = Literal["line", "dots", "dashes", "box", "grey", "table", "headed", "footed"]
"""The last three have no gaps between fields. A small caption heads each cell, or stands under its line."""

CAPTIONS = (
    "Name", "Place", "Date", "No.", "Amount", "Ward", "Remarks", "School", "Code", "Phone", "Total",
    "Office", "Year", "Given by", "Street", "Item", "Grade", "Received", "Group", "Weight", "Rs.", "1", "7",
)  # fmt: skip
_STYLE_WEIGHTS = (3, 2, 0.5, 1.5, 0.5, 4, 1.5, 0.7)
_SMALL_CAPTION = 17


@dataclass(frozen=True)
class Design:
    """How a few rows of a form are printed. Lengths are in pixels."""

    style: Style
    height: int
    pitch: int
    rule: int
    shade: int
    caption_size: int
    dot_pitch: int
    tall_dividers: bool

    @property
    def closed(self) -> bool:
        return self.style in ("table", "headed", "footed")


def random_design(random: Random, usual_height: int) -> Design:
    style = random.choices(get_args(Style), _STYLE_WEIGHTS)[0]
    height = round(usual_height * random.uniform(0.88, 1.15))
    gaps = {"table": 0, "headed": _SMALL_CAPTION + 2, "footed": _SMALL_CAPTION + 6}
    return Design(
        style,
        height,
        pitch=height + gaps.get(style, random.choice((0, 4, 12, 25))),
        rule=random.choice((1, 2, 2, 2, 3, 4)),
        shade=random.choice((0, 0, 0, 60, 130)),
        caption_size=random.randint(20, 32),
        dot_pitch=random.randint(6, 11),
        tall_dividers=random.random() < 0.75,
    )


@functools.cache
def font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)


def lead(design: Design, caption: str) -> int:
    """The room that a caption takes before its field."""
    return 0 if design.closed else round(font(design.caption_size).getlength(f"{caption}:")) + 6


def print_field(
    draw: ImageDraw.ImageDraw, design: Design, box: tuple[int, int, int, int], caption: str, cells: int
) -> None:
    x, y, width, height = box
    right, bottom, style, shade, rule = x + width, y + height, design.style, design.shade, design.rule
    if not design.closed:
        draw.text((x - 6, bottom - 6), f"{caption}:", 0, font(design.caption_size), anchor="rs")
    elif style != "table":
        top = bottom + 2 if style == "footed" else y - _SMALL_CAPTION
        draw.text((x + 6, top), caption.upper(), 0, font(_SMALL_CAPTION), stroke_width=rule // 3)
    if style == "grey":
        draw.rectangle((x, y, right, bottom), fill=222)
    if style in ("box", "grey", "table", "headed") or (cells and design.tall_dividers):
        top = y - (design.pitch - height if style == "headed" else 0)
        draw.line((x, top, right, top, right, bottom, x, bottom, x, top), shade, rule)
    elif style in ("line", "footed") or cells:
        draw.line((x, bottom - 3, right, bottom - 3), shade, rule)
    else:
        length, pitch = (2, design.dot_pitch) if style == "dots" else (design.dot_pitch, design.dot_pitch + 5)
        for start in range(x, right, pitch):
            draw.rectangle((start, bottom - 6, start + length, bottom - 4 - (style == "dashes")), fill=shade)
    for cell in range(1, cells):
        divider = x + cell * width / cells
        draw.line((divider, y + (0 if design.tall_dividers else 0.6 * height), divider, bottom), shade, rule)
