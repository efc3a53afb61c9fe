"""Lifts the writing of each field off an aligned page."""

import dataclasses
import functools
import math
import statistics
from collections.abc import Sequence

import cv2
import numpy as np

from inkrow_core.flags import Flag
from templates_forms.schema import Field
from worker.extraction import occlusion
from worker.extraction.crops import Surroundings, crop_line
from worker.extraction.dropout import (
    LINE,
    WIDEST_STROKE,
    Print,
    Writing,
    remove_print,
    remove_streaks,
    restore_points,
    split_print,
    without_slivers,
)
from worker.extraction.figures import figure_doubts
from worker.extraction.ink import FieldInk
from worker.extraction.lines import close_up, fill_cells, letter_height, picture, split_lines, with_margin
from worker.extraction.ownership import claim_components
from worker.extraction.settings import LIFTING, OWNERSHIP
from worker.extraction.shapes import find_scribbles, has_line_through, pen_width, plain_mark
from worker.extraction.survey import Survey, field_boxes, usual_line
from worker.imaging.components import Component, bounds, find_components, paint
from worker.imaging.filters import (
    Pyramid,
    above,
    darkness,
    grow,
    kernel,
    level_at,
    paper_level,
    soften,
    stretch,
    times,
)
from worker.imaging.geometry import Box, enclosing
from worker.imaging.warp import Warp
from worker.registration import AlignedPage


@dataclasses.dataclass(frozen=True)
class Window:
    """The part of the page around one field, and the blank's print in it."""

    region: Box[float]
    """In pixels of the blank. All else is in pixels of its view."""
    scale: float
    line: float
    box: Box[int]
    rivals: list[Box[int]]
    printed: Print

    def to_blank(self, box: Box[float]) -> Box[int]:
        edges = np.array(box.edges) / self.scale + self.region.origin * 2
        left, top, right, bottom = map(int, edges.round())
        return Box.between(max(left, 0), max(top, 0), right, bottom)


class FieldPlace:
    """Where a field lies on its blank. Its windows are made when a page first needs them."""

    def __init__(self, field: Field, blank: Pyramid, page_fields: Sequence[Field]) -> None:
        self.field = field
        self.box = Box(*field.box)
        self._blank = blank
        self._page_fields = page_fields

    @functools.cached_property
    def near(self) -> Window:
        return self._window(lines_beside=LIFTING.near)

    @functools.cached_property
    def wide(self) -> Window:
        """For writing that runs on past the end of its box."""
        return self._window(lines_beside=LIFTING.wide)

    @functools.cached_property
    def whole_frame(self) -> occlusion.Frame:
        """What a page shows of the field's print if nothing hides it."""
        strokes, window = self.near.printed.strokes, self.near
        return occlusion.inspect_frame(strokes, strokes, window.box, window.line, 0)

    def _window(self, lines_beside: float) -> Window:
        usual = usual_line(self._page_fields, self._blank)
        own = self.box.height / self.field.lines
        # Small boxes are enlarged, which draws on the page's own resolution where it is finer than
        # the blank's.
        scale = LINE / max(min(own, usual), LIFTING.lowest_box * self._blank.long_side)
        scale = min(scale, math.sqrt(LIFTING.largest_view / math.prod(self.box.size)))
        line = max(min(own, LIFTING.roomiest * usual), 0.5 * LINE / scale)
        region = self.box.widened(lines_beside * line, LIFTING.above * line)

        def in_view(box: Box[int]) -> Box[int]:
            x, y = box.left - region.left, box.top - region.top
            return Box.between(
                round(x * scale),
                round(y * scale),
                round((x + box.width) * scale),
                round((y + box.height) * scale),
            )

        view = Warp.identity((self._blank.width, self._blank.height)).view(self._blank, region, scale, 255)
        others = [
            in_view(box)
            for field in self._page_fields
            if field is not self.field
            for box in field_boxes(field)
        ]
        rivals = [
            other
            for other in others
            if other.right > 0
            and other.bottom > 0
            and other.left < view.shape[1]
            and other.top < view.shape[0]
        ]
        box, printed = in_view(self.box), split_print(view)
        rivals += _neighbouring_places(printed, box, line * scale)
        return Window(region, scale, line * scale, box, rivals, printed)


def _neighbouring_places(printed: Print, box: Box[int], line: float) -> list[Box[int]]:
    """The next cell of a table and the place after the next caption, which need not be fields."""
    left, top, right, bottom = box.edges
    height, width = printed.place.shape
    band = slice(round(top + 0.25 * line), round(bottom - 0.2 * line))
    captions = printed.rest[band].max(axis=0, initial=0) > LIFTING.caption_darkness
    walls = printed.rules_down[band].min(axis=0, initial=255) > LIFTING.rule_darkness
    ruled = printed.rules_across.max(axis=0) > LIFTING.rule_darkness
    slack = round(0.2 * line)
    places = []
    for columns in (np.arange(right - slack, width), np.arange(left + slack, -1, -1)):
        next_cell = (
            walls[columns] & ruled[columns[-1] if len(columns) < 4 * slack else columns[4 * slack - 1]]
        )
        stops = columns[next_cell | (captions[columns] & ((columns >= right) | (columns < left)))]
        if len(stops):
            start, end = sorted((int(stops[0]), int(columns[-1])))
            places.append(Box.between(start, 0, end + 1, height))
    return places


def lift_fields(page: AlignedPage, places: Sequence[FieldPlace], survey: Survey) -> list[FieldInk]:
    lifted = [
        (FieldInk(place.field, place.box), place.whole_frame)
        if survey.is_bare(survey.plan.boxes[place.field.name][0])
        else _lift(page, place, place.near)
        for place in places
    ]
    frames = [frame for _, frame in lifted]
    contrasts = [ink.contrast for ink, _ in lifted if ink.lines]
    too_light = sum(Flag.FAINT in ink.doubts or Flag.STRAY_MARK in ink.doubts for ink, _ in lifted) >= max(
        3, len(lifted) / LIFTING.faint_one_in
    )
    for ink, frame in lifted:
        if page.cuts_off(Box(*ink.field.box)):
            ink.doubts = [Flag.CUT_OFF]
        elif occlusion.is_hidden(frame, frames):
            ink.doubts = [Flag.HIDDEN]
        elif (
            ink.lines
            and ink.contrast < LIFTING.rubbed_out * statistics.median(contrasts)
            and Flag.FAINT not in ink.doubts
        ):
            # Much paler than the rest of the page: rubbed out, or showing through from the back.
            ink.doubts.append(Flag.FAINT)
        elif too_light and not ink.lines and not ink.doubts:
            ink.doubts.append(Flag.MAY_BE_LOST)
    return [ink for ink, _ in lifted]


def _lift(page: AlignedPage, place: FieldPlace, window: Window) -> tuple[FieldInk, occlusion.Frame]:
    ink = FieldInk(place.field, place.box)
    view = unsharpened = page.view(window.region, window.scale)
    blur = page.blur_at(window.region) * window.scale
    patched = occlusion.is_patched(view, window.printed.paper, window.box, window.line)
    if patched:
        ink.doubts.append(Flag.BLOTTED)
    if blur > LIFTING.soft:
        # Sharpening opens the loops of letters again, and parts them from the print.
        view = cv2.addWeighted(view, 2, soften(view, blur), -1, 0)
    # A blot is lifted whole and then dropped as a scribble, where otherwise its rim would be read.
    paper = paper_level(view, LIFTING.widest_blot * window.line if patched else WIDEST_STROKE)
    seen = darkness(view, paper)
    # The paper's level is that of its brightest grain, so the median pixel measures the grain.
    grain = level_at(seen, LIFTING.grain)
    seen = cv2.subtract(seen, grain)
    faintest = max(
        LIFTING.faintest_ink,
        LIFTING.over_grain * grain,
        LIFTING.usual_faintest_ink * min(page.gain, 1) / max(1, blur / 1.5),
    )

    frame = occlusion.inspect_frame(
        seen, window.printed.strokes, window.box, window.line, LIFTING.faintest_print * faintest
    )
    remove_streaks(seen, window.printed, faintest)
    writing = remove_print(
        seen, window.printed, slice(window.box.top, window.box.bottom), blur, page.gain, faintest
    )
    if writing is None:
        return ink, frame
    components, level = _find_writing(writing, window, faintest)
    claim = claim_components(components, window.box, window.rivals, window.line)
    claim.own = without_slivers(claim.own, window.printed, window.line)
    if claim.left_over:
        ink.doubts.append(Flag.INK_LEFT_OVER)
    if not claim.own:
        if _holds_crumbs(components, window):
            ink.doubts.append(Flag.FAINT)
        return ink, frame

    written = bounds(claim.own)
    if min(written.left, view.shape[1] - written.right) < LIFTING.runs_on * window.line:
        if window is place.near:
            return _lift(page, place, place.wide)[0], frame
        ink.doubts.append(Flag.RUNS_ON)
    if max(written.size) < LIFTING.stray_mark * window.line and len(claim.own) == 1:
        ink.doubts.append(Flag.STRAY_MARK)
        return ink, frame

    if claim.shared or (claim.crowded and not place.field.cells):
        ink.doubts.append(Flag.SHARED_WRITING)
    shown = seen if view is unsharpened else _levelled(unsharpened, claim.own, level)
    around = Surroundings(shown, writing.printed, writing.strokes.copy(), components, level, window.line)
    own = restore_points(writing, window.printed, claim.own, level, window.line)
    _arrange(ink, own, stretch(writing.strokes, 0.08 * level, 1.05 * level), window, around)
    ink.scale = window.scale
    ink.extent = window.to_blank(written)
    ink.box = window.to_blank(enclosing(written, window.box))
    if page.cuts_off(window.to_blank(written.widened(2, 2))):
        ink.doubts.append(Flag.CUT_OFF)
    if level < LIFTING.faint * faintest:
        ink.doubts.append(Flag.FAINT)
    elif _holds_paler_writing(writing, components, window, max(faintest, LIFTING.second_pen * level)):
        ink.doubts.append(Flag.PARTLY_FAINT)
    if page.is_far_away(window.region):
        ink.doubts.append(Flag.FAR_AWAY)
    ink.contrast = level / 255
    ink.height = letter_height(claim.own) / window.scale * page.warp.steps(window.region)[1]
    mask = ink.whole = paint(claim.own, written)
    on_print = cv2.bitwise_and(mask, window.printed.place[written.window])
    ink.on_print = cv2.countNonZero(on_print) / cv2.countNonZero(mask)
    return ink, frame


def _levelled(view: np.ndarray, own: Sequence[Component], level: int) -> np.ndarray:
    """The darkness of a soft view as it came, with the field's own strokes at `level`."""
    shown, written = darkness(view, paper_level(view, WIDEST_STROKE)), bounds(own)
    shown = cv2.subtract(shown, level_at(shown, LIFTING.grain))
    return times(shown, level / max(1, level_at(shown[written.window], 0.8, paint(own, written))))


def _find_writing(writing: Writing, window: Window, faintest: float) -> tuple[list[Component], int]:
    """The components that are dark enough to be writing, and how dark this field's writing is."""
    inside = writing.clear[window.box.window]
    if inside.max() <= faintest:
        return [], 0
    level = level_at(inside, 0.9, above(inside, faintest))
    mask = above(
        writing.strokes[:, writing.columns], max(LIFTING.stroke_rim * faintest, LIFTING.rim_of_pen * level)
    )
    if cv2.countNonZero(cv2.erode(mask, kernel(3))) < LIFTING.hairline * cv2.countNonZero(mask):
        # A one-bit scan leaves a fine pen as a row of crumbs. They are joined up and darkened.
        mask = grow(above(writing.strokes[:, writing.columns], faintest), 1)
        level = round(0.6 * level)
    cores = above(writing.clear, max(faintest, LIFTING.core_of_pen * level))
    components = find_components(mask, writing.columns.start, cores=cores[:, writing.columns])
    enough = LIFTING.least_core * LINE**2
    return [each for each in components if np.count_nonzero(each.values(cores)) >= enough], level


def _holds_paler_writing(
    writing: Writing, components: Sequence[Component], window: Window, least: float
) -> bool:
    """Whether the box holds a character that was too pale to be lifted, as from a second pen or a rubber."""
    pale = above(writing.clear, least)
    for component in components:
        pale[
            max(component.top - 3, 0) : component.bottom + 3, max(component.left - 3, 0) : component.right + 3
        ] = 0
    pale = pale[window.box.window]
    if cv2.countNonZero(pale) < 0.5 * window.line:
        return False
    return any(
        component.height > LIFTING.pale_character * window.line
        for component in find_components(grow(pale, 1))
    )


def _holds_crumbs(components: Sequence[Component], window: Window) -> bool:
    """A scan that is too light leaves only dots of the writing. Dust would lie around the box as well."""
    inside = [
        component.fraction_in(window.box) == 1
        for component in components
        if component.size < OWNERSHIP.dot * window.line
    ]
    return sum(inside) >= LIFTING.fewest_crumbs and sum(inside) > 0.8 * len(inside)


def _arrange(
    ink: FieldInk, components: list[Component], strokes: np.ndarray, window: Window, around: Surroundings
) -> None:
    field = ink.field
    lines = split_lines(components, window.line)
    pen = pen_width(components, strokes)
    if field.type != "signature":
        scribbles = [
            component for line in lines for component in find_scribbles(line, strokes, window.line, pen)
        ]
        headline = field.script != "latin"
        if scribbles or any(
            has_line_through(component, strokes, window.line, headline=headline)
            for line in lines
            for component in line
        ):
            ink.doubts.append(Flag.STRUCK_OUT)
        # What stands beside a scribble is the likeliest value to offer the clerk.
        lines = [
            kept
            for line in lines
            if (kept := [component for component in line if component not in scribbles])
        ] or lines
    if len(lines) == 1:
        ink.doubts += [
            flag for flag in figure_doubts(field, lines[0], window.line, pen) if flag not in ink.doubts
        ]
    if field.cells:
        rows = fill_cells(
            [component for line in lines for component in line], window.box, field.lines, field.cells
        )
        ink.cells = [with_margin(picture(cell, strokes)) if cell else None for row in rows for cell in row]
        ink.lines = [with_margin(close_up(row, strokes)) for row in rows if any(row)]
        lines = [[component for cell in row for component in cell] for row in rows if any(row)]
    else:
        ink.lines = [with_margin(picture(line, strokes)) for line in lines]
        ink.mark = plain_mark(components, window.line, numeric=field.type in ("digits", "number", "phone"))
    ink.crops = [crop_line(line, around) for line in lines]
