"""Reads the written fields of a page: lifted ink in, text, value and confidence out."""

from collections.abc import Sequence
from dataclasses import replace

from inkrow_core.flags import Flag
from inkrow_core.scripts import Script
from model.recognizer import Device
from model.second_reader import load_second_reader
from templates_forms.schema import Template
from templates_forms.values import clean_value
from templates_forms.values.numbers import FRACTIONS
from worker.extraction.ink import FieldInk
from worker.recognition.confidence import load_calibration, under_threshold
from worker.recognition.judging import judge_field, read_lines
from worker.recognition.lattices import FieldLattices, InkQuality
from worker.recognition.other_script import doubted, in_other_script, with_scripts_chosen
from worker.recognition.passes import model_is_missing, run_networks
from worker.recognition.settings import SETTINGS
from worker.results import FieldResult, flagged


def read_written_fields(
    inks: Sequence[FieldInk], template: Template, device: Device = "auto"
) -> dict[str, FieldResult]:
    results = {ink.field.name: _unread(ink) for ink in inks}
    written = [ink for ink in inks if ink.lines and not ink.mark and not ink.field.prompt]
    either = {ink.field.name for ink in written if ink.field.script == "auto"}
    written, doubts = with_scripts_chosen(written, device)
    seen: dict[str, FieldLattices] = {}
    for script in sorted({ink.field.main_script for ink in written}):
        batch = [ink for ink in written if ink.field.script == script]
        if model_is_missing(script, device):
            reason = Flag.MODEL_MISSING.reason(script=script.capitalize())
            for ink in batch:
                results[ink.field.name] = flagged(
                    FieldResult(text="", value="", confidence=0, needs_review=True, box=ink.box), reason
                )
            continue
        for ink, lattices in zip(batch, field_lattices(batch, script, device), strict=True):
            seen[ink.field.name], results[ink.field.name] = lattices, _result(ink, lattices, device)
    read = [ink for ink in written if ink.field.name in seen]
    set_script = [ink for ink in read if ink.field.name not in either]
    for name, doubt in (doubts | in_other_script(set_script, seen, results, template, device)).items():
        results[name] = doubted(results[name], doubt)
    for ink in read:
        results[ink.field.name] = under_threshold(results[ink.field.name], ink.field, template)
    return results


def field_lattices(inks: Sequence[FieldInk], script: Script, device: Device) -> list[FieldLattices]:
    return [
        FieldLattices(ink.field, lines, InkQuality(ink.height, ink.contrast, ink.on_print))
        for ink, lines in zip(inks, run_networks(inks, script, device), strict=True)
    ]


def with_second_reader(ink: FieldInk, seen: FieldLattices, device: Device) -> FieldLattices | None:
    """None where there is no second reader, or it cannot read this field."""
    reader = load_second_reader(device) if ink.field.script == "latin" else None
    # It would take a comb's dividers for writing, and lines that are read as one have no plain crop.
    if not reader or ink.cells or len(ink.crops) != len(seen.lines):
        return None
    # It reads a half as a digit or a letter, and is sure of it.
    if any(line.views[0].peak(sign) > SETTINGS.fraction_seen for line in seen.lines for sign in FRACTIONS):
        return None
    lattices = reader.run([crop[..., 1] for crop in ink.crops])
    lines = [replace(line, second=second) for line, second in zip(seen.lines, lattices, strict=True)]
    return replace(seen, lines=lines)


def _unread(ink: FieldInk) -> FieldResult:
    """An empty field, one that holds only a dash or ditto marks, or the copy of a prompt."""
    if (prompt := ink.field.prompt) and ink.lines:
        copy = FieldResult(text=prompt, value=prompt, confidence=0, needs_review=True, box=ink.box)
        return flagged(copy, Flag.PROMPT_COPY, *ink.doubts)
    text = ink.mark or ""
    value, problem = clean_value(ink.field, text)
    confidence = (
        SETTINGS.doubted_confidence
        if ink.doubts or ink.mark
        else load_calibration(ink.field.main_script).empty
    )
    result = FieldResult(text=text, value=value, confidence=confidence, needs_review=False, box=ink.box)
    return flagged(result, *ink.doubts, problem or (Flag.ONLY_A_DASH if text else None))


def _result(ink: FieldInk, seen: FieldLattices, device: Device) -> FieldResult:
    result = judge_field(seen, read_lines(seen))
    doubtful = result.needs_review or result.confidence < SETTINGS.beyond_doubt
    if doubtful and (both := with_second_reader(ink, seen, device)):
        result = judge_field(both, read_lines(both))
    confidence = min(result.confidence, SETTINGS.doubted_confidence) if ink.doubts else result.confidence
    return flagged(result.model_copy(update={"confidence": confidence, "box": ink.box}), *ink.doubts)
