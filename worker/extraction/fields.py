"""Takes what each field holds off an aligned page, by the field's type."""

import dataclasses
import functools
from collections.abc import Sequence

from templates_forms.pictures.records import Typed
from templates_forms.schema import WRITTEN_TYPES, Field
from worker.extraction.codes import read_barcode
from worker.extraction.ink import FieldInk
from worker.extraction.lift import FieldPlace, field_boxes, lift_fields
from worker.extraction.marks import BoxPlace, read_marks
from worker.extraction.pictures import read_photo, read_signature
from worker.extraction.typed import read_typed
from worker.imaging.filters import Pyramid
from worker.registration import AlignedPage
from worker.results import FieldResult


class FieldLayout:
    """Where the fields of one blank lie. It is made once, and its costly parts wait until they are needed."""

    def __init__(self, fields: Sequence[Field], blank: Pyramid) -> None:
        self.fields = fields
        self.blank = blank

    @functools.cached_property
    def places(self) -> list[FieldPlace]:
        return [FieldPlace(field, self.blank, self.fields) for field in self.fields]

    @functools.cached_property
    def boxes(self) -> list[tuple[Field, list[BoxPlace]]]:
        """The `checkbox` and `choice` fields, each with its boxes."""
        return [
            (field, [BoxPlace(box, self.blank) for box in field_boxes(field)])
            for field in self.fields
            if field.type in ("checkbox", "choice")
        ]


@dataclasses.dataclass(frozen=True)
class Extracted:
    writing: list[FieldInk]
    """The written fields, which a recognizer has yet to read."""
    settled: dict[str, FieldResult]
    """The results of the fields that need none: marks, signatures, photos and codes."""


def extract_fields(
    page: AlignedPage, layout: FieldLayout, colour: Pyramid | None = None, typed: Sequence[Typed] = ()
) -> Extracted:
    inks = lift_writing(page, layout)
    settled = {ink.field.name: read_signature(ink) for ink in inks if ink.field.type == "signature"}
    settled |= read_marks(page, layout.boxes)
    for place in layout.places:
        if place.field.type == "photo":
            settled[place.field.name] = read_photo(page, place.box, layout.blank)
        elif place.field.type == "barcode":
            settled[place.field.name] = read_barcode(page, place)
    settled |= read_typed(page, layout.fields, typed, settled)
    return Extracted([ink for ink in inks if ink.field.name not in settled], settled)


def lift_writing(page: AlignedPage, layout: FieldLayout) -> list[FieldInk]:
    """The ink of the written fields and the signatures."""
    inked = WRITTEN_TYPES | {"signature"}
    return lift_fields(page, [place for place in layout.places if place.field.type in inked])
