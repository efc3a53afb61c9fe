"""What the network saw in one line, and the readings that can be drawn from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import groupby

import numpy as np

from inkrow_core.scripts import Script
from model import ctc
from model.language import load_language_model
from model.scripts import Language

_ALTERNATIVES = 7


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
        path = groupby(self._limited_to(charset).argmax(axis=1).tolist())
        return " ".join("".join(self.alphabet[label - 1] for label, _ in path if label).split())

    def read(self, language: Language | None = None, charset: str | None = None) -> Reading:
        """The likeliest reading. `charset` limits the characters; a space is always allowed."""
        model = load_language_model(self.script, language) if language else None
        found = ctc.beam_search(self._limited_to(charset), self.alphabet, model)
        scores = np.array([hypothesis.score for hypothesis in found])
        # What the search pruned or the charset forbade is doubt too, so the shares add up to less than one.
        covered = min(1.0, float(np.exp(np.logaddexp.reduce([hypothesis.seen for hypothesis in found]))))
        shares = np.exp(scores - np.logaddexp.reduce(scores)) * covered
        others = tuple((other.text, float(share)) for other, share in zip(found[1:], shares[1:], strict=True))
        return Reading(
            found[0].text, float(shares[0]), self.characters(found[0].text), others[:_ALTERNATIVES]
        )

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
        label_of = _labels(self.alphabet).get
        # A character outside the alphabet gets a class of its own that never occurs.
        unknown = len(self.alphabet) + 1
        labels = [[label_of(letter, unknown) for letter in text] for text in texts]
        return ctc.log_likelihoods(self.folded_probs if fold else self._probs, labels)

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


@cache
def _folding(alphabet: str) -> np.ndarray:
    """The labels of the capitals and the space, and those that they count as."""
    label_of = _labels(alphabet)
    pairs = [(label_of[letter], label_of[letter.lower()]) for letter in alphabet if letter.isupper()]
    return np.array([*pairs, (label_of[" "], 0)]).T
