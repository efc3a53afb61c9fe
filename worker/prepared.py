"""What is computed from a template once and used for every page.

The costly parts wait until they are needed.
"""

import dataclasses
import functools

import numpy as np

from templates_forms.loading import LoadedTemplate
from templates_forms.schema import Field, Template
from worker.extraction.lift import FieldPlace
from worker.extraction.marks import BoxPlace
from worker.imaging.filters import Pyramid
from worker.registration.anchors import AnchorPlace, anchor_places
from worker.registration.dewarp import Patches, coarse_patches, fine_patches
from worker.registration.features import Features
from worker.registration.homography import blank_features


class PreparedBlank:
    """One page of a template."""

    def __init__(self, template: Template, number: int, image: np.ndarray) -> None:
        self.template = template
        self.number = number
        self.image = Pyramid(image)
        self.size = (self.image.width, self.image.height)
        self.fields = [field for field in template.fields if field.page == number]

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
        return anchor_places(
            [anchor for anchor in self.template.anchors if anchor.page == self.number], self.image
        )

    @functools.cached_property
    def places(self) -> list[FieldPlace]:
        return [FieldPlace(field, self.image, self.fields) for field in self.fields]

    @functools.cached_property
    def boxes(self) -> list[tuple[Field, list[BoxPlace]]]:
        """The `checkbox` and `choice` fields, each with its boxes."""
        return [
            (
                field,
                [
                    BoxPlace(box, self.image)
                    for box in [option.box for option in field.options] or [field.box]
                ],
            )
            for field in self.fields
            if field.type in ("checkbox", "choice")
        ]


@dataclasses.dataclass(frozen=True, eq=False)
class PreparedTemplate:
    loaded: LoadedTemplate
    blanks: tuple[PreparedBlank, ...]

    @property
    def template(self) -> Template:
        return self.loaded.template


def prepare_template(loaded: LoadedTemplate) -> PreparedTemplate:
    pages = enumerate(loaded.blanks, 1)
    return PreparedTemplate(loaded, tuple(PreparedBlank(loaded.template, *page) for page in pages))
