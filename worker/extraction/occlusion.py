"""Whether the picture really shows a field. One that is cut off or hidden must never pass as empty."""

import dataclasses
import statistics
from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from inkrow_core.flags import Flag
from model.preprocess import runs
from templates_forms.schema import WRITTEN_TYPES
from worker.extraction.settings import LIFTING, STRAYS, SURVEY
from worker.extraction.survey import Survey
from worker.imaging.components import Component, find_components
from worker.imaging.filters import above, grow, halve, kernel, paper_level, times
from worker.imaging.geometry import Box

_SURELY_PRINTED = 170
"""Print this dark on the blank survives any scanner. Paler print may drop out."""


@dataclasses.dataclass(frozen=True)
class Frame:
    """What became of the print in and around one field."""

    darkness: int
    """How dark that print is on the blank; 0 where there is none."""
    lost: float
    """The fraction of its length that the page does not show."""
    broken: bool
    """Whether a stretch wide enough to hide a character is gone."""


def inspect_frame(
    seen: np.ndarray, printed: np.ndarray, box: Box[int], line: float, faintest: float
) -> Frame:
    """Compares the darkness of the page with the blank's, column by column and in bands of a line or two."""
    left, top, right, bottom = box.edges
    window = np.s_[max(top - 5, 0) : bottom + 5, max(left - 5, 0) : right + 5]
    if printed[window].max() < 40:
        window = np.s_[0 : printed.shape[0], 0 : printed.shape[1]]
    darkness = int(printed[window].max())
    if darkness < 40:
        return Frame(0, 0.0, False)
    expected = above(printed[window], 0.5 * darkness)
    shown = cv2.bitwise_and(expected, grow(above(seen[window], faintest), 3))
    lost, broken = [], False
    bands = max(1, round((bottom - top) / (1.5 * line)))
    for wanted, found in zip(np.array_split(expected, bands), np.array_split(shown, bands), strict=True):
        columns = np.flatnonzero(wanted.max(axis=0))
        gone = found.max(axis=0)[columns] == 0
        wide = min(LIFTING.hiding_gap * line, 0.7 * (right - left))
        gaps = [int(columns[end - 1] - columns[start]) for start, end in runs(gone)]
        # A line that was printed too pale is gone here and there all along.
        broken |= max(gaps, default=0) >= (wide if len(gaps) < 4 else 3 * wide)
        lost.append(gone)
    return Frame(darkness, float(np.concatenate(lost).mean()), broken)


def is_hidden(frame: Frame, frames: Sequence[Frame]) -> bool:
    """Missing print means occlusion, unless print of that shade is missing all over the page."""
    if not frame.broken:
        return False
    alike = [
        other
        for other in frames
        if other is not frame and abs(other.darkness - frame.darkness) <= LIFTING.same_shade
    ]
    if frame.darkness >= _SURELY_PRINTED:
        return len(alike) < 3 or statistics.mean(other.lost > 0.5 for other in alike) < 0.9
    return statistics.mean(other.broken for other in alike) < 0.5 if alike else frame.lost < 0.8


def is_patched(view: np.ndarray, blank_paper: np.ndarray, box: Box[int], line: float) -> bool:
    """Whether something too broad to be a stroke, dark or glaring, lies within the box."""
    step = 4
    left, top, right, bottom = (edge // step for edge in box.edges)
    inside = np.s_[top + 1 : bottom - 1, left + 1 : right - 1]
    seen, blank = (np.ascontiguousarray(image[::step, ::step]) for image in (view, blank_paper))
    seen = paper_level(seen, 5)
    broad = LIFTING.widest_blot * line / step
    plain = (blank >= 0.93 * paper_level(blank, broad)) & (blank >= 0.93 * grow(blank, 1))
    dark = (seen < LIFTING.dark_patch * paper_level(seen, broad)) & plain
    unlit, tint = (cv2.morphologyEx(image, cv2.MORPH_OPEN, kernel(broad)) for image in (seen, blank))
    glaring = (seen >= 253) & (unlit < 225) & (tint >= 0.97 * blank)
    return int((dark | glaring)[inside].sum()) > (LIFTING.least_patch * line / step) ** 2


def covered_fields(survey: Survey) -> Iterator[tuple[str, Flag]]:
    """Those where a punched hole or a white label may have taken writing, and left most of the frame."""
    plan = survey.plan
    found = [(gap, Flag.HIDDEN) for gap in _gaps_in_print(survey)]
    found += [(label, Flag.BLOTTED) for label in (*_labels(survey), *_shadowed_patches(survey))]
    for field in plan.fields if found else ():
        if field.type in WRITTEN_TYPES or field.type == "signature":
            box = plan.boxes[field.name][0]
            for patch, flag in found:
                reach = 2 if flag is Flag.HIDDEN else -0.2 * plan.line
                if patch.fraction_in(box.widened(reach, reach).within(plan.whole)) > STRAYS.housed:
                    yield field.name, flag


def _gaps_in_print(survey: Survey) -> list[Component]:
    """Stretches of a rule that are gone, on a page that has kept the rest."""
    plan = survey.plan
    strong = cv2.bitwise_and(above(survey.expected, STRAYS.strong_print), plan.rules)
    gone = cv2.bitwise_and(
        strong, cv2.compare(grow(survey.seen, 2), times(survey.expected, SURVEY.shown), cv2.CMP_LT)
    )
    gaps = find_components(gone) if cv2.countNonZero(gone) else []
    return [gap for gap in gaps if gap.size >= STRAYS.least_gap * plan.line and len(gaps) <= STRAYS.most_gaps]


def _labels(survey: Survey) -> list[Component]:
    """Patches that are whiter than the paper all round them, and end sharply."""
    plan, step = survey.plan, 4
    paper, blank = (halve(halve(image)) for image in (survey.paper, plan.paper))
    side = min(int(5 * plan.line / step) | 1, 255)
    usual = cv2.medianBlur(paper, side)
    whiter = cv2.compare(paper, cv2.add(times(usual, STRAYS.label_step), 1), cv2.CMP_GT)
    whiter = cv2.morphologyEx(whiter, cv2.MORPH_OPEN, kernel(STRAYS.least_label * plan.line / step))
    if not cv2.countNonZero(whiter):
        return []
    edges, of_form = (cv2.morphologyEx(image, cv2.MORPH_GRADIENT, kernel(3)) for image in (paper, blank))
    labels = []
    for patch in find_components(whiter):
        rim = patch.mask & (cv2.erode(patch.mask.view(np.uint8), kernel(3), borderValue=0) == 0)
        least = 0.7 * (STRAYS.label_step - 1) * patch.values(usual).mean()
        if np.quantile(edges[patch.window][rim], 0.25) > least > np.median(of_form[patch.window][rim]):
            labels.append(
                Component(step * patch.left, step * patch.top, patch.mask.repeat(step, 0).repeat(step, 1))
            )
    return labels


def _shadowed_patches(survey: Survey) -> list[Component]:
    """A hole or a label as white as the paper still shows by its edge: a pale line, too exact for a hand."""
    plan = survey.plan
    pale = cv2.bitwise_and(above(survey.added, STRAYS.edge_shadow * survey.faintest), plan.writing_room)
    pale = cv2.subtract(pale, grow(above(survey.added, STRAYS.darkest_edge * survey.pen), 2))
    patches = []
    for edge in find_components(pale, least=STRAYS.least_edge):
        if min(edge.box.size) >= STRAYS.least_edge / 2 and edge.area < 7 * sum(edge.box.size):
            points = cv2.findNonZero(edge.mask.view(np.uint8)).reshape(-1, 2).astype(np.float32)
            if _is_arc(points) or _is_corner(points):
                patches.append(Component(edge.left, edge.top, np.ones_like(edge.mask)))
    return patches


def _is_arc(points: np.ndarray) -> bool:
    """Whether they go nearly half way round a circle of a punch's size."""
    fitted = np.linalg.lstsq(np.column_stack([2 * points, np.ones(len(points))]), (points**2).sum(axis=1))[0]
    offsets = points - fitted[:2]
    radii = np.hypot(*offsets.T)
    sectors = np.unique((np.arctan2(*offsets.T) / np.pi * 8 // 1).astype(int))
    least, most = STRAYS.hole_radius
    return bool(least < radii.mean() < most and radii.std() < STRAYS.exact_edge and len(sectors) >= 7)


def _is_corner(points: np.ndarray) -> bool:
    """Whether they lie along the sides of a long rectangle."""
    middle, sides, angle = cv2.minAreaRect(points)
    upright = cv2.transform(points[None], cv2.getRotationMatrix2D(middle, angle, 1))[0] - middle
    inset = (np.array(sides) / 2 - np.abs(upright)).min(axis=1)
    large = min(sides) > STRAYS.least_edge * 0.7 and max(sides) > STRAYS.least_edge * 1.5
    return bool(large and np.quantile(inset, 0.9) < 3 * STRAYS.exact_edge)
