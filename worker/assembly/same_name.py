"""Reads a name in Latin letters and the same name in Devanagari together, so that each helps the other."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from inkrow_core.flags import Flag
from inkrow_core.scripts import Script, has_devanagari
from model.transliteration import spellings
from model.words import language_score
from templates_forms.checks import filled_fields
from templates_forms.schema import Check, Field, Template
from templates_forms.values.names import spelling_cost
from templates_forms.values.writing import fold
from worker.assembly.settings import SETTINGS
from worker.recognition import compare_texts, read_as, rivals_of
from worker.results import FieldResult


class _Side(NamedTuple):
    field: Field
    result: FieldResult
    script: Script
    is_settled: bool


class _Pair(NamedTuple):
    """Two readings that are one name."""

    cost: float
    gap: float
    """How far the two are behind the readings that stand, in nats."""
    texts: tuple[str, str]


def read_names_together(
    check: Check, template: Template, results: Mapping[str, FieldResult], settled: Collection[str]
) -> dict[str, FieldResult]:
    """The check's results that change. Where no likely readings are one name, none does, and it will flag."""
    values = {name: results[name].value for name in check.names if name in results}
    filled = sorted(filled_fields(check, template, values), key=lambda pair: has_devanagari(pair[1]))
    if [has_devanagari(value) for _, value in filled] != [False, True]:
        return {}
    scripts: tuple[Script, Script] = ("latin", "devanagari")
    latin, devanagari = sides = [
        _Side(field, results[field.name], script, field.name in settled)
        for (field, _), script in zip(filled, scripts, strict=True)
    ]
    latin_gaps = _gaps(latin, _own_readings(latin))
    likeliest = sorted(latin_gaps, key=latin_gaps.__getitem__)[: SETTINGS.latin_names_spelled]
    spelled = [text for name in likeliest for text in _spelled(name, devanagari)]
    gaps = _gaps(devanagari, [*_own_readings(devanagari), *spelled])
    pairs = sorted(
        _Pair(gap + other + SETTINGS.weight_of_a_spelling * cost, gap + other, (first, second))
        for first, gap in latin_gaps.items()
        for second, other in gaps.items()
        if (cost := spelling_cost(first, second)) is not None
    )
    tolerance = SETTINGS.name_tolerance + SETTINGS.name_tolerance_of_a_scrawl * sum(map(_unclear, sides))
    # Otherwise the writing is clear enough to show that the names do differ.
    if not pairs or pairs[0].gap > tolerance:
        return {}
    return {
        side.field.name: read_as(side.field, side.result, pairs[0].texts[at], _confidence(side, at, pairs))
        for at, side in enumerate(sides)
        if not side.is_settled
    }


def _own_readings(side: _Side) -> list[str]:
    return [side.result.text, *(text for text, _ in rivals_of(side.field, side.result))]


def _gaps(side: _Side, texts: list[str]) -> dict[str, float]:
    """How far each text is behind the reading that stands, by the image and by how names are spelled."""
    own = side.result.text
    texts = list({fold(text): text for text in [*texts[::-1], own]}.values())
    if side.is_settled or not (compared := compare_texts(side.field, side.result, texts)):
        return {own: 0.0}
    costs = {
        text: float(gap) - language_score(side.script, "name", text)
        for text, gap in zip(texts, compared[0], strict=True)
    }
    return {text: cost - costs[own] for text, cost in costs.items()}


def _spelled(latin: str, side: _Side) -> list[str]:
    """Devanagari spellings that fit the image. Word by word, since all their combinations are too many."""
    options = [
        [text for text, _ in spellings(word, "name", SETTINGS.spellings_a_word)] for word in latin.split()
    ]
    if side.is_settled or len(options) > SETTINGS.longest_name:
        return []
    words, found = [each[0] for each in options], []
    for at, others in enumerate(options):
        texts = {" ".join([*words[:at], word, *words[at + 1 :]]): word for word in others}
        gaps = _gaps(side, list(texts))
        best = sorted(texts, key=lambda text: gaps.get(text, 0))[: SETTINGS.latin_names_spelled]
        words[at] = texts[best[0]]
        found += best
    return found


def _unclear(side: _Side) -> float:
    compared = None if side.is_settled else compare_texts(side.field, side.result, [side.result.text])
    return compared[1] if compared else 0.0


def _confidence(side: _Side, at: int, pairs: list[_Pair]) -> float:
    """From the odds of the other pairs, of a misreading that agrees all the same, and of two names."""
    best = pairs[0]
    weights = [(math.exp(SETTINGS.tempering * (best.cost - pair.cost)), pair.texts[at]) for pair in pairs]
    alike = sum(weight for weight, text in weights if text == best.texts[at])
    rivals = sum(weight for weight, _ in weights) / alike - 1
    stands = best.texts[at] == side.result.text
    doubt = min(1 / max(side.result.confidence, SETTINGS.least_confidence) - 1, 1) if stands else 1
    differing = math.exp(min(SETTINGS.tempering * best.gap, 50)) / SETTINGS.worth_of_agreement
    confidence = 1 / (1 + rivals + SETTINGS.name_coincidence * doubt + differing)
    # Agreeing never costs a reading its confidence, but nor does it settle a doubt between two that agree.
    is_kept = stands and Flag.TWO_READINGS.code not in side.result.reason_codes
    return max(confidence, side.result.confidence) if is_kept else confidence
