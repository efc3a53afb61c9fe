"""From a picture of a page to its ink alone: evenly lit, seen square on, with level lines."""

from dataclasses import dataclass

import cv2
import numpy as np

from worker.freehand.settings import SETTINGS
from worker.imaging.filters import Pyramid, above, darkness, grow, level_at, paper_level, stretch
from worker.imaging.paper_outline import find_sheet


@dataclass(frozen=True)
class FlatPage:
    ink: np.ndarray
    """0 for paper, 255 for black."""
    to_picture: np.ndarray
    """The homography from `ink` back to the picture."""


def dark_on_light(image: np.ndarray) -> np.ndarray:
    """Inverts chalk on a board. Writing is whatever departs far from its surroundings."""
    small = Pyramid(image).scaled(min(1, 800 / max(image.shape)))
    ground = cv2.medianBlur(small, min(61, max(small.shape)) | 1)
    chalk = np.mean((small.astype(np.float32) - ground) ** 3) > 0 and level_at(small, 0.5) < 128
    # A small sheet on a dark desk is light too, but it is a broad patch.
    broad = (
        np.count_nonzero(ground > level_at(small, 0.5) + SETTINGS.sheet_lightness)
        > SETTINGS.sheet_area * small.size
    )
    return 255 - image if chalk and not (broad and max(small.shape) > SETTINGS.least_page) else image


def ink_threshold(ink: np.ndarray) -> int:
    """The level that parts strokes from the paper's grain. It is low, so that pencil beside pen is kept."""
    split = cv2.threshold(ink, 0, 255, cv2.THRESH_OTSU)[0]
    return int(max(SETTINGS.faintest_ink, min(SETTINGS.ink_split * split, SETTINGS.sure_ink)))


def flatten(image: np.ndarray) -> FlatPage:
    shrink = min(1, SETTINGS.longest_side / max(image.shape))
    image = Pyramid(image).scaled(shrink) if shrink < 1 else image
    soft = cv2.blur(image, (3, 3))
    side = max(21, max(image.shape) / 25)
    paper = paper_level(soft, side)
    if _pen_width(darkness(image, paper)) > side / 4:  # a close-up, whose thickest strokes passed for paper
        paper = paper_level(soft, 5 * side)
    # Once the pen's width is known, a closer look at the paper takes out narrow shadows and smudges too.
    pen = _pen_width(darkness(image, paper))
    ink = darkness(image, paper_level(soft, max(15, SETTINGS.broadest_stroke * pen)))
    ink = stretch(ink, min(level_at(ink, 0.5), SETTINGS.most_grain), 255)

    corners = find_sheet(Pyramid(image)) if min(image.shape) > SETTINGS.least_page else None
    if corners is not None and _is_whole_sheet(corners, ink, paper):
        ink[grow(_outside(corners, paper), 4) > 0] = 0
        square, size = _square_on(corners)
    else:
        ink[grow(255 - above(paper, SETTINGS.desk_light * level_at(paper, 0.9)), 4) > 0] = (
            0  # a dark desk's grain
        )
        square, size = np.eye(3), image.shape[::-1]

    points = _ink_points(ink)
    # A word or a character has no lines to go by, only the slant of its strokes.
    lined = (
        len(points) > SETTINGS.fewest_skew_points
        and np.ptp(points, axis=0).max() > SETTINGS.shortest_line * pen
    )
    angle = _skew(cv2.perspectiveTransform(points[None], square)[0]) if lined else 0
    turn, size = _turned(size, angle)
    if not np.allclose(turn @ square, np.eye(3)):
        ink = cv2.warpPerspective(ink, turn @ square, size, flags=cv2.INTER_CUBIC)
    return FlatPage(ink, np.linalg.inv(turn @ square @ np.diag([shrink, shrink, 1])))


def _pen_width(ink: np.ndarray) -> float:
    strokes = above(ink, max(SETTINGS.faintest_ink, cv2.threshold(ink, 0, 255, cv2.THRESH_OTSU)[0]))
    outline = cv2.countNonZero(strokes - cv2.erode(strokes, None))
    return min(2.5 * cv2.countNonZero(strokes) / max(outline, 1), max(ink.shape) / 10)


def _outside(corners: np.ndarray, paper: np.ndarray) -> np.ndarray:
    """What is not paper: far from the corners' outline, or near it and dark, since edges curl."""
    reach = max(paper.shape) // 50
    outside = cv2.fillConvexPoly(np.full(paper.shape, 255, np.uint8), corners.astype(np.int32), 0)
    lightest_near = grow(paper, reach)
    dim = cv2.compare(paper, cv2.convertScaleAbs(lightest_near, alpha=SETTINGS.curled_edge_light), cv2.CMP_LT)
    return (255 - grow(255 - outside, reach // 2)) | (dim & grow(outside, reach))


def _is_whole_sheet(corners: np.ndarray, ink: np.ndarray, paper: np.ndarray) -> bool:
    """A shadow's edge can pass for the sheet's. Then there is paper with writing on both sides of it."""
    inside = cv2.fillConvexPoly(np.zeros(ink.shape, np.uint8), corners.astype(np.int32), 255)
    if level_at(paper, 0.5, ~inside) > SETTINGS.surround_light * level_at(paper, 0.5, inside):
        return False
    strokes = above(ink, max(ink_threshold(ink), SETTINGS.strong_stroke * level_at(ink, 0.998, inside)))
    beyond = (
        strokes
        & ~grow(inside, max(ink.shape) // 50)
        & above(paper, SETTINGS.desk_light * level_at(paper, 0.5, inside))
    )
    return cv2.countNonZero(beyond) < SETTINGS.writing_beyond * cv2.countNonZero(strokes & inside)


def _square_on(corners: np.ndarray) -> tuple[np.ndarray, tuple[int, int]]:
    # The top edge is the one that runs most nearly to the right.
    edges = np.roll(corners, -1, axis=0) - corners
    lengths = np.linalg.norm(edges, axis=1)
    first = int(np.argmax(edges[:, 0] / lengths))
    corners, lengths = np.roll(corners, -first, axis=0), np.roll(lengths, -first)
    width, height = round(float(lengths[::2].max())), round(float(lengths[1::2].max()))
    upright = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    return cv2.getPerspectiveTransform(corners, upright), (width, height)


def _ink_points(ink: np.ndarray) -> np.ndarray:
    points = np.argwhere(ink > ink_threshold(ink))[:, ::-1].astype(np.float32)
    rng = np.random.default_rng(0)
    points = (
        points[rng.integers(len(points), size=SETTINGS.skew_points)]
        if len(points) > SETTINGS.skew_points
        else points
    )
    # Spread within their pixels, or the pixel grid itself would look like lines at 0 and 45 degrees.
    return points + rng.uniform(-0.5, 0.5, points.shape).astype(np.float32)


def _skew(points: np.ndarray) -> float:
    """The angle in degrees, within 45 of level, at which the ink falls into the sharpest rows."""
    row_height = max(2.0, float(np.ptp(points, axis=0).max()) / 400)

    def sharpness(angle: float) -> float:
        rows = points @ np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))]) / row_height
        profile = np.bincount((rows - rows.min()).astype(int)).astype(np.float32)
        # Less the profile's broad outline, which tells the shape of the block and not the run of its lines.
        padded = np.pad(profile, 30)[:, None]
        return float(
            ((cv2.GaussianBlur(padded, (1, 5), 1) - cv2.GaussianBlur(padded, (1, 61), 10)) ** 2).sum()
        )

    scores = {angle: sharpness(angle) for angle in range(-45, 46)}
    rough = max(scores, key=scores.__getitem__)
    if scores[rough] < SETTINGS.skew_sharpness * np.median(list(scores.values())):
        return 0
    angle = float(max(rough + np.linspace(-1, 1, 21), key=sharpness))
    return angle if abs(angle) > SETTINGS.least_skew else 0


def _turned(size: tuple[int, ...], angle: float) -> tuple[np.ndarray, tuple[int, int]]:
    """The rotation that levels `angle`, and the size that holds the whole turned page."""
    turn = np.vstack([cv2.getRotationMatrix2D((0, 0), angle, 1), (0, 0, 1)])
    corners = np.array([(0, 0), (size[0], 0), size, (0, size[1])]) @ turn[:2, :2].T
    turn[:2, 2] = -corners.min(axis=0)
    width, height = np.ceil(np.ptp(corners, axis=0))
    return turn, (int(width), int(height))
