"""Nepali in Latin letters, as people spell it: `Ram Bahadur Thapa` is राम बहादुर थापा.

Such spelling leaves out vowel length, the retroflexes and many a short `a`, so a word has hundreds of
Devanagari spellings. Each choice has a cost, and the character language models say which are words.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from inkrow_core.romanization import ending_cost, steps
from model.language import load_language_model
from model.scripts import DEVANAGARI_DIGITS, VIRAMA, Language

_FINAL_VIRAMA = 3.0
_SAY: dict[Language, dict[Language, float]] = {"name": {"name": 0.6, "text": 0.4}, "text": {"text": 1.0}}
"""The lists of names hold misspellings and no frequencies, so running text has a say in a name too."""
_UNLIKE_THE_PICTURE, _MOST_EDITS = 2.5, 3
"""The cost of each edit between a word and the nearest that was read. A word further off was misread."""
_BEAM_WIDTH = 48
_LONGEST_WORD = 30
_WORD = re.compile("[a-z]+")
_DIGITS = str.maketrans("0123456789", DEVANAGARI_DIGITS)


class Spelling(NamedTuple):
    text: str
    score: float
    """The log of its weight against the other spellings of the same words."""


class _Partial(NamedTuple):
    cost: float
    text: str
    after: str
    """What it ends in: "consonant", "vowel", "nasal", or "" at the start."""


def spellings(latin: str, language: Language = "name", count: int = 8) -> list[Spelling]:
    """The likeliest Devanagari spellings, best first. What is no Latin letter or digit stays as it is."""
    found = [Spelling("", 0.0)]
    for part in re.split("([a-z]+)", latin.lower()):
        options = _word_spellings(part, language) if _WORD.fullmatch(part) else ()
        options = options or (Spelling(part.translate(_DIGITS), 0.0),)
        joined = [
            Spelling(head.text + tail.text, head.score + tail.score) for head in found for tail in options
        ]
        found = sorted(joined, key=lambda spelling: -spelling.score)[:count]
    return found


def offers(latin: str, language: Language, readings: Sequence[str], count: int = 4) -> list[str]:
    """The spellings to offer a clerk. The `readings` of the picture settle what Latin leaves open."""
    seen = {word for reading in readings for word in reading.split()}

    def score(spelling: Spelling) -> float:
        edits = (
            min((Levenshtein.distance(word, other) for other in seen), default=0)
            for word in spelling.text.split()
        )
        return spelling.score - _UNLIKE_THE_PICTURE * sum(min(each, _MOST_EDITS) for each in edits)

    return [
        each.text for each in sorted(spellings(latin, language, _BEAM_WIDTH), key=score, reverse=True)[:count]
    ]


@lru_cache(maxsize=2048)
def _word_spellings(word: str, language: Language) -> tuple[Spelling, ...]:
    if len(word) > _LONGEST_WORD:
        return ()
    models = [(load_language_model("devanagari", name), say) for name, say in _SAY[language].items()]

    @cache
    def mixed(text: str) -> float:
        """The language models' cost of the text."""
        if not text:
            return 0.0
        before, last = text[:-1], text[-1]
        return mixed(before) + sum(
            say * (each.reward - each.bonus(before, last)) / each.weight for each, say in models
        )

    best: dict[str, float] = {}
    for partial in _search(word, mixed):
        for text, cost in _endings(partial):
            best[text] = max(best.get(text, -math.inf), mixed(partial.text) - mixed(text + " ") - cost)
    ranked = sorted(best.items(), key=lambda pair: -pair[1])[:_BEAM_WIDTH]
    return tuple(Spelling(text, score - ranked[0][1]) for text, score in ranked)


def _search(word: str, cost_of: Callable[[str], float]) -> list[_Partial]:
    """A beam search along the Latin letters. `cost_of` prices the Devanagari so far."""
    reached: list[list[_Partial]] = [[_Partial(0.0, "", "")], *([] for _ in word)]
    for at in range(len(word)):
        for partial in sorted(reached[at])[:_BEAM_WIDTH]:
            for length, more, cost, kind in steps(word, at, partial.after):
                text = partial.text + more
                reached[at + length].append(
                    _Partial(partial.cost + cost + cost_of(text) - cost_of(partial.text), text, kind)
                )
    return reached[-1]


def _endings(partial: _Partial) -> Iterator[tuple[str, float]]:
    text = partial.text
    if not text.endswith(VIRAMA):
        yield text, partial.cost + ending_cost(text, partial.after)
    if partial.after == "consonant":
        yield text + VIRAMA, partial.cost + _FINAL_VIRAMA
