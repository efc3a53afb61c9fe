"""Sets a template's threshold from the fields that people checked, so that it keeps to its target error.

Doubtful fields are all checked and passed ones only now and then, so checks cannot simply be pooled. Within a
narrow band of confidence they are a fair sample, though, and each band is weighted by its share of the
fields that were read. docs/error-rate.md describes the method.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

_Z = NormalDist().inv_cdf(0.95)
"""Each bound by itself holds 19 times in 20."""
LADDER = [round(1 / (1 + 2 ** (-step / 2)), 4) for step in range(2, 23)]
"""The thresholds to choose from, which are also the edges of the bands. Two steps double the odds."""
NOTHING_PASSES = 1.0001
HEADROOM = 0.85
"""The bound is held to this fraction of the target. The rest pays for the time it takes to notice a drop."""
FEWEST_IN_A_BAND = 20
"""A band with fewer checks is joined to a less confident one, whose errors can only overstate its own."""
UNPROVEN_MARGIN = 0.5
"""Until a bound holds, the measured rate must stay below this fraction of the target."""
FEWEST_ERRORS_TO_RECALL = 3
CHANGE_EVIDENCE, SUSPICION = 5.5, 2.0
"""Log-likelihood ratios for a change in quality: one that is acted on, and one that calls for more checks."""
SHORTEST_STRETCH = 10
RECENT = 300
"""A rise in errors is suspect only among so many of the latest checks. An older one would have shown."""
SUSPECT_SHARE, MOST_SHARE, LEAST_SHARE = 0.5, 0.3, 0.03
"""Of the passed values, that are spot-checked."""
ERRORS_A_DECAY = 10
"""The share falls to 1/e with as many checks as would find this many errors at the target rate."""


class Checks(NamedTuple):
    """Fields that people checked, in the order in which they were read."""

    confidences: np.ndarray
    wrong: np.ndarray

    def after(self, start: int) -> "Checks":
        return Checks(self.confidences[start:], self.wrong[start:])


class Rate(NamedTuple):
    """Wrong values among those that pass."""

    checked: int = 0
    errors: int = 0
    estimate: float | None = None
    low: float = 0.0
    high: float = 1.0
    with_one_more: float = 1.0
    """The estimate if the next check found an error."""


class _Band(NamedTuple):
    read: int = 0
    checked: int = 0
    errors: int = 0

    def joined(self, other: "_Band") -> "_Band":
        return _Band(self.read + other.read, self.checked + other.checked, self.errors + other.errors)


@dataclass(frozen=True)
class Evidence:
    checks: Checks
    """Those since the last change in quality."""
    start: int
    """How many earlier ones that change has made void."""
    is_suspect: bool
    read: np.ndarray
    """The confidences of the latest fields, checked or not."""

    def rate_at(self, threshold: float) -> Rate:
        return _rate(self._bands([threshold, *(edge for edge in LADDER if edge > threshold)]))

    def _bands(self, edges: list[float]) -> list[_Band]:
        def by_band(confidences: np.ndarray) -> list[int]:
            ranks = np.searchsorted(np.sort(confidences), edges)
            return np.diff(ranks, append=len(confidences)).tolist()

        confidences, wrong = self.checks
        return list(map(_Band, by_band(self.read), by_band(confidences), by_band(confidences[wrong])))

    def threshold(self, target: float, shipped: float) -> float | None:
        """The lowest that is shown to keep to the target. None while nothing speaks against the shipped one.

        Short of such a proof the threshold only ever rises above the shipped one.
        """
        edges = sorted({*LADDER, shipped})
        bands = self._bands(edges)
        rates = {edge: _rate(bands[at:]) for at, edge in enumerate(edges)}
        if proven := [edge for edge, rate in rates.items() if rate.high <= HEADROOM * target]:
            return proven[0]
        # Once the confidence has been caught out, having found no error in a handful of checks is too little.
        is_discredited = self.start > 0 or rates[shipped].low > target

        def is_likely(rate: Rate) -> bool:
            is_low = (rate.estimate or 0) <= UNPROVEN_MARGIN * target
            return is_low and (not is_discredited or rate.with_one_more <= HEADROOM * target)

        chosen = next((edge for edge in edges if edge >= shipped and is_likely(rates[edge])), NOTHING_PASSES)
        return None if chosen == shipped else chosen

    def misses(self, target: float, threshold: float) -> bool:
        """Whether the fields that passed under this threshold are bad enough to be called back."""
        rate = self.rate_at(threshold)
        return rate.errors >= FEWEST_ERRORS_TO_RECALL and (rate.estimate or 0) > target

    def spot_check_share(self, target: float, threshold: float, waiting: int) -> float:
        """`waiting` spot checks are drawn already, and will tell as much once they are done."""
        known = 0 if self.is_suspect else np.count_nonzero(self.checks.confidences >= threshold)
        most = SUSPECT_SHARE if self.is_suspect else MOST_SHARE
        return max(LEAST_SHARE, most * math.exp(-(known + waiting) * target / ERRORS_A_DECAY))


def weigh_evidence(checks: Checks, read: np.ndarray, shipped: float) -> Evidence:
    start = 0
    while True:
        recent = checks.after(start)
        # The many errors among doubtful fields would drown a change that only the confident ones show.
        parts = np.arange(len(recent.wrong)), np.flatnonzero(recent.confidences >= shipped)
        changes = [_likeliest_change(recent, part) for part in parts]
        if max(changes).ratio < CHANGE_EVIDENCE:
            return Evidence(recent, start, any(change.is_suspect for change in changes), read)
        start += max(changes).place


class _Change(NamedTuple):
    ratio: float = 0.0
    place: int = 0
    is_suspect: bool = False


def _likeliest_change(checks: Checks, among: np.ndarray) -> _Change:
    """The log-likelihood ratio and the place of the best cut, after which errors are commoner or rarer.

    Each error is set against its band's own rate, so that a new threshold does not pass for a change.
    """
    wrong = checks.wrong[among].astype(float)
    if len(among) < 2 * SHORTEST_STRETCH or not wrong.any():
        return _Change()
    bands = np.searchsorted(LADDER[::2], checks.confidences[among], "right")
    usual = (np.bincount(bands, wrong) / np.bincount(bands).clip(1))[bands]
    cuts = slice(SHORTEST_STRETCH - 1, -SHORTEST_STRETCH)
    found, expected = wrong.cumsum()[cuts], usual.cumsum()[cuts]
    ratios = _surprise(found, expected) + _surprise(wrong.sum() - found, usual.sum() - expected)
    is_suspect = ((ratios >= SUSPICION) & (found < expected))[-RECENT:].any()
    return _Change(float(ratios.max()), int(among[ratios.argmax() + SHORTEST_STRETCH]), bool(is_suspect))


def _surprise(found: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return found * np.log(found.clip(1e-9) / expected.clip(1e-9))


def _rate(narrow: list[_Band]) -> Rate:
    bands = _well_checked(narrow)
    read, checked, errors = map(sum, zip(*bands, strict=True))
    if not checked or not read:
        return Rate()
    weights = [band.read / read / band.checked for band in bands]
    estimate = sum(weight * band.errors for weight, band in zip(weights, bands, strict=True))
    variance = sum(weight**2 * band.errors for weight, band in zip(weights, bands, strict=True))
    # Fay and Feuer's bounds for a weighted sum of rare counts. The upper allows for one error more.
    heaviest = max(weights)
    low = _gamma_quantile(estimate, variance, -_Z) if estimate else 0.0
    high = _gamma_quantile(estimate + heaviest, variance + heaviest**2, _Z)
    return Rate(checked, errors, estimate, low, min(high, 1.0), estimate + heaviest)


def _well_checked(narrow: list[_Band]) -> list[_Band]:
    """Joins bands from the most confident down."""
    bands = [_Band()]
    for band in reversed(narrow):
        if bands[-1].checked >= FEWEST_IN_A_BAND:
            bands.append(band)
        else:
            bands[-1] = bands[-1].joined(band)
    # The least confident band has none below it to join. It leans on a better one only if it must.
    if len(bands) > 1 and not bands[-1].checked:
        bands.append(bands.pop().joined(bands.pop()))
    return bands


def _gamma_quantile(mean: float, variance: float, z: float) -> float:
    """By Wilson and Hilferty's approximation, which is within 1% for the upper bounds."""
    spread = variance / (9 * mean**2)
    return float(mean * max(0.0, 1 - spread + z * math.sqrt(spread)) ** 3)
