"""What the stages compute from a template once, and use for every page."""

import dataclasses

import numpy as np

from templates_forms.loading import LoadedTemplate
from templates_forms.schema import Template
from worker.extraction import FieldLayout
from worker.imaging.filters import Pyramid
from worker.registration import Blank


@dataclasses.dataclass(frozen=True, eq=False)
class PreparedPage:
    """One page of a template."""

    template: Template
    number: int
    blank: Blank
    layout: FieldLayout


@dataclasses.dataclass(frozen=True, eq=False)
class PreparedTemplate:
    loaded: LoadedTemplate
    pages: tuple[PreparedPage, ...]

    @property
    def template(self) -> Template:
        return self.loaded.template


def prepare_template(loaded: LoadedTemplate) -> PreparedTemplate:
    pages = enumerate(loaded.blanks, 1)
    return PreparedTemplate(loaded, tuple(_prepare_page(loaded.template, *page) for page in pages))


def _prepare_page(template: Template, number: int, image: np.ndarray) -> PreparedPage:
    picture = Pyramid(image)
    anchors = [anchor for anchor in template.anchors if anchor.page == number]
    fields = [field for field in template.fields if field.page == number]
    return PreparedPage(template, number, Blank(picture, anchors), FieldLayout(fields, picture))
