"""What the network saw in one line, and the readings that can be drawn from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from itertools import groupby

import numpy as np

from inkrow_core.scripts import Script
from model import ctc
from model.language import load_language_model
from model.scripts import STRUCK_OUT, Language
from model.words import language_score, load_word_list, near_words, respellings

ALTERNATIVES = 7

LookAlikes = tuple[tuple[str, str, float], ...]
"""Each entry: what the network may have seen, the character that it may stand for, and with what weight."""


@dataclass(frozen=True)
class Character:
    text: str
    x: float
    """Where it stands in the picture of the line."""
    confidence: float


@dataclass(frozen=True)
class Reading:
    text: str
    probability: float
    """This text's share among all readings, with the language model's say. Not calibrated."""
    characters: tuple[Character, ...]
    alternatives: tuple[tuple[str, float], ...]
    """Other readings with their shares, best first."""


@dataclass(frozen=True, eq=False)
class Lattice:
    log_probs: np.ndarray
    """(frames, classes). Class 0 is the CTC blank, and class n is `alphabet[n - 1]`."""
    positions: np.ndarray
    """The x of each frame in the picture."""
    alphabet: str
    script: Script

    def best_path(self, charset: str | None = None) -> str:
        """The likeliest class of each frame, with no search."""
        return self._free_path if charset is None else self._spelled(self._limited_to(charset))

    @cached_property
    def _free_path(self) -> str:
        return self._spelled(self.log_probs)

    def _spelled(self, log_probs: np.ndarray) -> str:
        path = groupby(log_probs.argmax(axis=1).tolist())
        return " ".join("".join(self.alphabet[label - 1] for label, _ in path if label).split())

    def read(
        self, language: Language | None = None, charset: str | None = None, words: bool = True
    ) -> Reading:
        """The likeliest reading, without what is struck out.

        `charset` limits the characters; a space is always allowed. With a `language` and no `charset`,
        whole words and names are weighed too, unless `words` is off.
        """
        model = load_language_model(self.script, language) if language else None
        found = ctc.beam_search(self.unstruck._limited_to(charset), self.alphabet, model)
        if words and language and not charset and load_word_list(self.script, language):
            found = self.unstruck._with_words(found, language)
        scores = np.array([hypothesis.score for hypothesis in found])
        # What the search pruned or the charset forbade is doubt too, so the shares add up to less than one.
        covered = min(1.0, float(np.exp(np.logaddexp.reduce([hypothesis.seen for hypothesis in found]))))
        shares = np.exp(scores - np.logaddexp.reduce(scores)) * covered
        others = tuple((other.text, float(share)) for other, share in zip(found[1:], shares[1:], strict=True))
        characters = self.unstruck.characters(found[0].text)
        return Reading(found[0].text, float(shares[0]), characters, others[:ALTERNATIVES])

    def unsearched(self) -> Reading:
        """The best path as a reading, with no alternatives."""
        text = self.unstruck.best_path()
        probability = float(np.exp(self.unstruck.log_probs.max(axis=1).sum()))
        return Reading(text, probability, self.unstruck.characters(text), ())

    def _with_words(self, found: list[ctc.Hypothesis], language: Language) -> list[ctc.Hypothesis]:
        prior = partial(language_score, self.script, language)
        texts = [hypothesis.text for hypothesis in found[: ALTERNATIVES + 1]]
        texts += respellings(
            texts[0], partial(near_words, self.script, language), self.log_likelihoods, prior
        )
        texts = list(dict.fromkeys(texts))
        scored = zip(texts, self.log_likelihoods(texts).tolist(), strict=True)
        found = [ctc.Hypothesis(text, seen, seen + prior(text)) for text, seen in scored]
        return sorted(found, key=lambda hypothesis: -hypothesis.score)

    def peak(self, character: str) -> float:
        """The character's probability in the frame where it is likeliest; 0 if the alphabet lacks it."""
        label = _labels(self.alphabet).get(character)
        return float(np.exp(self.log_probs[:, label].max())) if label else 0.0

    @property
    def unstruck(self) -> "Lattice":
        """With struck-out writing as no character."""
        return self._without_struck if STRUCK_OUT in self.alphabet else self

    @cached_property
    def _without_struck(self) -> "Lattice":
        log_probs, label = self.log_probs.copy(), _labels(self.alphabet)[STRUCK_OUT]
        log_probs[:, 0], log_probs[:, label] = np.logaddexp(log_probs[:, 0], log_probs[:, label]), ctc.NEVER
        return replace(self, log_probs=log_probs)

    def with_look_alikes(self, look_alikes: LookAlikes) -> "Lattice":
        """With a share of each character's probability also given to those that it may stand for."""
        probs = self._probs[:, :-1]
        return replace(self, log_probs=np.log(probs @ _lending(self.alphabet, look_alikes)))

    def characters(self, text: str) -> tuple[Character, ...]:
        """Where each character of `text` stands, and how sure the network is of it there."""
        labels = [self.alphabet.find(letter) + 1 for letter in text]
        frames = ctc.align(self.log_probs, labels)
        return tuple(
            Character(
                letter,
                float(self.positions[frame]),
                float(np.exp(self.log_probs[frame, label])) if label else 0.0,
            )
            for letter, label, frame in zip(text, labels, frames, strict=True)
        )

    def log_likelihoods(self, texts: Sequence[str], fold: bool = False) -> np.ndarray:
        """The log of P(text | picture) for each text. `fold` ignores case and spaces."""
        if fold:
            texts = ["".join(text.lower().split()) for text in texts]
        known = self._likelihoods[fold]
        if new := [text for text in dict.fromkeys(texts) if text not in known]:
            label_of = _labels(self.alphabet).get
            # A character outside the alphabet gets a class of its own that never occurs.
            unknown = len(self.alphabet) + 1
            labels = [[label_of(letter, unknown) for letter in text] for text in new]
            found = ctc.log_likelihoods(self.folded_probs if fold else self._probs, labels)
            known.update(zip(new, found.tolist(), strict=True))
        return np.array([known[text] for text in texts])

    @cached_property
    def _likelihoods(self) -> tuple[dict[str, float], dict[str, float]]:
        """Those found so far, as written and folded. Each stage of weighing asks for many of them again."""
        return {}, {}

    def lone_characters(self) -> np.ndarray:
        """By class, the chance that the picture holds just that character; for the blank, none."""
        return ctc.lone_labels(self._probs)[:-1]

    @cached_property
    def _probs(self) -> np.ndarray:
        probs = np.zeros((len(self.log_probs), len(self.alphabet) + 2))
        probs[:, :-1] = np.exp(np.maximum(self.log_probs, ctc.NEVER))
        return probs

    @cached_property
    def folded_probs(self) -> np.ndarray:
        """With capitals added to their small letters, and the space to the blank."""
        sources, targets = _folding(self.alphabet)
        probs = self._probs.copy()
        probs[:, targets] += probs[:, sources]
        probs[:, sources] = 0
        return probs

    def _limited_to(self, charset: str | None) -> np.ndarray:
        if charset is None:
            return self.log_probs
        return np.where(_allowed(self.alphabet, charset), self.log_probs, ctc.NEVER)


@cache
def _labels(alphabet: str) -> dict[str, int]:
    return {letter: label for label, letter in enumerate(alphabet, start=1)}


@lru_cache(maxsize=64)
def _allowed(alphabet: str, charset: str) -> np.ndarray:
    return np.array([True, *(letter == " " or letter in charset for letter in alphabet)])


@lru_cache(maxsize=32)
def _lending(alphabet: str, look_alikes: LookAlikes) -> np.ndarray:
    label_of, matrix = _labels(alphabet), np.eye(len(alphabet) + 1)
    for seen, meant, weight in look_alikes:
        if meant in label_of:
            matrix[[label_of[each] for each in seen if each in label_of], label_of[meant]] = weight
    return matrix


@cache
def _folding(alphabet: str) -> np.ndarray:
    """The labels of the capitals and the space, and those that they count as."""
    label_of = _labels(alphabet)
    pairs = [(label_of[letter], label_of[letter.lower()]) for letter in alphabet if letter.isupper()]
    return np.array([*pairs, (label_of[" "], 0)]).T
