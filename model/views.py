"""A second look at the lines that one pass leaves in doubt, and the reading that both looks bear out.

The second view is a wider, slanted copy of the line, read by the recognizer's partner: a network of the same
build from another stage of training. The two err in different places, so together they read better than
either. A lone Devanagari syllable goes to the cell reader in its place.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import cv2
import numpy as np
from rapidfuzz.distance import Levenshtein, MatchingBlock

from inkrow_core.scripts import Script
from model.lattice import ALTERNATIVES, Lattice, Reading
from model.recognizer import Device, load_cell_reader, load_partner, load_recognizer
from model.scripts import Language, may_follow, syllable_count
from model.tuned import models_in_use
from model.words import language_score

_STRETCH = 1.25
_SLANT = 0.12
"""In pixels across for each pixel down."""
_CLEAR_AT_ONCE = math.log(0.92)
"""The log likelihood of a line's best path from which one view is enough."""

Views = list[Lattice]
"""Of the line itself, and then the second view if there is one."""


def augmented(line: np.ndarray) -> np.ndarray:
    """A right reading survives this more often than a wrong one. A further copy gained nothing."""
    height, width = line.shape[:2]
    size = (int(width * _STRETCH + _SLANT * height) + 1, height)
    matrix = np.array([[_STRETCH, _SLANT, 0], [0, 1, 0]])
    paper = (255,) * 3 if line.ndim == 3 else int(line.max())
    return cv2.warpAffine(line, matrix, size, borderValue=paper)


def is_enough(view: Lattice) -> bool:
    """Whether a second view would be wasted on this line."""
    return not _is_syllable(view) and view.log_likelihoods([view.best_path()], fold=True)[0] > _CLEAR_AT_ONCE


def _is_syllable(view: Lattice) -> bool:
    """One has no neighbours to be guessed from, and its own reader costs next to nothing."""
    shipped = view.script == "devanagari" and view.script not in models_in_use()
    return shipped and syllable_count(view.best_path()) == 1


def second_views(images: Sequence[np.ndarray], first: Sequence[Lattice], device: Device) -> list[Lattice]:
    """Each in the script of its first view."""
    kinds = [(view.script, _is_syllable(view)) for view in first]
    found: dict[int, Lattice] = {}
    for script, is_syllable in set(kinds):
        chosen = [at for at, kind in enumerate(kinds) if kind == (script, is_syllable)]
        if is_syllable:
            lattices = load_cell_reader(script, device).run([images[at] for at in chosen])
        else:
            lattices = load_partner(script, device).run([augmented(images[at]) for at in chosen])
        found.update(zip(chosen, lattices, strict=True))
    return [found[at] for at in range(len(first))]


def with_second_views(images: Sequence[np.ndarray], first: Sequence[Lattice], device: Device) -> list[Views]:
    views = [[lattice] for lattice in first]
    doubted = [at for at, view in enumerate(first) if not is_enough(view)]
    seconds = second_views([images[at] for at in doubted], [first[at] for at in doubted], device)
    for at, second in zip(doubted, seconds, strict=True):
        views[at].append(second)
    return views


def look_at(images: Sequence[np.ndarray], script: Script, device: Device = "auto") -> list[Views]:
    return with_second_views(images, load_recognizer(script, device).run(images), device)


def joint_likelihoods(views: Views, texts: Sequence[str]) -> np.ndarray:
    """The mean over the views of log P(text | picture)."""
    return np.mean([view.unstruck.log_likelihoods(texts) for view in views], axis=0)


def read_together(views: Views, language: Language | None = None, charset: str | None = None) -> Reading:
    """As `Lattice.read`, with the readings of each view weighed in all of them."""
    readings = [view.read(language, charset) for view in views]
    if len(views) == 1:
        return readings[0]
    found = [reading.text for reading in readings]
    found += [text for reading in readings for text, _ in reading.alternatives]
    texts = list(dict.fromkeys(found + _crossed(*found[:2])))
    seen = joint_likelihoods(views, texts)
    scores = seen + [language_score(views[0].script, language, text) if language else 0 for text in texts]
    # What no view proposed is doubt too, so the shares add up to less than one.
    shares = np.exp(scores - np.logaddexp.reduce(scores)) * min(1.0, float(np.exp(seen).sum()))
    (best, share), *others = ((texts[at], float(shares[at])) for at in np.argsort(-scores, kind="stable"))
    return Reading(best, share, views[0].unstruck.characters(best), tuple(others[:ALTERNATIVES]))


def _crossed(one: str, other: str) -> list[str]:
    """Each text with one of its differences from the other undone: a long line has errors in both."""
    texts = []
    for first, second in ((one, other), (other, one)):
        blocks = Levenshtein.opcodes(first, second).as_matching_blocks()
        for before, after in pairwise([MatchingBlock(0, 0, 0), *blocks]):
            start, other_start = before.a + before.size, before.b + before.size
            texts.append(first[:start] + second[other_start : after.b] + first[after.a :])
    return list(filter(_is_well_formed, texts))


def _is_well_formed(text: str) -> bool:
    return text == " ".join(text.split()) and all(may_follow(*pair) for pair in pairwise(["", *text]))
