"""Finds which blank a page is a copy of, and how it lies on the page."""

import dataclasses
from collections.abc import Iterable

import cv2
import numpy as np

from worker.imaging.filters import Pyramid
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp, corners
from worker.registration.blank import Blank
from worker.registration.dewarp import Fit, refine
from worker.registration.homography import Look, look_for_size, looks_at, matched_guesses, outline_guesses
from worker.registration.settings import SETTINGS
from worker.registration.shortlist import rank_blanks


@dataclasses.dataclass(frozen=True)
class Match:
    blank: Blank
    fit: Fit


def identify(page: Pyramid, blanks: tuple[Blank, ...]) -> list[Match]:
    """The blanks whose print is on the page, the best first. There are several where forms share a layout."""
    best: Match | None = None
    ranking: list[tuple[Blank, float]] = []
    for look in looks_at(page):
        if not len(look.features.points):
            break
        ranking = rank_blanks(blanks, look.features)
        for blank, _ in ranking[
            : 1 if look.fine and len(blanks) > SETTINGS.tried_blanks else SETTINGS.tried_blanks
        ]:
            features = blank.fine_features if look.fine else blank.features
            best = _best_fit(page, blank, matched_guesses(features, blank.size, look.features), best)
            if best and best.fit.coverage >= SETTINGS.settled_coverage:
                break
        if best and best.fit.agreement >= SETTINGS.settled_coverage:
            break
    if best is None:
        for blank in [blank for blank, _ in ranking[: SETTINGS.tried_blanks]] or blanks[
            : SETTINGS.tried_blanks
        ]:
            best = _best_fit(page, blank, outline_guesses(page, blank.size), best)
    return _with_twins(page, best, ranking, look) if best else []


def further_match(rest: Pyramid, blanks: tuple[Blank, ...], form_side: float) -> list[Match]:
    """One more form in a picture whose known forms are painted out. They were `form_side` pixels long."""
    look = look_for_size(rest, form_side)
    if not len(look.features.points):
        return []
    ranking = rank_blanks(blanks, look.features)
    best = None
    for blank, _ in ranking[: SETTINGS.tried_blanks]:
        best = _best_fit(rest, blank, matched_guesses(blank.features, blank.size, look.features), best)
        if best and best.fit.coverage >= SETTINGS.settled_coverage:
            break
    return _with_twins(rest, best, ranking, look) if best else []


def _with_twins(page: Pyramid, best: Match, ranking: list[tuple[Blank, float]], look: Look) -> list[Match]:
    twins = [blank for blank, votes in ranking if votes >= SETTINGS.twin_votes and blank is not best.blank]
    return _rank_twins(page, best, twins, look) if twins else [best]


def _best_fit(page: Pyramid, blank: Blank, guesses: Iterable[Warp], best: Match | None) -> Match | None:
    tried: list[np.ndarray] = []
    for guess in guesses:
        outline = guess.to_page(corners(Box(0, 0, *blank.size)))
        if any(np.abs(outline - other).max() < SETTINGS.same_guess * page.long_side for other in tried):
            continue
        tried.append(outline)
        fit = refine(page, guess, blank.coarse_patches, blank.fine_patches)
        if fit is None or fit.agreement < SETTINGS.least_agreement or fit.coverage < SETTINGS.least_coverage:
            continue
        if best is None or fit.coverage > best.fit.coverage:
            best = Match(blank, fit)
        if fit.coverage >= SETTINGS.settled_coverage:
            break
    return best


def _rank_twins(page: Pyramid, first: Match, twins: list[Blank], look: Look) -> list[Match]:
    """Orders look-alike blanks by all their print, since the patches may miss where they differ."""
    matches = [first]
    refits = 0
    for blank in twins:
        layouts = (first.blank.fine_patches.strokes, blank.fine_patches.strokes)
        if blank.size == first.blank.size and _correlation(*layouts) > SETTINGS.same_layout:
            # The print lies in the same places, so the warp is the same.
            matches.append(Match(blank, first.fit))
        elif refits < SETTINGS.tried_blanks - 1:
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
