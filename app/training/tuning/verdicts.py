"""Whether a tuned model has earned its place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import BaseModel

from inkrow_core.scripts import Script

Outcome = Literal["promoted", "not_better", "forgot", "bad_labels", "too_few"]

FEWEST_TO_TRAIN, FEWEST_HELD_BACK = 30, 12
FEWEST = 50
"""Enough for both parts, in most cases."""
CHANCE = 0.05
"""The most that luck alone may explain."""
_FORGETTING_POINTS, _FORGETTING_SHARE = 0.015, 0.1
_MOST_ERRORS = 0.5
_SHUFFLES = 20_000


class Change(BaseModel):
    before: float
    after: float


class Verdict(BaseModel):
    """What became of one script's tuning. It is stored, and the API gives it as it is."""

    format: Literal[1] = 1
    script: Script
    outcome: Outcome
    reason: str
    compared_with: str
    """The version of the model that was live."""
    version: str | None = None
    """The new model's, if it was promoted."""
    trained_on: int = 0
    held_back: int = 0
    skipped: int = 0
    """Fields with no label that can be trusted to be the writing."""
    steps: int = 0
    error_rate: Change | None = None
    """The network's character error rate on the held-back fields."""
    wrong_fields: Change | None = None
    """The share of the held-back fields that come out with a wrong value."""
    general_error_rate: Change | None = None
    """On synthetic general handwriting. `before` is the shipped model's."""
    chance: float | None = None
    """How often luck alone would give so large a gain."""


@dataclass(frozen=True)
class Score:
    errors: Sequence[float]
    """Wrong characters in each held-back field."""
    characters: int
    wrong_fields: float
    general_error_rate: float

    @property
    def error_rate(self) -> float:
        return sum(self.errors) / self.characters


def chance_of_gain(before: Sequence[float], after: Sequence[float]) -> float:
    """A paired permutation test: were the models equal, each field's gain might as well have been a loss."""
    gains = np.subtract(before, after)
    signs = np.random.default_rng(0).choice(np.array([-1, 1], np.int8), (_SHUFFLES, len(gains)))
    return float((1 + np.sum(signs @ gains >= gains.sum() - 1e-9)) / (1 + _SHUFFLES))


def has_forgotten(before: float, after: float) -> bool:
    """Going by the error rates on general handwriting."""
    return after > before * (1 + _FORGETTING_SHARE) + _FORGETTING_POINTS


def judge(old: Score, new: Score, sources: Sequence[str]) -> tuple[Outcome, str]:
    """`sources` names the form or writer of each held-back field."""
    if new.error_rate > _MOST_ERRORS:
        return "not_better", "The tuned model still misreads most of the held-back writing. Check the labels."
    if has_forgotten(old.general_error_rate, new.general_error_rate):
        return "forgot", "The tuned model reads general handwriting worse than the shipped one."
    if new.error_rate >= old.error_rate or new.wrong_fields > old.wrong_fields:
        return "not_better", "The tuned model is no better on the held-back fields."
    # The fields of a form share a hand, so one lucky form could carry the test below.
    gains = np.bincount(np.unique(sources, return_inverse=True)[1], np.subtract(old.errors, new.errors))
    if np.sum(gains > 1e-9) <= np.sum(gains < -1e-9):
        return "not_better", "The tuned model is better on some held-back forms, but worse on as many."
    if chance_of_gain(old.errors, new.errors) > CHANCE:
        return "not_better", "The gain on the held-back fields is small enough to be luck. Review more forms."
    return (
        "promoted",
        "The tuned model is better on the held-back fields, and still reads general handwriting.",
    )
