"""What speaks for and against a reading: the inputs of the confidence model."""

import math
from statistics import fmean

import numpy as np

from model.words import WORD, character_costs, unlisted_words
from templates_forms.schema import NUMERIC_TYPES, Field
from templates_forms.values.writing import comparable, fold
from worker.recognition import expectations
from worker.recognition.candidates import Candidate
from worker.recognition.grammars import form_cost
from worker.recognition.lattices import InkQuality, LineLattices
from worker.recognition.memory import Column, Recall
from worker.recognition.spelled_amounts import amount_gain

_SMALL_PARTS = dict.fromkeys(".,-_'ij", 1) | dict.fromkeys(':;="äöü', 2)


def _log_odds(probability: float) -> float:
    probability = min(max(probability, 1e-4), 1 - 1e-4)
    return math.log(probability / (1 - probability))


def _share(weights: np.ndarray, chosen: np.ndarray | list[bool]) -> float:
    return _log_odds(float(weights[chosen].sum() / weights.sum()))


def gather_evidence(
    field: Field,
    ink: InkQuality,
    candidates: list[Candidate],
    characters: list[float],
    seen: LineLattices,
    column: Column | None,
) -> dict[str, float]:
    best = candidates[0]
    same = np.array([candidate.meaning == best.meaning for candidate in candidates])
    scores = np.array([candidate.score for candidate in candidates])
    views = np.array([candidate.views for candidate in candidates])
    weights = np.exp(scores - best.score)
    # In each view alone: the reading's probability, less what the candidates leave unexplained.
    bonuses = np.array([each.language + each.shape + each.valid + each.prior for each in candidates])
    expected = np.exp(views + bonuses.clip(max=100)[:, None])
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
        "share": _share(weights, same),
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
        **_knowledge(field, best.text),
        "spelled_so": _share(
            weights, [comparable(each.text) == comparable(best.text) for each in candidates]
        ),
        **_second_opinion(candidates, same, seen),
        **_memory(column, candidates, weights, same),
    }


def _spelling(field: Field, text: str) -> dict[str, float]:
    """A misreading is seldom a common word. The last character has no neighbour after it to bear it out."""
    language = expectations.language_of(field)
    costs = character_costs(field.script, language, text) if language and text else [0.0]
    return {"odd_spelling": fmean(costs), "odd_ending": sum(costs[-2:])}


def _knowledge(field: Field, text: str) -> dict[str, float]:
    language = expectations.language_of(field)
    unlisted = unlisted_words(field.main_script, language, text) if language else []
    return {
        "unlisted_words": float(min(len(unlisted), 3)),
        "all_words_listed": float(
            bool(language and field.main_script == "latin" and WORD.search(text) and not unlisted)
        ),
        # Points and commas among words are as often specks, and as often missed.
        "signs_in_text": float(bool(language) and min(sum(not (c.isalnum() or c == " ") for c in text), 3)),
        "spelled_amount": float(amount_gain(text) > 0),
        "odd_form": max(form_cost(field, text) or 0.0, 0.0),
        # A slash, an edge of the box or half of another digit is read as a 1.
        "lone_one": float(text == "1"),
    }


def _second_opinion(candidates: list[Candidate], same: np.ndarray, seen: LineLattices) -> dict[str, float]:
    """All 0 where the second reader was not asked."""
    if not seen.second:
        return {"second_asked": 0.0, "second_share": 0.0, "second_fit": 0.0}
    likelihoods = np.array([each.second for each in candidates])
    scores = likelihoods + [each.language + each.shape + each.valid for each in candidates]
    return {
        "second_asked": 1.0,
        "second_share": _share(np.exp(scores - scores.max()), same),
        "second_fit": max(float(likelihoods[0]), -10.0),
    }


def _memory(
    column: Column | None, candidates: list[Candidate], weights: np.ndarray, same: np.ndarray
) -> dict[str, float]:
    """All 0 where nothing has been confirmed for the field."""
    if not column:
        return {**Recall()._asdict(), "usual_rival": 0.0, "memory_pull": 0.0}
    frequencies = np.array([column.frequency(each.cleaned.value) for each in candidates])
    unaided = [each.score - each.prior for each in candidates]
    return {
        **column.recall(candidates[0].cleaned.value)._asdict(),
        "usual_rival": max(_share(weights, same) - _share(weights * frequencies, same), 0.0),
        "memory_pull": min(max(unaided) - unaided[0], 6.0),
    }
