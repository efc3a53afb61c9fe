"""Reads the written fields of a page: lifted ink in, text, value and confidence out."""

import math
from collections.abc import Sequence

from inkrow_core.flags import Flag
from inkrow_core.scripts import Script
from model.recognizer import Device
from templates_forms.schema import Template
from templates_forms.values import clean_value
from worker.extraction.ink import FieldInk
from worker.recognition.confidence import load_calibration, under_threshold
from worker.recognition.lines import LineReading, read_line
from worker.recognition.numerals import devanagari_reading, may_hold_devanagari
from worker.recognition.passes import model_is_missing, run_first_lines, run_networks
from worker.recognition.settings import SETTINGS
from worker.results import FieldResult, flagged


def read_written_fields(
    inks: Sequence[FieldInk], template: Template, device: Device = "auto"
) -> dict[str, FieldResult]:
    results = {ink.field.name: _unread(ink) for ink in inks}
    written = [ink for ink in inks if ink.lines and not ink.mark and not ink.field.prompt]
    for script in sorted({ink.field.script for ink in written}):
        batch = [ink for ink in written if ink.field.script == script]
        if model_is_missing(script, device):
            reason = Flag.MODEL_MISSING.reason(script=script.capitalize())
            for ink in batch:
                results[ink.field.name] = flagged(
                    FieldResult(text="", value="", confidence=0, needs_review=True, box=ink.box), reason
                )
            continue
        for ink, lines in zip(batch, read_lines(batch, script, device), strict=True):
            results[ink.field.name] = _result(ink, lines, template)
    numbers = [ink for ink in written if may_hold_devanagari(ink.field, template)]
    if numbers and not model_is_missing("devanagari", device):
        lattices = run_first_lines(numbers, "devanagari", device)
        for ink, lattice in zip(numbers, lattices, strict=True):
            result = results[ink.field.name]
            if other := devanagari_reading(ink.field, lattice, result.text):
                update = {
                    "alternatives": [other, *result.alternatives],
                    "confidence": min(result.confidence, SETTINGS.doubted_confidence),
                }
                results[ink.field.name] = flagged(result.model_copy(update=update), Flag.OTHER_NUMERALS)
    return results


def read_lines(inks: Sequence[FieldInk], script: Script, device: Device) -> list[list[LineReading]]:
    return [
        [read_line(ink, seen) for seen in lines]
        for ink, lines in zip(inks, run_networks(inks, script, device), strict=True)
    ]


def _unread(ink: FieldInk) -> FieldResult:
    """An empty field, one that holds only a dash or ditto marks, or the copy of a prompt."""
    if (prompt := ink.field.prompt) and ink.lines:
        copy = FieldResult(text=prompt, value=prompt, confidence=0, needs_review=True, box=ink.box)
        return flagged(copy, Flag.PROMPT_COPY, *ink.doubts)
    text = ink.mark or ""
    value, problem = clean_value(ink.field, text)
    confidence = (
        SETTINGS.doubted_confidence if ink.doubts or ink.mark else load_calibration(ink.field.script).empty
    )
    result = FieldResult(text=text, value=value, confidence=confidence, needs_review=False, box=ink.box)
    return flagged(result, *ink.doubts, problem or (Flag.ONLY_A_DASH if text else None))


def _result(ink: FieldInk, lines: list[LineReading], template: Template) -> FieldResult:
    field = ink.field
    calibration = load_calibration(field.script)
    confidence = math.prod(calibration.probability(line.evidence) for line in lines)
    doubts = [*ink.doubts, *(line.doubt for line in lines if line.doubt)]
    if not all(line.text for line in lines):
        doubts.append(Flag.UNREAD_INK)
        confidence = min(confidence, SETTINGS.doubted_confidence)
    if any(line.evidence["comb_differs"] for line in lines):
        doubts.append(Flag.COMB_MISMATCH)
    lines = [line for line in lines if line.text]
    text = " ".join(line.text for line in lines)
    value, problem = clean_value(field, text)
    result = FieldResult(
        text=text,
        value=value,
        confidence=round(min(confidence, SETTINGS.doubted_confidence) if ink.doubts else confidence, 4),
        needs_review=False,
        alternatives=_alternatives(lines),
        character_confidences=[each for line in lines for each in (1.0, *line.character_confidences)][1:],
        box=ink.box,
    )
    return under_threshold(flagged(result, *doubts, problem), field, template)


def _alternatives(lines: list[LineReading]) -> list[str]:
    """Other readings of the whole field, which differ in its weakest line."""
    if not lines:
        return []
    weakest = min(lines, key=lambda line: line.evidence["share"])
    return [
        " ".join(text if line is weakest else line.text for line in lines) for text in weakest.alternatives
    ]
