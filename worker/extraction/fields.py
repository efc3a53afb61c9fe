"""Takes what each field holds off an aligned page, by the field's type."""

import dataclasses
import functools
from collections.abc import Callable, Sequence

from inkrow_core.flags import Flag
from model.recognizer import Device
from templates_forms.pictures.records import Typed
from templates_forms.schema import WRITTEN_TYPES, Field
from worker.extraction.blemishes import find_long_lines, find_show_through
from worker.extraction.captions import Caption, changed_captions, find_captions, find_phrases
from worker.extraction.codes import read_barcode
from worker.extraction.colours import Colours, fields_in_two_inks, find_highlights
from worker.extraction.ink import FieldInk
from worker.extraction.lift import FieldPlace, lift_fields
from worker.extraction.marks import BoxPlace, read_marks
from worker.extraction.occlusion import covered_fields
from worker.extraction.overlays import Overlay, cleaned, overlaid_fields
from worker.extraction.pictures import read_photo, read_signature
from worker.extraction.settings import SETTINGS
from worker.extraction.stamps import find_stamps
from worker.extraction.strays import Places, stray_doubts
from worker.extraction.survey import Plan, Survey, field_boxes, survey_page
from worker.extraction.typed import read_typed
from worker.imaging.filters import Pyramid
from worker.imaging.geometry import Box
from worker.registration import AlignedPage
from worker.results import FieldResult, flagged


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

    @functools.cached_property
    def plan(self) -> Plan:
        return Plan(self.blank, self.fields)

    @functools.cached_property
    def _phrases(self) -> list[Box[int]]:
        return find_phrases(self.plan)

    @functools.cached_property
    def captions(self) -> list[Caption]:
        return find_captions(self.plan, self._phrases, self.blank)

    @functools.cached_property
    def other_places(self) -> Places:
        return Places(self.plan, self._phrases)


@dataclasses.dataclass(frozen=True)
class Extracted:
    writing: list[FieldInk]
    """The written fields, which a recognizer has yet to read."""
    settled: dict[str, FieldResult]
    """The results of the fields that need none: marks, signatures, photos and codes."""
    new_version: bool = False
    """Whether captions are printed otherwise than on the blank."""


def extract_fields(
    page: AlignedPage,
    layout: FieldLayout,
    colour: Pyramid | None = None,
    typed: Sequence[Typed] = (),
    device: Device = "cpu",
) -> Extracted:
    colours = Colours(colour, page.warp) if colour else None
    clean, survey, overlays = _without_overlays(page, layout, colours)
    inks = _lift(clean, layout, survey)
    settled, marked = read_marks(clean, layout.boxes, survey)
    settled |= {ink.field.name: read_signature(ink) for ink in inks if ink.field.type == "signature"}
    for place in layout.places:
        if place.field.type == "photo":
            settled[place.field.name] = read_photo(page, place.box, layout.blank)
        elif place.field.type == "barcode":
            settled[place.field.name] = read_barcode(page, place, clean, survey)
    copied = read_typed(page, layout.fields, typed, settled)
    settled |= copied

    plan = layout.plan
    written = {ink.field.name: plan.scaled(ink.extent) for ink in inks if ink.extent}
    changed = changed_captions(clean, survey, layout.captions, device)
    doubts = [
        *overlaid_fields(overlays, survey, written),
        *(fields_in_two_inks(colours, survey, written) if colours and not overlays else ()),
        *covered_fields(survey),
        *stray_doubts(survey, layout.other_places, written, [plan.scaled(box) for box in marked]),
    ]
    doubts = [(name, flag) for name, flag in doubts if name not in copied]
    doubts += [(name, Flag.PRINT_DIFFERS) for caption in changed for name in sorted(caption.fields)]
    writing = {ink.field.name: ink for ink in inks if ink.field.name not in settled}
    for name, flag in doubts:
        if name in settled:
            settled[name] = _doubted(settled[name], flag)
        elif flag not in writing[name].doubts and Flag.CUT_OFF not in writing[name].doubts:
            writing[name].doubts.append(flag)
    return Extracted(list(writing.values()), settled, bool(changed))


def lift_writing(page: AlignedPage, layout: FieldLayout) -> list[FieldInk]:
    """The ink of the written fields and the signatures, with only the doubts that it raises itself."""
    clean, survey, _ = _without_overlays(page, layout, None)
    return _lift(clean, layout, survey)


def _lift(page: AlignedPage, layout: FieldLayout, survey: Survey) -> list[FieldInk]:
    inked = WRITTEN_TYPES | {"signature"}
    return lift_fields(page, [place for place in layout.places if place.field.type in inked], survey)


def _without_overlays(
    page: AlignedPage, layout: FieldLayout, colours: Colours | None
) -> tuple[AlignedPage, Survey, list[Overlay]]:
    """Each kind is looked for once the last is gone, since a highlighter's edge would pass for a fold."""
    finders: list[Callable[[Survey], list[Overlay]]] = [
        lambda survey: find_highlights(colours, survey) if colours else [],
        find_long_lines,
        lambda survey: find_show_through(survey, layout.other_places.open_paper),
        lambda survey: find_stamps(survey, colours),
    ]
    clean, survey, overlays = page, survey_page(page, layout.plan), []
    for find in finders:
        if found := find(survey):
            overlays += found
            clean = cleaned(page, overlays)
            survey = survey_page(clean, layout.plan)
    return clean, survey, overlays


def _doubted(result: FieldResult, flag: Flag) -> FieldResult:
    if Flag.CUT_OFF.code in result.reason_codes:
        return result
    confidence = min(result.confidence, SETTINGS.doubted_confidence)
    return flagged(result.model_copy(update={"confidence": confidence}), flag)
