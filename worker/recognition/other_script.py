"""Chooses the script of fields that take either, and notices writing in the other where one is set."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from inkrow_core.flags import Flag
from inkrow_core.scripts import Script, has_devanagari
from model.lattice import Lattice
from model.recognizer import Device
from templates_forms.schema import NUMERIC_TYPES, Field, Template
from templates_forms.values.writing import comparable, plain_digits
from worker.extraction.ink import FieldInk
from worker.recognition.expectations import is_free_text
from worker.recognition.headline import headline_fraction
from worker.recognition.lattices import FieldLattices
from worker.recognition.passes import model_is_missing, run_first_lines
from worker.recognition.scripts import (
    ScriptChoice,
    choose_script,
    is_plainly_devanagari,
    plain_reading,
    sureness,
)
from worker.recognition.settings import SETTINGS
from worker.results import FieldResult, flagged

_OTHER: dict[Script, Script] = {"latin": "devanagari", "devanagari": "latin"}


class OtherScript(NamedTuple):
    """Why a field may not be in the script that it was read in."""

    flag: Flag
    reading: str = ""
    """What it says in the other."""


class _Line(NamedTuple):
    choice: ScriptChoice
    lattices: dict[Script, Lattice]


def with_scripts_chosen(
    inks: Sequence[FieldInk], device: Device
) -> tuple[list[FieldInk], dict[str, OtherScript]]:
    """The inks with a script in place of "auto", and the doubts where that choice was close."""
    either = [ink for ink in inks if ink.field.script == "auto"]
    if not either:
        return list(inks), {}
    chosen: dict[str, Script] = {}
    doubts = {}
    if any(model_is_missing(script, device) for script in _OTHER):
        doubts = {ink.field.name: OtherScript(Flag.OTHER_SCRIPT) for ink in either}
        either = []
    for ink, lines in zip(either, _compared(either, {}, device), strict=True):
        script = chosen[ink.field.name] = max(lines, key=_length).choice.script
        if any(line.choice != ScriptChoice(script, is_clear=True) for line in lines):
            reading = " ".join(plain_reading(ink.field, line.lattices[_OTHER[script]]) for line in lines)
            doubts[ink.field.name] = OtherScript(Flag.OTHER_SCRIPT, reading)
    fields = [ink.field.in_script(chosen.get(ink.field.name, "latin")) for ink in inks]
    return [replace(ink, field=field) for ink, field in zip(inks, fields, strict=True)], doubts


def in_other_script(
    inks: Sequence[FieldInk],
    seen: Mapping[str, FieldLattices],
    results: Mapping[str, FieldResult],
    template: Template,
    device: Device,
) -> dict[str, OtherScript]:
    """For fields with a set script that have been read. The other recognizer sees only the suspect ones."""
    if not _is_nepali(template) and not _shows_devanagari(inks, seen, device):
        return {}
    found = {
        name: OtherScript(Flag.OTHER_SCRIPT)
        for name in (ink.field.name for ink in inks)
        if _has_latin_digits(seen[name].field, results[name].text)
    }
    # Some Devanagari digits are read as Latin ones beyond doubt, so every Latin number gets a look.
    suspects = [
        ink
        for ink in inks
        if _is_unsure(seen[ink.field.name])
        or (ink.field.type in NUMERIC_TYPES and ink.field.script == "latin")
    ]
    return found | _strays(suspects, seen, results, device)


def doubted(result: FieldResult, other: OtherScript) -> FieldResult:
    offers = [other.reading] if other.reading not in ("", result.text) else []
    update = {
        "alternatives": list(dict.fromkeys([*offers, *result.alternatives])),
        "confidence": min(result.confidence, SETTINGS.doubted_confidence),
    }
    return flagged(result.model_copy(update=update), other.flag)


def _is_nepali(template: Template) -> bool:
    return any(
        field.script != "latin"
        or field.calendar == "bs"
        or field.choices_list
        or has_devanagari(field.label or "")
        for field in template.fields
    )


def _shows_devanagari(inks: Sequence[FieldInk], seen: Mapping[str, FieldLattices], device: Device) -> bool:
    """On a form with no sign of Nepali, a scrawled 4 is likelier than a ५. It takes one plain entry."""
    suspects = [
        ink
        for ink in inks
        if len(seen[ink.field.name].lines[0].views[0].best_path()) >= SETTINGS.plain_length
        and _is_unsure(seen[ink.field.name])
        and (ink.field.type in NUMERIC_TYPES or headline_fraction(_widest(ink)) > SETTINGS.even_headline)
    ]
    if not suspects or model_is_missing("devanagari", device):
        return False
    return any(
        line.choice == ScriptChoice("devanagari", is_clear=True)
        and is_plainly_devanagari(line.lattices["devanagari"])
        for lines in _compared(suspects, seen, device)
        for line in lines
    )


def _is_unsure(seen: FieldLattices) -> bool:
    return min(sureness(line.views[0]) for line in seen.lines) < SETTINGS.sure_of_script


def _has_latin_digits(field: Field, text: str) -> bool:
    """A 0 is alike in both sets. So are 2 and 3 nearly, and a number's value is the same either way."""
    telling = "[14-9]" if field.type in NUMERIC_TYPES else "[1-9]"
    return field.script == "devanagari" and re.search(telling, text) is not None


def _strays(
    inks: Sequence[FieldInk],
    seen: Mapping[str, FieldLattices],
    results: Mapping[str, FieldResult],
    device: Device,
) -> dict[str, OtherScript]:
    inks = [ink for ink in inks if not model_is_missing(_OTHER[ink.field.main_script], device)]
    found = {}
    for ink, lines in zip(inks, _compared(inks, seen, device), strict=True):
        field, other = ink.field, _OTHER[ink.field.main_script]
        if all(line.choice.script != other for line in lines):
            continue
        reading = " ".join(plain_reading(field, line.lattices[line.choice.script]) for line in lines)
        if comparable(plain_digits(reading)) != comparable(plain_digits(results[field.name].text)):
            is_number = other == "devanagari" and field.type in NUMERIC_TYPES
            found[field.name] = OtherScript(Flag.OTHER_NUMERALS if is_number else Flag.OTHER_SCRIPT, reading)
    return found


def _compared(
    inks: Sequence[FieldInk], seen: Mapping[str, FieldLattices], device: Device
) -> list[list[_Line]]:
    """Each field's lines by both recognizers. What `seen` holds is not run again."""
    parts = [(part, number) for ink in inks for number, part in enumerate(_parts(ink))]
    lattices: list[dict[Script, Lattice]] = [{} for _ in parts]
    for (part, number), known in zip(parts, lattices, strict=True):
        if own := seen.get(part.field.name):
            known[part.field.main_script] = own.lines[number].views[0]
    for script in _OTHER:
        if unread := [at for at, known in enumerate(lattices) if script not in known]:
            run = run_first_lines([parts[at][0] for at in unread], script, device)
            for at, lattice in zip(unread, run, strict=True):
                lattices[at][script] = lattice
    lines = (
        _Line(choose_script(part.field, _widest(part), both["latin"], both["devanagari"]), both)
        for (part, _), both in zip(parts, lattices, strict=True)
    )
    return [list(islice(lines, len(_parts(ink)))) for ink in inks]


def _parts(ink: FieldInk) -> list[FieldInk]:
    """One for each line that is read by itself, since an address may change its script from line to line."""
    if ink.cells or not is_free_text(ink.field):
        return [ink]
    crops = ink.crops if len(ink.crops) == len(ink.lines) else []
    return [replace(ink, lines=[line], crops=crops[at : at + 1]) for at, line in enumerate(ink.lines)]


def _widest(ink: FieldInk) -> np.ndarray:
    return max(ink.lines, key=lambda line: line.shape[1])


def _length(line: _Line) -> int:
    return len(line.lattices[line.choice.script].best_path())
