"""Finds which blank a page is a copy of, and how it lies on the page."""

import dataclasses
from collections.abc import Iterable

import cv2
import numpy as np

from worker.imaging.filters import Pyramid
from worker.imaging.warp import Warp, corners
from worker.prepared import PreparedBlank
from worker.registration.dewarp import Fit, refine
from worker.registration.homography import Look, looks_at, matched_guesses, outline_guesses
from worker.registration.shortlist import rank_blanks

_AGREEMENT = 0.55
"""The share of the visible print that must be found.

Another form with a similar grid reaches about a third.
"""
_COVERAGE = 0.25
_SETTLED = 0.75
"""With this share of all the print found, no other placing of the blank can be better."""
_TRIED_BLANKS = 3
_TWIN_VOTES = 0.6


@dataclasses.dataclass(frozen=True)
class Match:
    blank: PreparedBlank
    fit: Fit


def identify(page: Pyramid, blanks: tuple[PreparedBlank, ...]) -> list[Match]:
    """The blanks whose print is on the page, the best first. There are several where forms share a layout."""
    best: Match | None = None
    ranking: list[tuple[PreparedBlank, float]] = []
    for look in looks_at(page):
        if not len(look.features.points):
            break
        ranking = rank_blanks(blanks, look.features)
        for blank, _ in ranking[: 1 if look.fine and len(blanks) > _TRIED_BLANKS else _TRIED_BLANKS]:
            features = blank.fine_features if look.fine else blank.features
            best = _best_fit(page, blank, matched_guesses(features, blank.size, look.features), best)
            if best and best.fit.coverage >= _SETTLED:
                break
        if best and best.fit.agreement >= _SETTLED:
            break
    if best is None:
        for blank in [blank for blank, _ in ranking[:_TRIED_BLANKS]] or blanks[:_TRIED_BLANKS]:
            best = _best_fit(page, blank, outline_guesses(page, blank.size), best)
    if best is None:
        return []
    twins = [blank for blank, votes in ranking if votes >= _TWIN_VOTES and blank is not best.blank]
    return _rank_twins(page, best, twins, look) if twins else [best]


def holds_second_form(page: Pyramid, blank: PreparedBlank, warp: Warp) -> bool:
    """Whether another copy of the form lies beside the one that was found, and would be lost unread."""
    outline = warp.to_page(corners((0, 0, *blank.size))).astype(np.float32)
    if cv2.contourArea(outline) > 0.55 * page.width * page.height:
        return False
    scale = min(1, 1600 / page.long_side)
    rest = Pyramid(cv2.fillConvexPoly(page.scaled(scale).copy(), (outline * scale).astype(np.int32), 255))
    guesses = matched_guesses(blank.features, blank.size, next(looks_at(rest)).features)
    return _best_fit(rest, blank, guesses, None) is not None


def _best_fit(
    page: Pyramid, blank: PreparedBlank, guesses: Iterable[Warp], best: Match | None
) -> Match | None:
    tried: list[np.ndarray] = []
    for guess in guesses:
        outline = guess.to_page(corners((0, 0, *blank.size)))
        if any(np.abs(outline - other).max() < 0.02 * page.long_side for other in tried):
            continue
        tried.append(outline)
        fit = refine(page, guess, blank.coarse_patches, blank.fine_patches)
        if fit is None or fit.agreement < _AGREEMENT or fit.coverage < _COVERAGE:
            continue
        if best is None or fit.coverage > best.fit.coverage:
            best = Match(blank, fit)
        if fit.coverage >= _SETTLED:
            break
    return best


def _rank_twins(page: Pyramid, first: Match, twins: list[PreparedBlank], look: Look) -> list[Match]:
    """Orders look-alike blanks by all their print, since the patches may miss where they differ."""
    matches = [first]
    refits = 0
    for blank in twins:
        layouts = (first.blank.fine_patches.strokes, blank.fine_patches.strokes)
        if blank.size == first.blank.size and _correlation(*layouts) > 0.95:
            # The print lies in the same places, so the warp is the same.
            matches.append(Match(blank, first.fit))
        elif refits < _TRIED_BLANKS - 1:
            refits += 1
            features = blank.fine_features if look.fine else blank.features
            if other := _best_fit(page, blank, matched_guesses(features, blank.size, look.features), None):
                matches.append(other)
    return sorted(
        matches, key=lambda match: -_correlation(match.fit.strokes, match.blank.fine_patches.strokes)
    )


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    own, other = cv2.norm(first, cv2.NORM_L2SQR), cv2.norm(second, cv2.NORM_L2SQR)
    return (own + other - cv2.norm(first, second, cv2.NORM_L2SQR)) / (2 * (own * other) ** 0.5 + 1)
