"""What the network saw in one line, and the readings that can be drawn from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from model import ctc
from model.language import load_language_model
from model.scripts import Language, Script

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

    def best_path(self) -> str:
        """The likeliest class of each frame, with no search."""
        path = self.log_probs.argmax(axis=1)
        kept = path[(path != 0) & (np.diff(path, prepend=0) != 0)]
        return " ".join("".join(self.alphabet[label - 1] for label in kept).split())

    def read(self, language: Language | None = None, charset: str | None = None) -> Reading:
        """The likeliest reading. `charset` limits the characters; a space is always allowed."""
        log_probs = self.log_probs
        if charset is not None:
            allowed = np.array([True, *(letter == " " or letter in charset for letter in self.alphabet)])
            log_probs = np.where(allowed, log_probs, ctc.NEVER)
        model = load_language_model(self.script, language) if language else None
        found = ctc.beam_search(log_probs, self.alphabet, model)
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
        log_probs = self.log_probs
        if fold:
            log_probs = np.log(np.exp(log_probs.astype(np.float64)) @ _folding(self.alphabet) + 1e-30)
            texts = ["".join(text.lower().split()) for text in texts]
        label_of = {letter: label for label, letter in enumerate(self.alphabet, start=1)}
        # A character outside the alphabet gets a class of its own that never occurs.
        unknown = len(self.alphabet) + 1
        log_probs = np.pad(log_probs, ((0, 0), (0, 1)), constant_values=ctc.NEVER)
        return ctc.log_likelihoods(
            log_probs, [[label_of.get(letter, unknown) for letter in text] for text in texts]
        )


@cache
def _folding(alphabet: str) -> np.ndarray:
    """A matrix that adds capitals to their small letters, and the space to the blank."""
    targets = [0, *(0 if letter == " " else alphabet.index(letter.lower()) + 1 for letter in alphabet)]
    return np.eye(len(targets))[targets]
