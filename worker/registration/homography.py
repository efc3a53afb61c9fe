"""First guesses at where a blank form lies on a page: RANSAC homographies from ORB matches.

A page is looked at in several ways, the cheapest first. Each guess is only a start: `dewarp` refines it
and measures how much of the form's print is really there.
"""

import dataclasses
import math
from collections.abc import Iterator

import cv2
import numpy as np

from worker.imaging.filters import Pyramid
from worker.imaging.geometry import Box
from worker.imaging.paper_outline import find_sheet
from worker.imaging.steady import steady_window
from worker.imaging.warp import Warp, corners, transform
from worker.registration.features import Features, find_features, match_features
from worker.registration.settings import SETTINGS


@dataclasses.dataclass(frozen=True)
class Look:
    """The features of one view of a page."""

    features: Features
    fine: bool = False
    """Whether to match them with the blank's many fine features, which costs ten times as much."""


def blank_features(blank: Pyramid, fine: bool) -> Features:
    if fine:
        return _upright_features(blank, 1400, count=3500, levels=6)
    return _upright_features(blank, 800, count=1200, levels=4)


def looks_at(page: Pyramid) -> Iterator[Look]:
    """Ever more costly views of the page. Nearly every page is settled by the first."""
    window, scale = steady_window(page), 860 / page.long_side
    to_full = np.array([[1 / scale, 0, window.left], [0, 1 / scale, window.top], [0, 0, 1]])
    yield Look(find_features(page.scaled(scale, window), to_full, count=800, levels=3))
    sheet = find_sheet(page)
    if sheet is not None:
        # Perspective hides which side of the sheet is the long one.
        for size in ((600, 850), (850, 600)):
            warp = Warp(cv2.getPerspectiveTransform(corners(Box(0, 0, *size)), sheet), size)
            yield Look(find_features(warp.whole_view(page, 1), warp.homography, 1200, 4))
    yield Look(_upright_features(page, 1500, count=3000, levels=7), fine=True)
    for angle in (90, 0, 45, 135):
        yield Look(_untilted_features(page, angle))


def look_for_size(page: Pyramid, form_side: float) -> Look:
    """The one view in which a form of this many pixels is about as large as its blank's features expect."""
    across = min(max(page.long_side / form_side, 1), 2.5)
    return Look(_upright_features(page, round(760 * across), count=round(800 * across**2), levels=3))


def _upright_features(image: Pyramid, long_side: int, count: int, levels: int) -> Features:
    scale = long_side / image.long_side
    return find_features(image.scaled(scale), np.diag([1 / scale, 1 / scale, 1]), count, levels)


def _untilted_features(page: Pyramid, angle: float) -> Features:
    """Stretches the page along one direction, which undoes a steep view that ORB cannot bridge."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    to_view = np.eye(3)
    to_view[:2, :2] = (
        np.diag([SETTINGS.untilt_stretch, 1]) @ [[cos, sin], [-sin, cos]] * (900 / page.long_side)
    )
    outline = transform(to_view, corners(Box(0, 0, page.width, page.height)))
    to_view[:2, 2] = -outline.min(axis=0)
    width, height = np.ceil(np.ptp(outline, axis=0)).astype(int)
    warp = Warp(np.linalg.inv(to_view), (width, height))
    return find_features(warp.whole_view(page, 1), warp.homography, 1500, 4)


def matched_guesses(blank: Features, size: tuple[int, int], seen: Features) -> Iterator[Warp]:
    """Homographies that the matches support, the best first.

    A form that repeats itself fits in several places, so the matches that a guess explains are set aside and
    the rest are asked again.
    """
    sources, targets = match_features(blank, seen)
    tolerance = SETTINGS.match_tolerance * seen.step
    for _ in range(SETTINGS.guess_rounds):
        if len(sources) < SETTINGS.fewest_inliers:
            return
        matrix, inliers = cv2.findHomography(
            sources, targets, cv2.USAC_PROSAC, tolerance, maxIters=SETTINGS.ransac_iterations
        )
        if _supported(matrix, inliers) and is_plausible(matrix, size):
            yield Warp(matrix, size)
        # Matches that crowd in a title or a logo say little about perspective. A rigid fit is safer there.
        rigid, rigid_inliers = cv2.estimateAffinePartial2D(sources, targets, ransacReprojThreshold=tolerance)
        if _supported(rigid, rigid_inliers) and is_plausible(np.vstack([rigid, [0, 0, 1]]), size):
            yield Warp(np.vstack([rigid, [0, 0, 1]]), size)
        if not _supported(matrix, inliers):
            return
        sources, targets = sources[inliers.ravel() == 0], targets[inliers.ravel() == 0]


def _supported(matrix: np.ndarray | None, inliers: np.ndarray) -> bool:
    return matrix is not None and int(inliers.sum()) >= SETTINGS.fewest_inliers


def outline_guesses(page: Pyramid, size: tuple[int, int]) -> Iterator[Warp]:
    """The blank laid on the sheet or the whole picture, each way up: for forms too bare to have features."""
    sheet = find_sheet(page)
    outline = corners(Box(0, 0, page.width, page.height)) if sheet is None else sheet
    for turns in range(4):
        matrix = cv2.getPerspectiveTransform(corners(Box(0, 0, *size)), np.roll(outline, turns, axis=0))
        if is_plausible(matrix, size, most_squeeze=SETTINGS.most_outline_squeeze):
            yield Warp(matrix, size)


def is_plausible(
    matrix: np.ndarray, size: tuple[int, int], most_squeeze: float = SETTINGS.most_squeeze
) -> bool:
    """Whether a camera could see a sheet so: not mirrored, folded or squeezed to a sliver."""
    outline = corners(Box(0, 0, *size))
    depths = outline @ matrix[2, :2] + matrix[2, 2]
    if not np.isfinite(matrix).all() or depths.min() * depths.max() <= 0:
        return False
    if np.abs(depths).max() > SETTINGS.most_depth_ratio * np.abs(depths).min():
        return False
    x, y = size[0] / 2, size[1] / 2
    middle, right, below = transform(matrix, np.array([[x, y], [x + 1, y], [x, y + 1]]))
    local = np.array([right - middle, below - middle])
    longest, shortest = np.linalg.svd(local, compute_uv=False)
    return bool(
        np.linalg.det(local) > 0
        and longest < most_squeeze * shortest
        and longest * max(size) > SETTINGS.least_guess_side
    )
