"""What registration computes from a blank form once, and uses for every page."""

import functools
from collections.abc import Sequence

import cv2

from templates_forms.schema import Anchor
from worker.imaging.filters import Pyramid, above
from worker.imaging.geometry import Box
from worker.registration.anchors import AnchorPlace, anchor_places
from worker.registration.dewarp import Patches, coarse_patches, fine_patches
from worker.registration.features import Features
from worker.registration.homography import blank_features
from worker.registration.settings import SETTINGS


class Blank:
    """One page of a form, unfilled. Its costly parts wait until they are needed."""

    def __init__(self, image: Pyramid, anchors: Sequence[Anchor] = ()) -> None:
        self.image = image
        self.size = (image.width, image.height)
        self._anchors = anchors

    @functools.cached_property
    def printed_area(self) -> Box[float]:
        """The part without the bare margins, on which another form may lie."""
        patches = self.coarse_patches
        area = cv2.boundingRect(above(patches.strokes, SETTINGS.printed_area_darkness))
        return Box(*(side / patches.scale for side in area))

    @functools.cached_property
    def features(self) -> Features:
        return blank_features(self.image, fine=False)

    @functools.cached_property
    def fine_features(self) -> Features:
        return blank_features(self.image, fine=True)

    @functools.cached_property
    def coarse_patches(self) -> Patches:
        return coarse_patches(self.image)

    @functools.cached_property
    def fine_patches(self) -> Patches:
        return fine_patches(self.image)

    @functools.cached_property
    def anchors(self) -> list[AnchorPlace]:
        return anchor_places(self._anchors, self.image)
