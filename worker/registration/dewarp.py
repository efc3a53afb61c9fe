"""Refines a first guess until the blank's print lies on the page's, on curled and stretched paper too.

Small patches of the blank's print are found on the page, and one smooth bend is fitted through them with
robust weights. Dense optical flow would fit the print as well, but it smears the handwriting.
"""

import dataclasses

import cv2
import numpy as np

from worker.imaging.filters import Pyramid, stroke_darkness
from worker.imaging.warp import Warp
from worker.registration.homography import is_plausible
from worker.registration.settings import SETTINGS

_BEND_NODES = 49


@dataclasses.dataclass(frozen=True)
class Patches:
    """Squares of the blank's print at one scale."""

    scale: float
    side: int
    reach: int
    """How far from its expected place a patch is sought."""
    strokes: np.ndarray
    """The darkness of the whole blank at this scale."""
    origins: np.ndarray
    """n x 2: the top left corner of each patch in `strokes`."""
    firm: np.ndarray
    """n x 2: whether it fixes x and y. A stretch of a line fixes only one."""

    @property
    def centres(self) -> np.ndarray:
        return (self.origins + self.side / 2) / self.scale


@dataclasses.dataclass(frozen=True)
class Fit:
    warp: Warp
    strokes: np.ndarray
    """The darkness of the aligned page, to compare with that of the fine patches."""
    landmarks: np.ndarray
    """n x 2: the middles, on the blank, of the patches that stand where the warp says."""
    agreement: float
    """The fraction of the print within the picture that was found."""
    coverage: float
    """The fraction of all the print that was found."""


def coarse_patches(blank: Pyramid) -> Patches:
    return _choose_patches(blank, long_side=400, side=32, reach=14, spacing=46)


def fine_patches(blank: Pyramid) -> Patches:
    return _choose_patches(blank, long_side=1000, side=32, reach=8, spacing=58)


def _strokes(view: np.ndarray) -> np.ndarray:
    # The slight blur lets a sharp blank and a soft photo correlate, and rounds the peak for sub-
    # pixel fitting.
    return cv2.GaussianBlur(stroke_darkness(view, 11), (3, 3), 0)


def _choose_patches(blank: Pyramid, long_side: int, side: int, reach: int, spacing: int) -> Patches:
    """The most telling patch in each square of a grid, so that they spread over all the print."""
    scale = long_side / blank.long_side
    strokes = _strokes(Warp.identity((blank.width, blank.height)).whole_view(blank, scale, outside=255))
    # Only the middle of a patch is judged, so that its print is not at its rim.
    across, down = (
        cv2.blur(cv2.Sobel(strokes, cv2.CV_32F, *order, scale=1 / 8) ** 2, (side - 10, side - 10))
        for order in ((1, 0), (0, 1))
    )
    half = side // 2
    worth = (np.minimum(across, down) + SETTINGS.line_patch_preference * np.maximum(across, down))[
        half:-half, half:-half
    ]
    origins, firm = [], []
    for top in range(0, worth.shape[0], spacing):
        for left in range(0, worth.shape[1], spacing):
            x, y = cv2.minMaxLoc(worth[top : top + spacing - 12, left : left + spacing - 12])[3]
            energy = np.array([part[top + y + half, left + x + half] for part in (across, down)])
            if energy.max() > SETTINGS.least_patch_energy:
                origins.append((left + x, top + y))
                firm.append(
                    energy > max(SETTINGS.least_firm_energy, SETTINGS.firm_energy_ratio * energy.max())
                )
    return Patches(
        scale,
        side,
        reach,
        strokes,
        np.array(origins, int).reshape(-1, 2),
        np.array(firm, bool).reshape(-1, 2),
    )


def refine(page: Pyramid, guess: Warp, coarse: Patches, fine: Patches) -> Fit | None:
    """The best warp near the guess, or None where too little of the print is there."""
    warp = guess
    for _ in range(SETTINGS.coarse_rounds):
        step = _improve(page, warp, coarse, stiff=True)
        if step is None or step[0].agreement < SETTINGS.hopeless_agreement:
            return None
        warp = step[0].warp
        if step[1] < SETTINGS.coarse_settled:
            break
    best = None
    # Each round reaches a little further into a curl, and a flat page needs only one.
    for _ in range(SETTINGS.fine_rounds):
        step = _improve(page, warp, fine, stiff=False)
        if step is None:
            break
        fit, moved = step
        gained = best is None or fit.coverage > best.coverage
        best, warp = fit, fit.warp
        if moved < SETTINGS.fine_settled or not gained or fit.agreement < SETTINGS.hopeless_agreement:
            break
    return best


def _improve(page: Pyramid, warp: Warp, patches: Patches, stiff: bool) -> tuple[Fit, float] | None:
    """One round of matching and fitting. Also says how far it moved the print, in pixels of the patches."""
    if not len(patches.origins):
        return None
    strokes = _strokes(warp.whole_view(page, patches.scale))
    centres = patches.centres
    visible = warp.on_page(page, centres)
    offsets, likeness = _seek(strokes, patches, visible)
    alike = likeness > SETTINGS.patch_likeness
    if np.count_nonzero(alike) < SETTINGS.fewest_patches:
        return None
    targets = warp.to_page(centres + offsets / patches.scale)

    homography = warp.homography
    corner_like = alike & patches.firm.all(axis=1)
    if (
        stiff
        and np.count_nonzero(corner_like) >= SETTINGS.fewest_refit_patches
        and _spread(centres[corner_like], centres) > SETTINGS.refit_spread
    ):
        tolerance = SETTINGS.refit_tolerance * max(warp.steps(warp.whole)) / patches.scale
        refitted = cv2.findHomography(centres[corner_like], targets[corner_like], cv2.RANSAC, tolerance)[0]
        if refitted is not None and is_plausible(refitted, warp.size):
            homography = refitted
    unbent = cv2.perspectiveTransform(targets[None], np.linalg.inv(homography))[0]
    shifts = (unbent - centres) * patches.scale

    weights = patches.firm * (alike * likeness**2)[:, None]
    bend = np.dstack(
        [_fit_bend(centres, shifts[:, axis], weights[:, axis], warp.size, stiff) for axis in (0, 1)]
    )
    improved = Warp(homography, warp.size, (bend / patches.scale).astype(np.float32))
    misses = np.abs(improved.shifts(centres) * patches.scale - shifts) * patches.firm
    found = alike & (misses.max(axis=1) < SETTINGS.patch_miss)
    if not found.any():
        return None
    # A stretch of a line is found on any ruled form, so it counts for less than a bit of text.
    worth = np.where(patches.firm.all(axis=1), 1, SETTINGS.line_patch_worth)
    agreement = worth[found].sum() / worth[visible].sum()
    landmarks = centres[found & corner_like] if np.count_nonzero(found & corner_like) >= 3 else centres[found]
    fit = Fit(improved, strokes, landmarks, float(agreement), float(worth[found].sum() / worth.sum()))
    return fit, float(np.quantile(np.abs(offsets * patches.firm)[found].max(axis=1), 0.98))


def _spread(some: np.ndarray, points: np.ndarray) -> float:
    """How far some of the points reach, as a fraction of how far all do, along the worse axis."""
    return float((np.ptp(some, axis=0) / np.maximum(np.ptp(points, axis=0), 1)).min())


def _seek(strokes: np.ndarray, patches: Patches, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each patch lies relative to its expected place, and how well it correlates there."""
    side, reach = patches.side, patches.reach
    padded = cv2.copyMakeBorder(strokes, *[reach] * 4, cv2.BORDER_CONSTANT, value=0)
    steps = np.arange(-reach, reach + 1, dtype=np.float32) / reach
    # Among equally good places, as along a line or in a comb, the nearest wins.
    distance_cost = SETTINGS.patch_distance_cost * np.hypot(steps[:, None], steps)
    offsets, likeness = np.zeros((len(wanted), 2)), np.zeros(len(wanted))
    for index in np.flatnonzero(wanted):
        x, y = patches.origins[index]
        scores = cv2.matchTemplate(
            padded[y : y + side + 2 * reach, x : x + side + 2 * reach],
            patches.strokes[y : y + side, x : x + side],
            cv2.TM_CCOEFF_NORMED,
        )
        column, row = cv2.minMaxLoc(scores - distance_cost)[3]
        if 0 < column < 2 * reach and 0 < row < 2 * reach:
            likeness[index] = scores[row, column]
            offsets[index] = (
                column - reach + _peak(*scores[row, column - 1 : column + 2].tolist()),
                row - reach + _peak(*scores[row - 1 : row + 2, column].tolist()),
            )
    return offsets * patches.firm, likeness


def _peak(before: float, at: float, after: float) -> float:
    """The top of the parabola through three neighbouring scores."""
    curve = 2 * at - before - after
    return max(-0.5, min(0.5, (after - before) / (2 * curve))) if curve > 1e-6 else 0.0


def _fit_bend(
    points: np.ndarray, shifts: np.ndarray, weights: np.ndarray, size: tuple[int, int], stiff: bool
) -> np.ndarray:
    """A smooth surface through the shifts along one axis, on the grid of a warp's bend.

    It is a sum of broad and narrow bumps held towards zero. Unlike a polynomial, it stays tame where a form
    has no print.
    """
    used = weights > 0
    points, shifts, weights = points[used] / max(size), shifts[used], weights[used]
    layers = SETTINGS.stiff_bumps if stiff else SETTINGS.supple_bumps
    extent = np.array(size) / max(size)
    basis = np.hstack(
        [
            height
            * np.einsum(
                "nr,nc->nrc",
                _bumps(points[:, 1], extent[1], spacing),
                _bumps(points[:, 0], extent[0], spacing),
            ).reshape(len(points), -1 if len(points) else 0)
            for spacing, height in layers
        ]
    )
    if not basis.size:
        return np.zeros((_BEND_NODES, _BEND_NODES))
    trust = weights
    # The first rounds are stiff, so that a false match stands out before the surface can bend to it.
    for noise, tolerance in SETTINGS.bend_rounds:
        weighted = basis.T * trust
        amounts = np.linalg.solve(weighted @ basis + noise**2 * np.eye(basis.shape[1]), weighted @ shifts)
        trust = weights / (1 + ((basis @ amounts - shifts) / tolerance) ** 2) ** 2

    surface = np.zeros((_BEND_NODES, _BEND_NODES))
    for spacing, height in layers:
        across, down = (_bumps(np.linspace(0, length, _BEND_NODES), length, spacing) for length in extent)
        own, amounts = np.split(amounts, [down.shape[1] * across.shape[1]])
        surface += height * down @ own.reshape(down.shape[1], -1) @ across.T
    return surface


def _bumps(places: np.ndarray, length: float, spacing: float) -> np.ndarray:
    """The height at each place of each of a row of bell curves that spans the length."""
    middles = np.linspace(0, length, round(length / spacing) + 2)
    return np.exp(-(((places[:, None] - middles) / spacing) ** 2))
