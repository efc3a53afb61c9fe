"""A small synthetic form that reads quickly and needs no skill of the recognizer.

Each filled page spells its own number in check boxes, so a test can tell which page a row came from.
"""

import io
import json
import random
from functools import cache

from PIL import Image, ImageDraw, ImageFont

SIZE = (800, 1000)
BITS = 6
WORDS = "ballot river window garden market yellow pencil bridge forest number quick zebra joyful".split()


def _box(bit):
    return [90 + bit * 105, 420, 44, 44]


def _prefix(side):
    return "bit" if side == 1 else "back"


@cache
def _blank(side):
    page = Image.new("L", SIZE, 255)
    draw, words = ImageDraw.Draw(page), random.Random(side)
    for y in (*range(50, 360, 52), *range(700, 950, 52)):
        font = ImageFont.load_default(words.choice((22, 26, 30)))
        draw.text((50 + words.randrange(40), y), " ".join(words.sample(WORDS, 6)).title(), 0, font)
    for bit in range(BITS):
        x, y, width, height = _box(bit)
        draw.rectangle((x, y, x + width, y + height), outline=0, width=2)
    draw.rectangle((90, 520, 700, 580), outline=0, width=2)
    draw.rectangle((90, 600, 400, 660), outline=0, width=2)
    return page


def write_template(folder, name="ballot", sides=1):
    fields = [
        {"name": f"{_prefix(side)}{bit}", "type": "checkbox", "box": _box(bit), "page": side}
        for side in range(1, sides + 1)
        for bit in range(BITS)
    ]
    fields += [
        {"name": "note", "type": "text", "box": [90, 520, 610, 60], "review": "always"},
        {"name": "age", "type": "number", "box": [90, 600, 310, 60], "max": 120},
    ]
    folder.mkdir(parents=True, exist_ok=True)
    images = [f"blank{side}.png" for side in range(1, sides + 1)]
    for side, image in enumerate(images, 1):
        _blank(side).save(folder / image)
    definition = {"name": name, "image": images if sides > 1 else images[0], "fields": fields}
    (folder / "template.json").write_text(json.dumps(definition))
    return folder


def page(number, side=1):
    filled = _blank(side).copy()
    draw = ImageDraw.Draw(filled)
    for bit in range(BITS):
        if number >> bit & 1:
            x, y, width, height = _box(bit)
            draw.line((x + 7, y + 7, x + width - 7, y + height - 7), 20, 4)
            draw.line((x + 7, y + height - 7, x + width - 7, y + 7), 20, 4)
    return filled


def encoded(image, kind="PNG", **options):
    content = io.BytesIO()
    image.save(content, kind, **options)
    return content.getvalue()


def scan(number, name=None, side=1):
    """A file's name and bytes."""
    return name or f"{number}.png", encoded(page(number, side))


def stack(numbers, name="stack.pdf"):
    first, *rest = (page(number) for number in numbers)
    return name, encoded(first, "PDF", save_all=True, append_images=rest, resolution=200, quality=90)


def stranger(name="stranger.png"):
    """A page of another form."""
    return name, encoded(_blank(99).transpose(Image.Transpose.FLIP_LEFT_RIGHT))


def number_of(form, side=1):
    return sum(int(form["fields"][f"{_prefix(side)}{bit}"]["value"]) << bit for bit in range(BITS))
