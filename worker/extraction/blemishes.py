"""Overlays that show in grey: a fold or a scanner's streak across the sheet, and writing on its back."""

import functools
from collections.abc import Iterator

import cv2
import numpy as np

from inkrow_core.flags import Flag
from worker.extraction.overlays import Overlay, cut
from worker.extraction.settings import OVERLAYS, SURVEY
from worker.extraction.survey import Survey
from worker.imaging.components import find_components, paint
from worker.imaging.filters import above, darkness, grow, halve, kernel, level_at, paper_level, times
from worker.imaging.geometry import Box


def find_long_lines(survey: Survey) -> list[Overlay]:
    """Thin lines from edge to edge of the sheet. No writer draws one, so they are taken out."""
    overlays: list[Overlay] = []
    for down in (False, True):
        # A line down the page is sought as a level one in the turned images.
        ink, covered, room = (
            image.T if down else image for image in (survey.traces, survey.covered, survey.plan.writing_room)
        )
        along = np.arange(ink.shape[1])
        for guess in _level_lines(survey.traces, down):
            # A line that meets no field, such as the sheet's own edge, does no harm.
            if not room[guess, along].any():
                continue
            rows = _refitted(guess, ink)
            shown = covered[rows, along] == 0
            if (
                shown.mean() > OVERLAYS.line_piece
                and _across(rows, ink, 2)[shown].any(axis=1).mean() > OVERLAYS.line_drawn
            ):
                ends = np.array([(0, rows[0]), (along[-1], rows[-1])], np.int32)[:, :: -1 if down else 1]
                mask = cv2.polylines(
                    np.zeros_like(survey.traces), [ends.copy()], False, 255, OVERLAYS.line_width
                )
                removal = functools.partial(_without_line, down, survey.plan.scale)
                overlays.append(Overlay(mask, removal, Flag.CROSSED_BY_LINE))
    return overlays


def _level_lines(ink: np.ndarray, down: bool) -> Iterator[np.ndarray]:
    """Candidates by a Hough transform, each as its row in every column of the turned image."""
    small = above(halve(ink), 0)
    small = cv2.transpose(small) if down else small
    height, width = small.shape
    # Every rule that the line crosses leaves a gap in it.
    joined = cv2.dilate(small, kernel(SURVEY.widest_crossing / 2, 3))
    runs = cv2.morphologyEx(joined, cv2.MORPH_OPEN, kernel(OVERLAYS.line_run, 1))
    if cv2.countNonZero(runs) < OVERLAYS.line_piece * width:
        return
    step = 4
    rows, columns = np.nonzero(runs[:, ::step])
    slopes = np.arange(-OVERLAYS.line_skew, OVERLAYS.line_skew, 2 / width)
    middles = (rows - np.outer(slopes, step * columns - width / 2)).round().astype(int).clip(0, height - 1)
    cells = middles + height * np.arange(len(slopes))[:, None]
    votes = np.bincount(cells.ravel(), minlength=len(slopes) * height).reshape(len(slopes), height)
    length, breadth = ink.shape[:: 1 if down else -1]
    for _ in range(OVERLAYS.tried_lines):
        slope, middle = divmod(int(votes.argmax()), height)
        if step * votes[slope, middle] < OVERLAYS.line_piece * width:
            return
        votes[:, max(middle - step, 0) : middle + step + 1] = 0
        yield (2 * middle + 1 + slopes[slope] * (np.arange(length) - width)).astype(int).clip(0, breadth - 1)


def _across(rows: np.ndarray, ink: np.ndarray, reach: int) -> np.ndarray:
    """For each column, whether there is ink at each step above and below the line."""
    near = np.clip(rows[:, None] + np.arange(-reach, reach + 1), 0, len(ink) - 1)
    return ink[near, np.arange(len(rows))[:, None]] > 0


def _refitted(rows: np.ndarray, ink: np.ndarray) -> np.ndarray:
    """The line through the ink that lies along this one, since the transform's steps are coarse."""
    reach = OVERLAYS.line_width // 2
    inked = _across(rows, ink, reach)
    columns = np.flatnonzero(inked.any(axis=1))
    if len(columns) < 2:
        return rows
    middles = rows[columns] + inked[columns] @ np.arange(-reach, reach + 1) / inked[columns].sum(axis=1)
    fitted = np.polyval(np.polyfit(columns, middles, 1), np.arange(len(rows)))
    return fitted.round().astype(int).clip(0, len(ink) - 1)


def _without_line(
    down: bool, survey_scale: float, view: np.ndarray, _: Box[float], scale: float
) -> np.ndarray:
    if down:
        return _without_line(False, survey_scale, np.ascontiguousarray(view.T), _, scale).T
    zoom = scale / survey_scale
    paper = paper_level(view, 1.5 * OVERLAYS.line_width * zoom)
    seen = darkness(view, paper)
    # The line is what runs on unchanged. Where it is askew, it does so only once it is made thicker.
    steady = cv2.morphologyEx(
        cv2.dilate(seen, kernel(3, 3)), cv2.MORPH_OPEN, kernel(OVERLAYS.line_run * zoom, 1)
    )
    strokes = cv2.subtract(seen, times(steady, 1.1))
    crossing = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, kernel(1, 0.6 * OVERLAYS.line_width * zoom))
    return cv2.multiply(paper, cv2.bitwise_not(cv2.min(seen, crossing)), scale=1 / 255)


def find_show_through(survey: Survey, open_paper: np.ndarray) -> list[Overlay]:
    """Writing on the back is far paler than the pen, is soft, and keeps to no field.

    A pale pen in a soft photo must never be taken for it, so it is known by what lies on open paper.
    """
    plan, enough = survey.plan, OVERLAYS.least_ghosts * survey.plan.line**2
    astray = cv2.bitwise_and(survey.traces, open_paper)
    if cv2.countNonZero(astray) < enough:
        return []
    pen = level_at(survey.added, OVERLAYS.pen_among_ghosts, cv2.bitwise_and(survey.traces, plan.writing_room))
    pale = cv2.subtract(survey.traces, grow(above(survey.added, OVERLAYS.darkest_ghost * pen), 3))
    if cv2.countNonZero(cv2.bitwise_and(pale, astray)) < enough:
        return []
    thin = cv2.morphologyEx(survey.seen, cv2.MORPH_TOPHAT, kernel(3))
    strokes = find_components(pale, least=SURVEY.least_stroke * plan.line)
    sharpness = {each: each.values(thin).sum() / each.values(survey.seen).sum() for each in strokes}
    ghosts = paint([each for each in strokes if sharpness[each] < OVERLAYS.soft], plan.whole)
    astray = cv2.bitwise_and(ghosts, astray)
    if cv2.countNonZero(astray) < max(enough, OVERLAYS.ghosts_astray * cv2.countNonZero(ghosts)):
        return []
    level = OVERLAYS.ghost_allowance * level_at(survey.seen, 0.98, astray)
    # Pencil may be as pale, but it is sharp.
    pencil = paint([each for each in strokes if sharpness[each] > OVERLAYS.sharp], plan.whole)
    clouds = find_components(grow(ghosts, round(OVERLAYS.ghost_reach * plan.line)))
    mask = cv2.subtract(
        paint([each for each in clouds if each.fraction_on(astray)], plan.whole), grow(pencil, 1)
    )
    return [Overlay(mask, functools.partial(_without_ghosts, level, survey))]


def _without_ghosts(
    level: float, survey: Survey, view: np.ndarray, region: Box[float], scale: float
) -> np.ndarray:
    paper = paper_level(view, 2 * SURVEY.widest_stroke * scale / survey.plan.scale)
    seen = darkness(view, paper)
    grain = level_at(seen, 0.3)
    printed = cut(survey.expected, survey.plan.blank_size, region, view.shape)
    # At the rim of print, the two together are darker than show-through alone.
    beyond = cv2.subtract(seen, times(grow(printed, 1), 1.5))
    kept = cv2.max(grow(above(beyond, level + grain), 1), grain)
    return cv2.multiply(
        paper, cv2.bitwise_not(cv2.min(seen, cv2.max(kept, times(printed, 1.5)))), scale=1 / 255
    )
