"""Tells print from writing in copies that lie on each other: print is what they all have alike."""

from typing import NamedTuple

import cv2
import numpy as np

from app.templating.wiping import check_boxes
from worker.imaging.filters import grow, kernel

SHARED_BY = 0.8
"""Print is what this share of the copies have. The rest allows for a stain or a pale copy."""
FAINTEST_TINT = 40
FAINTEST_PRINT, CLEAR_INK, EVEN_DARKNESS = 14, 40, 0.3
ALIKE = 0.6
"""The overlap of two copies of one printed letter, as intersection over union."""
LEAST_LIKENESS = 0.9
"""The cosine between a printed word and the copies that show it best."""
WHOLE = 0.93
"""The share of a shape on one copy that the others must have too, for it to be nothing but print."""

# In hundredths of the page's long side.
SHORTEST_RULE, THICKEST_RULE, WIDEST_BREAK, LONGEST_ENTRY = 4, 0.45, 0.4, 30
SHORTEST_SIDE = 1.1
"""Of a check box. Everybody may have ticked it, and it must stay all the same."""


class Laid(NamedTuple):
    """A copy in the blank's pixels."""

    ink: np.ndarray
    """The darkness of its strokes."""
    tint: np.ndarray
    """The darkness of its broad areas: printed bands, and shadows."""
    seen: np.ndarray
    """False outside the sheet."""


def shared_print(laid: list[Laid]) -> np.ndarray:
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
    dotted = _dotted(inks, seen, unit)
    rules = _straight(thin, SHORTEST_RULE * unit) | dotted
    sides = _straight((palest > FAINTEST_PRINT).view(np.uint8), SHORTEST_SIDE * unit)
    shared = usual * grow(is_print.view(np.uint8), 1)
    shared = _without_crossings(shared, inks, rules | sides)
    # A dotted line goes on where everybody has written over it.
    spared = sides | cv2.dilate(dotted, kernel(LONGEST_ENTRY * unit, 1))
    strokes = np.max([_without_blurs(shared, inks, rules), shared * spared, usual * rules], axis=0)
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


def _without_blurs(shared: np.ndarray, inks: list[np.ndarray], rules: np.ndarray) -> np.ndarray:
    """Where all write much the same in one cell, a blur is shared. Unlike print, no copy looks like it."""
    off_rules = 1 - grow(rules, 1)
    count, labels = cv2.connectedComponents(grow((shared > FAINTEST_PRINT).view(np.uint8) & off_rules, 3))
    inside = np.flatnonzero((labels > 0) & off_rules.view(bool))
    parts = labels.ravel()[inside]

    def softened(image: np.ndarray) -> np.ndarray:
        return cv2.GaussianBlur(image, (5, 5), 0).ravel()[inside].astype(np.float32)

    def product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.bincount(parts, first * second, count) + 1

    common = softened(shared * off_rules)
    likeness = [
        product(own, common) / np.sqrt(product(own, own) * product(common, common))
        for own in (softened(ink * off_rules) for ink in inks)
    ]
    is_blur = np.quantile(likeness, 0.75, axis=0) < LEAST_LIKENESS
    return np.where(is_blur[labels], 0, shared)


def _quantiles(images: list[np.ndarray], seen: np.ndarray, *shares: float) -> list[np.ndarray]:
    """For each pixel, over the copies that show it. Where fewer than two do, nothing is print."""
    counts = seen.sum(axis=0, dtype=np.uint8)
    ordered = np.sort(np.where(seen, images, np.uint8(255)), axis=0)
    ranks = [(share * (counts.clip(1) - 1) + 1e-6).astype(np.uint8) for share in shares]
    return [np.take_along_axis(ordered, rank[None], axis=0)[0] * (counts > 1) for rank in ranks]


def is_one_sheet(image: np.ndarray, writing: np.ndarray, laid: list[Laid]) -> bool:
    """Whether the copies have next to no ink of their own, and share some writing."""
    is_dark = image < 255 - 2 * CLEAR_INK
    paper = grow((image < 255 - FAINTEST_PRINT).view(np.uint8), 2) == 0
    own = np.median([np.count_nonzero(copy.ink[paper] > 2 * CLEAR_INK) for copy in laid])
    one_tick = max(image.shape) / 10
    return bool(own < 2 * one_tick and np.count_nonzero(is_dark[writing > 0]) > 10 * one_tick)


def without_ticks(image: np.ndarray, laid: list[Laid]) -> np.ndarray:
    """Clears the boxes that everybody marked. A letter that is printed in a box is alike on most."""
    for _, inside in check_boxes(image):
        shared = inside.crop(image) < 255 - CLEAR_INK
        own = [inside.crop(copy.ink) > CLEAR_INK for copy in laid if inside.crop(copy.seen).all()]
        alike = [(ink & shared).sum() > ALIKE * (ink | shared).sum() for ink in own]
        if sum(alike) <= len(own) / 2:
            inside.crop(image)[:] = inside.crop(image).max(initial=0)
    return image
