"""Checks that confirm: they choose among each field's readings, and an agreement raises the confidence."""

import math
from collections.abc import Collection, Mapping
from itertools import combinations
from typing import NamedTuple

from templates_forms.checks import Filled, fault_of, filled_fields
from templates_forms.schema import Check, Field, Template
from templates_forms.values import clean_value
from worker.assembly.figures import spelling_share
from worker.assembly.settings import SETTINGS
from worker.recognition import read_as, rivals_of
from worker.results import FieldResult


class _Swap(NamedTuple):
    """Another reading of one of a check's fields."""

    odds: float
    """Against the reading that stands."""
    place: int
    text: str
    value: str


def confirm(
    check: Check, template: Template, results: Mapping[str, FieldResult], settled: Collection[str]
) -> dict[str, FieldResult]:
    """The check's results that change. Where no likely readings agree, none does, and the check will flag.

    `settled` are the fields whose values may not change.
    """
    coincidence = SETTINGS.coincidences.get(check.type)
    values = {name: results[name].value for name in check.names if name in results}
    if coincidence is None or not (filled := filled_fields(check, template, values)):
        return {}
    own = [results[field.name] for field, _ in filled]
    doubts = [1 / max(result.confidence, SETTINGS.least_confidence) - 1 for result in own]
    swaps = [
        swap
        for place, (field, _) in enumerate(filled)
        if field.name not in settled
        for swap in _swaps(field, place, own[place], doubts[place])
    ]
    swaps = sorted(swaps, reverse=True)[: SETTINGS.most_swaps]
    pairs = [pair for pair in combinations(swaps, 2) if pair[0].place != pair[1].place]
    agreeing = {
        choice: math.prod(swap.odds for swap in choice)
        for choice in [(), *((swap,) for swap in swaps), *pairs]
        if not fault_of(check, _with(filled, choice))
    }
    best = max(agreeing, key=agreeing.__getitem__, default=None)
    # Otherwise the writing is clear enough to show that the mistake is the writer's own.
    if best is None or agreeing[best] < SETTINGS.least_odds_to_swap:
        return {}

    # All as weights against the readings that stand. What was not tried may agree by coincidence.
    everything = math.prod(1 + doubt for doubt in doubts)
    untried = max(everything - 1 - sum(swap.odds for swap in swaps), 0)
    gain = SETTINGS.worth_of_agreement - 1
    total = everything + gain * (sum(agreeing.values()) + coincidence * untried)
    changed = {}
    for place, (field, _) in enumerate(filled):
        if field.name in settled:
            continue
        chosen = _swap_at(best, place)
        alike = sum(weight for choice, weight in agreeing.items() if _swap_at(choice, place) == chosen)
        unaided = (chosen.odds if chosen else 1) * everything / (1 + doubts[place])
        confidence = (unaided + gain * alike) / total
        # A coincidence is seldom this very field's fault, so an agreement never costs it confidence.
        confidence = confidence if chosen or len(agreeing) > 1 else max(confidence, own[place].confidence)
        text, value = (chosen.text, chosen.value) if chosen else (own[place].text, own[place].value)
        if (spelled := spelling_share(field, own[place], text, value)) < confidence:
            confidence = spelled if chosen else max(spelled, min(confidence, own[place].confidence))
        changed[field.name] = read_as(field, own[place], text, confidence)
    return changed


def _swaps(field: Field, place: int, result: FieldResult, doubt: float) -> list[_Swap]:
    """The calibrated doubt is shared out among the rivals, but none gets more than the image allows it."""
    rivals = rivals_of(field, result)
    nearest = min((lead for _, lead in rivals), default=0)
    total = sum(math.exp(nearest - lead) for _, lead in rivals)
    return [
        _Swap(odds, place, text, value)
        for text, lead in rivals
        for share in [SETTINGS.doubt_among_rivals * doubt * math.exp(nearest - lead) / total]
        for odds in [min(share, math.exp(-max(lead, 0) * SETTINGS.tempering))]
        for value, problem in [clean_value(field, text)]
        if value and not problem
    ]


def _with(filled: Filled, choice: tuple[_Swap, ...]) -> Filled:
    values = {swap.place: swap.value for swap in choice}
    return [(field, values.get(place, value)) for place, (field, value) in enumerate(filled)]


def _swap_at(choice: tuple[_Swap, ...], place: int) -> _Swap | None:
    return next((swap for swap in choice if swap.place == place), None)
