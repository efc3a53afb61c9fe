from dataclasses import replace

import numpy as np
import pytest

from app.training.calibration.fit import sigmoid
from app.training.calibration.refit import refit_calibration
from app.training.calibration.samples import Sample
from app.training.tuning.verdicts import Score, judge
from worker.recognition.confidence import Calibration

FORMS = [f"form-{index // 10}" for index in range(40)]
OLD = Score([1.0] * 40, 300, 0.5, 0.1)
BETTER = replace(OLD, errors=[0.0, 1.0] * 20)
SHIPPED = Calibration(model="shipped", bias=0, weights={"share": 1}, threshold=0.95, empty=0.99)


@pytest.mark.parametrize(
    ("new", "outcome"),
    [
        (BETTER, "promoted"),
        (OLD, "not_better"),
        (replace(OLD, errors=[0.0] + [1.0] * 9 + [0.0] + [1.0] * 29), "not_better"),
        (replace(OLD, errors=[0.0] * 10 + [1.1] * 30), "not_better"),
        (replace(BETTER, wrong_fields=0.6), "not_better"),
        (replace(BETTER, general_error_rate=0.14), "forgot"),
    ],
    ids=["better", "same", "luck", "one form alone", "worse values", "forgot"],
)
def test_only_a_clear_gain_with_nothing_forgotten_is_promoted(new, outcome):
    assert judge(OLD, new, FORMS)[0] == outcome


def test_coming_a_little_nearer_to_wrong_labels_is_no_gain():
    assert judge(replace(OLD, errors=[8.0] * 40), replace(OLD, errors=[6.0] * 40), FORMS)[0] == "not_better"


def test_noise_is_seldom_promoted():
    dice = np.random.default_rng(1)
    pairs = [[replace(OLD, errors=dice.poisson(1, 40)) for _ in range(2)] for _ in range(100)]
    assert sum(judge(old, new, FORMS)[0] == "promoted" for old, new in pairs) <= 8


def held_back(count, truly):
    """Fields whose real odds are `truly` of what the shipped calibration says."""
    dice = np.random.default_rng(2)
    odds = dice.uniform(-3, 8, count)
    right = dice.random(count) < sigmoid(truly(odds))
    return [Sample({"share": share}, bool(ok), True) for share, ok in zip(odds, right, strict=True)]


def test_an_overconfident_model_is_brought_down():
    samples = held_back(400, lambda odds: 0.5 * odds - 1)
    fit = refit_calibration(SHIPPED, samples, "tuned")
    assert fit.probability({"share": 4}) == pytest.approx(sigmoid(np.array(1)), abs=0.07)
    passed = [sample.right for sample in samples if fit.probability(sample.evidence) >= fit.threshold]
    assert passed.count(False) <= 1


def test_a_few_right_fields_never_loosen_the_threshold():
    fit = refit_calibration(SHIPPED, held_back(40, lambda odds: odds + 50), "tuned")
    assert fit.probability({"share": 2.9}) > SHIPPED.probability({"share": 2.9})
    assert fit.probability({"share": 2.9}) < fit.threshold <= fit.probability({"share": 3.1})


def test_confident_errors_raise_the_threshold_above_them():
    samples = [Sample({"share": 9}, True, True)] * 100 + [
        Sample({"share": 6}, n > 5, True) for n in range(100)
    ]
    fit = refit_calibration(SHIPPED, samples, "tuned")
    assert fit.probability({"share": 6}) < fit.threshold <= fit.probability({"share": 9})
