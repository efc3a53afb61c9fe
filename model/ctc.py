"""Search, scoring and alignment over CTC log probabilities (frames, classes). Class 0 is the blank."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from model.language import LanguageModel
from model.scripts import may_follow

NEVER = -80.0
"""The log probability of what cannot be. Finite, so that sums and differences stay numbers."""

_BEAM_WIDTH = 20
_CLASS_RANGE = 7.5  # a class this far below a frame's best, in nats, is not tried
_CLASSES_A_FRAME = 8
_BEAM_RANGE = 13.0


@dataclass(frozen=True)
class Hypothesis:
    text: str
    seen: float
    """The log of P(text | picture), over the paths that the search kept."""
    score: float
    """`seen`, with the language model's say."""


def beam_search(log_probs: np.ndarray, alphabet: str, model: LanguageModel | None) -> list[Hypothesis]:
    """Prefix beam search for well-formed text with single spaces. Gives one or more, best first."""
    # Each frame is scaled so that its best class has probability 1, and `offset` remembers by how much.
    best = log_probs.max(axis=1, keepdims=True)
    probs = np.exp((log_probs - best).astype(np.float64))
    ranked = np.argsort(-probs[:, 1:], axis=1)[:, :_CLASSES_A_FRAME] + 1
    offset, floor = float(best.sum()), math.exp(-_CLASS_RANGE)
    beams: dict[str, list[float]] = {"": [1.0, 0.0]}  # text: the paths that end in a blank, and the others
    bonus = {"": 0.0}

    for row, labels in zip(probs, ranked.tolist(), strict=True):
        blank = max(float(row[0]), 1e-30)
        tried = [(alphabet[label - 1], float(row[label])) for label in labels if row[label] > floor]
        if not tried:
            beams = {text: [(rest + run) * blank, 0.0] for text, (rest, run) in beams.items()}
            continue
        grown: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for text, (rest, run) in beams.items():
            last = text[-1:]
            grown[text][0] += (rest + run) * blank
            for letter, chance in tried:
                if letter == " " and last in ("", " "):
                    grown[text][0] += (rest + run) * chance
                    continue
                if letter == last:
                    grown[text][1] += run * chance
                if may_follow(last, letter):
                    longer = text + letter
                    grown[longer][1] += (rest if letter == last else rest + run) * chance
                    if longer not in bonus:
                        bonus[longer] = bonus[text] + (model.bonus(text, letter) if model else 0.0)
        scored = sorted(
            ((math.log(sum(p) + 1e-300) + bonus[text], text) for text, p in grown.items()), reverse=True
        )
        kept = [text for score, text in scored[:_BEAM_WIDTH] if score > scored[0][0] - _BEAM_RANGE]
        scale = max(sum(grown[kept[0]]), 1e-300)
        offset += math.log(scale)
        beams = {text: [grown[text][0] / scale, grown[text][1] / scale] for text in kept}

    totals: dict[str, float] = defaultdict(float)
    for text, paths in beams.items():
        totals[text.rstrip(" ")] += sum(paths)
    found = []
    for text, total in totals.items():
        seen = math.log(total + 1e-300) + offset
        found.append(Hypothesis(text, seen, seen + bonus[text] + (model.end_bonus(text) if model else 0.0)))
    return sorted(found, key=lambda hypothesis: -hypothesis.score)


def log_likelihoods(log_probs: np.ndarray, texts: Sequence[Sequence[int]]) -> np.ndarray:
    """The forward algorithm for many label sequences at once."""
    if not texts:
        return np.zeros(0)
    lengths = np.array([len(labels) for labels in texts])
    states = np.zeros((len(texts), 2 * lengths.max() + 1), np.intp)
    for row, labels in zip(states, texts, strict=True):
        row[1 : 2 * len(labels) : 2] = labels
    may_skip = states[:, 2:] != states[:, :-2]
    probs = np.exp(np.maximum(log_probs.astype(np.float64), NEVER))
    alpha = np.zeros(states.shape)
    alpha[:, 0] = 1.0
    live = np.arange(states.shape[1]) <= 2 * lengths[:, None]
    total = np.zeros(len(texts))
    for frame in probs:
        reached = alpha.copy()
        reached[:, 1:] += alpha[:, :-1]
        reached[:, 2:] += alpha[:, :-2] * may_skip
        alpha = reached * frame[states] * live
        scale = alpha.max(axis=1)
        alpha /= scale[:, None]
        total += np.log(scale)
    rows = np.arange(len(texts))
    ends = alpha[rows, 2 * lengths] + np.where(lengths > 0, alpha[rows, 2 * lengths - 1], 0.0)
    return total + np.log(ends + 1e-300)


def align(log_probs: np.ndarray, labels: Sequence[int]) -> list[int]:
    """For each label, its strongest frame on the likeliest path that spells them all."""
    if not labels:
        return []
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
