"""Amounts in words, as on a cheque or a receipt. Any text field may hold one: the words show it."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
import regex
from rapidfuzz import fuzz, process
from rapidfuzz.distance import Levenshtein

from model.grammar import best_words
from model.lattice import Lattice
from model.words import character_costs, word_gain
from templates_forms.values.amounts import AMOUNT_WORDS, MISSPELLED, NUMBERS, SCALES, amount_in_words
from templates_forms.values.writing import fold
from worker.recognition.priors import Likelihoods

# In nats: that a field holds an amount at all, each of its words, and what is unusual in it.
_AN_AMOUNT, _A_WORD, _A_MISSPELLING, _A_SIGN = 4.0, 2.3, 2.0, 5.0
_TELLING = "thousand hundred million crore lakh rupees twenty thirty forty fifty sixty seventy eighty ninety"
_LIKENESS, _SHORTEST = 75, 7
_WEIGHT, _MOST_GAIN = 0.5, 20.0
_RIVALS_A_WORD = 2
_WORD = regex.compile(r"[a-z]+|\S")
_UNITS = frozenset({*SCALES, "rupees", "dollars", "euros", "pounds", "only"})


def amount_gain(text: str) -> float:
    """What being an amount adds to a reading's score, beside what the language model gave it."""
    words = _WORD.findall(text.lower())
    if len(words) < 2 or _UNITS.isdisjoint(words) or not amount_in_words(text):
        return 0.0
    odd = sum(word not in (*AMOUNT_WORDS, "&") for word in words)
    cost = _AN_AMOUNT + sum(map(_word_cost, words)) + _A_SIGN * odd
    as_text = sum(character_costs("latin", "text", text)) - word_gain("latin", "text", text)
    return min(_WEIGHT * max(as_text - cost, 0), _MOST_GAIN)


def spelled_amounts(text: str, lattices: Sequence[Lattice], likelihoods: Likelihoods) -> list[str]:
    """Amounts that may have been misread as `text`; none unless a part of it looks like their words."""
    letters = fold(text)
    if len(letters) < _SHORTEST or not process.extractOne(
        letters, _TELLING.split(), scorer=fuzz.partial_ratio, score_cutoff=_LIKENESS
    ):
        return []
    runs = [best_words(lattice, AMOUNT_WORDS, _steps()) for lattice in lattices]
    words = runs[int(likelihoods([" ".join(run) for run in runs]).argmax())]
    found = [" ".join(run) for run in runs]
    for at, word in enumerate(words):
        near = process.extract(word, AMOUNT_WORDS, scorer=fuzz.ratio, limit=6)
        rivals = [" ".join([*words[:at], other, *words[at + 1 :]]) for other, _, _ in near if other != word]
        found += [rivals[index] for index in np.argsort(-likelihoods(rivals))[:_RIVALS_A_WORD]]
    found += [each.replace(" and ", " & ") for each in found[:1]]
    return [_cased_as(text, each) for each in found if amount_in_words(each)]


def _cased_as(written: str, text: str) -> str:
    """Each word starts with a capital where the writing has one in that place."""
    if 2 * sum(map(str.isupper, written)) > len(written):
        return text.upper()
    letters = list(text)
    for block in Levenshtein.opcodes(text, written.lower()):
        for own, other in zip(
            range(block.src_start, block.src_end), written[block.dest_start : block.dest_end], strict=False
        ):
            if other.isupper() and text[own - 1 : own] in ("", " "):
                letters[own] = text[own].upper()
    return "".join(letters)


def _word_cost(word: str) -> float:
    return _A_WORD + _A_MISSPELLING * (word in MISSPELLED)


@cache
def _steps() -> np.ndarray:
    return np.array(
        [
            [-_word_cost(word) if _may_follow(before, word) else -math.inf for word in AMOUNT_WORDS]
            for before in (*AMOUNT_WORDS, "")
        ]
    )


def _may_follow(before: str, word: str) -> bool:
    if word in SCALES:
        return before in NUMBERS or SCALES.get(before, math.inf) < SCALES[word]
    if before in NUMBERS and word in NUMBERS:
        return NUMBERS[before] >= 20 and 0 < NUMBERS[word] < 10
    return before not in ("only", word)
