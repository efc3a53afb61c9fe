"""Training samples as the real pipeline cuts them out of synthetic scans and photos."""

from collections import deque
from collections.abc import Iterator
from random import Random

import cv2
import numpy as np

from app.training.capture import captured
from app.training.synthetic.filling import Entry, filled_form
from inkrow_core.scripts import Script
from model.preprocess import LIFTED, main_band
from model.training.degrade import tight, vary_hand
from model.training.samples import Source, Writing
from worker.extraction.ink import FieldInk
from worker.imaging.filters import paper_level
from worker.pipeline import lift_page, prepare_template

_FROM_FORMS: dict[Script, float] = {"latin": 0.6, "devanagari": 0.25}
"""Of the samples. The others stay plain pictures, as `inkrow ocr` meets them."""
_USES = 2
"""A crop takes five times as long to make as to vary, so it is kept, and shown this often on average."""
_KEPT, _FEWEST_KEPT = 6000, 600
_LONGEST_TEXT = 48
_LEGIBLE = 10
"""The height of a letter in pixels of the picture, below which its label would be a guess."""
_WIDTH_TOLERANCE = 0.3
"""In heights of the field: how far lifted writing may differ in width from what was written."""


class FormCrops:
    """A source of samples that sends most of another source's writing through forms."""

    def __init__(self, source: Source, script: Script) -> None:
        self._source, self._script = source, script
        self._kept: deque[Writing] = deque(maxlen=_KEPT)
        self._draws_left = -_USES * _FEWEST_KEPT

    def __call__(self, random: Random) -> Writing:
        if random.random() > _FROM_FORMS[self._script]:
            return self._source(random)
        while self._draws_left <= 0:
            crops = list(self.page(random))
            self._kept.extend(crops)
            self._draws_left += _USES * len(crops)
        self._draws_left -= 1
        return random.choice(self._kept)

    def _entry(self, random: Random) -> Entry:
        while not 0 < len((writing := self._source(random)).text) <= _LONGEST_TEXT:
            pass
        ink = writing.ink
        if writing.on_paper:
            ink = ink[slice(*main_band(ink, signs=self._script == "devanagari"))]
        # Slant and stretch would move the writing against a comb's dividers.
        ink = tight(ink) if writing.pitch else vary_hand(ink, random, 0.8 * writing.variation)
        return Entry(writing.text, {"script": self._script}, [ink], writing.pitch)

    def page(self, random: Random) -> Iterator[Writing]:
        """The crops of one new form."""
        form = filled_form(self._entry, random)
        page = captured(form.page, random)
        page = _enhanced(page, random) if random.random() < 0.25 else page
        for ink in lift_page(page, prepare_template(form.template)) or []:
            name = ink.field.name
            if len(ink.crops) == 1 and ink.height >= _LEGIBLE and _shows_all(ink, form.widths[name]):
                yield Writing(255 - ink.crops[0], form.truth[name], variation=0.5)


def _shows_all(ink: FieldInk, width: int) -> bool:
    """A crop that lost a character, or took a neighbour's, would teach the network to guess or to skip."""
    lifted = tight(255 - ink.crops[0][..., LIFTED]).shape[1] / ink.scale
    return abs(lifted - width) < _WIDTH_TOLERANCE * ink.field.box[3] + 0.01 * width


def _enhanced(page: np.ndarray, random: Random) -> np.ndarray:
    """What a phone's scanner app makes of a photo: white paper and hard, dark strokes."""
    white = cv2.divide(page, cv2.blur(paper_level(page, 25), (25, 25)), scale=255)
    sharp = cv2.addWeighted(white, 1.7, cv2.blur(white, (5, 5)), -0.7, 0)
    levels = np.interp(np.arange(256), (random.uniform(20, 120), random.uniform(200, 240)), (0, 255))
    return cv2.LUT(sharp, levels.astype(np.uint8))
