"""Whole words and names: which are known, how common they are, and which lie near a misread one."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import regex
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from inkrow_core.scripts import Script
from model.language import COST_STEP, load_language_model, require_format
from model.scripts import Language

WORD_LIST_FORMAT = 1
WORD = regex.compile(r"(?<![\p{L}\p{M}\p{N}])[\p{L}\p{M}]+(?![\p{L}\p{M}\p{N}])")
"""Letters that touch no digit, since those are part of a code."""

_UNLISTED: dict[Language, float] = {"text": 0.1, "name": 0.3}
"""The share of words that no list holds. The character model alone says how they are spelled."""
_MOST_GAIN = 12.0
"""In nats, for one word. So a clearly written rare word wins against any common one."""
_FOREIGN = 0.05
"""The share of lines in a language of which the list knows nothing."""
_COMMON = 12.5
"""In nats: about the 12,000 commonest words, which are worth trying from further away."""
_NEAR_WORDS = 12
_COST_OF_AN_EDIT = 4.0
_TOKEN = regex.compile(r"[\p{L}(][^\s/-]*[\p{L}\p{M}]")
_RIVALS_A_WORD = 3
_OUT_OF_REACH = 14.0
_MOST_WORDS = 24


def list_form(word: str) -> str:
    """In small letters and without accents, so that the list favours neither Muller nor Müller."""
    if word.isascii():
        return word.lower()
    return regex.sub(r"\p{M}", "", unicodedata.normalize("NFD", word.casefold().replace("œ", "oe")))


def letter_set(word: str) -> int:
    """One bit for each of a to z."""
    return sum({1 << (ord(letter) - 97) for letter in word if "a" <= letter <= "z"})


class _Index(NamedTuple):
    """The words in the order of their length."""

    places: np.ndarray
    """Of each in the list."""
    starts: np.ndarray
    """Where those of each length begin."""
    letter_sets: np.ndarray
    reach: np.ndarray
    """From how many edits away each is worth trying."""


@dataclass(frozen=True, eq=False)
class WordList:
    words: np.ndarray
    """Sorted ASCII byte strings, in their list form."""
    costs: np.ndarray
    """For each, -log P(word) in COST_STEPs."""

    @cached_property
    def _index(self) -> _Index:
        lengths = np.strings.str_len(self.words).astype(np.int8)
        order = np.argsort(lengths, kind="stable").astype(np.int32)
        bits = np.array([letter_set(chr(code)) for code in range(128)], np.uint32)
        sets = np.zeros(len(order), np.uint32)
        for column in self.words.view(np.uint8).reshape(len(order), -1).T:
            sets |= bits[column]
        reach = np.where(self.costs < _COMMON / COST_STEP, 4, 2).astype(np.uint8)
        starts = lengths[order].searchsorted(np.arange(self.words.itemsize + 4))
        return _Index(order, starts, sets[order], reach[order])

    def cost(self, word: str) -> float | None:
        """In nats; None for a word that is not listed."""
        key = list_form(word).encode()
        if len(key) > self.words.itemsize:
            return None
        at = min(int(self.words.searchsorted(key)), len(self.words) - 1)
        return COST_STEP * int(self.costs[at]) if self.words[at] == key else None

    def near(self, word: str) -> list[str]:
        """Listed words that this may be a misreading of, the likeliest first."""
        if len(word) > self.words.itemsize:
            return []
        word = list_form(word)
        index = self._index
        alike = slice(
            index.starts[max(len(word) - 2, 0)], index.starts[min(len(word) + 3, len(index.starts) - 1)]
        )
        edits, own, sets = min((len(word) + 1) // 2, 4), np.uint32(letter_set(word)), index.letter_sets[alike]
        # An edit brings in or takes out at most one kind of letter, which rules most words out cheaply.
        differing = np.maximum(np.bitwise_count(sets & ~own), np.bitwise_count(~sets & own))
        near = np.flatnonzero(differing <= min(edits, 3))
        places = index.places[alike][near[differing[near] <= index.reach[alike][near]]]
        found = self.words[places].tolist()
        distances = process.cdist([word.encode()], found, scorer=Levenshtein.distance)[0]
        costs = _COST_OF_AN_EDIT * distances + COST_STEP * self.costs[places]
        return [found[at].decode() for at in np.argsort(costs)[:_NEAR_WORDS] if distances[at] <= edits]


def word_list_path(folder: Path) -> Path:
    return folder / "latin-words.npz"


@cache
def _stored() -> dict[str, np.ndarray]:
    with np.load(path := word_list_path(Path(__file__).parent / "weights")) as stored:
        require_format(path, int(stored["format"]), WORD_LIST_FORMAT)
        return dict(stored)


@cache
def load_word_list(script: Script, language: Language) -> WordList | None:
    """None for Devanagari, which has no list that may be shipped."""
    return WordList(_stored()["words"], _stored()[language]) if script == "latin" else None


@lru_cache(maxsize=20_000)
def _listed_cost(words: WordList, word: str) -> float | None:
    return words.cost(word)


@lru_cache(maxsize=512)
def character_costs(script: Script, language: Language, text: str) -> list[float]:
    return load_language_model(script, language).character_costs(text)


def language_score(script: Script, language: Language, text: str) -> float:
    """What the character model and the word list add to a reading's score."""
    if not text:
        return 0.0
    model, costs = load_language_model(script, language), character_costs(script, language, text)
    return model.reward * len(costs) + model.weight * (word_gain(script, language, text) - sum(costs))


def word_gain(script: Script, language: Language, text: str) -> float:
    """In nats, how much likelier the text is where each word may be a listed one, or be spelled out."""
    if not load_word_list(script, language):
        return 0.0
    costs, total = character_costs(script, language, text), 0.0
    for found in WORD.finditer(text):
        spelled = sum(costs[found.start() : found.end() + 1])
        total += spelled - word_cost(script, language, found[0], spelled)
    return math.log((1 - _FOREIGN) * math.exp(min(total, 500)) + _FOREIGN)


def word_cost(script: Script, language: Language, word: str, spelled: float) -> float:
    """-log P(word), given what it costs to spell it letter by letter."""
    if not (words := load_word_list(script, language)) or _is_abbreviation(word):
        return spelled
    listed, unlisted = _listed_cost(words, word), _UNLISTED[language]
    ratio = 0.0 if listed is None else math.exp(min(spelled - listed, _MOST_GAIN))
    return spelled - math.log(unlisted + (1 - unlisted) * ratio)


def unlisted_words(script: Script, language: Language, text: str) -> list[str]:
    """None of them where the script has no list."""
    words = load_word_list(script, language)
    return [word for word in WORD.findall(text) if words and _listed_cost(words, word) is None]


def _is_abbreviation(word: str) -> bool:
    return len(word) <= (3 if word.isupper() else 1)


@lru_cache(maxsize=4096)
def near_words(script: Script, language: Language, word: str) -> list[str]:
    words = load_word_list(script, language)
    # Accents are seldom misreadings, and no listed word has them.
    return words.near(word) if words and word.isascii() and not _is_abbreviation(word) else []


def respellings(
    text: str,
    near: Callable[[str], Iterable[str]],
    likelihoods: Callable[[Sequence[str]], np.ndarray],
    prior: Callable[[str], float],
) -> list[str]:
    """`text` with each word in turn replaced by its best rivals, and with all that gain replaced at once."""
    tokens = [token for token in _TOKEN.finditer(text) if not regex.search(r"\d", token[0])][:_MOST_WORDS]
    swaps = [
        (token, spelling)
        for token in tokens
        for word in near(token[0])
        if word != token[0].lower()
        for spelling in [_cased_as(token[0], word)]
    ]
    if not swaps:
        return []
    texts = [text[: token.start()] + word + text[token.end() :] for token, word in swaps]
    own, *others = likelihoods([text, *texts]).tolist()
    to_beat = own + prior(text)
    rivals: dict[tuple[int, int], list[tuple[float, str, str]]] = {token.span(): [] for token in tokens}
    for (token, word), changed, likelihood in zip(swaps, texts, others, strict=True):
        if likelihood > own - _OUT_OF_REACH:
            rivals[token.span()].append((likelihood + prior(changed), word, changed))
    found = []
    for (start, end), ranked in reversed(rivals.items()):
        ranked.sort(reverse=True)
        found += [changed for _, _, changed in ranked[:_RIVALS_A_WORD]]
        if ranked and ranked[0][0] > to_beat:
            text = text[:start] + ranked[0][1] + text[end:]
    return [text, *found]


def _cased_as(written: str, word: str) -> str:
    if sum(map(str.isupper, written)) > max(1, len(written) / 2):
        return word.upper()
    return word if written[0].islower() else word.capitalize()
