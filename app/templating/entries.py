"""Reads what people wrote with no expectation of its type, to learn what that type is."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from app.templating.kinds import Entry
from model.lattice import Lattice
from model.recognizer import load_recognizer
from worker.extraction import FieldInk

FIGURES = "0123456789०१२३४५६७८९.,:/-+%½¼¾"
LOOK_ALIKE_COST, MOST_COST = 1.5, 5
"""How much less likely, as a logarithm, figures may be than the free reading: for each, and in all."""
DEVANAGARI_LEAD = 0.02
"""By how much the Devanagari network must be surer, frame by frame."""


def read_entries(inks: Sequence[FieldInk]) -> list[Entry]:
    """The first line of each, in whichever script reads it better."""
    if not inks:
        return []
    lines = [ink.lines[0] for ink in inks]
    latin = load_recognizer("latin", "cpu").run(lines)
    devanagari = load_recognizer("devanagari", "cpu").run(lines)
    return [_entry(*lattices) for lattices in zip(latin, devanagari, strict=True)]


def _entry(latin: Lattice, devanagari: Lattice) -> Entry:
    nepali = devanagari.best_path()
    letters = sum("\u0900" <= letter <= "\u097f" for letter in nepali)
    is_devanagari = (
        letters > max(1, len(nepali) / 2) and _sureness(devanagari) > _sureness(latin) + DEVANAGARI_LEAD
    )
    lattice = devanagari if is_devanagari else latin
    text, figures = lattice.best_path(), lattice.best_path(FIGURES)
    free, limited = lattice.log_likelihoods([text, figures])
    digits = sum(map(str.isdecimal, figures))
    is_numeric = digits > 0 and free - limited < min(LOOK_ALIKE_COST * digits, MOST_COST + digits / 2)
    plain = "".join(str(unicodedata.decimal(letter, letter)) for letter in figures)
    return Entry(text, plain.strip(" ,:") if is_numeric else None, is_devanagari)


def _sureness(lattice: Lattice) -> float:
    """The mean log-probability of the best class, over the frames in which something may stand."""
    busy = lattice.log_probs[lattice.log_probs[:, 0] < np.log(0.9)]
    return float(busy.max(axis=1).mean()) if len(busy) else -np.inf
