"""Lends the Devanagari recognizer to the suggestion, for Nepali captions."""

import numpy as np

from model.errors import ModelError
from model.recognizer import shipped_recognizer


def read_devanagari(words: list[np.ndarray]) -> list[str]:
    """The shipped model has seen type as well as handwriting; a tuned one may have forgotten it."""
    try:
        recognizer = shipped_recognizer("devanagari", "cpu")
    except ModelError:
        return ["" for _ in words]
    return [lattice.read("text").text for lattice in recognizer.run(words)]
