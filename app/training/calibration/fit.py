"""Fits the logistic model and chooses the default threshold."""

import math
from collections.abc import Sequence

import numpy as np

from app.training.calibration.samples import Sample
from inkrow_core.errors import InkrowError
from worker.recognition.confidence import Calibration

TARGET = 0.01
"""Wrong values among the unflagged."""

_POOR_INK = ("small", "faint", "on_print", "spare_shapes", "spare_width", "spare_marks", "gap_in_number")
_RIDGE = 2.0
_FOLDS = 5
_FEWEST = 10


class CalibrationError(InkrowError):
    code = "calibration_failed"


def fit_calibration(samples: Sequence[Sample], model: str) -> Calibration:
    written = [sample for sample in samples if sample.evidence is not None]
    evidence = [sample.evidence for sample in samples if sample.evidence is not None]
    right = np.array([sample.right for sample in written], float)
    if min(right.sum(), len(right) - right.sum()) < _FEWEST:
        raise CalibrationError(
            f"A fit needs {_FEWEST} right and {_FEWEST} wrong readings. Ask for more --fields."
        )
    names = list(evidence[0])
    inputs = np.array([[1.0, *(row[name] for name in names)] for row in evidence])
    # Poor ink can look helpful by chance company in a sample. It must never raise the confidence.
    poor_ink = np.isin(["bias", *names], _POOR_INK)
    while (raising := poor_ink & (_logistic(inputs, right) > 0)).any():
        inputs[:, raising] = 0
        poor_ink &= ~raising
    bias, *weights = _logistic(inputs, right).round(4).tolist()

    # The threshold and the figures come from fields that their fit did not see. Folds keep pages together.
    chances = np.zeros(len(right))
    for fold in np.array_split(np.arange(len(right)), _FOLDS):
        chances[fold] = sigmoid(inputs[fold] @ _logistic(np.delete(inputs, fold, 0), np.delete(right, fold)))
    may_pass = np.array([sample.may_pass for sample in written])
    threshold = _threshold(chances[may_pass], right[may_pass])
    passed = may_pass & (chances >= threshold)
    empties = [sample.right for sample in samples if sample.evidence is None]
    return Calibration(
        model=model,
        bias=bias,
        weights=dict(zip(names, weights, strict=True)),
        threshold=threshold,
        empty=round((sum(empties) + 1) / (len(empties) + 2), 4),
        fitted_on={
            "fields": len(right),
            "right": int(right.sum()),
            "passed": int(passed.sum()),
            "passed_wrong": int((1 - right[passed]).sum()),
            "calibration_error": round(_calibration_error(chances, right), 4),
        },
    )


def sigmoid(odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-odds.clip(-30, 30)))


def _logistic(inputs: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Ridge regression by Newton's method. A dozen weights do not earn a dependency."""
    weights = np.zeros(inputs.shape[1])
    ridge = np.diag([1e-3] + [_RIDGE] * (len(weights) - 1))
    for _ in range(25):
        chances = sigmoid(inputs @ weights)
        curvature = (inputs.T * chances * (1 - chances)) @ inputs + ridge
        weights += np.linalg.solve(curvature, inputs.T @ (right - chances) - ridge @ weights)
    return weights


def _threshold(chances: np.ndarray, right: np.ndarray) -> float:
    """The lowest at which the errors expected among the passed meet the target, and the count bears that out.

    The count is a handful, with the labels' own errors in it, so it may lie one standard error above.
    Without that, one more error could leave no threshold at all.
    """
    order = np.argsort(-chances)
    allowed = TARGET * np.arange(1, len(order) + 1)
    meets = np.cumsum(1 - chances[order]) <= allowed
    meets &= np.cumsum(1 - right[order]) <= allowed + np.sqrt(allowed)
    return math.ceil(chances[order][meets][-1] * 1000) / 1000 if meets.any() else 1.0


def _calibration_error(chances: np.ndarray, right: np.ndarray) -> float:
    """The mean gap between confidence and the share that was right, over ten bins of equal size."""
    bins = np.array_split(np.argsort(chances), 10)
    return float(np.mean([abs(chances[members].mean() - right[members].mean()) for members in bins]))
