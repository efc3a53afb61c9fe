"""Accounts for the ink that no field took. It is harmless in a place of its own, or else casts a doubt."""

import functools
from collections.abc import Iterator, Mapping, Sequence

import cv2
import numpy as np

from inkrow_core.flags import Flag
from templates_forms.schema import WRITTEN_TYPES, Field
from worker.extraction.settings import STRAYS, SURVEY
from worker.extraction.survey import Plan, Survey
from worker.imaging.components import Component, find_components, paint
from worker.imaging.filters import above, grow, kernel
from worker.imaging.geometry import Box, enclosing

BOX_TYPES = ("checkbox", "choice")


class Places:
    """Where a blank invites writing. A template need not make a field of every such place."""

    def __init__(self, plan: Plan, phrases: Sequence[Box[int]]) -> None:
        self.plan = plan
        self._phrases = phrases

    @functools.cached_property
    def unread(self) -> np.ndarray:
        """A mask of the cells, boxes and lines to write on that are no field's."""
        plan = self.plan
        places = np.zeros_like(plan.printed)
        stats = cv2.connectedComponentsWithStats(cv2.bitwise_not(plan.printed), connectivity=4)[2]
        for x, y, width, height, area in stats[1:].tolist():
            cell = Box(x, y, width, height)
            if (
                min(cell.size) >= STRAYS.least_cell
                and 0.6 * width * height < area < STRAYS.widest_cell * places.size
                and not self._holds_field(cell)
            ):
                places[cell.widened(2, 2).within(plan.whole).window] = 255
        for line in self._underlines():
            places[
                Box(line.left, line.top - plan.line, line.width, 1.2 * plan.line).within(plan.whole).window
            ] = 255
        return places

    @functools.cached_property
    def open_paper(self) -> np.ndarray:
        """A mask of the paper between the fields that invites no writing. A margin may show the table."""
        plan = self.plan
        taken = functools.reduce(cv2.max, (plan.printed, plan.writing_room, plan.grounds, self.unread))
        paper = np.zeros_like(taken)
        paper[Box(*cv2.boundingRect(plan.writing_room)).window] = 255
        return cv2.subtract(paper, grow(taken, SURVEY.widest_stroke // 2 + 1))

    def _holds_field(self, cell: Box[int]) -> bool:
        """A panel round a group of fields is no place of its own, and nor is a cell of a comb."""
        room = self.plan.writing_room[cell.window]
        if not (shared := cv2.countNonZero(room)):
            return False
        boxes = (box for boxes in self.plan.boxes.values() for box in boxes)
        return shared > STRAYS.housed * room.size or any(
            cell.overlap(box) > 0.5 * box.width * box.height for box in boxes
        )

    def _underlines(self) -> list[Component]:
        """Solid and dotted rules, without those that edge a field."""
        plan = self.plan
        marks = above(plan.strokes, SURVEY.printed / 2)
        for phrase in self._phrases:
            marks[phrase.window] = 0
        lines = cv2.max(cv2.morphologyEx(marks, cv2.MORPH_CLOSE, kernel(7, 1)), plan.rules_across)
        for field in plan.fields:
            if field.type not in BOX_TYPES:
                box = plan.boxes[field.name][0]
                around = box.widened(3, 3).within(plan.whole)
                # With no walls, the rule along its top is the line of the row above.
                walled = plan.rules_down[around.window].max(axis=1, initial=0).mean() > 200
                top = around.top if walled else box.top + box.height // 2
                lines[top : around.bottom, around.left : around.right] = 0
        lines = cv2.morphologyEx(lines, cv2.MORPH_OPEN, kernel(STRAYS.least_underline * plan.line, 1))
        # A rule across the page parts its sections.
        return [line for line in find_components(lines) if line.width < 0.8 * plan.whole.width]

    @functools.cached_property
    def options(self) -> dict[str, list[Box[int]]]:
        """Each check box together with its label."""
        return {
            field.name: [self._with_label(box) for box in self.plan.boxes[field.name]]
            for field in self.plan.fields
            if field.type in BOX_TYPES
        }

    def gap_to_print(self, box: Box[int]) -> float:
        """How far the nearest words lie straight above or below."""
        gaps = (box.gap_to(phrase) for phrase in self._phrases)
        return min((down for across, down in gaps if not across), default=np.inf)

    def _with_label(self, box: Box[int]) -> Box[int]:
        middle = box.top + box.height / 2
        beside = [
            (box.gap_to(phrase)[0] + (0 if phrase.left > box.left else self.plan.line / 2), phrase)
            for phrase in self._phrases
            if phrase.top - 2 < middle < phrase.bottom + 2 and box.gap_to(phrase)[0] < self.plan.line
        ]
        return enclosing(box, min(beside)[1]) if beside else box


def stray_doubts(
    survey: Survey, places: Places, written: Mapping[str, Box[int]], marked: Sequence[Box[int]]
) -> Iterator[tuple[str, Flag]]:
    """`written` has the extent of each field that holds writing, and `marked` the ticked boxes.

    Both are in pixels of the survey.
    """
    plan = survey.plan
    housing = plan.writing_room.copy()
    for name, box in written.items():
        housing[enclosing(box, plan.boxes[name][0]).window] = 255
    for stroke in survey.components:
        if stroke.height > STRAYS.tall_stroke * max(plan.line, STRAYS.least_line):
            yield from ((name, Flag.WRITTEN_ACROSS) for name in _crossed_fields(stroke, plan))
        if stroke.height > plan.line and _length(stroke) < STRAYS.plain_stroke * stroke.size:
            yield from ((name, Flag.WRITTEN_ACROSS) for name in _joined_rows(stroke, plan))
        if (
            stroke.fraction_on(housing) < STRAYS.housed
            and stroke.fraction_on(places.unread) < STRAYS.housed
            and not any(_is_tail(stroke, box, plan.line) for box in marked)
            and _is_character(stroke, survey)
        ):
            yield from ((name, Flag.INK_NEARBY) for name in _meant_fields(stroke, places, written))


def _is_tail(stroke: Component, ticked: Box[int], line: float) -> bool:
    """The frame, or the label, may have cut a tick in two."""
    return max(stroke.box.gap_to(ticked)) < STRAYS.least_size * line


def _is_character(stroke: Component, survey: Survey) -> bool:
    clear = stroke.values(survey.added)
    whole = survey.plan.whole
    return bool(
        stroke.size >= STRAYS.least_size * survey.plan.line
        and np.count_nonzero(clear > max(STRAYS.palest * survey.pen, survey.faintest)) >= stroke.size / 2
        and not _is_sliver(stroke, survey)
        # The edge of the sheet and the table under it.
        and min(stroke.left, stroke.top, whole.right - stroke.right, whole.bottom - stroke.bottom) > 2
    )


def _is_sliver(stroke: Component, survey: Survey) -> bool:
    """Print that lies a little aside leaves a rim of itself."""
    around = stroke.box.widened(STRAYS.sliver, STRAYS.sliver).within(survey.plan.whole)
    beside = grow(survey.covered[around.window], STRAYS.sliver)
    return cv2.mean(beside, paint([stroke], around))[0] > 255 * STRAYS.along_print


def _meant_fields(stroke: Component, places: Places, written: Mapping[str, Box[int]]) -> list[str]:
    """The nearest field, and with it an empty one that is nearly as near."""
    plan, near = places.plan, []
    for field in plan.fields:
        for box in places.options.get(field.name) or [written.get(field.name) or plan.boxes[field.name][0]]:
            across, down = (gap / plan.line for gap in stroke.box.gap_to(box))
            most_across, most_down = _reach(field, field.name in written)
            if across <= most_across and down <= most_down:
                off_row = (
                    abs(stroke.y - box.top - box.height / 2) / plan.line if field.type in BOX_TYPES else 0
                )
                near.append((across + down + off_row, field))
    if not near:
        return []
    least, nearest = min(near, key=lambda each: each[0])
    if nearest.name in written:
        to_field = stroke.box.gap_to(plan.boxes[nearest.name][0])[1]
        # A tick or a ring that chooses among printed words.
        if places.gap_to_print(stroke.box) < to_field - STRAYS.sliver:
            return []
    empty = [field for gap, field in near if field.name not in written and gap < least + STRAYS.least_size]
    return [field.name for field in (nearest, *empty)]


def _reach(field: Field, written: bool) -> tuple[float, float]:
    if field.type in BOX_TYPES:
        return 2 * STRAYS.reach_box, STRAYS.reach_box
    if field.type in ("photo", "barcode") or (field.type == "signature" and written):
        return -1, -1
    return STRAYS.reach_written if written else STRAYS.reach_empty


def _length(stroke: Component) -> float:
    outlines = cv2.findContours(stroke.mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    return sum(cv2.arcLength(outline, True) for outline in outlines) / 2


def _joined_rows(stroke: Component, plan: Plan) -> list[str]:
    """The written fields whose middles one plain stroke joins, as an arrow down two low rows does."""
    boxes = ((field.name, plan.boxes[field.name][0]) for field in plan.fields if field.type in WRITTEN_TYPES)
    joined = [
        name
        for name, box in boxes
        if box.left < stroke.x < box.right
        and stroke.top < box.top + STRAYS.row_reached * box.height
        and stroke.bottom > box.bottom - STRAYS.row_reached * box.height
    ]
    return joined if len(joined) > 1 else []


def _crossed_fields(stroke: Component, plan: Plan) -> list[str]:
    """Those that an arrow, a brace, a long slash or the letters of VOID run through."""
    entered = []
    for field in plan.fields:
        for box in plan.boxes[field.name]:
            if not stroke.box.overlap(box):
                continue
            if field.type == "signature":
                if stroke.fraction_in(box) > STRAYS.housed:
                    return []
            elif stroke.fraction_in(box) > STRAYS.own_stroke:
                return []
            inset = min(0.2 * plan.line, min(box.size) / 4)
            if stroke.fraction_in(box.widened(-inset, -inset).within(box)) and field.type != "photo":
                entered.append((field.name, box))
    if not entered:
        return []
    long_strokes = _long_strokes(stroke, plan.line)
    return [
        name
        for name, box in entered
        if any(
            each.fraction_in(box) * each.area
            > STRAYS.least_size * min(plan.line, *box.size) * each.area / each.size
            for each in long_strokes
        )
    ]


def _long_strokes(stroke: Component, line: float) -> list[Component]:
    """All of a large bare stroke, or else its long straight runs that are not level."""
    mask = stroke.mask.view(np.uint8)
    length = _length(stroke)
    line = max(line, STRAYS.least_line)
    if stroke.height > STRAYS.large_stroke * line and length < STRAYS.bare_stroke * stroke.size:
        return [stroke]
    # Among rows of writing that touch, the stems of letters line up by chance.
    least = round(
        line * (STRAYS.straight_run if length < STRAYS.lone_stroke * stroke.size else STRAYS.long_run)
    )
    if stroke.size < least:
        return []
    found = cv2.HoughLinesP(grow(mask, 1), 1, np.pi / 90, least // 2, minLineLength=least, maxLineGap=0)
    runs = np.zeros_like(mask)
    for left, top, right, bottom in () if found is None else found.reshape(-1, 4).tolist():
        if abs(bottom - top) > STRAYS.least_size * abs(right - left):
            cv2.line(runs, (left, top), (right, bottom), 1)
    return find_components(runs, stroke.left, stroke.top)
