import numpy as np
from PIL import Image, ImageDraw, ImageFont

from model.lattice import Lattice
from model.scripts import ALPHABETS
from templates_forms.schema import Field, Template
from worker.recognition.judging import judge_field, read_lines
from worker.recognition.lattices import FieldLattices, InkQuality, LineLattices


def make_field(kind="text", name="entry", **keys):
    return Field(name=name, type=kind, **{"box": (10, 10, 400, 50), **keys})


def make_template(*fields, **keys):
    return Template(name="form", image="blank.png", fields=list(fields), **keys)


def typed(text):
    font = ImageFont.load_default(40)
    image = Image.new("L", (round(font.getlength(text)) + 20, 60), 255)
    ImageDraw.Draw(image).text((10, 4), text, 30, font)
    return np.asarray(image)


def lattice(*parts, script="latin"):
    """Each part is certain text, or one character's chances as a dict in which "" is no character."""
    alphabet = ALPHABETS[script]
    frames = [{"": 1}]
    for part in parts:
        for chances in [part] if isinstance(part, dict) else [{letter: 1} for letter in part]:
            frames += [chances, {"": 1}]
    probs = np.full((len(frames), len(alphabet) + 1), 1e-9)
    for row, chances in zip(probs, frames, strict=True):
        for letter, chance in chances.items():
            row[alphabet.index(letter) + 1 if letter else 0] = chance
    return Lattice(np.log(probs), np.arange(len(frames), dtype=float), alphabet, script)


def judged(field, *parts, second=None):
    """The field's result, as a page gives it before any threshold."""
    seen = FieldLattices(field, [LineLattices([lattice(*parts)], second=second)], InkQuality())
    return judge_field(seen, read_lines(seen))
