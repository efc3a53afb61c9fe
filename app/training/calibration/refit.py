"""Calibrates a tuned model on the few fields that were held back from it."""

import math
from collections.abc import Sequence

import numpy as np

from app.training.calibration.fit import sigmoid
from app.training.calibration.samples import Sample
from worker.recognition.confidence import DEFAULT_TARGET, Calibration

# How firmly the bias and the slope are held at the shipped values: standard deviations of 1 and 0.25.
_FIRMNESS = np.diag([1.0, 16.0])
_LEAST_SLOPE = 0.1
_BAD_LUCK = 0.1


def refit_calibration(shipped: Calibration, samples: Sequence[Sample], model: str) -> Calibration:
    """Only a slope and a bias are fitted, over the shipped weights, and the threshold can only rise."""
    written = [sample for sample in samples if sample.evidence is not None]
    odds = np.array([shipped.odds(sample.evidence or {}) for sample in written])
    right = np.array([sample.right for sample in written], float)
    bias, slope = _line(odds, right)
    chances = sigmoid(bias + slope * odds)

    # Reviewed fields are mostly the doubtful ones, and cannot show that it is safe to pass more. So the
    # evidence that a field needs in order to pass is never less than with the shipped model.
    limit = min(max(shipped.threshold, 1e-6), 1 - 1e-6)
    threshold = max(shipped.threshold, float(sigmoid(np.array(bias + slope * math.log(limit / (1 - limit))))))
    may_pass = np.array([sample.may_pass for sample in written])
    while _too_many_wrong(passed := right[may_pass & (chances >= threshold)]):
        threshold = float(chances[may_pass & (chances >= threshold) & (right == 0)].min()) + 1e-4
    return Calibration(
        model=model,
        bias=round(bias + slope * shipped.bias, 4),
        weights={name: round(slope * weight, 4) for name, weight in shipped.weights.items()},
        threshold=min(1.0, math.ceil(round(threshold * 10_000, 6)) / 10_000),
        empty=shipped.empty,
        fitted_on={
            "words_passed": shipped.fitted_on.get("words_passed", 0),
            "fields": len(right),
            "right": int(right.sum()),
            "passed": len(passed),
            "passed_wrong": int(len(passed) - passed.sum()),
        },
    )


def _line(odds: np.ndarray, right: np.ndarray) -> tuple[float, float]:
    """Bias and slope. Each step goes by the greatest curvature that the loss can have, so none overshoots."""
    inputs, start = np.stack([np.ones_like(odds), odds], axis=1), np.array([0.0, 1.0])
    step = np.linalg.inv(inputs.T @ inputs / 4 + _FIRMNESS)
    line = start.copy()
    for _ in range(500):
        line += step @ (inputs.T @ (right - sigmoid(inputs @ line)) - _FIRMNESS @ (line - start))
        line[1] = max(line[1], _LEAST_SLOPE)
    return float(line[0]), float(line[1])


def _too_many_wrong(right: np.ndarray) -> bool:
    """More than bad luck would explain, if the target were met."""
    wrong, expected = int(len(right) - right.sum()), DEFAULT_TARGET * len(right)
    fewer, term = 0.0, math.exp(-expected)
    for count in range(wrong):
        fewer += term
        term *= expected / (count + 1)
    return 1 - fewer < _BAD_LUCK
