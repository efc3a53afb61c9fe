"""Finds office stamps by their frames, and takes out those whose colour is not the pen's."""

import functools

import cv2
import numpy as np

from inkrow_core.flags import Flag
from worker.extraction.colours import LUMA, Colours, as_grey, hues
from worker.extraction.overlays import Overlay
from worker.extraction.settings import OVERLAYS
from worker.extraction.survey import Survey
from worker.imaging.components import Component, find_components, paint
from worker.imaging.filters import above, grow, kernel, level_at, soften
from worker.imaging.geometry import Box

_BLACK = np.full(3, 1 / 3, np.float32)


def find_stamps(survey: Survey, colours: Colours | None) -> list[Overlay]:
    overlays: list[Overlay] = []
    large = [each for each in survey.components if _is_large(each, OVERLAYS.least_stamp_piece)]
    if not large:
        return []
    for piece in sorted(large, key=lambda each: -each.width * each.height)[: OVERLAYS.most_stamps]:
        if any(piece.fraction_on(overlay.mask) > 0.5 for overlay in overlays) or not _may_be_frame(piece):
            continue
        reach = (max(OVERLAYS.largest_stamp - side, OVERLAYS.least_stamp[0]) for side in piece.box.size)
        around = piece.box.widened(*reach).within(survey.plan.whole)
        stamp = colours and _coloured_stamp(survey, colours, piece, around)
        if stamp is None and (mask := _framed(survey, survey.ink[around.window], around)) is not None:
            stamp = Overlay(mask, None, Flag.STAMPED)
        overlays += [stamp] if stamp else []
    return overlays


def _is_large(component: Component, least: tuple[int, int]) -> bool:
    return min(component.box.size) >= least[0] and component.size >= least[1]


def _may_be_frame(piece: Component) -> bool:
    """Writing may hang on a whole frame, but a small piece must be mostly outline."""
    if _is_large(piece, (2 * OVERLAYS.least_stamp[0], OVERLAYS.least_stamp[1])):
        return True
    mask = piece.mask.view(np.uint8)
    outline = cv2.polylines(np.zeros_like(mask), [cv2.convexHull(cv2.findNonZero(mask))], True, 1)
    return cv2.mean(grow(mask, 1), outline)[0] > OVERLAYS.piece_drawn


def _coloured_stamp(survey: Survey, colours: Colours, piece: Component, around: Box[int]) -> Overlay | None:
    """The stamp that the piece is part of. Writing may hang on it, so its outermost ink gives the colour."""
    scale, cores = survey.plan.scale, above(survey.added, 1.5 * survey.faintest)
    outline = cv2.convexHull(cv2.findNonZero(piece.mask.view(np.uint8)))
    rim = cv2.polylines(np.zeros(piece.mask.shape, np.uint8), [outline], True, 255, 7)
    dye = colours.densities_of(cv2.bitwise_and(rim, cores[piece.window]), piece.box, scale)
    written = cv2.bitwise_and(cores, survey.plan.writing_room)
    elsewhere = cv2.rectangle(written.copy(), piece.box, 0, cv2.FILLED)
    enough = cv2.countNonZero(elsewhere) > OVERLAYS.least_pen * survey.plan.line**2
    pens = colours.densities_of(elsewhere if enough else written, survey.plan.whole, scale)
    if not len(dye) or not len(pens):
        return None
    hue = np.median(hues(dye), axis=0)
    others = pens[np.linalg.norm(hues(pens) - hue, axis=1) > OVERLAYS.other_hue]
    # A pen of the stamp's own colour would go with it.
    if len(others) < (OVERLAYS.other_pen if enough else OVERLAYS.least_pen) * len(pens):
        return None
    pen = np.quantile(others, 0.7, axis=0)

    density = soften(colours.densities(Box(*(side / scale for side in around)), scale)[0], 0.6)
    dyed = _nearer(density, hue, hues(pen)).view(np.uint8) * 255
    tinted = _nearer(density, hue, _BLACK) & (density @ LUMA > OVERLAYS.palest_stamp * np.median(dye @ LUMA))
    dyed = cv2.bitwise_and(dyed, tinted.view(np.uint8) * 255)
    mask = _framed(survey, dyed, around)
    if mask is None:
        return None
    # Where print cut the frame, a part of it may have passed for the whole.
    clusters = find_components(grow(dyed, OVERLAYS.stamp_part // 2), around.left, around.top)
    points = cv2.findNonZero(
        cv2.max(mask, paint([each for each in clusters if each.fraction_on(mask) > 0.3], survey.plan.whole))
    )
    mask = cv2.max(
        mask,
        cv2.erode(
            cv2.fillConvexPoly(mask.copy(), cv2.convexHull(points), 255), kernel(OVERLAYS.stamp_part / 2)
        ),
    )
    within = colours.densities_of(
        cv2.bitwise_and(cv2.bitwise_and(mask, cores)[around.window], dyed), around, scale
    )
    darkest = np.quantile(np.vstack([dye, within]), OVERLAYS.full_stamp, axis=0)
    return Overlay(mask, functools.partial(_without_stamp, colours, darkest, pen, scale), Flag.STAMPED)


def _nearer(density: np.ndarray, hue: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (hues(density) - (hue + other) / 2) @ (hue - other) > 0


def _framed(survey: Survey, ink: np.ndarray, around: Box[int]) -> np.ndarray | None:
    """A mask of the true rectangle or ellipse that this ink draws round more ink, if it draws one."""
    joined = cv2.morphologyEx(ink, cv2.MORPH_CLOSE, kernel(OVERLAYS.stamp_gap))
    pieces = find_components(joined, least=OVERLAYS.least_stamp_piece[1])
    whole = Box(0, 0, *around.size)
    # A rule may hide a whole side, and so part the frame.
    groups = [
        tuple(other for other in pieces if max(piece.gap_to(other)) < OVERLAYS.stamp_part) for piece in pieces
    ]
    for group in dict.fromkeys([*groups, *((piece,) for piece in pieces)]):
        hull = cv2.convexHull(cv2.findNonZero(paint(group, whole)))
        sides = sorted(cv2.minAreaRect(hull)[1])
        if (
            sides[0] < OVERLAYS.least_stamp[0]
            or sides[1] < OVERLAYS.least_stamp[1]
            or not _is_true(hull, sides)
        ):
            continue
        outline = cv2.polylines(np.zeros_like(ink), [hull], True, 255) > 0
        area = cv2.fillConvexPoly(np.zeros_like(ink), hull, 255)
        inner = cv2.erode(area, kernel(0.25 * sides[0]))
        known = cv2.max(grow(ink, 2), survey.covered[around.window])
        clear = cv2.subtract(grow(ink, 2), grow(survey.covered[around.window], 2))
        if (
            known[outline].mean() > 255 * OVERLAYS.frame_drawn
            and clear[outline].mean() > 255 * OVERLAYS.off_print
            and cv2.mean(ink, inner)[0] > 255 * OVERLAYS.stamp_lettering
        ):
            mask = np.zeros_like(survey.ink)
            mask[around.window] = area
            return grow(mask, 3)
    return None


def _is_true(hull: np.ndarray, sides: list[float]) -> bool:
    """Whether a die made the outline. A ring that a hand drew is less exact."""
    if cv2.contourArea(hull) > OVERLAYS.true_rectangle * sides[0] * sides[1]:
        return True
    if len(hull) < 12:
        return False
    middle, axes, angle = cv2.fitEllipse(hull)
    upright = cv2.transform(hull.astype(np.float32), cv2.getRotationMatrix2D(middle, angle, 1)).reshape(-1, 2)
    radii = np.linalg.norm((upright - middle) / axes, axis=1) * 2
    return bool(radii.std() < OVERLAYS.true_ellipse)


def _without_stamp(
    colours: Colours,
    dye: np.ndarray,
    pen: np.ndarray,
    survey_scale: float,
    view: np.ndarray,
    region: Box[float],
    scale: float,
) -> np.ndarray:
    """Where the stamp's hue shows, only what is darker than the stamp stays.

    That is judged in the channel where the pen outdoes it most. Hue alone would not do, since pictures
    store colour at half their resolution.
    """
    density, paper = colours.densities(region, scale)
    zoom = scale / survey_scale
    channel = int((pen - dye).argmax())
    soft = soften(density, 0.4 * zoom)
    dyed = _nearer(soft, hues(dye), hues(pen)) & (soft @ LUMA > OVERLAYS.palest_stamp * (dye @ LUMA))
    dyed_mask = cv2.morphologyEx(dyed.view(np.uint8), cv2.MORPH_OPEN, kernel(zoom))
    near = grow(dyed_mask, round(1.5 * zoom)) > 0
    own = density[..., channel]
    cores = (own > dye[channel] + OVERLAYS.pen_over_stamp * max(pen[channel] - dye[channel], 0.2)).view(
        np.uint8
    )
    left = np.where(cores, own, np.where(grow(cores, 1), own - 0.7 * dye[channel], 0))
    grain = level_at(cv2.subtract(paper, view), 0.2)
    return np.where(near, as_grey(left * (pen @ LUMA) / pen[channel], cv2.subtract(paper, grain)), view)
