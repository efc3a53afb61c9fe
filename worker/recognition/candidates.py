"""Weighs the possible readings of one line against the image and the field's expectations."""

import time
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from model.language import LanguageModel, load_language_model
from model.lattice import Lattice, Reading
from templates_forms.schema import Field
from templates_forms.values import SLOW_PATTERN, Cleaned, clean_value
from templates_forms.values.writing import comparable, fold, tidy
from worker.recognition import expectations
from worker.recognition.augmentation import NO_INK, InkMeasures
from worker.recognition.combs import comb_proposals, spaced_as
from worker.recognition.settings import SETTINGS


@dataclass(frozen=True, eq=False)
class Candidate:
    text: str
    cleaned: Cleaned
    views: np.ndarray
    """log P(text | image) in each view, without regard to case and spaces."""
    language: float
    """What the language model adds to that, against the first reading."""
    shape: float
    """The bonus for having the field's alphabet and length."""
    valid: float
    """The bonus for being a valid value."""

    @cached_property
    def likelihood(self) -> float:
        return sum(self.views.tolist()) / len(self.views)

    @property
    def seen(self) -> float:
        """The weight of the image and the language alone."""
        return self.likelihood + self.language

    @property
    def score(self) -> float:
        return self.seen + self.shape + self.valid

    @cached_property
    def meaning(self) -> str:
        """Equal for readings that give the same value."""
        return comparable(self.cleaned.value)


@dataclass(frozen=True)
class LineLattices:
    """What the networks gave for one line."""

    views: list[Lattice]
    """Of the line itself, and then of its augmented copy."""
    comb: Lattice | None = None
    cell_count: int | None = None
    """How many of a comb's cells are filled."""
    ink: InkMeasures = NO_INK


def rank_candidates(field: Field, seen: LineLattices) -> tuple[list[Candidate], list[Reading]]:
    """The candidates, best first, and the beam's own readings."""
    line = seen.views[0]
    language = expectations.language_of(field)
    readings = [line.read(language)]
    alphabet = expectations.alphabet_of(field)
    if alphabet and not set(readings[0].text) <= set(alphabet + " "):
        readings.append(line.read(None, alphabet))
    texts = [reading.text for reading in readings]
    texts += [text for reading in readings for text, _ in reading.alternatives]
    texts += [view.best_path() for view in seen.views]
    if seen.comb:
        texts = [spaced_as(seen.comb, text) for text in texts] + comb_proposals(field, seen.comb, line)
    texts = list(dict.fromkeys(texts + expectations.proposals(field, texts)))
    by_view = [view.log_likelihoods(texts, fold=True) for view in seen.views]
    if seen.comb:
        # The cells weigh as much as all the views of the line.
        by_view += [seen.comb.log_likelihoods(texts, fold=True)] * len(seen.views)
    likelihoods = np.array(by_view).T.clip(SETTINGS.impossible, 0)
    gains = _language_gains(load_language_model(line.script, language), texts) if language else {}

    clean = _Cleaner(field)
    best: dict[str, Candidate] = {}
    sources: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for text, views in zip(texts, likelihoods, strict=True):
        for spelling in _spellings(field, tidy(text), clean):
            cleaned = clean(spelling)
            shape = expectations.shape_bonus(field, spelling) if spelling else 0.0
            shape += SETTINGS.fits_the_comb * (len(fold(spelling)) == seen.cell_count)
            valid = expectations.valid_bonus(field, spelling) if spelling and not cleaned.problem else 0.0
            # Among spellings that differ in case and spaces, the first stands unless a later one is valid.
            key = fold(spelling)
            if key not in best or valid > best[key].valid:
                best[key] = Candidate(spelling, cleaned, views, gains.get(text, 0.0), shape, valid)
            # Readings that are twins of one text, as 1O and 10 are, speak for it together.
            sources[key][fold(text)] = views
    for key, twins in sources.items():
        if len(twins) > 1:
            best[key] = replace(best[key], views=np.logaddexp.reduce(list(twins.values())))
    return sorted(best.values(), key=lambda candidate: -candidate.score), readings


def _language_gains(model: LanguageModel, texts: list[str]) -> dict[str, float]:
    gains = [
        sum(model.bonus(text[:at], letter) for at, letter in enumerate(text)) + model.end_bonus(text)
        for text in texts
    ]
    return {
        text: SETTINGS.language_weight * (gain - gains[0]) for text, gain in zip(texts, gains, strict=True)
    }


class _Cleaner:
    """Cleans a field's many candidates, and stops trying a pattern that is slow on them."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._known: dict[str, Cleaned] = {}
        self._spent = 0.0

    def __call__(self, text: str) -> Cleaned:
        if text not in self._known:
            if self._field.pattern and self._spent > SETTINGS.cleaning_seconds:
                return Cleaned(text, SLOW_PATTERN)
            start = time.thread_time()
            self._known[text] = clean_value(self._field, text)
            self._spent += time.thread_time() - start
        return self._known[text]


def _spellings(field: Field, text: str, clean: _Cleaner) -> list[str]:
    """The text, or in its place the twin spellings (0 for O) that suit the field where it does not."""
    if not clean(text).problem:
        return [text]
    twins = list(dict.fromkeys(expectations.twin_spellings(field, text)))
    if valid := [twin for twin in twins if not clean(twin).problem]:
        return valid
    return [max([text, *twins], key=lambda spelling: expectations.shape_bonus(field, spelling))]
