"""Check boxes and groups of them: ticks, crosses, dots, fills, rings, and marks that were scribbled out."""

import dataclasses
import functools
import math
from collections.abc import Sequence

import cv2
import numpy as np

from inkrow_core.flags import Flag
from model.marks import BOX_MARGIN, BOX_SIDE, EMPTY, MARK, box_features, load_classifier
from templates_forms.schema import Field
from worker.extraction.settings import SETTINGS
from worker.extraction.survey import Survey
from worker.imaging.filters import Pyramid, above, darkness, grow, level_at, paper_level, soften, times
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp
from worker.registration import AlignedPage
from worker.results import FieldResult, explained

_SLACK = 4


class BoxPlace:
    """Where one box lies on its blank."""

    def __init__(self, box: Box[int], blank: Pyramid) -> None:
        self.box = box
        self._blank = blank
        self.scale = max(BOX_SIDE / min(box.size), 1200 / blank.long_side)
        self.region = box.widened(BOX_MARGIN / self.scale, BOX_MARGIN / self.scale)
        self.broadest_fill = SETTINGS.broadest_fill * min(box.size) * self.scale

    @functools.cached_property
    def printed(self) -> np.ndarray:
        blank = self._blank
        view = Warp.identity((blank.width, blank.height)).view(blank, self.region, self.scale, 255)
        return darkness(view, paper_level(view, self.broadest_fill))


@dataclasses.dataclass
class Mark:
    """The ink in and around one box. Amounts are fractions of an area."""

    inside: float
    middle: float
    """Of the part away from the frame, where a neighbour's stroke does not reach."""
    around: float
    ringed: bool
    contrast: float
    """The darkness of the ink, as a multiple of the least that counts as ink."""
    frame_lost: bool
    pale_frame: bool
    chances: tuple[float, ...]
    """How likely its shape makes it that the box is `EMPTY`, has a `MARK`, or has other ink."""
    doubt: Flag | None = None
    scribbled: bool = False

    @property
    def marked(self) -> bool:
        return self.ringed or (self.inside > SETTINGS.marked and self.middle > SETTINGS.marked_middle)

    @property
    def confidence(self) -> float:
        """Falls from near one to a half as the amount of ink nears the line between marked and empty."""
        amount = self.inside if self.marked else min(self.inside, 2 * self.middle)
        distance = abs(math.log((amount + 0.002) / SETTINGS.marked))
        sureness = min(1 / (1 + math.exp(-SETTINGS.mark_steepness * distance)), SETTINGS.most_mark_confidence)
        sureness = min(sureness, self.chances[MARK] if self.marked else 1 - self.chances[MARK])
        return min(sureness, SETTINGS.doubted_confidence) if self.doubt else sureness


def read_marks(
    page: AlignedPage, places: Sequence[tuple[Field, list[BoxPlace]]], survey: Survey
) -> tuple[dict[str, FieldResult], list[Box[int]]]:
    """The results of a page's `checkbox` and `choice` fields, and the boxes that are marked."""
    measured = [[_look_at(page, place, survey) for place in boxes] for _, boxes in places]
    marks = [mark for group in measured for mark in group]
    amounts = sorted(mark.inside for mark in marks if mark.marked)
    # With one mark alone there is no habit to judge by, and a cross is taken as usual.
    usual = amounts[(len(amounts) - 1) // 2] if len(amounts) > 1 else SETTINGS.usual_mark
    frames_drop_out = (
        len(marks) > 2 and np.mean([mark.frame_lost for mark in marks]) > SETTINGS.frames_dropped
    )
    for (_, boxes), group in zip(places, measured, strict=True):
        for place, mark in zip(boxes, group, strict=True):
            mark.scribbled = _is_scribbled(mark, usual)
            if page.cuts_off(place.box):
                mark.doubt = Flag.CUT_OFF
            elif mark.frame_lost and not (frames_drop_out and mark.pale_frame):
                mark.doubt = Flag.HIDDEN
            else:
                mark.doubt = _doubt(mark)
    every_box = [place.box for _, boxes in places for place in boxes]
    results = {field.name: _result(field, group) for (field, _), group in zip(places, measured, strict=True)}
    return results, [box for box, mark in zip(every_box, marks, strict=True) if mark.marked]


def _look_at(page: AlignedPage, place: BoxPlace, survey: Survey) -> Mark:
    """Most boxes are plainly empty, and need no view of their own."""
    if survey.is_bare(survey.plan.scaled(place.region)):
        return Mark(0, 0, 0, ringed=False, contrast=0, frame_lost=False, pale_frame=False, chances=(1, 0, 0))
    return _measure(page, place)


def _measure(page: AlignedPage, place: BoxPlace) -> Mark:
    slack = _SLACK / place.scale
    view = page.view(place.region.widened(slack, slack), place.scale)
    # Smoothing keeps noise, and the bright rim that phones draw round lines, from passing for the
    # paper's level.
    seen = darkness(view, paper_level(cv2.blur(view, (5, 5)), place.broadest_fill))
    blur = page.blur_at(place.region) * place.scale
    model = soften(place.printed, max(blur, 0.7))

    # A box is small, so an error of a pixel or two would put its own frame inside it.
    scores = cv2.matchTemplate(seen, model, cv2.TM_CCOEFF_NORMED)
    steps = np.indices(scores.shape, dtype=np.float32) - _SLACK
    left, top = cv2.minMaxLoc(scores - SETTINGS.shift_cost * np.hypot(*steps))[3]
    seen = seen[top : top + model.shape[0], left : left + model.shape[1]]

    bare = cv2.bitwise_not(grow(above(model, SETTINGS.printed_darkness), 1))
    ground = level_at(seen, 0.5, bare) if cv2.countNonZero(bare) > SETTINGS.least_bare else 0
    seen = cv2.subtract(seen, min(ground, SETTINGS.most_grain))
    faintest = max(
        SETTINGS.faintest_ink,
        2 * min(ground, SETTINGS.most_grain),
        SETTINGS.usual_faintest_ink * min(page.gain, 1) / max(1, blur / 2),
    )
    expected = times(grow(model, 1), SETTINGS.print_allowance * max(page.gain, SETTINGS.least_print_gain))
    free = expected < max(
        SETTINGS.free_darkness, level_at(expected[BOX_MARGIN:-BOX_MARGIN, BOX_MARGIN:-BOX_MARGIN], 0.3) + 1
    )
    excess = cv2.subtract(seen, expected)
    ink = (excess > faintest) & free

    def fraction(inset: int) -> float:
        window = np.s_[BOX_MARGIN + inset : -BOX_MARGIN - inset, BOX_MARGIN + inset : -BOX_MARGIN - inset]
        return int(ink[window].sum()) / max(int(free[window].sum()), 1)

    side = min(model.shape) - 2 * BOX_MARGIN
    inner = np.s_[BOX_MARGIN + 2 : -BOX_MARGIN - 2, BOX_MARGIN + 2 : -BOX_MARGIN - 2]
    outside = np.ones_like(ink)
    outside[BOX_MARGIN:-BOX_MARGIN, BOX_MARGIN:-BOX_MARGIN] = False
    near = np.s_[BOX_MARGIN - 8 : 8 - BOX_MARGIN, BOX_MARGIN - 8 : 8 - BOX_MARGIN]
    frame = model[near] > max(0.6 * model[near].max(), 12)
    shown = grow(above(seen, 0.5 * faintest), 2)[near] > 0
    chances = np.eye(3)[EMPTY]
    if fraction(2) > SETTINGS.crossing_inside:
        chances = load_classifier("box").probabilities(box_features(ink.view(np.uint8) * 255))
    return Mark(
        chances=tuple(chances.tolist()),
        inside=fraction(2),
        middle=fraction(side // 4),
        around=float((ink & outside)[near].sum() / max((free & outside)[near].sum(), 1)),
        ringed=_is_ringed(ink & outside, free),
        contrast=float(excess[inner][free[inner]].max(initial=0) / faintest),
        frame_lost=bool(frame.any() and shown[frame].mean() < SETTINGS.frame_shown),
        pale_frame=bool(place.printed[near].max() < SETTINGS.pale_frame),
    )


def _is_ringed(ink: np.ndarray, free: np.ndarray) -> bool:
    """Whether a stroke goes nearly all the way round the box."""
    if np.count_nonzero(ink) < 3 * BOX_SIDE:
        return False
    rows, columns = np.nonzero(grow(ink.view(np.uint8), 1) & free)
    angles = np.arctan2(rows / len(ink) - 0.5, columns / ink.shape[1] - 0.5)
    return bool(np.count_nonzero(np.histogram(angles, 24, (-np.pi, np.pi))[0] > 3) >= SETTINGS.ring_sectors)


def _is_scribbled(mark: Mark, usual: float) -> bool:
    """Someone who fills boxes in means it.

    Among ticks and crosses, a box with far more ink is a correction.
    """
    if usual > SETTINGS.filling_habit:
        return mark.inside > SETTINGS.filled_scribble and mark.around > SETTINGS.filled_scribble_around
    # A broad pen also covers much of a box, but a scribble spills over the frame.
    return mark.inside > SETTINGS.sure_scribble or (
        mark.inside > max(SETTINGS.least_scribble, SETTINGS.scribble_ratio * usual)
        and mark.around > SETTINGS.scribble_spill
    )


def _doubt(mark: Mark) -> Flag | None:
    if mark.scribbled:
        return Flag.BOX_SCRIBBLED
    if mark.marked:
        if mark.ringed and mark.inside < SETTINGS.full_mark:
            return Flag.MARK_BESIDE_BOX
        if mark.chances[MARK] < SETTINGS.least_tick_chance:
            return Flag.NOT_A_TICK
        weak = mark.inside < SETTINGS.clear_mark or mark.contrast < SETTINGS.clear_contrast
        return Flag.MARK_UNCLEAR if weak else None
    if mark.middle > SETTINGS.doubtful_middle or mark.chances[MARK] > SETTINGS.least_tick_chance:
        return Flag.MARK_UNCLEAR
    crosses_frame = mark.inside > SETTINGS.crossing_inside and mark.around > SETTINGS.crossing_around
    much_ink = mark.inside > SETTINGS.full_mark or mark.around > SETTINGS.doubtful_around
    return Flag.MARK_BESIDE_BOX if crosses_frame or much_ink else None


def _result(field: Field, marks: Sequence[Mark]) -> FieldResult:
    doubts = [mark.doubt for mark in marks if mark.doubt]
    unseen = next((doubt for doubt in doubts if doubt in (Flag.CUT_OFF, Flag.HIDDEN)), None)
    doubt: Flag | None = unseen or next(iter(doubts), None)
    alternatives: list[str] = []
    if field.type == "checkbox":
        text = "1" if marks[0].marked else "0"
        alternatives = ["0" if marks[0].marked else "1"] if doubt else []
    else:
        made = [
            (option.value, mark) for option, mark in zip(field.options, marks, strict=True) if mark.marked
        ]
        doubtful = (Flag.BOX_SCRIBBLED, Flag.NOT_A_TICK)
        kept = [value for value, mark in made if mark.doubt not in doubtful] or [value for value, _ in made]
        text = "; ".join(kept)
        if len(kept) > 1 and not field.multiple:
            doubt = unseen or Flag.SEVERAL_MARKS
        if doubt:
            touched = zip(field.options, marks, strict=True)
            alternatives = [o.value for o, mark in touched if (mark.marked or mark.doubt) and o.value != text]
    confidence = math.prod(mark.confidence for mark in marks)
    return FieldResult(
        text=text,
        value=text,
        confidence=round(min(confidence, SETTINGS.doubted_confidence) if doubt else confidence, 4),
        needs_review=doubt is not None,
        **explained(doubt),
        alternatives=alternatives,
        box=field.box,
    )
