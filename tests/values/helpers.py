import numpy as np
from PIL import Image, ImageDraw, ImageFont

from templates_forms.schema import Field, Template


def make_field(kind="text", name="entry", **keys):
    return Field(name=name, type=kind, **{"box": (10, 10, 400, 50), **keys})


def make_template(*fields, **keys):
    return Template(name="form", image="blank.png", fields=list(fields), **keys)


def typed(text):
    font = ImageFont.load_default(40)
    image = Image.new("L", (round(font.getlength(text)) + 20, 60), 255)
    ImageDraw.Draw(image).text((10, 4), text, 30, font)
    return np.asarray(image)
