from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from typer.testing import CliRunner

from app.cli.entry import build_cli
from app.training.calibration import held_out
from app.training.calibration.fit import CalibrationError, fit_calibration
from app.training.calibration.samples import Sample
from worker.recognition.confidence import Calibration


def drawn(count, seed):
    """Samples whose true log odds are 1 + 2 × signal."""
    random = np.random.default_rng(seed)
    signals = random.normal(0.5, 1.5, count)
    right = random.random(count) < 1 / (1 + np.exp(-1 - 2 * signals))
    return [
        Sample({"signal": s, "noise": random.normal()}, bool(r), True)
        for s, r in zip(signals, right, strict=True)
    ]


def test_the_fit_finds_the_true_odds_and_a_threshold_that_holds_on_new_fields():
    fit = fit_calibration(drawn(6000, 1), "test").calibration
    assert (fit.bias, fit.weights["signal"], fit.weights["noise"]) == pytest.approx((1, 2, 0), abs=0.15)
    passed = [
        sample.right for sample in drawn(20_000, 2) if fit.probability(sample.evidence) >= fit.threshold
    ]
    assert len(passed) > 5000
    assert 0.005 < 1 - np.mean(passed) < 0.014


def test_a_few_wrong_labels_among_the_surest_do_not_stop_everything():
    samples = drawn(3000, 1)
    surest = sorted(range(3000), key=lambda index: -samples[index].evidence["signal"])
    for index in surest[5:500:100]:
        samples[index] = Sample(samples[index].evidence, False, True)
    assert fit_calibration(samples, "test").calibration.fitted_on["passed"] > 200


def test_poor_ink_never_raises_the_confidence():
    samples = [Sample({"faint": sample.evidence["signal"]}, sample.right, True) for sample in drawn(500, 1)]
    assert fit_calibration(samples, "test").calibration.weights == {"faint": 0}


def test_evidence_that_says_nothing_passes_nothing():
    samples = [Sample({"signal": 0.0}, number % 4 > 0, True) for number in range(400)]
    assert fit_calibration(samples, "test").calibration.threshold == 1


def test_too_few_errors_cannot_be_fitted():
    with pytest.raises(CalibrationError):
        fit_calibration([Sample({"signal": 1.0}, True, True)] * 100, "test")


def test_the_command_fits_on_synthetic_forms(shared_data):
    words = ["calibrate", "--data", str(shared_data), "--fields", "150"]
    fit = Calibration.model_validate_json(
        CliRunner().invoke(build_cli(), words, catch_exceptions=False).stdout
    )
    assert fit.fitted_on["right"] > 30
    assert sum(fit.weights[name] for name in ("share", "spelled_so", "mean_view", "in_image")) > 0


def test_real_families_are_judged_by_a_fit_that_saw_nothing_of_them():
    samples = [replace(sample, family=f"form {at % 3}") for at, sample in enumerate(drawn(1500, 1))]
    # Only this family shows that the sign means a wrong reading, so a fit without it cannot know.
    samples = [replace(sample, evidence={**sample.evidence, "sign": 0.0}) for sample in samples]
    samples += [Sample({"signal": 4.0, "noise": 0.0, "sign": 1.0}, False, True, "odd")] * 30
    fit = fit_calibration(samples, "test")
    assert fit.calibration.probability(samples[-1].evidence) < 0.9
    assert min(confidence for sample, confidence in fit.judged if sample.family == "odd") > 0.99
    assert len(ElementTree.fromstring(held_out.plot(fit)).findall("{*}polyline")) == 5


@pytest.mark.parametrize("words_are_legible", [False, True])
def test_words_pass_only_where_their_own_error_allows(words_are_legible):
    digits = [replace(each, evidence={**each.evidence, "language_model": 0.0}) for each in drawn(1500, 1)]
    words = [
        Sample(
            {**each.evidence, "language_model": 1.0}, each.right and (words_are_legible or at % 3 > 0), True
        )
        for at, each in enumerate(drawn(600, 2))
    ]
    assert fit_calibration(digits + words, "test").calibration.knows_words == words_are_legible
