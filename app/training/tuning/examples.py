"""Labelled writing to learn from, and its division into a part to train on and a part to judge by."""

import hashlib
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inkrow_core.errors import InkrowError
from inkrow_core.scripts import Script
from model.linesets import Line
from model.recognizer import Recognizer
from model.scripts import ALPHABETS, plain_text
from templates_forms.schema import Field
from worker.extraction.ink import FieldInk
from worker.imaging.geometry import Box
from worker.recognition.line_images import side_by_side
from worker.recognition.passes import pictures_for

_HELD_BACK = 0.25
_MOST_HELD_BACK = 600
_FEWEST_WRITERS = 4


class LearningError(InkrowError):
    code = "cannot_learn"


@dataclass(frozen=True, eq=False)
class Example:
    ink: FieldInk
    value: str
    """What a person said that the field holds."""
    spellings: tuple[str, ...]
    """The ways in which that may stand on the paper, the likeliest first. Empty where there is no telling."""
    source: str
    """The form or the writer. A source is trained on whole, or held back whole."""

    @cached_property
    def image(self) -> np.ndarray:
        """The lifted writing, free of the form's print."""
        return side_by_side(self.ink.lines)

    def picture_for(self, recognizer: Recognizer) -> np.ndarray:
        return side_by_side(pictures_for(recognizer, self.ink))

    @property
    def source_digest(self) -> str:
        return _digest(self.source.encode())


def bare_field(script: Script) -> Field:
    """For writing of which nothing is expected: no language, no list and no pattern."""
    return Field(name="line", box=(0, 0, 2, 2), script=script, content="code")


def line_examples(lines: Sequence[Line], script: Script | None) -> list[Example]:
    """With no `script`, each line's label tells its own. With too few writers, each line is a source."""
    by_writer = len({line.writer for line in lines} - {""}) >= _FEWEST_WRITERS
    examples = []
    for line in lines:
        if text := plain_text(line.text):
            field = bare_field(script or ("devanagari" if re.search("[\u0900-\u097f]", text) else "latin"))
            source = line.writer if by_writer and line.writer else _digest(line.image)
            spellings = (text,) if set(text) <= set(ALPHABETS[field.main_script]) else ()
            examples.append(
                Example(FieldInk(field, Box(*field.box), lines=[line.pixels()]), text, spellings, source)
            )
    return examples


def without_repeats(examples: Sequence[Example]) -> list[Example]:
    """A page that was uploaded twice must not be on both sides. The last of each picture stays."""
    return list({_digest(example.image.tobytes()): example for example in examples}.values())


def sources_to_hold_back(examples: Sequence[Example], learned_from: Collection[str]) -> set[str]:
    """About a quarter of the examples, from sources that the live model has never trained on."""
    sizes = Counter(example.source_digest for example in examples)
    wanted = min(_HELD_BACK * len(examples), _MOST_HELD_BACK)
    held: set[str] = set()
    count = 0
    for source in sorted(sizes.keys() - learned_from):
        if count < wanted and count + sizes[source] <= 2 * wanted:
            held.add(source)
            count += sizes[source]
    return held


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
