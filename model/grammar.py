"""Searches a line for the likeliest texts that a grammar allows, however little the network saw of them."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from model.lattice import Lattice

_BEAM_WIDTH = 14
_TRIED = 7
"""Characters a frame."""
_WORTH_TRYING = 1e-5
_WORTH_KEEPING = 1e-7


class Grammar(NamedTuple):
    """The texts that a field may hold, without their spaces."""

    begins: Callable[[str], bool]
    """Whether some allowed text starts so."""
    allows: Callable[[str], bool]
    characters: str | None = None
    """All that occur, where they are few."""


def search(lattice: Lattice, grammar: Grammar) -> list[str]:
    """Prefix beam search, best first. Empty where nothing allowed comes near the writing."""
    # For each text: the paths that end in a blank, and the others.
    beams = {"": [1.0, 0.0]}
    for blank, tried in _frames(lattice, grammar.characters):
        grown: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for text, (rest, run) in beams.items():
            grown[text][0] += (rest + run) * blank
            for letter, probability in tried:
                repeats = letter == text[-1:]
                if repeats:
                    grown[text][1] += run * probability
                reached = (rest if repeats else rest + run) * probability
                if reached > _WORTH_KEEPING * blank and grammar.begins(text + letter):
                    grown[text + letter][1] += reached
        kept = heapq.nlargest(_BEAM_WIDTH, grown.items(), key=lambda beam: beam[1][0] + beam[1][1])
        scale = sum(kept[0][1])
        beams = {text: [rest / scale, run / scale] for text, (rest, run) in kept}
    return [text for text in beams if text and grammar.allows(text)]


def _frames(lattice: Lattice, characters: str | None) -> list[tuple[float, list[tuple[str, float]]]]:
    """Each frame's probability of a blank or a space, and its likeliest characters.

    A run of pure blanks is one frame.
    """
    probs = np.exp(lattice.log_probs.astype(np.float64))
    blanks = (probs[:, 0] + probs[:, lattice.alphabet.index(" ") + 1] + 1e-12).tolist()
    letters = [each for each in lattice.alphabet if each != " " and each in (characters or each)]
    probs = probs[:, [lattice.alphabet.index(letter) + 1 for letter in letters]]
    order = np.argsort(-probs, axis=1)[:, :_TRIED]
    tried = [
        [(letters[label], each) for label, each in zip(labels, row, strict=True) if each > _WORTH_TRYING]
        for labels, row in zip(order.tolist(), np.take_along_axis(probs, order, 1).tolist(), strict=True)
    ]
    return [(blanks[row], found) for row, found in enumerate(tried) if found or (row and tried[row - 1])]


def best_words(lattice: Lattice, words: Sequence[str], steps: np.ndarray) -> list[str]:
    """The likeliest run of these words, which are in small letters (Viterbi). Spaces do not count.

    `steps` is (words + 1, words): the log weight of each word after each other, and in its last row at the
    start. Unlike a beam, this never loses its way in a scrawl.
    """
    # Each letter has a state, and after it one for the blank.
    labels = np.array([each for letter in "".join(words) for each in (lattice.alphabet.index(letter) + 1, 0)])
    ends = 2 * np.cumsum([len(word) for word in words]) - 1
    starts, states = np.append(0, ends[:-1] + 1), np.arange(len(labels))
    came_from = np.stack([states, states - 1, states - 2])
    barred = np.zeros(came_from.shape)
    barred[1:, starts] = barred[2, labels == np.roll(labels, 2)] = -np.inf
    scores, entered = np.full(len(labels), -np.inf), np.zeros(len(labels), int)
    silence, history = 0.0, []
    for frame, log_probs in enumerate(np.log(lattice.folded_probs + 1e-12)):
        exits = ends - (scores[ends - 1] > scores[ends])
        entries = np.append(scores[exits], silence)[:, None] + steps
        history.append((entries.argmax(axis=0), entered[exits]))
        best = (reached := scores[came_from] + barred).argmax(axis=0)
        scores, entered = reached[best, states], entered[states - best]
        entering = (entry := entries.max(axis=0)) > scores[starts]
        scores[starts[entering]], entered[starts[entering]] = entry[entering], frame
        scores += log_probs[labels]
        silence += log_probs[0]
    exits = ends - (scores[ends - 1] > scores[ends])
    word, found = int(scores[exits].argmax()), []
    frame = entered[exits[word]]
    while word < len(words) and np.isfinite(scores[exits].max()):
        found.append(words[word])
        before, their_frames = history[frame]
        word = int(before[word])
        frame = their_frames[word % len(words)]
    return found[::-1]
