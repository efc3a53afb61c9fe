"""The self-set threshold and its bound, on synthetic fields."""

import numpy as np

from benchmarks.error_rate import SHIPPED, TARGET, simulate
from worker.recognition.error_rate import Checks, weigh_evidence


def test_the_target_is_kept_through_a_drop_in_quality():
    drop = "errors 4 times as likely, at the same confidence"
    runs = [simulate(seed, drop) for seed in range(20)]
    assert sum(run.error_rate <= TARGET for run in runs) >= 19
    assert min(run.passed for run in runs) > 0.2
    assert simulate(0, drop, adapts=False).error_rate > 2 * TARGET


def test_the_bounds_hold_although_doubtful_fields_are_checked_far_more_often():
    chance, rates = np.random.default_rng(0), []
    confidences = chance.choice([0.9, 0.97, 0.999], 4000, p=[0.1, 0.3, 0.6])
    true_rate = (1 - confidences).mean()
    for _ in range(200):
        wrong = chance.random(4000) > confidences
        checked = (confidences < SHIPPED) | (chance.random(4000) < 0.05)
        evidence = weigh_evidence(Checks(confidences[checked], wrong[checked]), confidences, SHIPPED)
        rates.append(evidence.rate_at(0.85))
    assert np.mean([rate.high >= true_rate for rate in rates]) >= 0.95
    assert np.mean([rate.low <= true_rate for rate in rates]) >= 0.93
    assert abs(np.mean([rate.estimate for rate in rates]) / true_rate - 1) < 0.1


def test_the_threshold_falls_only_on_proof_and_spot_checks_thin_out():
    def after(count):
        confidences = np.resize([0.8, 0.9, 0.99], count)
        return weigh_evidence(Checks(confidences, np.zeros(count, bool)), confidences, SHIPPED)

    assert [after(count).threshold(TARGET, SHIPPED) for count in (0, 200)] == [None, None]
    assert after(600).threshold(TARGET, SHIPPED) < 0.8
    assert [round(after(count).spot_check_share(TARGET, SHIPPED, 0), 2) for count in (0, 9000)] == [0.3, 0.03]
