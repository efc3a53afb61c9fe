"""Makes a blank from filled copies: they are laid on each other, and only what they share is kept."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from app.templating.copies import Copy
from app.templating.shared_print import Laid, is_one_sheet, shared_print, without_ticks
from app.templating.straighten import flat_sheet, on_sheet, sheet_outline, upright, with_margin
from app.templating.wiping import likely_writing, without
from inkrow_core.errors import InkrowError
from worker.imaging.filters import Pyramid, darkness, level_at, paper_level, stretch
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp
from worker.registration import Blank
from worker.registration.dewarp import Fit, refine
from worker.registration.homography import looks_at, matched_guesses, outline_guesses

FEWEST_COPIES = 3
LEAST_AGREEMENT, GOOD_AGREEMENT = 0.4, 0.6
"""The share of one copy's marks that are found on another. Their writing differs, so it is never all."""
TRIED_BASES = 3


class BlankError(InkrowError):
    code = "no_blank_made"


@dataclass(frozen=True)
class MadeBlank:
    image: np.ndarray
    used: list[Copy]
    notes: list[str]
    """What the admin should know: which copies were left out, and whether they all had the same writing."""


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
    first = Blank(Pyramid(shared_print([_lay(pages[index], warp) for index, warp in warps.items()])))
    fits = {index: _find(page, first, warps.get(index)) for index, page in enumerate(pages)}
    warps |= {index: fit.warp for index, fit in fits.items() if fit and fit.agreement >= GOOD_AGREEMENT}
    laid = [_lay(pages[index], warp) for index, warp in warps.items()]
    image = without_ticks(shared_print(laid), laid)
    notes = [
        f"{copy.name} was left out, since it does not fit the other pages."
        for index, copy in enumerate(copies)
        if index not in warps
    ]
    writing = likely_writing(image)
    if is_one_sheet(image, writing, laid):
        image = without(image, writing)
        notes.append(
            "These seem to be pictures of one and the same sheet, so its writing was wiped by its look. "
            "Copies that were filled in by different people give a cleaner blank."
        )
    image = np.ascontiguousarray(image[_seen_by_most(laid)])
    return MadeBlank(image, [copies[index] for index in warps], notes)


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


def _lay(page: Pyramid, warp: Warp) -> Laid:
    view, seen = warp.whole_view(page, 1), on_sheet(page, warp)
    paper = paper_level(view, max(warp.size) / 55)
    ink = darkness(view, paper) * seen
    # Each copy's print is brought to the same blackness, over its own noise.
    floor, black = (level_at(ink, fraction, seen.view(np.uint8)) for fraction in (0.5, 0.995))
    small = cv2.resize(paper, None, fx=1 / 8, fy=1 / 8, interpolation=cv2.INTER_AREA)
    light = cv2.resize(paper_level(small, max(small.shape) / 10), warp.size)
    return Laid(stretch(ink, floor, floor + 1.13 * max(black - floor, 45)), darkness(paper, light), seen)


def _seen_by_most(laid: list[Laid]) -> tuple[slice, slice]:
    seen = np.sum([copy.seen for copy in laid], axis=0, dtype=np.uint8) >= len(laid) / 2
    return Box(*cv2.boundingRect(seen.view(np.uint8))).window
