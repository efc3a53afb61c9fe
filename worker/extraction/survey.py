"""The whole page beside its blank, at a small scale: what was added to the print, and what is gone from it.

A field's own view is finer, but cannot show what lies between fields or runs across many.
"""

import dataclasses
import functools
import statistics
from collections.abc import Sequence

import cv2
import numpy as np

from templates_forms.schema import WRITTEN_TYPES, Field
from worker.extraction.settings import SURVEY
from worker.imaging.components import Component, find_components
from worker.imaging.filters import (
    Pyramid,
    above,
    darkness,
    grow,
    kernel,
    level_at,
    paper_level,
    soften,
    times,
)
from worker.imaging.geometry import Box
from worker.imaging.warp import Warp
from worker.registration import AlignedPage


def field_boxes(field: Field) -> list[Box[int]]:
    """Those of its options, or else its own."""
    return [Box(*option.box) for option in field.options] or [Box(*field.box)]


def usual_line(fields: Sequence[Field], blank: Pyramid) -> float:
    """The height of a line of writing on this form, in pixels of the blank."""
    heights = [field.box[3] / field.lines for field in fields if field.type in WRITTEN_TYPES]
    roomy = SURVEY.roomy_line * blank.long_side
    return min(statistics.median(heights), roomy) if heights else roomy


class Plan:
    """A blank at the survey's scale. Its images and boxes are all in pixels of that."""

    def __init__(self, blank: Pyramid, fields: Sequence[Field]) -> None:
        self.fields = fields
        self.blank_size = (blank.width, blank.height)
        self.scale = SURVEY.long_side / blank.long_side
        self.line = max(usual_line(fields, blank) * self.scale, SURVEY.least_line)
        view = Warp.identity(self.blank_size).whole_view(blank, self.scale, 255)
        self.paper = paper_level(view, SURVEY.widest_stroke)
        self.strokes = darkness(view, self.paper)
        self.printed = above(self.strokes, SURVEY.printed)
        self.whole = Box(0, 0, *view.shape[::-1])
        self.boxes = {field.name: [self.scaled(box) for box in field_boxes(field)] for field in fields}

    def scaled(self, box: Box[float]) -> Box[int]:
        return Box.between(*(round(edge * self.scale) for edge in box.edges)).within(self.whole)

    @functools.cached_property
    def writing_room(self) -> np.ndarray:
        """A mask of all the fields' boxes."""
        room = np.zeros_like(self.printed)
        for boxes in self.boxes.values():
            for box in boxes:
                room[box.window] = 255
        return room

    @functools.cached_property
    def rules_across(self) -> np.ndarray:
        """A mask of straight lines. A blank that is itself a scan has them a little askew."""
        return self._rules(kernel(1, 3), kernel(SURVEY.shortest_rule, 1))

    @functools.cached_property
    def rules_down(self) -> np.ndarray:
        return self._rules(kernel(3, 1), kernel(1, SURVEY.shortest_rule))

    @functools.cached_property
    def rules(self) -> np.ndarray:
        return cv2.max(self.rules_across, self.rules_down)

    def _rules(self, slack: np.ndarray, run: np.ndarray) -> np.ndarray:
        cores = cv2.morphologyEx(above(self.strokes, 1.5 * SURVEY.printed), cv2.MORPH_OPEN, run)
        return cv2.bitwise_and(cv2.dilate(cores, slack), self.printed)

    @functools.cached_property
    def grounds(self) -> np.ndarray:
        """A mask of dark panels and of the edges of tinted ones, where nothing can be told from the print."""
        edges = cv2.morphologyEx(self.paper, cv2.MORPH_GRADIENT, kernel(3))
        dark = cv2.compare(self.paper, SURVEY.dark_ground * level_at(self.paper, 0.7), cv2.CMP_LT)
        return cv2.max(above(edges, SURVEY.printed), grow(dark, 2))


@dataclasses.dataclass(frozen=True)
class Survey:
    """The images are darkness, unless they say otherwise."""

    plan: Plan
    view: np.ndarray
    """The page in grey."""
    paper: np.ndarray
    """The same without its strokes."""
    seen: np.ndarray
    expected: np.ndarray
    """The blank's print, as soft and as dark as this page's."""
    covered: np.ndarray
    """A mask of the print with its rim, where added ink cannot be told."""
    added: np.ndarray
    """What is not print."""
    faintest: float
    """The darkness from which that is ink."""

    @functools.cached_property
    def traces(self) -> np.ndarray:
        """A mask of all that may be ink, however pale."""
        return above(self.added, SURVEY.trace * self.faintest)

    @functools.cached_property
    def pen(self) -> int:
        """How dark the page's writing is."""
        added = self.added[::3]
        return level_at(added, 0.85, above(added, self.faintest))

    @functools.cached_property
    def ink(self) -> np.ndarray:
        """A mask of the added strokes, joined again where they cross thin print."""
        clear = above(self.added, self.faintest)
        joined = cv2.morphologyEx(clear, cv2.MORPH_CLOSE, kernel(SURVEY.widest_crossing))
        return cv2.max(clear, cv2.bitwise_and(joined, self.covered))

    def is_bare(self, box: Box[int]) -> bool:
        """Whether a box plainly shows its own print and nothing else, so that it needs no closer look."""
        if not box.width or not box.height or cv2.countNonZero(self.plan.grounds[box.window]):
            return False
        if cv2.countNonZero(self.traces[box.window]) >= SURVEY.least_trace:
            return False
        darkest, lightest = cv2.minMaxLoc(self.paper[box.window])[:2]
        around = box.widened(2, 2).within(self.plan.whole).window
        seen, expected = self.seen[around], self.expected[around]
        gone = cv2.subtract(times(expected, SURVEY.shown), grow(seen, 1))
        return darkest > SURVEY.even_paper * lightest and not cv2.countNonZero(
            above(gone, SURVEY.faintest_ink / 4)
        )

    @functools.cached_property
    def components(self) -> list[Component]:
        return find_components(self.ink, least=SURVEY.least_stroke * self.plan.line)


def survey_page(page: AlignedPage, plan: Plan) -> Survey:
    view = page.view(page.warp.whole, plan.scale)
    paper = paper_level(view, SURVEY.widest_stroke)
    seen = darkness(view, paper)
    grain = level_at(seen, 0.45)
    seen = cv2.subtract(seen, grain)
    blur = page.blur_at(page.warp.whole) * plan.scale
    faintest = max(
        SURVEY.faintest_ink, 1.5 * grain, SURVEY.usual_faintest_ink * min(page.gain, 1) / max(1, blur)
    )
    expected = times(soften(plan.strokes, blur), page.gain)
    # Print that came out bolder than the page's other print must not pass for ink either.
    covered = cv2.max(grow(above(expected, 0.5 * faintest), 1), plan.grounds)
    return Survey(plan, view, paper, seen, expected, covered, cv2.subtract(seen, covered), faintest)
