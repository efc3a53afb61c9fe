"""An amount in figures beside the same in words: each helps to read the other."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np
import regex

from templates_forms.cells import cell_place
from templates_forms.schema import Check, Field, Template
from templates_forms.values.amounts import amount_in_words
from worker.assembly.settings import SETTINGS
from worker.recognition import Prior, compare_texts, judge_again
from worker.recognition.priors import Likelihoods
from worker.results import FieldResult


def in_figures(amount: Decimal) -> list[str]:
    """The ways to write it: plain, in thousands or in lakhs, with any of the commas left out."""
    whole, cents = f"{amount:.2f}".split(".")
    in_lakhs = regex.sub(r"(?<=\d)(?=(\d\d)*\d{3}$)", ",", whole)
    fewer = (in_lakhs[: comma.start()] + in_lakhs[comma.end() :] for comma in regex.finditer(",", in_lakhs))
    endings = [f".{cents}", f".{cents}/-", *(("", "/-", "/=") if cents == "00" else ())]
    return [
        each + end for each in dict.fromkeys([in_lakhs, f"{int(whole):,}", whole, *fewer]) for end in endings
    ]


class _SameAmount(Prior):
    def __init__(self, amount: Decimal) -> None:
        self._texts = in_figures(amount)

    def offers(self, text: str, likelihoods: Likelihoods) -> list[str]:
        return self._texts

    def bonus(self, text: str) -> float:
        return SETTINGS.same_amount * (text.replace(" ", "") in self._texts)


def implied_checks(template: Template, results: Mapping[str, FieldResult]) -> Iterator[Check]:
    """Pairs each amount in words that no check names with the number that looks most like it, if any does.

    Such a check only confirms. It never flags, since the two may be different amounts by right.
    """
    declared = {name for check in template.checks if check.type == "in_words" for name in check.fields}
    own = [
        field
        for field in template.fields
        if field.name in results and field.name not in declared and not cell_place(field.name)
    ]
    for words in (field for field in own if field.type == "text" and " " in results[field.name].text):
        if (amount := amount_in_words(results[words.name].text) or 0) < SETTINGS.least_implied_amount:
            continue
        texts = in_figures(Decimal(amount))
        gaps = [(_gaps(f, results[f.name], texts).min(), f.name) for f in own if f.type == "number"]
        if gaps and min(gaps)[0] < SETTINGS.implied_gap:
            yield Check(type="in_words", fields=[min(gaps)[1], words.name])


def _gaps(field: Field, result: FieldResult, texts: list[str]) -> np.ndarray:
    if compared := compare_texts(field, result, texts):
        return compared[0]
    return np.array([0 if text == result.value else SETTINGS.no_fit for text in texts])


def read_by_words(
    check: Check, template: Template, results: Mapping[str, FieldResult]
) -> dict[str, FieldResult]:
    """Doubtful figures as the words suggest them. A person still sees them."""
    figures, words = sorted(map(template.field, check.fields), key=lambda field: field.type == "text")
    old, amount = results[figures.name], amount_in_words(results[words.name].text)
    if not amount or old.confidence > SETTINGS.doubtful_figures:
        return {}
    new = judge_again(figures, old, [_SameAmount(amount)])
    confidence = min(new.confidence, results[words.name].confidence, SETTINGS.suggested_confidence)
    return {figures.name: new.model_copy(update={"confidence": confidence})} if new.value != old.value else {}


def spelling_share(field: Field, result: FieldResult, text: str, value: str) -> float:
    """The probability that the commas and the closing sign are read right, which no agreement bears out."""
    if field.type != "number" or not regex.fullmatch(r"\d{4,}(\.\d\d)?", value):
        return 1.0
    own = text.replace(" ", "")
    gaps = _gaps(field, result, [own, *(each for each in in_figures(Decimal(value)) if each != own)])
    return float(1 / np.exp(SETTINGS.tempering * (gaps[0] - gaps)).sum())
