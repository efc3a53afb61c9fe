"""From a field's lattices to its result: text, value, confidence and flags. It needs no network."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inkrow_core.flags import Flag, as_reasons
from templates_forms.schema import Field
from templates_forms.values import clean_value
from templates_forms.values.writing import fold
from worker.recognition.candidates import LineScorer
from worker.recognition.confidence import line_confidence, load_calibration, without_threshold_flags
from worker.recognition.lattices import FieldLattices
from worker.recognition.lines import LineReading, read_line
from worker.recognition.priors import Prior
from worker.recognition.settings import SETTINGS
from worker.recognition.stored import StoredReadings, pack_readings, stored_readings
from worker.results import FieldResult, explained, flagged, unflagged

_BETWEEN_READINGS = (Flag.TWO_READINGS, Flag.LOOKS_INVALID, Flag.UNUSUAL_SHAPE, Flag.UNUSUAL_SIZE)
_IN_OTHER_SCRIPT = {Flag.OTHER_NUMERALS.code, Flag.OTHER_SCRIPT.code}


def read_lines(seen: FieldLattices, priors: Sequence[Prior] = ()) -> list[LineReading]:
    return [read_line(seen.field, line, seen.quality, priors) for line in seen.lines]


def judge_field(seen: FieldLattices, lines: list[LineReading]) -> FieldResult:
    """With the flags that the reading itself raises. No threshold is applied yet."""
    field = seen.field
    confidence = math.prod(line_confidence(field.main_script, line.evidence) for line in lines)
    doubts = [line.doubt for line in lines]
    if not all(line.text or line.doubt is Flag.STRUCK_OUT for line in lines):
        doubts.append(Flag.UNREAD_INK)
    if {Flag.UNREAD_INK, Flag.STRUCK_OUT, Flag.ARROW} & set(doubts):
        confidence = min(confidence, SETTINGS.doubted_confidence)
    if any(line.evidence["comb_differs"] for line in lines):
        doubts.append(Flag.COMB_MISMATCH)
    lines = [line for line in lines if line.text]
    text = " ".join(line.text for line in lines)
    value, problem = clean_value(field, text)
    reasons = as_reasons([*doubts, problem])
    weakest = min(lines, key=lambda line: line.evidence["share"], default=None)

    def with_weakest_as(other: str) -> str:
        return " ".join(other if line is weakest else line.text for line in lines)

    rivals = [(with_weakest_as(other), lead) for other, lead in weakest.rivals] if weakest else []
    flags = [(reason.flag.code, str(reason)) for reason in reasons]
    return FieldResult(
        text=text,
        value=value,
        confidence=round(confidence, 4),
        needs_review=bool(reasons),
        **explained(*reasons),
        alternatives=list(map(with_weakest_as, weakest.alternatives)) if weakest else [],
        character_confidences=[each for line in lines for each in (1.0, *line.character_confidences)][1:],
        readings=pack_readings(seen, text, load_calibration(field.main_script).model, flags, rivals),
    )


def usable_readings(field: Field, result: FieldResult) -> StoredReadings | None:
    """Those that the calibration in use holds for."""
    field = field.as_written(result.text)
    stored = stored_readings(field, result)
    usable = stored and stored.model == load_calibration(field.main_script).model
    return stored if usable and _IN_OTHER_SCRIPT.isdisjoint(result.reason_codes) else None


def judge_again(field: Field, result: FieldResult, priors: Sequence[Prior]) -> FieldResult:
    """The result as it reads with these priors. Flags that did not come from the reading stay."""
    if not priors or not (stored := usable_readings(field, result)):
        return result
    return _in_place_of(result, stored, judge_field(stored.lattices, read_lines(stored.lattices, priors)))


def without_second_reader(field: Field, result: FieldResult) -> FieldResult:
    """The result as it would have been with no second reader."""
    if not (stored := usable_readings(field, result)) or not any(
        line.second for line in stored.lattices.lines
    ):
        return result
    seen = replace(stored.lattices, lines=[replace(line, second=None) for line in stored.lattices.lines])
    return _in_place_of(result, stored, judge_field(seen, read_lines(seen)))


def other_flags(result: FieldResult, stored: StoredReadings) -> FieldResult:
    """The result with only the flags that the ink, the page or the form raised."""
    return without_threshold_flags(unflagged(result, stored.flags))


def _in_place_of(result: FieldResult, stored: StoredReadings, fresh: FieldResult) -> FieldResult:
    kept = other_flags(result, stored)
    if not kept.needs_review:
        return fresh.model_copy(update={"box": result.box})
    update = {
        "box": result.box,
        "confidence": min(fresh.confidence, max(result.confidence, SETTINGS.doubted_confidence)),
        "needs_review": True,
        "reason": " ".join(filter(None, [kept.reason, fresh.reason])),
        "reason_codes": list(dict.fromkeys(kept.reason_codes + fresh.reason_codes)),
    }
    return fresh.model_copy(update=update)


def rivals_of(field: Field, result: FieldResult) -> list[tuple[str, float]]:
    """Other valid readings, each with how far it is behind, in nats."""
    return stored.rivals if (stored := usable_readings(field, result)) else []


def compare_texts(field: Field, result: FieldResult, texts: list[str]) -> tuple[np.ndarray, float] | None:
    """How far each text is behind the best reading by the image alone, and -log P(that reading | image).

    None where the field's lattices are not at hand, or it has several lines.
    """
    if not (stored := usable_readings(field, result)) or len(lines := stored.lattices.lines) != 1:
        return None
    scorer = LineScorer(stored.field, lines[0], has_memory=True)
    free = [result.text, *(text for text, _ in stored.rivals), *(view.best_path() for view in scorer.views)]
    weight = SETTINGS.own_weight + SETTINGS.second_weight if scorer.second else 1
    likelihoods = scorer([*texts, *free]) / weight
    return likelihoods.max() - likelihoods[: len(texts)], max(-float(likelihoods.max()), 0.0)


def read_as(
    field: Field, result: FieldResult, text: str, confidence: float, listed: bool = False
) -> FieldResult:
    """The result with a reading that other fields bear out, which settles the doubts between its readings.

    A doubt about the ink or the page stays, and still limits the confidence. So does any about a field that
    was not read from lattices. `listed` is for an entry of a roster, which no count of cells overrules.
    """
    if not (stored := usable_readings(field, result)):
        return result
    settled = {flag.code for flag in (*_BETWEEN_READINGS, *([Flag.COMB_MISMATCH] if listed else []))}
    old_problem = clean_value(field, result.text).problem
    result = unflagged(
        result, [(code, said) for code, said in stored.flags if code in settled or said == old_problem]
    )
    result = without_threshold_flags(result)
    if result.needs_review:
        confidence = min(confidence, max(result.confidence, SETTINGS.doubted_confidence))
    value, problem = clean_value(field, text)
    update: dict[str, object] = {"text": text, "value": value, "confidence": round(confidence, 4)}
    if text != result.text:
        others = [each for each in (result.text, *result.alternatives) if fold(each) != fold(text)]
        update["alternatives"] = others[: SETTINGS.alternatives]
        update["character_confidences"] = [round(confidence, 3)] * len(text)
    return flagged(result.model_copy(update=update), problem)
