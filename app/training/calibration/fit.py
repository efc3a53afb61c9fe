"""Fits the logistic model and chooses the default threshold."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.training.calibration.samples import SYNTHETIC, Sample
from inkrow_core.errors import InkrowError
from worker.recognition.confidence import DEFAULT_TARGET, Calibration, shipped_calibration

# Each of these can look helpful by accident in a sample, and must never raise the confidence.
_NEVER_FOR = """small faint on_print spare_shapes spare_width spare_marks gap_in_number pull odd_form lone_one
    signs_in_text unheard_of odd_shape usual_rival memory_pull""".split()
# And these say much the same, so that a fit would otherwise play one off against another.
_NEVER_AGAINST = """share mean_view weakest_view weakest_character in_image fit spelled_so second_share
    second_fit recalled all_words_listed comb_fits""".split()
_MOST_AMONG_WORDS = 2 * DEFAULT_TARGET
"""Easy digits must not hide errors among the words. A fit with no real forms allows half of this."""
_RIDGE = 1.0
_TRUST_IN_THE_COUNT = 0.8
"""Against the errors that the model expects, which on real forms are too many among the surest fields."""
_FEWEST_ALLOWED = 0.5
"""Errors. A few fields that are right by luck set no threshold."""
_FOLDS = 5
_FEWEST = 10
_SYNTHETIC_WEIGHT = 0.3
"""Beside real fields. Synthetic ones are there for the types and keys that real forms lack."""
_MEMORY_WEIGHT = 0.5
"""A field that is read again with memory is the same writing."""


class CalibrationError(InkrowError):
    code = "calibration_failed"


class Fit(NamedTuple):
    calibration: Calibration
    judged: list[tuple[Sample, float]]
    """Each written field with its confidence by a fit that saw nothing of its family, or of its fold."""


def fit_calibration(samples: Sequence[Sample], model: str) -> Fit:
    written = [sample for sample in samples if sample.evidence is not None]
    evidence = [sample.evidence for sample in samples if sample.evidence is not None]
    right = np.array([sample.right for sample in written], float)
    if min(right.sum(), len(right) - right.sum()) < _FEWEST:
        raise CalibrationError(
            f"A fit needs {_FEWEST} right and {_FEWEST} wrong readings. Ask for more --fields."
        )
    families = np.array([sample.family for sample in written])
    is_real = families != SYNTHETIC
    names = [name for name in evidence[0] if any(row[name] for row in evidence)]
    # The last input lets synthetic fields be easier or harder as a whole, and is then left out.
    inputs = np.array([[1.0, *(row[name] for name in names), 0.0] for row in evidence])
    weights = np.array([sample.weight * (_MEMORY_WEIGHT if sample.with_memory else 1) for sample in written])
    if is_real.any():
        inputs[~is_real, -1], weights[~is_real] = 1, _SYNTHETIC_WEIGHT
    signs = np.array(
        [(name in _NEVER_AGAINST) - (name in _NEVER_FOR) for name in ("bias", *names, SYNTHETIC)]
    )
    bias, *coefficients, _ = _logistic(inputs, right, weights, signs).round(4).tolist()

    # The threshold and the figures come from fields that their fit did not see: real ones, where there are
    # any. Folds keep pages together.
    judging = np.flatnonzero(is_real) if is_real.any() else np.arange(len(right))
    folds = [np.flatnonzero(families == family) for family in np.unique(families[is_real])]
    confidences = np.zeros(len(right))
    for fold in folds if len(folds) > 1 else np.array_split(judging, _FOLDS):
        rest = np.delete(np.arange(len(right)), fold)
        confidences[fold] = sigmoid(inputs[fold] @ _logistic(inputs[rest], right[rest], weights[rest], signs))
    counted = np.array([at for at in judging if not written[at].with_memory])
    may_pass = counted[[written[at].may_pass for at in counted]]
    threshold = _threshold(confidences[may_pass], right[may_pass], DEFAULT_TARGET)
    words = may_pass[[bool(evidence[at].get("language_model")) for at in may_pass]]
    among_words = _MOST_AMONG_WORDS if is_real.any() else DEFAULT_TARGET
    if (for_words := _threshold(confidences[words], right[words], among_words)) < 1:
        threshold = max(threshold, for_words)
    words = words[confidences[words] >= threshold] if for_words < 1 else words[:0]
    passed = may_pass[confidences[may_pass] >= threshold]
    # Synthetic pages are lifted without the checks of the whole page, which catch writing that went astray.
    # And whether a field is empty does not depend on the recognizer.
    empties = [sample.right for sample in samples if sample.evidence is None and sample.family != SYNTHETIC]
    empty = (sum(empties) + 1) / (len(empties) + 2) if empties else shipped_calibration("latin").empty
    calibration = Calibration(
        model=model,
        bias=bias,
        weights=dict(zip(names, coefficients, strict=True)),
        threshold=threshold,
        empty=round(empty, 4),
        fitted_on={
            "real_families": len(folds),
            "synthetic_fields": int((~is_real).sum()),
            "fields": len(counted),
            "right": int(right[counted].sum()),
            "passed": len(passed),
            "passed_wrong": int((1 - right[passed]).sum()),
            "words_passed": len(words),
            "words_passed_wrong": int((1 - right[words]).sum()),
            "calibration_error": round(_calibration_error(confidences[counted], right[counted]), 4),
        },
    )
    return Fit(calibration, [(written[at], float(confidences[at])) for at in judging])


def sigmoid(odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-odds.clip(-30, 30)))


def _logistic(inputs: np.ndarray, right: np.ndarray, weights: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """Ridge regression by Newton's method. A few dozen weights do not earn a dependency."""
    found = np.zeros(inputs.shape[1])
    ridge = np.diag([1e-3] + [_RIDGE] * (len(found) - 1))
    for _ in range(15):
        confidences = sigmoid(inputs @ found)
        curvature = (inputs.T * (weights * confidences * (1 - confidences))) @ inputs + ridge
        found += np.linalg.solve(curvature, inputs.T @ (weights * (right - confidences)) - ridge @ found)
    if (contrary := signs * found < 0).any():
        return _logistic(inputs * ~contrary, right, weights, signs * ~contrary)
    return found


def _threshold(confidences: np.ndarray, right: np.ndarray, target: float) -> float:
    """The lowest at which the errors among the passed meet the target.

    They are taken as a blend of those that the model expects and those that were counted. The count is a
    handful, with the labels' own errors in it, so half a standard error is allowed on top.
    """
    order = np.argsort(-confidences)
    allowed = target * np.arange(1, len(order) + 1)
    errors = np.cumsum(
        1 - _TRUST_IN_THE_COUNT * right[order] - (1 - _TRUST_IN_THE_COUNT) * confidences[order]
    )
    meets = (errors <= allowed + np.sqrt(allowed) / 2) & (allowed >= _FEWEST_ALLOWED)
    return math.ceil(confidences[order][meets][-1] * 1000) / 1000 if meets.any() else 1.0


def _calibration_error(confidences: np.ndarray, right: np.ndarray) -> float:
    """The mean gap between confidence and the share that was right, over ten bins of equal size."""
    bins = [members for members in np.array_split(np.argsort(confidences), 10) if len(members)]
    return float(np.mean([abs(confidences[members].mean() - right[members].mean()) for members in bins]))
