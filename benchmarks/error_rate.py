"""Whether the self-set threshold keeps to its target, on synthetic fields whose quality drops halfway.

    python -m benchmarks.error_rate [RUNS]

Each run reads 20,000 fields in batches of 250, and a clerk reviews each batch before the next is read. The
error rate is the true one among all values that passed, with the spot-checked ones counted uncorrected.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from worker.recognition.error_rate import Checks, weigh_evidence

FIELDS, BATCH, POPULATION = 20_000, 250, 5000
TARGET, SHIPPED = 0.01, 0.96

Quality = Callable[[np.ndarray], np.ndarray]
"""From the log-odds that the confidence states to the probability of an error."""


def odds_times(factor: float, silent: float = 0) -> Quality:
    """`silent` errors strike whatever the confidence is."""
    return lambda odds: silent + (1 - silent) / (1 + np.exp(odds) / factor)


# Each with the quality before and after the drop, and by how much the stated log-odds fall.
DROPS: dict[str, tuple[Quality, Quality, float]] = {
    "no drop": (odds_times(1), odds_times(1), 0),
    "errors 4 times as likely, at the same confidence": (odds_times(1), odds_times(4), 0),
    "errors twice as likely, and confidence lower": (odds_times(1), odds_times(2), 1),
    "3% more errors, whatever the confidence": (odds_times(1), odds_times(1, silent=0.03), 0),
    "overconfident from the start, then worse": (odds_times(2), odds_times(6), 0.5),
}


class Run(NamedTuple):
    error_rate: float
    late_error_rate: float
    """In the last quarter."""
    passed: float
    spot_checked: float


def simulate(seed: int, drop: str, adapts: bool = True) -> Run:
    before, after, fall = DROPS[drop]
    chance, is_late = np.random.default_rng(seed), np.arange(FIELDS) >= FIELDS // 2
    odds = chance.normal(4, 2.5, FIELDS) - fall * is_late
    confidences = (1 / (1 + np.exp(-odds))).round(4)
    wrong = chance.random(FIELDS) < np.where(is_late, after(odds), before(odds))
    passed, checked = np.zeros(FIELDS, bool), np.zeros(FIELDS, bool)
    for start in range(0, FIELDS, BATCH):
        read = confidences[max(0, start - POPULATION) : start]
        evidence = weigh_evidence(Checks(confidences[checked], wrong[checked]), read, SHIPPED)
        threshold = (adapts and evidence.threshold(TARGET, SHIPPED)) or SHIPPED
        share = evidence.spot_check_share(TARGET, threshold, waiting=0)
        batch = slice(start, start + BATCH)
        passed[batch] = confidences[batch] >= threshold
        checked[batch] = ~passed[batch] | (chance.random(BATCH) < share)
    late = passed & (np.arange(FIELDS) >= FIELDS * 3 // 4)
    late_rate = wrong[late].sum() / max(1, late.sum())
    return Run(wrong[passed].mean(), late_rate, passed.mean(), checked[passed].mean())


def main() -> None:
    count, is_met = int(sys.argv[1]) if len(sys.argv) > 1 else 20, True
    print(f"{'':50} runs kept  errors  worst   late  passed  spot-checked  errors if fixed")
    for drop in DROPS:
        runs = np.array([simulate(seed, drop) for seed in range(count)])
        kept, (errors, late, passed, checked) = np.count_nonzero(runs[:, 0] <= TARGET), runs.mean(axis=0)
        print(
            f"{drop:50} {kept:3} of {count:<3}{errors:7.2%}{runs[:, 0].max():7.2%}{late:7.2%}{passed:8.0%}"
            f"{checked:14.0%}{simulate(0, drop, adapts=False).error_rate:17.2%}",
            flush=True,
        )
        is_met &= kept >= 0.95 * count
    print("Every target is met." if is_met else "A target is MISSED.")
    sys.exit(0 if is_met else 1)


if __name__ == "__main__":
    main()
