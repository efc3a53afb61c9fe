"""Weighs the possible readings of one line against the image and the field's expectations."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from model.grammar import search
from model.lattice import Reading
from model.words import language_score, near_words, respellings
from templates_forms.schema import Field
from templates_forms.values import SLOW_PATTERN, Cleaned, clean_value
from templates_forms.values.writing import comparable, fold, tidy
from worker.recognition import expectations
from worker.recognition.combs import comb_proposals, spaced_as
from worker.recognition.grammars import grammar_of, look_alikes_of
from worker.recognition.lattices import LineLattices
from worker.recognition.priors import Prior
from worker.recognition.settings import SETTINGS
from worker.recognition.spelled_amounts import amount_gain, spelled_amounts

_Likelihood = TypeVar("_Likelihood", float, np.ndarray)


@dataclass(frozen=True, eq=False)
class Candidate:
    text: str
    cleaned: Cleaned
    views: np.ndarray
    """log P(text | image) in each view, without regard to case and spaces."""
    second: float | None
    """The same by the second reader; None where it was not asked."""
    language: float
    """What the language model and the word list add to that, against the first reading."""
    shape: float
    """The bonus for being written as the field's type is, and for having the comb's length."""
    valid: float
    """The bonus for being a valid value."""
    prior: float
    """What the field's memory adds, against the first reading."""

    @cached_property
    def likelihood(self) -> float:
        return sum(self.views.tolist()) / len(self.views)

    @property
    def seen(self) -> float:
        """The weight of the image and the language alone."""
        return _joint(self.likelihood, self.second) + self.language

    @property
    def score(self) -> float:
        return self.seen + self.shape + self.valid + self.prior

    @cached_property
    def meaning(self) -> str:
        """Equal for readings that give the same value."""
        return comparable(self.cleaned.value)


def _joint(own: _Likelihood, second: _Likelihood | None) -> _Likelihood:
    return own if second is None else SETTINGS.own_weight * own + SETTINGS.second_weight * second


class LineScorer:
    """Scores any text against one line's lattices. Look-alikes count toward what the field expects."""

    def __init__(self, field: Field, seen: LineLattices, has_memory: bool = False) -> None:
        lattices = [lattice and lattice.unstruck for lattice in (seen.comb, seen.second, *seen.views)]
        if look_alikes := look_alikes_of(field, has_memory):
            lattices = [lattice and lattice.with_look_alikes(look_alikes) for lattice in lattices]
        self.comb, self.second, *views = lattices
        self.views = list(filter(None, views))

    def by_view(self, texts: Sequence[str]) -> np.ndarray:
        """(texts, views)"""
        rows = [view.log_likelihoods(texts, fold=True) for view in self.views]
        if self.comb:
            # The cells weigh as much as all the views of the line.
            rows += [self.comb.log_likelihoods(texts, fold=True)] * len(self.views)
        return np.array(rows).T.clip(SETTINGS.impossible, 0)

    def by_second(self, texts: Sequence[str]) -> np.ndarray | None:
        if not self.second:
            return None
        return self.second.log_likelihoods(texts, fold=True).clip(SETTINGS.impossible, 0)

    def roughly(self, texts: Sequence[str]) -> np.ndarray:
        """Without the augmented copy, for sifting many texts."""
        own = self.views[0].log_likelihoods(texts, fold=True).clip(SETTINGS.impossible, 0)
        return _joint(own, self.by_second(texts))

    def __call__(self, texts: Sequence[str]) -> np.ndarray:
        """By all readers together."""
        return _joint(self.by_view(texts).mean(axis=1), self.by_second(texts))


def rank_candidates(
    field: Field, seen: LineLattices, priors: Sequence[Prior] = ()
) -> tuple[list[Candidate], list[Reading]]:
    """The candidates, best first, and the beam's own readings."""
    scorer, clean = LineScorer(field, seen, bool(priors)), _Cleaner(field)
    texts, readings = _found_texts(field, seen, scorer)
    if amounts := _spelled_amounts(field, texts[0], scorer):
        texts += amounts
        seen_best = int(np.argmax(scorer(texts) + [_language_score(field, text) for text in texts]))
        if amount_gain(texts[seen_best]):
            # An amount is a number, which no memory may pull toward an earlier one.
            priors = ()
    texts = list(dict.fromkeys(texts + _known_texts(field, texts, scorer, priors)))
    languages = [_language_score(field, text) for text in texts]
    first_bonus = sum(prior.bonus(texts[0]) for prior in priors)

    best: dict[str, Candidate] = {}
    seconds: list[Any] = [None] * len(texts) if (found := scorer.by_second(texts)) is None else found.tolist()
    scored = zip(texts, scorer.by_view(texts), seconds, languages, strict=True)
    for text, views, second, language in scored:
        for spelling in _spellings(field, tidy(text), clean):
            cleaned = clean(spelling)
            valid = expectations.valid_bonus(field, spelling) if spelling and not cleaned.problem else 0.0
            # Among spellings that differ in case and spaces, the first stands unless a later one is valid.
            twin = best.get(key := fold(spelling))
            if twin is None or valid > twin.valid:
                shape = expectations.shape_bonus(field, spelling) if spelling else 0.0
                shape += SETTINGS.fits_the_comb * (len(key) == seen.cell_count)
                bonus = sum(prior.bonus(spelling) for prior in priors) - first_bonus
                best[key] = Candidate(
                    spelling, cleaned, views, second, language - languages[0], shape, valid, bonus
                )
            if twin:
                # Readings that are twins of one text, as 1O and 10 are, give it the likelihood of the better.
                best[key] = replace(
                    best[key],
                    views=np.maximum(views, twin.views),
                    second=second and max(second, twin.second or 0.0),
                )
    return sorted(best.values(), key=lambda candidate: -candidate.score), readings


def _found_texts(field: Field, seen: LineLattices, scorer: LineScorer) -> tuple[list[str], list[Reading]]:
    """By a free search, by one through the field's grammar, and by a comb's cells."""
    language, line = expectations.language_of(field), seen.views[0].unstruck
    grammar = grammar_of(field)
    # Where the best path fits the grammar, a free search would only add what the field cannot hold.
    is_plain = grammar and grammar.allows(line.best_path().replace(" ", ""))
    readings = [
        lattice.unsearched() if is_plain else lattice.read(language, words=False)
        for lattice in (line, seen.second)
        if lattice
    ]
    texts = [reading.text for reading in readings]
    texts += [text for reading in readings for text, _ in reading.alternatives]
    texts += [view.unstruck.best_path() for view in seen.views]
    if grammar:
        texts += [text for each in (scorer.views[0], scorer.second) if each for text in search(each, grammar)]
    if seen.comb:
        comb = seen.comb.unstruck
        texts = [spaced_as(comb, text) for text in texts] + comb_proposals(field, comb, line)
    return list(dict.fromkeys(texts + expectations.proposals(field, texts))), readings[:1]


def _spelled_amounts(field: Field, text: str, scorer: LineScorer) -> list[str]:
    if field.script != "latin" or expectations.language_of(field) != "text":
        return []
    return spelled_amounts(text, list(filter(None, [scorer.views[0], scorer.second])), scorer.roughly)


def _known_texts(field: Field, found: list[str], scorer: LineScorer, priors: Sequence[Prior]) -> list[str]:
    """Texts near the best one found that the word list or a prior knows."""
    language = expectations.language_of(field)
    if not language and not priors:
        return []

    def prior(text: str) -> float:
        return _language_score(field, text) + sum(each.bonus(text) for each in priors)

    def near(word: str) -> list[str]:
        listed = near_words(field.script, language, word) if language else []
        return list(dict.fromkeys([*listed, *(known for each in priors for known in each.near(word))]))

    start = found[int(np.argmax(scorer(found) + [prior(text) for text in found]))]
    texts = respellings(start, near, scorer.roughly, prior)
    return texts + [text for each in priors for text in each.offers(start, scorer)]


def _language_score(field: Field, text: str) -> float:
    if not (language := expectations.language_of(field)):
        return 0.0
    if field.script == "devanagari":
        weight = SETTINGS.devanagari_language_weight
    else:
        weight = 1.0 if field.content else SETTINGS.undeclared_language_weight
    return weight * language_score(field.main_script, language, text) + amount_gain(text)


class _Cleaner:
    """Cleans a field's many candidates, and stops trying a pattern that is slow on them."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._known: dict[str, Cleaned] = {}
        self._spent = 0.0

    def __call__(self, text: str) -> Cleaned:
        if text not in self._known:
            if self._spent > SETTINGS.cleaning_seconds:
                return Cleaned(text, SLOW_PATTERN)
            start = self._clock()
            self._known[text] = clean_value(self._field, text)
            self._spent += self._clock() - start
        return self._known[text]

    def _clock(self) -> float:
        """Asking for the time takes as long as cleaning does, so it stands still without a pattern."""
        return time.thread_time() if self._field.pattern else 0.0


def _spellings(field: Field, text: str, clean: _Cleaner) -> list[str]:
    """The text, or in its place the twin spellings (0 for O) that suit the field where it does not."""
    if not clean(text).problem:
        return [text]
    twins = list(dict.fromkeys(expectations.twin_spellings(field, text)))
    if valid := [twin for twin in twins if not clean(twin).problem]:
        return valid
    return [max([text, *twins], key=lambda spelling: expectations.shape_bonus(field, spelling))]
