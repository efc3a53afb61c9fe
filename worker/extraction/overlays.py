"""What lies over or under the writing and is none: highlighter, stamps, folds, streaks and show-through.

Each is found once, in the survey, and is then taken out of every view that meets it.
"""

import dataclasses
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence

import cv2
import numpy as np

from inkrow_core.flags import Flag
from worker.extraction.survey import Survey
from worker.imaging.filters import grow
from worker.imaging.geometry import Box
from worker.registration import AlignedPage

Removal = Callable[[np.ndarray, Box[float], float], np.ndarray]
"""Takes a grey view with its region and scale, and gives it as it would be without the overlay."""


@dataclasses.dataclass(frozen=True)
class Overlay:
    mask: np.ndarray
    """Where it lies, in pixels of the survey."""
    remove: Removal | None
    doubt: Flag | None = None
    """For the fields that it touches, where removing it may have harmed their writing."""

    @functools.cached_property
    def box(self) -> Box[int]:
        return Box(*cv2.boundingRect(self.mask))


@dataclasses.dataclass(frozen=True)
class CleanedPage(AlignedPage):
    """A page whose views are free of its overlays."""

    overlays: Sequence[Overlay]

    def view(self, region: Box[float], scale: float) -> np.ndarray:
        view = super().view(region, scale)
        for overlay in self.overlays:
            to_survey = overlay.mask.shape[1] / self.warp.size[0]
            if not overlay.remove or not overlay.box.overlap(Box(*(side * to_survey for side in region))):
                continue
            mask = cut(overlay.mask, self.warp.size, region, view.shape)
            if cv2.countNonZero(mask):
                view = np.where(mask > 0, overlay.remove(view, region, scale), view)
        return view


def cleaned(page: AlignedPage, overlays: Sequence[Overlay]) -> AlignedPage:
    return CleanedPage(page.image, page.warp, page.blur, page.gain, overlays) if overlays else page


def overlaid_fields(
    overlays: Sequence[Overlay], survey: Survey, written: Mapping[str, Box[int]]
) -> Iterator[tuple[str, Flag]]:
    """A stamp may hide anything. A thin line hides at most a stroke, and so only where there are others.

    Highlighter hides nothing, but over a check box it may be meant as the mark.
    """
    for overlay in overlays:
        if overlay.doubt is None:
            continue
        mask = overlay.mask
        if overlay.doubt is Flag.CROSSED_BY_LINE:
            mask = cv2.bitwise_and(mask, grow(survey.ink, 2))
        for field in survey.plan.fields:
            if overlay.doubt is Flag.INK_NEARBY and field.type not in ("checkbox", "choice"):
                continue
            boxes = [*survey.plan.boxes[field.name], *filter(None, [written.get(field.name)])]
            if field.type not in ("photo", "barcode") and any(mask[box.window].any() for box in boxes):
                yield field.name, overlay.doubt


def cut(image: np.ndarray, blank: tuple[int, int], region: Box[float], shape: Sequence[int]) -> np.ndarray:
    """From an image of the whole form at any scale, the part that a view of this region and shape shows."""
    across, down = image.shape[1] / blank[0], image.shape[0] / blank[1]
    step_x, step_y = across * region.width / shape[1], down * region.height / shape[0]
    matrix = np.array(
        [
            [step_x, 0, across * region.left + (step_x - 1) / 2],
            [0, step_y, down * region.top + (step_y - 1) / 2],
        ]
    )
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, matrix, (shape[1], shape[0]), flags=flags, borderMode=cv2.BORDER_REPLICATE)
