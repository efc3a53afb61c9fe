"""Search, scoring and alignment over CTC log probabilities (frames, classes). Class 0 is the blank."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from model.language import LanguageModel
from model.scripts import may_follow

NEVER = -80.0
"""The log probability of what cannot be. Finite, so that sums and differences stay numbers."""

_BEAM_WIDTH = 14
_PLAIN_BEAM_WIDTH = 10
"""With no language model, what follows cannot lift a text that is far behind."""
# Both are shares of the best text's weight.
_WORTH_TRYING = 7e-4
_WORTH_KEEPING = 2e-4
_FRAMES_IN_RANGE = 8
"""So many frames of what cannot be still leave a product that a 64-bit float holds."""


@dataclass(frozen=True)
class Hypothesis:
    text: str
    seen: float
    """The log of P(text | picture), over the paths that the search kept."""
    score: float
    """`seen` with the language model's say, up to a constant."""


def beam_search(log_probs: np.ndarray, alphabet: str, model: LanguageModel | None) -> list[Hypothesis]:
    """Prefix beam search for well-formed text with single spaces. Gives one or more, best first."""
    # Each frame is scaled so that its best class has probability 1, and `offset` remembers by how much.
    best = log_probs.max(axis=1, keepdims=True)
    offset = float(best.sum())
    # For each text: the paths that end in a blank, the others, and the language model's factor.
    beams: dict[str, list[float]] = {"": [1.0, 0.0, 1.0]}

    for blank, tried in _frames(np.exp((log_probs - best).astype(np.float64)), alphabet):
        grown = {text: [(rest + run) * blank, 0.0, factor] for text, (rest, run, factor) in beams.items()}
        for text, (rest, run, factor) in beams.items():
            last, both = text[-1:], rest + run
            parted = last in ("", " ")
            if parted:  # a further space adds nothing to the text
                grown[text][0] += both * tried.get(" ", 0.0)
            else:
                grown[text][1] += run * tried.get(last, 0.0)
            least = _WORTH_KEEPING / (both * factor)
            for letter, chance in tried.items():
                if chance < least:
                    break
                if parted and letter == " ":
                    continue
                reached, longer = (rest if letter == last else both) * chance, text + letter
                if longer in grown:
                    grown[longer][1] += reached
                elif reached * factor > _WORTH_TRYING and may_follow(last, letter):
                    grown[longer] = [0.0, reached, factor * model.factor(text, letter) if model else 1.0]
        ranked = [((rest + run) * factor, text) for text, (rest, run, factor) in grown.items()]
        ranked.sort(reverse=True)
        # Rescaled so that the best text has 1 for its paths and 1 for its factor.
        rest, run, top_factor = grown[ranked[0][1]]
        scale = max(rest + run, 1e-300)
        offset += math.log(scale)
        beams = {
            text: [rest / scale, run / scale, factor / top_factor]
            for weight, text in ranked[: _BEAM_WIDTH if model else _PLAIN_BEAM_WIDTH]
            if weight > _WORTH_KEEPING * scale * top_factor
            for rest, run, factor in [grown[text]]
        }

    found: dict[str, Hypothesis] = {}
    for text, (rest, run, factor) in beams.items():
        if model and text and not text.endswith(" "):
            factor *= model.factor(text, " ")
        seen = math.log(rest + run + 1e-300) + offset
        score, text = seen + math.log(factor), text.rstrip(" ")
        if twin := found.get(text):
            seen, score = float(np.logaddexp(seen, twin.seen)), float(np.logaddexp(score, twin.score))
        found[text] = Hypothesis(text, seen, score)
    return sorted(found.values(), key=lambda hypothesis: -hypothesis.score)


def _frames(probs: np.ndarray, alphabet: str) -> list[tuple[float, dict[str, float]]]:
    """For each frame, the chance of a blank and the characters worth trying, likeliest first.

    A run of pure blanks is one frame.
    """
    tried: list[dict[str, float]] = [{} for _ in probs]
    rows, labels = np.nonzero(probs[:, 1:] > _WORTH_TRYING)
    found = zip(probs[rows, labels + 1].tolist(), rows.tolist(), labels.tolist(), strict=True)
    for chance, row, label in sorted(found, reverse=True):
        tried[row][alphabet[label]] = chance
    blanks = np.maximum(probs[:, 0], 1e-30).tolist()
    return [
        (blanks[row], letters) for row, letters in enumerate(tried) if letters or row == 0 or tried[row - 1]
    ]


def log_likelihoods(probs: np.ndarray, texts: Sequence[Sequence[int]]) -> np.ndarray:
    """The forward algorithm for many label sequences at once. `probs` are plain ones, not logs.

    The states of all texts stand in one row, parted by states that emit nothing. So a frame takes four
    NumPy calls, whose overhead is the main cost.
    """
    if not texts:
        return np.zeros(0)
    nothing = probs.shape[1]
    row = []
    for labels in texts:
        states = [0] * (2 * len(labels) + 3)
        states[:2], states[3::2] = (nothing, nothing), labels
        row += states
    classes = np.array(row)
    sizes = np.array([2 * len(labels) + 3 for labels in texts])
    ends = sizes.cumsum()
    starts = ends - sizes
    may_skip = (classes[2:] != classes[:-2]).astype(np.float64)
    table = np.zeros((len(probs), nothing + 1))
    np.maximum(probs, math.exp(NEVER), out=table[:, :-1])

    alpha = np.zeros(len(classes))
    alpha[starts + 2] = 1.0
    here, before, two_before = alpha[2:], alpha[1:-1], alpha[:-2]
    total = np.zeros(len(texts))
    for first in range(0, len(table), _FRAMES_IN_RANGE):
        for emitted in table[first : first + _FRAMES_IN_RANGE].take(classes[2:], axis=1):
            reached = two_before * may_skip
            reached += before
            reached += here
            np.multiply(reached, emitted, out=here)
        scale = np.maximum.reduceat(alpha, starts)
        alpha /= scale.repeat(sizes)
        total += np.log(scale)
    return total + np.log(alpha[ends - 1] + alpha[ends - 2] + 1e-300)


def lone_labels(probs: np.ndarray) -> np.ndarray:
    """By class, the chance that the frames spell just that label; for the blank, that they spell none."""
    silent, inside, after = 1.0, np.zeros(probs.shape[1]), np.zeros(probs.shape[1])
    for frame in probs:
        after = (after + inside) * frame[0]
        inside = (inside + silent) * frame
        silent *= frame[0]
    chances = inside + after
    chances[0] = silent
    return chances


def align(log_probs: np.ndarray, labels: Sequence[int]) -> list[int]:
    """For each label, its strongest frame on the likeliest path that spells them all."""
    if not labels:
        return []
    if frames := _peaks_if_best_path(log_probs, labels):
        return frames
    states = np.zeros(2 * len(labels) + 1, np.intp)
    states[1::2] = labels
    emitted = log_probs[:, states].astype(np.float64)
    skip_cost = np.where(states[2:] != states[:-2], 0.0, -np.inf)
    score = np.full(len(states), -np.inf)
    score[0] = 0.0
    options = np.full((3, len(states)), -np.inf)
    moves = np.zeros(emitted.shape, np.intp)
    for frame, row in enumerate(emitted):
        options[0], options[1, 1:], options[2, 2:] = score, score[:-1], score[:-2] + skip_cost
        moves[frame] = options.argmax(axis=0)
        score = options.max(axis=0) + row
    state = len(states) - 1 - int(score[-2] > score[-1])
    frames, strengths = [0] * len(labels), [-np.inf] * len(labels)
    for frame in range(len(emitted) - 1, -1, -1):
        if state % 2 and emitted[frame, state] > strengths[state // 2]:
            frames[state // 2], strengths[state // 2] = frame, emitted[frame, state]
        state -= moves[frame, state]
    return frames


def _peaks_if_best_path(log_probs: np.ndarray, labels: Sequence[int]) -> list[int]:
    """Most readings are the best path, which needs no search. Empty for the others."""
    path, strengths = log_probs.argmax(axis=1).tolist(), log_probs.max(axis=1).tolist()
    runs = groupby(range(len(path)), path.__getitem__)
    frames = [max(run, key=strengths.__getitem__) for label, run in runs if label]
    return frames if [path[frame] for frame in frames] == list(labels) else []
