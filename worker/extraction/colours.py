"""The colour of what is on the paper, as optical density: where dyes overlap, their densities add up."""

import dataclasses
import functools
from collections.abc import Iterator, Mapping

import cv2
import numpy as np

from inkrow_core.flags import Flag
from worker.extraction.overlays import Overlay, cut
from worker.extraction.settings import OVERLAYS
from worker.extraction.survey import Survey
from worker.imaging.components import find_components, paint
from worker.imaging.filters import Pyramid, above, darkness, grow, kernel, paper_level
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp

_FIELD_SAMPLES = 160
LUMA = np.array([0.299, 0.587, 0.114], np.float32)
_LOGARITHMS = np.log(np.arange(256, dtype=np.float32) + 8)
"""The 8 keeps the noise of nearly black pixels small."""


@dataclasses.dataclass(frozen=True)
class Colours:
    picture: Pyramid
    warp: Warp

    @functools.cached_property
    def glance(self) -> np.ndarray:
        """The whole form in RGB, so small that pen strokes have all but gone."""
        return self.warp.whole_view(self.picture, OVERLAYS.glance_side / max(self.warp.size))

    @functools.cached_property
    def paper(self) -> np.ndarray:
        """The same without anything as narrow as a highlighter's stroke."""
        return paper_level(self.glance, OVERLAYS.widest_highlight)

    def densities(self, region: Box[float], scale: float) -> tuple[np.ndarray, np.ndarray]:
        """A view's density in red, green and blue, and the grey of its bare paper."""
        view = self.warp.view(self.picture, region, scale)
        paper = cut(self.paper, self.warp.size, region, view.shape)
        return cv2.LUT(paper, _LOGARITHMS) - cv2.LUT(view, _LOGARITHMS), cv2.cvtColor(
            paper, cv2.COLOR_RGB2GRAY
        )

    def densities_of(self, mask: np.ndarray, box: Box[int], scale: float, most: int = 1500) -> np.ndarray:
        """n x 3, for some pixels of a mask that covers the `box` of a view at this scale."""
        points = cv2.findNonZero(mask) if mask.size else None
        if points is None:
            return np.empty((0, 3), np.float32)
        points = (points.reshape(-1, 2)[:: len(points) // most + 1] + box.origin + 0.5) / scale
        seen = _sample(self.picture.full, self.warp.to_page(points))
        paper = _sample(self.paper, points * OVERLAYS.glance_side / max(self.warp.size))
        return _LOGARITHMS[paper] - _LOGARITHMS[seen]


def _sample(image: np.ndarray, points: np.ndarray) -> np.ndarray:
    columns, rows = np.clip(points.astype(int), 0, np.array(image.shape[1::-1]) - 1).T
    return image[rows, columns]


def hues(densities: np.ndarray) -> np.ndarray:
    """Each channel's share of the density, which is the same in a stroke's core and at its rim."""
    positive = np.maximum(densities, 0.01)
    return positive / positive.sum(axis=-1, keepdims=True)


def as_grey(density: np.ndarray, paper: np.ndarray) -> np.ndarray:
    return (paper * np.exp(-np.maximum(density, 0))).astype(np.uint8)


def find_highlights(colours: Colours, survey: Survey) -> list[Overlay]:
    """Bands that are too broad for a pen, take much light from one channel and next to none from another."""
    red, green, blue = cv2.split(darkness(colours.glance, colours.paper))
    most, least = cv2.max(cv2.max(red, green), blue), cv2.min(cv2.min(red, green), blue)
    vivid = above(cv2.subtract(most, cv2.add(least, least)), OVERLAYS.highlight_chroma)
    bands = cv2.morphologyEx(vivid, cv2.MORPH_OPEN, kernel(OVERLAYS.narrowest_highlight))
    if not cv2.countNonZero(bands):
        return []
    plan, overlays = survey.plan, []
    density = cv2.LUT(colours.paper, _LOGARITHMS) - cv2.LUT(colours.glance, _LOGARITHMS)
    of_form = cv2.resize(plan.paper, bands.shape[::-1], interpolation=cv2.INTER_NEAREST)
    of_form = darkness(of_form, paper_level(of_form, OVERLAYS.widest_highlight))
    # The writing under a band cuts it into pieces.
    for band in find_components(grow(bands, OVERLAYS.highlight_rim)):
        cores = band.mask & (bands[band.window] > 0)
        dye = np.median(density[band.window][cores], axis=0)
        if _is_band(cores, dye) and np.median(of_form[band.window][cores]) < OVERLAYS.printed_band:
            mask = paint([band], Box(0, 0, *bands.shape[::-1]))
            mask = cv2.resize(mask, plan.whole.size, interpolation=cv2.INTER_NEAREST)
            overlays.append(
                Overlay(mask, functools.partial(_without_highlight, colours, dye), Flag.INK_NEARBY)
            )
    return overlays


def _is_band(cores: np.ndarray, dye: np.ndarray) -> bool:
    """A box that is filled in red is too short for one, and a felt pen's writing too dark or too open."""
    sides = cv2.minAreaRect(cv2.findNonZero(cores.view(np.uint8)))[1]
    return bool(
        max(sides) >= OVERLAYS.shortest_highlight
        and dye @ LUMA < OVERLAYS.darkest_highlight
        and np.count_nonzero(cores) > OVERLAYS.solid_highlight * sides[0] * sides[1]
    )


def _without_highlight(
    colours: Colours, dye: np.ndarray, _: np.ndarray, region: Box[float], scale: float
) -> np.ndarray:
    """The page in the channel that the dye lets through, with any ink that only other channels show."""
    density, paper = colours.densities(region, scale)
    clearest, dimmest = int(dye.argmin()), int(dye.argmax())
    leak = max(dye[clearest], 0) * np.clip(density[..., dimmest] / dye[dimmest], 0, 1)
    # Red ink under pink is as clear in red as the dye, but darker than two coats of it in the rest.
    beyond = (density - OVERLAYS.highlight_coats * np.maximum(dye, 0)) @ LUMA
    return as_grey(np.maximum(density[..., clearest] - leak, beyond), paper)


def fields_in_two_inks(
    colours: Colours, survey: Survey, written: Mapping[str, Box[int]]
) -> Iterator[tuple[str, Flag]]:
    """A correction in red beside or over blue writing would be read as part of it."""
    plan, cores = survey.plan, above(survey.added, OVERLAYS.hued_ink * survey.faintest)
    for field in plan.fields:
        if field.name not in written or field.type == "signature":
            continue
        box = written[field.name].within(plan.boxes[field.name][0])
        found = hues(colours.densities_of(cores[box.window], box, plan.scale, _FIELD_SAMPLES))
        if len(found) < _FIELD_SAMPLES / 4:
            continue
        # Blue and black take much light from red, and a red pen little.
        red = np.sort(found[:, 0])
        few = int(OVERLAYS.second_ink * len(red))
        if red[few] < OVERLAYS.red_ink and red[-few] > red[few] + OVERLAYS.two_inks:
            yield field.name, Flag.MIXED_INKS
