"""Overlays that show in grey: a fold or a scanner's streak across the sheet, and writing on its back."""

import functools
from collections.abc import Iterator

import cv2
import numpy as np

from inkrow_core.flags import Flag
from worker.extraction.overlays import Overlay
from worker.extraction.settings import OVERLAYS, SURVEY
from worker.extraction.survey import Survey
from worker.imaging.components import find_components, paint
from worker.imaging.filters import above, darkness, grow, halve, kernel, level_at, paper_level, times
from worker.imaging.geometry import Box


def find_long_lines(survey: Survey) -> list[Overlay]:
    """Thin lines from edge to edge of the sheet. No writer draws one, so they are taken out."""
    overlays: list[Overlay] = []
    ink = above(survey.added, OVERLAYS.palest_line * survey.faintest)
    small = above(halve(ink), 0)
    for down in (False, True):
        run = kernel(1, OVERLAYS.line_run / 2) if down else kernel(OVERLAYS.line_run / 2, 1)
        runs = cv2.erode(cv2.dilate(small, kernel(3, 1) if down else kernel(1, 3)), run)
        if cv2.countNonZero(runs) < OVERLAYS.line_piece * small.shape[0 if down else 1]:
            continue
        near = cv2.dilate(ink, kernel(5))
        steps = (1, np.pi / 720, round(OVERLAYS.line_piece * small.shape[0 if down else 1]))
        angles = np.array([-1, 1]) * OVERLAYS.line_skew + (0 if down else np.pi / 2)
        found = cv2.HoughLines(runs, *steps, min_theta=angles[0], max_theta=angles[1])
        for distance, angle in () if found is None else _distinct(found.reshape(-1, 2), small.shape):
            points = _points_along(2 * distance + 0.5, angle, ink.shape, down)
            points = _refitted(points, ink, down)
            rows, columns = points[:, 1], points[:, 0]
            shown = survey.covered[rows, columns] == 0
            if (
                np.count_nonzero(shown) > OVERLAYS.line_piece * ink.shape[0 if down else 1]
                and near[rows, columns][shown].mean() > 255 * OVERLAYS.line_drawn
                and not any(overlay.mask[rows, columns].mean() > 127 for overlay in overlays)
            ):
                mask = cv2.polylines(np.zeros_like(ink), [points[[0, -1]]], False, 255, OVERLAYS.line_width)
                removal = functools.partial(_without_line, down, survey.plan.scale)
                overlays.append(Overlay(mask, removal, Flag.CROSSED_BY_LINE))
    return overlays


def _distinct(lines: np.ndarray, shape: tuple[int, ...]) -> Iterator[np.ndarray]:
    """The strongest of each bundle of lines that cross the middle of the image together."""
    offsets = lines[:, 0] - shape[1] / 2 * np.cos(lines[:, 1]) - shape[0] / 2 * np.sin(lines[:, 1])
    for _ in range(OVERLAYS.tried_lines):
        if len(lines):
            yield lines[0]
            apart = np.abs(offsets - offsets[0]) > OVERLAYS.line_width / 2
            lines, offsets = lines[apart], offsets[apart]


def _points_along(distance: float, angle: float, shape: tuple[int, ...], down: bool) -> np.ndarray:
    """The pixels of an image that lie on a line of the Hough transform."""
    along = np.arange(shape[0 if down else 1])
    if down:
        points = np.column_stack([(distance - along * np.sin(angle)) / np.cos(angle), along])
    else:
        points = np.column_stack([along, (distance - along * np.cos(angle)) / np.sin(angle)])
    points = points.round().astype(np.int32)
    return points[((points >= 0) & (points < shape[::-1])).all(axis=1)]


def _refitted(points: np.ndarray, ink: np.ndarray, down: bool) -> np.ndarray:
    """The line through the ink that lies along these points, since the transform's steps are coarse."""
    band = cv2.polylines(np.zeros_like(ink), [points[[0, -1]]], False, 255, OVERLAYS.line_width)
    inked = cv2.findNonZero(cv2.bitwise_and(band, ink))
    if inked is None or len(inked) < len(points) / 4:
        return points
    across, downwards, x, y = cv2.fitLine(inked, cv2.DIST_L1, 0, 0.01, 0.01).ravel().tolist()
    refitted = _points_along(x * -downwards + y * across, np.arctan2(across, -downwards), ink.shape, down)
    return refitted if len(refitted) > len(points) / 2 else points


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


def find_show_through(survey: Survey) -> list[Overlay]:
    """Writing on the back is far paler than the pen, is soft, and keeps to no field."""
    line = survey.plan.line
    pen = level_at(survey.added, 0.9, above(survey.added, survey.faintest))
    pen = max(pen, level_at(survey.expected, 0.9, survey.plan.printed))
    dark = grow(above(survey.added, OVERLAYS.darkest_ghost * pen), 2)
    pale = cv2.subtract(above(survey.added, OVERLAYS.palest_line * survey.faintest), dark)
    if cv2.countNonZero(pale) < OVERLAYS.least_ghosts * line**2:
        return []
    thin = cv2.morphologyEx(survey.seen, cv2.MORPH_TOPHAT, kernel(3))
    strokes = find_components(pale, least=SURVEY.least_stroke * line)
    soft = [
        each for each in strokes if each.values(thin).mean() < OVERLAYS.soft * each.values(survey.seen).mean()
    ]
    ghosts = paint(soft, survey.plan.whole)
    area = cv2.countNonZero(ghosts)
    astray = cv2.countNonZero(cv2.subtract(ghosts, survey.plan.writing_room))
    if area < OVERLAYS.least_ghosts * line**2 or astray < OVERLAYS.ghosts_astray * area:
        return []
    level = OVERLAYS.ghost_allowance * level_at(survey.seen, 0.98, ghosts)
    # Pencil may be as pale, but it is sharp.
    sharp = [
        each
        for each in strokes
        if each.values(thin).mean() > OVERLAYS.sharp * each.values(survey.seen).mean()
    ]
    mask = cv2.subtract(grow(ghosts, round(line)), grow(paint(sharp, survey.plan.whole), 1))
    mask = cv2.subtract(mask, above(survey.expected, SURVEY.printed))
    return [Overlay(mask, functools.partial(_without_ghosts, level, survey.plan.scale))]


def _without_ghosts(
    level: float, survey_scale: float, view: np.ndarray, _: Box[float], scale: float
) -> np.ndarray:
    zoom = scale / survey_scale
    paper = paper_level(view, 2 * SURVEY.widest_stroke * zoom)
    seen = darkness(view, paper)
    grain = level_at(seen, 0.3)
    kept = cv2.max(grow(above(seen, level + grain), 1), grain)
    return cv2.multiply(paper, cv2.bitwise_not(cv2.min(seen, kept)), scale=1 / 255)
