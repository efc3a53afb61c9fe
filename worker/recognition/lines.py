"""Settles on one line's reading, its alternatives and its doubts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from inkrow_core.flags import Flag
from model.lattice import Reading
from model.scripts import ARROW, STRUCK_OUT
from templates_forms.schema import Field
from worker.recognition import expectations
from worker.recognition.candidates import Candidate, rank_candidates
from worker.recognition.casing import settle_case
from worker.recognition.evidence import gather_evidence
from worker.recognition.lattices import InkQuality, LineLattices
from worker.recognition.memory import Column
from worker.recognition.priors import Prior
from worker.recognition.settings import SETTINGS
from worker.recognition.spelled_amounts import amount_gain


@dataclass
class LineReading:
    text: str
    alternatives: list[str]
    character_confidences: list[float]
    evidence: dict[str, float]
    """The inputs of the confidence model."""
    doubt: Flag | None
    rivals: list[tuple[str, float]]
    """The best valid readings of other meanings, each with how far it is behind, in nats."""


def read_line(field: Field, seen: LineLattices, ink: InkQuality, priors: Sequence[Prior] = ()) -> LineReading:
    candidates, readings = rank_candidates(field, seen, priors)
    unaided = max(candidates, key=lambda candidate: candidate.score - candidate.prior)
    if unaided.likelihood > SETTINGS.clear_writing:
        candidates = [unaided, *(candidate for candidate in candidates if candidate is not unaided)]
    best = candidates[0]
    rivals = [candidate for candidate in candidates if candidate.meaning != best.meaning]
    characters = _character_confidences(best, rivals, readings)
    overruled = _overruled(best, rivals)
    columns = [prior for prior in priors if isinstance(prior, Column)]
    column = columns[0] if columns and not amount_gain(best.text) else None
    valid = {rival.meaning: rival for rival in reversed(rivals) if rival.text and not rival.cleaned.problem}
    leads = sorted((round(best.score - rival.score, 2), rival.text) for rival in valid.values())
    return LineReading(
        text=settle_case(best.text, seen.views[0].unstruck) if expectations.language_of(field) else best.text,
        alternatives=_alternatives(best, rivals, overruled),
        character_confidences=characters,
        evidence=gather_evidence(field, ink, candidates, characters, seen, column),
        doubt=_mark(seen)
        or _doubt(best, rivals, overruled, len(seen.views))
        or (column.doubt(best.cleaned.value) if column and not best.cleaned.problem else None),
        rivals=[(text, lead) for lead, text in leads[: SETTINGS.rivals_kept]],
    )


def _mark(seen: LineLattices) -> Flag | None:
    """A strike or an arrow. It is looked for in the frames, since a grammar or a list would drop it."""
    marks = {STRUCK_OUT: Flag.STRUCK_OUT, ARROW: Flag.ARROW}
    return next((flag for mark, flag in marks.items() if seen.views[0].peak(mark) > SETTINGS.mark_seen), None)


def _doubt(best: Candidate, rivals: list[Candidate], overruled: Candidate | None, views: int) -> Flag | None:
    if overruled:
        return Flag.LOOKS_INVALID
    # The mean over the views can hide that one of them clearly saw something else.
    for rival in rivals:
        lead = rival.score - best.score - rival.likelihood + best.likelihood
        if lead + max((rival.views - best.views).tolist()[:views]) > SETTINGS.two_readings_lead:
            return Flag.TWO_READINGS
    return None


def _alternatives(best: Candidate, rivals: list[Candidate], overruled: Candidate | None) -> list[str]:
    """The valid values that a clerk may want in its place, one spelling of each."""
    texts = {overruled.meaning: overruled.text} if overruled else {}
    for rival in rivals:
        # Where the reading is invalid, even an unlikely valid value is worth offering.
        if (
            rival.text
            and not rival.cleaned.problem
            and rival.score
            > best.score
            - (SETTINGS.invalid_alternative_lead if best.cleaned.problem else SETTINGS.alternative_lead)
        ):
            texts.setdefault(rival.meaning, rival.text)
    return list(texts.values())[: SETTINGS.alternatives]


def _overruled(best: Candidate, rivals: list[Candidate]) -> Candidate | None:
    """The invalid reading that would have won, had validity not counted."""
    tolerance = SETTINGS.list_tolerance if best.valid > SETTINGS.tolerant_bonus else 0.0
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
    confidences = np.full(len(best.text), SETTINGS.unread_character)
    for block in Levenshtein.opcodes(best.text, letters).as_matching_blocks():
        confidences[block.a : block.a + block.size] = known[block.b : block.b + block.size]
    for rival in rivals[: SETTINGS.alternatives]:
        probability = 1 / (1 + math.exp(rival.score - best.score))
        for edit in Levenshtein.editops(best.text.lower(), rival.text.lower()) if best.text else ():
            place = min(edit.src_pos, len(best.text) - 1)
            confidences[place] = min(confidences[place], probability)
    return [round(float(confidence), 3) for confidence in confidences]
