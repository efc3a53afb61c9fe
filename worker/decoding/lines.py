"""Settles on one line's reading, and gathers the evidence for how far to trust it."""

import math
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from model.lattice import Reading
from templates_forms.schema import NUMERIC_TYPES
from templates_forms.values.writing import fold
from worker.decoding import expectations
from worker.decoding.candidates import Candidate, Sightings, rank_candidates
from worker.decoding.casing import settle_case
from worker.ink import FieldInk

_ALTERNATIVES = 4
_CLEAR_LEAD = math.log(10)
# How much likelier on the image an unlisted reading may be before a person has to choose: 20 times.
_LIST_TOLERANCE = math.log(20)


@dataclass
class LineReading:
    text: str
    alternatives: list[str]
    character_confidences: list[float]
    evidence: dict[str, float]
    """The inputs of the confidence model."""
    doubt: str | None


def read_line(ink: FieldInk, seen: Sightings) -> LineReading:
    candidates, readings = rank_candidates(ink.field, seen)
    best = candidates[0]
    rivals = [candidate for candidate in candidates if candidate.meaning != best.meaning]
    characters = _character_confidences(best, rivals, readings)
    overruled = _overruled(best, rivals)
    return LineReading(
        text=settle_case(best.text, seen.views[0]) if expectations.language_of(ink.field) else best.text,
        alternatives=_alternatives(best, rivals, overruled),
        character_confidences=characters,
        evidence=_evidence(ink, candidates, characters, seen),
        doubt=_doubt(best, rivals, overruled, len(seen.views)),
    )


def _doubt(best: Candidate, rivals: list[Candidate], overruled: Candidate | None, views: int) -> str | None:
    if overruled:
        return "The writing looks more like something that is not a valid value."
    # The mean over the views can hide that one of them clearly saw something else.
    for rival in rivals:
        lead = rival.score - best.score - rival.likelihood + best.likelihood
        if lead + max((rival.views - best.views).tolist()[:views]) > _CLEAR_LEAD:
            return "It can be read in two ways."
    return None


def _alternatives(best: Candidate, rivals: list[Candidate], overruled: Candidate | None) -> list[str]:
    """The valid values that a clerk may want in its place, one spelling of each."""
    texts = {overruled.meaning: overruled.text} if overruled else {}
    for rival in rivals:
        # Where the reading is invalid, even an unlikely valid value is worth offering.
        if (
            rival.text
            and not rival.cleaned.problem
            and rival.score > best.score - (25 if best.cleaned.problem else 12)
        ):
            texts.setdefault(rival.meaning, rival.text)
    return list(texts.values())[:_ALTERNATIVES]


def _overruled(best: Candidate, rivals: list[Candidate]) -> Candidate | None:
    """The invalid reading that would have won, had validity not counted."""
    tolerance = _LIST_TOLERANCE if best.valid > 3 else 0.0
    invalid = [rival for rival in rivals if rival.cleaned.problem]
    strongest = max(invalid, key=lambda rival: rival.seen + rival.shape, default=None)
    if best.valid and strongest and strongest.seen + strongest.shape > best.seen + best.shape + tolerance:
        return strongest
    return None


def _character_confidences(best: Candidate, rivals: list[Candidate], readings: list[Reading]) -> list[float]:
    """The recognizer's own where it read that character, and lower where a likely rival differs."""
    reading = next((reading for reading in readings if reading.text == best.text), readings[0])
    letters = "".join(character.text for character in reading.characters)
    known = [character.confidence for character in reading.characters for _ in character.text]
    confidences = np.full(len(best.text), 0.5)
    for block in Levenshtein.opcodes(best.text, letters).as_matching_blocks():
        confidences[block.a : block.a + block.size] = known[block.b : block.b + block.size]
    for rival in rivals[:_ALTERNATIVES]:
        share = 1 / (1 + math.exp(rival.score - best.score))
        for edit in Levenshtein.editops(best.text.lower(), rival.text.lower()) if best.text else ():
            place = min(edit.src_pos, len(best.text) - 1)
            confidences[place] = min(confidences[place], share)
    return [round(float(confidence), 3) for confidence in confidences]


def _log_odds(share: float) -> float:
    share = min(max(share, 1e-4), 1 - 1e-4)
    return math.log(share / (1 - share))


def _evidence(
    ink: FieldInk, candidates: list[Candidate], characters: list[float], seen: Sightings
) -> dict[str, float]:
    field, best = ink.field, candidates[0]
    same = np.array([candidate.meaning == best.meaning for candidate in candidates])
    scores = np.array([candidate.score for candidate in candidates])
    views = np.array([candidate.views for candidate in candidates])
    weights = np.exp(scores - best.score)
    # In each view alone: the reading's share, counting what the candidates leave unexplained against it.
    expected = np.exp(views + (scores - views.mean(axis=1))[:, None])
    unexplained = (1 - np.exp(views).sum(axis=0)).clip(1e-6)
    shares = expected[same].sum(axis=0) / (expected.sum(axis=0) + unexplained * math.exp(best.shape / 2))
    letters = [share for letter, share in zip(best.text, characters, strict=True) if letter != " "]
    length = len(fold(best.text))
    listed = bool(field.choices or field.choices_list)
    return {
        "share": _log_odds(float(weights[same].sum() / weights.sum())),
        "mean_view": _log_odds(float(shares.mean())),
        "weakest_view": _log_odds(float(shares.min())),
        "weakest_character": _log_odds(min(letters, default=0.0)) * (not listed),
        "fit": max(best.likelihood / max(length, 1), -2.0),
        "pull": min(float(views.mean(axis=1).max() - best.likelihood), 10.0),
        "length": math.log(max(length, 1)),
        "numeric": float(field.type in NUMERIC_TYPES),
        # A decimal point is small, and easily lost on a printed line.
        "no_point": float(field.type == "number" and length > 1 and "." not in best.cleaned.value),
        "listed": float(listed and best.valid > 0),
        "language_model": float(expectations.language_of(field) is not None),
        "invalid": float(best.cleaned.problem is not None),
        "comb_fits": float(seen.cell_count == length),
        "comb_differs": float(seen.cell_count not in (None, length)),
        # More ink than the reading accounts for: a character may have been skipped.
        "spare_shapes": float(min(max(seen.shapes - length, 0), 2)),
        "spare_width": min(math.log(max(seen.length / max(length, 1) / 0.7, 1)), 1.0),
        "small": max(0.0, math.log(24 / max(ink.height, 6))) if ink.height else 0.0,
        "faint": max(0.0, 0.5 - ink.contrast),
        "on_print": ink.on_print,
    }
