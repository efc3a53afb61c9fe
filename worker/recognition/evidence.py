"""What speaks for and against a reading: the inputs of the confidence model."""

import math
from statistics import fmean

import numpy as np

from model.language import load_language_model
from templates_forms.schema import NUMERIC_TYPES, Field
from templates_forms.values.writing import fold
from worker.extraction.ink import FieldInk
from worker.recognition import expectations
from worker.recognition.candidates import Candidate, LineLattices

_SMALL_PARTS = dict.fromkeys(".,-_'ij", 1) | dict.fromkeys(':;="äöü', 2)


def _log_odds(probability: float) -> float:
    probability = min(max(probability, 1e-4), 1 - 1e-4)
    return math.log(probability / (1 - probability))


def gather_evidence(
    ink: FieldInk, candidates: list[Candidate], characters: list[float], seen: LineLattices
) -> dict[str, float]:
    field, best = ink.field, candidates[0]
    same = np.array([candidate.meaning == best.meaning for candidate in candidates])
    scores = np.array([candidate.score for candidate in candidates])
    views = np.array([candidate.views for candidate in candidates])
    weights = np.exp(scores - best.score)
    # In each view alone: the reading's probability, less what the candidates leave unexplained.
    expected = np.exp(views + (scores - views.mean(axis=1))[:, None])
    unexplained = (1 - np.exp(views).sum(axis=0)).clip(1e-6)
    probabilities = expected[same].sum(axis=0) / (
        expected.sum(axis=0) + unexplained * math.exp(best.shape / 2)
    )
    letters = [each for letter, each in zip(best.text, characters, strict=True) if letter != " "]
    length = len(fold(best.text))
    small_parts = sum(_SMALL_PARTS.get(letter, 0) for letter in best.text)
    listed = bool(field.choices or field.choices_list)
    in_image = _log_odds(float(np.exp(views.mean(axis=1))[same].sum()))
    spelling = _spelling(field, best.text)
    return {
        "share": _log_odds(float(weights[same].sum() / weights.sum())),
        "mean_view": _log_odds(float(probabilities.mean())),
        "weakest_view": _log_odds(float(probabilities.min())),
        "weakest_character": _log_odds(min(letters, default=0.0)) * (not listed),
        "in_image": in_image,
        "fit": max(best.likelihood / max(length, 1), -2.0),
        "pull": min(float(views.mean(axis=1).max() - best.likelihood), 10.0),
        "length": math.log(max(length, 1)),
        "numeric": float(field.type in NUMERIC_TYPES),
        # A decimal point is small, and easily lost on a printed line.
        "no_point": float(field.type == "number" and length > 1 and "." not in best.cleaned.value),
        "gap_in_number": float(field.type == "number" and " " in seen.views[0].best_path()),
        "listed": float(listed and best.valid > 0),
        "language_model": float(expectations.language_of(field) is not None),
        **spelling,
        # A rare name that is plain to see is no worse for being rare.
        "odd_and_unclear": spelling["odd_spelling"] * max(2 - in_image, 0) / 5,
        "digits_in_text": expectations.is_free_text(field)
        * sum(map(str.isdigit, best.text))
        / max(length, 1),
        "invalid": float(best.cleaned.problem is not None),
        "comb_fits": float(seen.cell_count == length),
        "comb_differs": float(seen.cell_count not in (None, length)),
        # More ink than the reading accounts for: a character may have been skipped.
        "spare_shapes": float(min(max(seen.ink.shapes - length, 0), 2)),
        "spare_width": min(math.log(max(seen.ink.length / max(length, 1) / 0.7, 1)), 1.0),
        "spare_marks": float(min(max(seen.ink.marks - small_parts, 0), 3)),
        "small": max(0.0, math.log(24 / max(ink.height, 6))) if ink.height else 0.0,
        "faint": max(0.0, 0.5 - ink.contrast),
        "on_print": ink.on_print,
    }


def _spelling(field: Field, text: str) -> dict[str, float]:
    """A misreading is seldom a common word. The last character has no neighbour after it to bear it out."""
    language = expectations.language_of(field)
    costs = load_language_model(field.script, language).character_costs(text) if language and text else [0.0]
    return {"odd_spelling": fmean(costs), "odd_ending": sum(costs[-2:])}
