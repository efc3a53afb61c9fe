"""Scores an exported model on pictures that it was not trained on."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from model.recognizer import Recognizer

Labelled = tuple[np.ndarray, str]


def error_rate(readings: Sequence[str], truths: Sequence[str]) -> float:
    errors = sum(map(Levenshtein.distance, readings, truths))
    return errors / max(1, sum(map(len, truths)))


def lines_error_rate(recognizer: Recognizer, lines: Sequence[Labelled]) -> float:
    """By the best path: no language model hides the network's faults."""
    readings = [lattice.best_path() for lattice in recognizer.run([image for image, _ in lines])]
    return error_rate(readings, [text for _, text in lines])


def validate(sets: dict[str, list[Labelled]], model: Path) -> dict[str, float]:
    recognizer = Recognizer(model, "cpu")
    return {name: lines_error_rate(recognizer, lines) for name, lines in sets.items()}
