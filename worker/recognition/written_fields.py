"""Reads the written fields of a page: lifted ink in, text, value and confidence out."""

import math
from collections.abc import Sequence
from itertools import chain, islice

import numpy as np

from inkrow_core.flags import Flag
from inkrow_core.scripts import Script
from model.errors import ModelError
from model.recognizer import Device, load_cell_reader, load_recognizer
from templates_forms.schema import Template
from templates_forms.values import clean_value
from worker.extraction.ink import FieldInk
from worker.recognition.augmentation import measure_ink, second_view, side_by_side
from worker.recognition.candidates import Sightings
from worker.recognition.combs import cells_agree, comb_lattice
from worker.recognition.confidence import load_calibration, under_threshold
from worker.recognition.expectations import is_free_text
from worker.recognition.lines import LineReading, read_line
from worker.recognition.numerals import devanagari_reading, may_hold_devanagari
from worker.results import FieldResult, flagged

DOUBTED = 0.5
"""The most confidence that a field can have when its ink is in doubt, which the model never saw."""


def read_written_fields(
    inks: Sequence[FieldInk], template: Template, device: Device = "auto"
) -> dict[str, FieldResult]:
    results = {ink.field.name: _unread(ink) for ink in inks}
    written = [ink for ink in inks if ink.lines and not ink.mark and not ink.field.prompt]
    for script in sorted({ink.field.script for ink in written}):
        batch = [ink for ink in written if ink.field.script == script]
        if _model_is_missing(script, device):
            reason = Flag.MODEL_MISSING.reason(script=script.capitalize())
            for ink in batch:
                results[ink.field.name] = flagged(
                    FieldResult(text="", value="", confidence=0, needs_review=True, box=ink.box), reason
                )
            continue
        for ink, lines in zip(batch, read_lines(batch, script, device), strict=True):
            results[ink.field.name] = _result(ink, lines, template)
    numbers = [ink for ink in written if may_hold_devanagari(ink.field, template)]
    if numbers and not _model_is_missing("devanagari", device):
        lattices = load_recognizer("devanagari", device).run([_lines(ink)[0] for ink in numbers])
        for ink, lattice in zip(numbers, lattices, strict=True):
            result = results[ink.field.name]
            if other := devanagari_reading(ink.field, lattice, result.text):
                update = {
                    "alternatives": [other, *result.alternatives],
                    "confidence": min(result.confidence, DOUBTED),
                }
                results[ink.field.name] = flagged(result.model_copy(update=update), Flag.OTHER_NUMERALS)
    return results


def read_lines(inks: Sequence[FieldInk], script: Script, device: Device) -> list[list[LineReading]]:
    return [
        [read_line(ink, seen) for seen in lines]
        for ink, lines in zip(inks, _look(inks, script, device), strict=True)
    ]


def _look(inks: Sequence[FieldInk], script: Script, device: Device) -> list[list[Sightings]]:
    """Each field's lines, with a second view of all but those that a comb's cells bear out."""
    images = [line for ink in inks for line in _lines(ink)]
    cell_images = [cell for ink in inks for cell in _cells(ink) if cell is not None]
    recognizer = load_recognizer(script, device)
    of_lines = zip(images, recognizer.run(images), strict=True)
    of_cells = iter(load_cell_reader(script, device).run(cell_images) if cell_images else ())
    found = []
    for ink in inks:
        cells = [None if cell is None else next(of_cells) for cell in _cells(ink)]
        count = sum(cell is not None for cell in cells) or None
        comb = comb_lattice(cells) if count else None
        own = islice(of_lines, len(_lines(ink)))
        found.append([Sightings([lattice], comb, count, measure_ink(line)) for line, lattice in own])
    unsettled = [
        (line, seen)
        for line, seen in zip(images, chain.from_iterable(found), strict=True)
        if not (seen.comb and cells_agree(seen.comb, seen.views[0]))
    ]
    second = recognizer.run([second_view(line) for line, _ in unsettled])
    for (_, seen), lattice in zip(unsettled, second, strict=True):
        seen.views.append(lattice)
    return found


def _model_is_missing(script: Script, device: Device) -> bool:
    try:
        load_recognizer(script, device)
    except ModelError:
        # A device that cannot be used is the user's to mend, and stops the run.
        try:
            load_recognizer(script, "cpu")
        except ModelError:
            return True
        raise
    return False


def _lines(ink: FieldInk) -> list[np.ndarray]:
    """A value that has rules is judged whole, so its lines are read as one."""
    whole = len(ink.lines) > 1 and (ink.cells or not is_free_text(ink.field))
    return [side_by_side(ink.lines)] if whole else ink.lines


def _cells(ink: FieldInk) -> list[np.ndarray | None]:
    # A cell of Devanagari text holds a syllable of several characters.
    return [] if ink.field.script == "devanagari" and ink.field.type == "text" else ink.cells


def _unread(ink: FieldInk) -> FieldResult:
    """An empty field, one that holds only a dash or ditto marks, or the copy of a prompt."""
    if (prompt := ink.field.prompt) and ink.lines:
        copy = FieldResult(text=prompt, value=prompt, confidence=0, needs_review=True, box=ink.box)
        return flagged(copy, Flag.PROMPT_COPY, *ink.doubts)
    text = ink.mark or ""
    value, problem = clean_value(ink.field, text)
    confidence = DOUBTED if ink.doubts or ink.mark else load_calibration(ink.field.script).empty
    result = FieldResult(text=text, value=value, confidence=confidence, needs_review=False, box=ink.box)
    return flagged(result, *ink.doubts, problem or (Flag.ONLY_A_DASH if text else None))


def _result(ink: FieldInk, lines: list[LineReading], template: Template) -> FieldResult:
    field = ink.field
    calibration = load_calibration(field.script)
    confidence = math.prod(calibration.chance(line.evidence) for line in lines)
    doubts = [*ink.doubts, *(line.doubt for line in lines if line.doubt)]
    if not all(line.text for line in lines):
        doubts.append(Flag.UNREAD_INK)
        confidence = min(confidence, DOUBTED)
    if any(line.evidence["comb_differs"] for line in lines):
        doubts.append(Flag.COMB_MISMATCH)
    lines = [line for line in lines if line.text]
    text = " ".join(line.text for line in lines)
    value, problem = clean_value(field, text)
    result = FieldResult(
        text=text,
        value=value,
        confidence=round(min(confidence, DOUBTED) if ink.doubts else confidence, 4),
        needs_review=False,
        alternatives=_alternatives(lines),
        character_confidences=[share for line in lines for share in (1.0, *line.character_confidences)][1:],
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
