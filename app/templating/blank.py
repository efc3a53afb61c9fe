"""Makes a blank from filled copies: they are laid on each other, and only what they share is kept."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import cv2
import numpy as np

from app.templating.copies import Copy
from app.templating.straighten import flat_sheet, on_sheet, sheet_outline, upright, with_margin
from app.templating.wiping import check_boxes, likely_writing, without
from inkrow_core.errors import InkrowError
from worker.imaging.filters import Pyramid, darkness, grow, kernel, level_at, paper_level, stretch
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp
from worker.registration import Blank
from worker.registration.dewarp import Fit, refine
from worker.registration.homography import looks_at, matched_guesses, outline_guesses

FEWEST_COPIES = 3
LEAST_AGREEMENT, GOOD_AGREEMENT = 0.4, 0.6
"""The share of one copy's marks that are found on another. Their writing differs, so it is never all."""
TRIED_BASES = 3
SHARED_BY = 0.8
"""Print is what this share of the copies have. The rest allows for a stain or a pale copy."""
FAINTEST_TINT = 40
FAINTEST_PRINT, CLEAR_INK, EVEN_DARKNESS = 14, 40, 0.3
ALIKE = 0.6
"""The overlap of two copies of one printed letter, as intersection over union."""
WHOLE = 0.93
"""The share of a shape on one copy that the others must have too, for it to be nothing but print."""

# In hundredths of the page's long side.
SHORTEST_RULE, THICKEST_RULE, WIDEST_BREAK = 4, 0.45, 0.4
SHORTEST_SIDE = 1.1
"""Of a check box. Everybody may have ticked it, and it must stay all the same."""


class BlankError(InkrowError):
    code = "no_blank_made"


@dataclass(frozen=True)
class MadeBlank:
    image: np.ndarray
    used: list[Copy]
    notes: list[str]
    """What the admin should know: which copies were left out, and whether they all had the same writing."""


class _Laid(NamedTuple):
    """A copy in the blank's pixels."""

    ink: np.ndarray
    """The darkness of its strokes."""
    tint: np.ndarray
    """The darkness of its broad areas: printed bands, and shadows."""
    seen: np.ndarray
    """False outside the sheet."""


def make_blank(copies: Sequence[Copy]) -> MadeBlank:
    if len(copies) < FEWEST_COPIES:
        raise BlankError(
            f"A blank is made from {FEWEST_COPIES} or more filled copies, and {len(copies)} came."
        )
    pages = [Pyramid(copy.image) for copy in copies]
    warps = _common_frame(pages)
    if len(warps) < FEWEST_COPIES:
        raise BlankError(
            f"Fewer than {FEWEST_COPIES} of the pages are copies of one form. "
            "Give whole, sharp pictures of the same side of the same form."
        )
    warps = _unbent(warps)
    # The first blank has no writing to mislead the fit, so a second round lays the copies more exactly.
    first = Blank(Pyramid(_shared_print([_lay(pages[index], warp) for index, warp in warps.items()])))
    fits = {index: _find(page, first, warps.get(index)) for index, page in enumerate(pages)}
    warps |= {index: fit.warp for index, fit in fits.items() if fit and fit.agreement >= GOOD_AGREEMENT}
    laid = [_lay(pages[index], warp) for index, warp in warps.items()]
    image = _without_ticks(_shared_print(laid), laid)
    notes = [
        f"{copy.name} was left out, since it does not fit the other pages."
        for index, copy in enumerate(copies)
        if index not in warps
    ]
    writing = likely_writing(image)
    if _is_one_sheet(image, writing, laid):
        image = without(image, writing)
        notes.append(
            "These seem to be pictures of one and the same sheet, so its writing was wiped by its look. "
            "Copies that were filled in by different people give a cleaner blank."
        )
    image = np.ascontiguousarray(image[_seen_by_most(laid)])
    return MadeBlank(image, [copies[index] for index in warps], notes)


def _is_one_sheet(image: np.ndarray, writing: np.ndarray, laid: list[_Laid]) -> bool:
    """Whether the copies have next to no ink of their own, and share some writing."""
    is_dark = image < 255 - 2 * CLEAR_INK
    paper = grow((image < 255 - FAINTEST_PRINT).view(np.uint8), 2) == 0
    own = np.median([np.count_nonzero(copy.ink[paper] > 2 * CLEAR_INK) for copy in laid])
    one_tick = max(image.shape) / 10
    return bool(own < 2 * one_tick and np.count_nonzero(is_dark[writing > 0]) > 10 * one_tick)


def _without_ticks(image: np.ndarray, laid: list[_Laid]) -> np.ndarray:
    """Clears the boxes that everybody marked. A letter that is printed in a box is alike on most."""
    for _, inside in check_boxes(image):
        shared = inside.crop(image) < 255 - CLEAR_INK
        own = [inside.crop(copy.ink) > CLEAR_INK for copy in laid if inside.crop(copy.seen).all()]
        alike = [(ink & shared).sum() > ALIKE * (ink | shared).sum() for ink in own]
        if sum(alike) <= len(own) / 2:
            inside.crop(image)[:] = inside.crop(image).max(initial=0)
    return image


def _find(page: Pyramid, target: Blank, known: Warp | None = None) -> Fit | None:
    """As registration does, but content with less agreement, since the target has writing of its own."""
    patches = target.coarse_patches, target.fine_patches
    if known:
        return refine(page, known, *patches)
    guesses = (
        guess
        for look in looks_at(page)
        for guess in matched_guesses(
            target.fine_features if look.fine else target.features, target.size, look.features
        )
    )
    best = None
    for guess in itertools.chain(guesses, outline_guesses(page, target.size)):
        fit = refine(page, guess, *patches)
        if fit and fit.agreement >= LEAST_AGREEMENT and fit.coverage > (best.coverage if best else 0.25):
            best = fit
        if best and best.coverage >= GOOD_AGREEMENT:
            break
    return best


def _common_frame(pages: list[Pyramid]) -> dict[int, Warp]:
    """From the frame of the best copy to each copy that fits it."""
    sheets = [flat_sheet(page) for page in pages]
    ranked = sorted(range(len(pages)), key=lambda index: -_merit(pages[index], sheets[index], sheets))
    best: dict[int, Warp] = {}
    for base in ranked[:TRIED_BASES]:
        frame = upright(pages[base], sheets[base])
        frame = frame if sheet_outline(pages[base]) is not None else with_margin(frame)
        target = Blank(Pyramid(255 - _lay(pages[base], frame).ink))
        fits = {index: _find(page, target) for index, page in enumerate(pages) if index != base}
        warps = {base: frame} | {index: fit.warp for index, fit in fits.items() if fit}
        best = max(best, warps, key=len)
        if len(warps) > max(len(pages) / 2, FEWEST_COPIES - 1):
            break
    return best


def _unbent(warps: dict[int, Warp]) -> dict[int, Warp]:
    """Each sheet is curled in its own way, so the bend that all seem to have is that of the first."""
    bends = [warp.bend for warp in warps.values() if warp.bend is not None]
    common = np.sum(bends, axis=0) / len(warps)
    return {
        index: replace(warp, bend=((0 if warp.bend is None else warp.bend) - common).astype(np.float32))
        for index, warp in warps.items()
    }


def _merit(page: Pyramid, sheet: Warp, sheets: list[Warp]) -> float:
    """The best copy has the usual shape, so it is whole, has pixels enough, and has straight rules."""
    shapes = [max(each.size) / min(each.size) for each in (sheet, *sheets)]
    oddness = abs(np.log(shapes[0] / np.median(shapes[1:])))
    view = sheet.whole_view(page, 800 / max(sheet.size), outside=255)
    ink = darkness(view, paper_level(view, 9))
    ink = cv2.subtract(ink, level_at(ink, 0.6)).astype(np.float32)
    straightness = np.prod([np.abs(np.diff(ink.mean(axis=axis))).mean() + 1e-3 for axis in (0, 1)]) ** 0.5
    return float(
        np.log(straightness / (ink.mean() + 0.5))
        - 4 * oddness
        + 2 * np.log(min(1, *sheet.steps(Box(0, 0, *sheet.size))))
    )


def _lay(page: Pyramid, warp: Warp) -> _Laid:
    view, seen = warp.whole_view(page, 1), on_sheet(page, warp)
    paper = paper_level(view, max(warp.size) / 55)
    ink = darkness(view, paper) * seen
    # Each copy's print is brought to the same blackness, over its own noise.
    floor, black = (level_at(ink, fraction, seen.view(np.uint8)) for fraction in (0.5, 0.995))
    small = cv2.resize(paper, None, fx=1 / 8, fy=1 / 8, interpolation=cv2.INTER_AREA)
    light = cv2.resize(paper_level(small, max(small.shape) / 10), warp.size)
    return _Laid(stretch(ink, floor, floor + 1.13 * max(black - floor, 45)), darkness(paper, light), seen)


def _shared_print(laid: list[_Laid]) -> np.ndarray:
    """Black on white. The sharp median shows wherever nearly every copy has ink close by."""
    seen = np.stack([copy.seen for copy in laid])
    inks, unit = [copy.ink for copy in laid], max(seen.shape) / 100
    grown = [grow(ink, 1) for ink in inks]
    palest, middling, darkest = _quantiles(grown, seen, 1 - SHARED_BY, 0.5, SHARED_BY + 0.1)
    (usual,) = _quantiles(inks, seen, 0.5)
    # Where many people write, the palest copy is only noise beside the darkest. Print is as dark on all.
    is_print = (
        (palest > FAINTEST_PRINT) & (palest > EVEN_DARKNESS * darkest) & (grow(usual, 1) > 0.55 * darkest)
    )
    # A hairline drops out here and there on every copy, so it would not pass for shared.
    # Where many write the same words, most copies have ink all along too, but in a broad band.
    thin = cv2.morphologyEx(
        (middling > FAINTEST_PRINT).view(np.uint8), cv2.MORPH_TOPHAT, kernel(THICKEST_RULE * unit)
    )
    rules = _straight(thin, SHORTEST_RULE * unit) | _dotted(inks, seen, unit)
    sides = _straight((palest > FAINTEST_PRINT).view(np.uint8), SHORTEST_SIDE * unit)
    shared = usual * grow(is_print.view(np.uint8), 1)
    strokes = np.maximum(_without_crossings(shared, inks, rules | sides), usual * rules)
    (tint,) = _quantiles([copy.tint for copy in laid], seen, 1 - SHARED_BY)
    return cv2.multiply(255 - strokes, 255 - tint * (tint > FAINTEST_TINT), scale=1 / 255)


def _straight(solid: np.ndarray, length: float) -> np.ndarray:
    across, down = (
        cv2.morphologyEx(solid, cv2.MORPH_OPEN, kernel(*size)) for size in ((length, 1), (1, length))
    )
    return np.asarray(across | down)


def _dotted(inks: list[np.ndarray], seen: np.ndarray, unit: float) -> np.ndarray:
    """Where most copies have a long, thin, level line with breaks in it."""
    bridged = [cv2.dilate(ink, kernel(WIDEST_BREAK * unit, 3)) for ink in inks]
    lines = (_quantiles(bridged, seen, 0.5)[0] > FAINTEST_PRINT).view(np.uint8)
    words = cv2.morphologyEx(lines, cv2.MORPH_OPEN, kernel(1, THICKEST_RULE * unit))
    return cv2.morphologyEx(lines - words, cv2.MORPH_OPEN, kernel(SHORTEST_RULE * unit / 2, 1))


def _without_crossings(shared: np.ndarray, inks: list[np.ndarray], rules: np.ndarray) -> np.ndarray:
    """Different people's strokes cross here and there, and those bits are shared too.

    On every copy, such a bit is part of a larger shape. A printed letter is whole on some.
    """
    off_rules, is_shared = 1 - rules, (shared > FAINTEST_PRINT).view(np.uint8)
    near_shared = grow(is_shared, 1).view(bool)
    whole_on = np.zeros_like(shared)
    for ink in inks:
        count, labels = cv2.connectedComponents((ink > CLEAR_INK).view(np.uint8) & off_rules)
        sizes = np.bincount(labels[labels > 0], minlength=count)
        is_whole = np.bincount(labels[near_shared], minlength=count) > WHOLE * sizes
        is_whole[0] = False
        whole_on += is_whole[labels]
    count, labels = cv2.connectedComponents(is_shared & off_rules)
    votes = np.bincount(labels[whole_on >= max(1, len(inks) // 4)], minlength=count)
    is_kept = votes > 0.5 * np.bincount(labels[shared > CLEAR_INK], minlength=count)
    is_kept[0] = False
    return np.asarray(shared * (grow(is_kept[labels].view(np.uint8), 1) | rules))


def _quantiles(images: list[np.ndarray], seen: np.ndarray, *shares: float) -> list[np.ndarray]:
    """For each pixel, over the copies that show it. Where fewer than two do, nothing is print."""
    counts = seen.sum(axis=0, dtype=np.uint8)
    ordered = np.sort(np.where(seen, images, np.uint8(255)), axis=0)
    ranks = [(share * (counts.clip(1) - 1) + 1e-6).astype(np.uint8) for share in shares]
    return [np.take_along_axis(ordered, rank[None], axis=0)[0] * (counts > 1) for rank in ranks]


def _seen_by_most(laid: list[_Laid]) -> tuple[slice, slice]:
    seen = np.sum([copy.seen for copy in laid], axis=0, dtype=np.uint8) >= len(laid) / 2
    return Box(*cv2.boundingRect(seen.view(np.uint8))).window
