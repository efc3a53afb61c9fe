"""Turns the picture of a line into what the network sees. Training and reading share it."""

from dataclasses import dataclass

import cv2
import numpy as np

MAX_WIDTH = 4096
CELL_SIDE, SYLLABLE_SIDE = 32, 48
PLANES = 3
"""A crop of a form is (height, width, PLANES), dark on white. Its planes are numbered below."""
LIFTED, PAGE, FOREIGN = range(PLANES)
"""What lifting took for the writing; the page, only levelled for light; print and neighbours' strokes."""
# In sizes of the writing. What lifting missed, such as a point or a foot on the rule, stands this near.
_CROP_BESIDE, _CROP_ABOVE = 0.45, 0.07
_WORKING_HEIGHT = 160
_FAINTEST_INK = 24  # grey levels; anything fainter is not stretched to full black
_FAINT = 60
_SOLID = 90  # of 255: what counts as ink when the line is measured


@dataclass(frozen=True)
class PreparedLine:
    ink: np.ndarray
    """(height, width) or (height, width, PLANES) uint8, 0 for paper, padded to the width of its bucket."""
    columns: np.ndarray
    """For each column of `ink`, its x in the picture."""


def prepare_line(image: np.ndarray, height: int, *, signs: bool = False, roomy: bool = False) -> PreparedLine:
    """Crops a grey picture to its writing and scales that to `height`.

    `signs` is for Devanagari, whose vowel signs stand far above and below the letters, often loose.
    `roomy` gives words and long lines the width that format 2 has for them.
    """
    if min(image.shape) == 0:
        image = np.full((1, 1), 255, np.uint8)
    shrink = min(1.0, _WORKING_HEIGHT / image.shape[0])
    if shrink < 1:
        image = _resize(image, image.shape[1] * shrink, _WORKING_HEIGHT)
    ink = ink_levels(image)
    top, bottom = main_band(ink, signs=signs)
    if ink[:top].any(axis=1).sum() + ink[bottom:].any(axis=1).sum() > 3:
        ink = ink_levels(image[top:bottom])  # by the writing's own darkness, not a caption's
    solid = _solid(ink)
    if not solid.any():
        return PreparedLine(np.zeros((height, bucket_width(1)), np.uint8), np.zeros(bucket_width(1)))

    (ink,), solid = _level([ink], solid)
    top, bottom, size = _extent(solid, image.shape[0], reach=4.6 if signs else 3.4)
    columns = _kept_columns(solid[max(top, 0) : bottom].max(axis=0), size)
    line = _framed(ink, (top, bottom), columns, _aspect(solid, len(columns) / size, roomy), height, rim=1)
    return PreparedLine(line.ink, line.columns / shrink)


def prepare_planes(image: np.ndarray, height: int, *, signs: bool = False) -> PreparedLine:
    """The input of format 2. The lifted plane only says where to look: all planes are cut and scaled alike.

    A grey picture has no blank behind it, so all of it is the page and nothing is known to be foreign.
    """
    if image.ndim == 2:
        line = prepare_line(image, height, signs=signs, roomy=True)
        return PreparedLine(cv2.merge([line.ink, line.ink, np.zeros_like(line.ink)]), line.columns)
    shrink = min(1.0, _WORKING_HEIGHT / image.shape[0])
    ink = cv2.bitwise_not(_resize(image, image.shape[1] * shrink, _WORKING_HEIGHT) if shrink < 1 else image)
    lifted, page, foreign = cv2.split(ink)
    lifted = ink_levels(255 - cv2.copyMakeBorder(lifted, 1, 1, 0, 0, cv2.BORDER_CONSTANT))[1:-1]
    top, bottom = main_band(lifted, signs=signs)
    band = lifted.copy()
    band[:top] = band[bottom:] = 0
    if not (solid := _solid(band)).any():
        return prepare_planes(np.ascontiguousarray(image[..., PAGE]), height, signs=signs)

    (_, lifted, page, foreign), solid = _level([band, lifted, page, foreign], solid)
    ink = cv2.merge([lifted, page, foreign])
    top, bottom, size = _extent(solid, len(ink), reach=4.6 if signs else 3.4)
    rows, written = slice(max(top, 0), bottom), np.flatnonzero(solid.any(axis=0))
    inked = (solid | _solid(cv2.subtract(page, foreign)))[rows].any(axis=0)
    start, end = max(written[0] - round(_CROP_BESIDE * size), 0), written[-1] + 1 + round(_CROP_BESIDE * size)
    columns = start + _kept_columns(np.pad(inked[start:end][1:-1], 1, constant_values=True), size)
    columns = columns[columns < ink.shape[1]]
    # The margins are not counted, so that a lone digit is as wide as one among others.
    inside = np.count_nonzero((columns >= written[0]) & (columns <= written[-1])) or 1
    aspect = _aspect(solid, inside / size, roomy=True) * len(columns) / inside
    above = round(_CROP_ABOVE * size)
    line = _framed(ink, (top - above, bottom + above), columns, aspect, height, rim=0)
    return PreparedLine(line.ink, line.columns / shrink)


def _framed(
    ink: np.ndarray, rows: tuple[int, int], columns: np.ndarray, aspect: float, height: int, rim: int
) -> PreparedLine:
    """These rows and columns of the ink, scaled to the height and padded to the width of their bucket."""
    top, bottom = rows
    # Whole stretches are copied many times faster than single columns.
    stretches = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
    kept = np.hstack([ink[max(top, 0) : bottom, each[0] : each[-1] + 1] for each in stretches])
    ink = cv2.copyMakeBorder(kept, max(-top, 0), max(bottom - len(ink), 0), 0, 0, cv2.BORDER_CONSTANT)
    ink = _resize(ink, min(height * aspect, MAX_WIDTH - 8), height - 2 * rim)
    width, lead = ink.shape[1], 3 * rim
    padded = np.zeros((height, bucket_width(width + 2 * lead), *ink.shape[2:]), np.uint8)
    padded[rim : height - rim, lead : lead + width] = ink
    source = np.arange(-lead, padded.shape[1] - lead) * len(columns) // width
    return PreparedLine(padded, columns.take(source, mode="clip"))


def prepare_cell(image: np.ndarray) -> PreparedLine:
    """Centres the one character of a comb's cell in a square, by the spread of its ink."""
    ink = ink_levels(image) if image.size else image
    solid = _solid(ink) if image.size else image
    middle = np.full(CELL_SIDE, image.shape[1] / 2)
    if not solid.any():
        return PreparedLine(np.zeros((CELL_SIDE, CELL_SIDE), np.uint8), middle)
    moments = cv2.moments(solid.view(np.uint8))
    area = moments["m00"]
    width, height = (4.2 * (moments[name] / area) ** 0.5 + 1 for name in ("mu20", "mu02"))
    # A dot or a dash stays small, and a narrow character gets only part of the way to a square.
    size = max(width, height, min(4 * _stroke_width(solid), 1.5 * max(image.shape)))
    zoom_x, zoom_y = ((CELL_SIDE - 3) / size / max(side / size, 0.3) ** 0.45 for side in (width, height))
    if min(zoom_x, zoom_y) < 0.8:
        ink = cv2.GaussianBlur(ink, (0, 0), 0.4 / zoom_x, sigmaY=0.4 / zoom_y)
    centre = (CELL_SIDE - 1) / 2
    matrix = np.array(
        [
            [zoom_x, 0, centre - zoom_x * moments["m10"] / area],
            [0, zoom_y, centre - zoom_y * moments["m01"] / area],
        ]
    )
    return PreparedLine(cv2.warpAffine(ink, matrix, (CELL_SIDE, CELL_SIDE)), middle)


def prepare_syllable(image: np.ndarray) -> PreparedLine:
    """Fits a Devanagari syllable, signs and all, into a square. Of a crop, it takes the lifted ink."""
    inner = SYLLABLE_SIDE - 4
    grey = np.ascontiguousarray(np.atleast_3d(image)[..., LIFTED])
    ink = prepare_line(grey, inner, signs=True).ink
    square = np.zeros((SYLLABLE_SIDE, SYLLABLE_SIDE), np.uint8)
    if len(inked := np.flatnonzero(ink.max(axis=0) > _FAINT)):
        ink = ink[:, inked[0] : inked[-1] + 1]
        # A narrow one gets only part of the way to the square, so that a danda stays a stroke.
        ink = _resize(ink, inner * min(ink.shape[1] / inner, 1) ** 0.45, inner)
        left = (SYLLABLE_SIDE - ink.shape[1]) // 2
        square[2:-2, left : left + ink.shape[1]] = ink
    return PreparedLine(square, np.full(SYLLABLE_SIDE, image.shape[1] / 2))


def bucket_width(width: int) -> int:
    """Lines are padded by their own width alone, so a reading never depends on what shares its batch."""
    step = 16 if width <= 128 else 32 if width <= 384 else 64 if width <= 768 else 128
    return max(32, -(-width // step) * step)


def ink_levels(image: np.ndarray) -> np.ndarray:
    """How dark each pixel is against the paper around it: 0 for paper, 255 for the pen's full stroke."""
    if image[[0, -1]].min() == 255:  # lifted writing: the search for the paper would find white everywhere
        dark = cv2.bitwise_not(image)
    else:
        side = max(image.shape[0], 25) | 1
        paper = cv2.morphologyEx(image, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
        dark = cv2.subtract(cv2.blur(paper, (side // 2, side // 2)), image)
    counts = np.cumsum(cv2.calcHist([dark], [0], None, [256], [0, 256]).ravel())
    split = int(cv2.threshold(dark, 0, 255, cv2.THRESH_OTSU)[0])
    ground = np.searchsorted(counts, 0.6 * counts[split])
    stroke = np.searchsorted(counts, counts[split] + 0.7 * (counts[-1] - counts[split]))
    levels = (np.arange(256) - ground) * 255 / max(stroke - ground, _FAINTEST_INK)
    return cv2.LUT(dark, np.clip(levels, 0, 255).astype(np.uint8))


def main_band(ink: np.ndarray, *, signs: bool = False) -> tuple[int, int]:
    """The rows of the line itself, without captions or neighbouring lines that stand clear of it."""
    # A low bar, since the writing may be much fainter than the print around it.
    marks = _solid(ink, _FAINT)
    profile = marks.sum(axis=1)
    rows, columns = np.flatnonzero(profile), np.flatnonzero(marks.any(axis=0))
    if not len(rows):
        return 0, len(ink)
    first, last = int(rows[0]), int(rows[-1]) + 1
    bands = runs(profile > 0.2 * np.sort(profile[rows])[int(0.7 * len(rows))])
    if len(bands) == 1:
        return first, last

    def claim(band: tuple[int, int]) -> float:
        """The line is tall and near the middle, under any caption. Neighbours are cut by the edge."""
        top, bottom = band
        inked = np.flatnonzero(marks[top:bottom].any(axis=0))
        central = 1 - abs((top + bottom) / 2 / len(ink) - 0.6)
        place = central**1.5 * (0.45 if top == 0 or bottom == len(ink) else 1)
        return (bottom - top) ** 2 * (len(inked) * (inked[-1] - inked[0] + 1)) ** 0.15 * place

    main = max(bands, key=claim)
    size, mass = main[1] - main[0], profile[main[0] : main[1]].sum()
    if columns[-1] - columns[0] < 1.2 * (last - first) and (6 if signs else 4) * size > last - first:
        return first, last  # one character, perhaps in several parts
    count, pieces = cv2.connectedComponents(marks.view(np.uint8))
    apart = np.ones(count, bool)
    apart[pieces[main[0] : main[1]]] = apart[0] = False
    if signs:  # the headline outweighs the letters, so they are measured by what hangs on it
        attached = np.flatnonzero((marks & ~apart[pieces]).any(axis=1))
        main = int(attached[0]), int(attached[-1]) + 1
        size, mass = main[1] - main[0], 3 * profile[main[0] : main[1]].sum()
    for top, bottom in bands:
        loose = apart[pieces[top:bottom]]
        if loose.sum() < 0.6 * profile[top:bottom].sum():
            continue  # ascenders, descenders and attached signs
        gap = max(main[0] - bottom, top - main[1]) / size
        cut = (top == 0 or bottom == len(ink)) and loose.any(axis=0).sum() > 1.5 * size
        # Dots, accents and vowel signs are light and near.
        if gap > 1.1 or (gap > 0.12 and (cut or loose.sum() > 0.2 * mass)):
            if top < main[0]:
                first = max(first, bottom + int(profile[bottom : main[0]].argmin()))
            else:
                last = min(last, main[1] + int(profile[main[1] : top].argmin()))
    return first, last


def runs(flags: np.ndarray) -> list[tuple[int, int]]:
    """The start and end of each stretch of true values."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _solid(ink: np.ndarray, bar: int = _SOLID) -> np.ndarray:
    # The second test drops the grain of paper: single pixels with no ink around them.
    return (ink > bar) & (cv2.blur(ink, (3, 3)) > bar // 2)


def _level(planes: list[np.ndarray], solid: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """Shears a long line that climbs or falls, so that its letters fill the height. Plane 0 leads."""
    moments = cv2.moments(solid.view(np.uint8))
    if (
        moments["mu20"] < 30 * moments["mu02"]
        or moments["mu11"] ** 2 <= 0.06 * moments["mu20"] * moments["mu02"]
    ):
        return planes, solid
    slope = moments["mu11"] / moments["mu20"]
    rise = slope * solid.shape[1]
    shear = np.array([[1, 0, 0], [-slope, 1, max(rise, 0)]])
    size = (solid.shape[1], len(solid) + int(abs(rise)) + 1)
    level = [cv2.warpAffine(plane, shear, size) for plane in planes]
    level_solid = _solid(level[0])
    return (level, level_solid) if level_solid.any() else (planes, solid)


def _extent(solid: np.ndarray, picture_height: int, reach: float) -> tuple[int, int, float]:
    """The rows to keep, which may reach past the picture, and the size of the writing in pixels."""
    profile = solid.sum(axis=1)
    rows = np.flatnonzero(profile)
    weights = profile[rows] / profile.sum()
    centre = float(rows @ weights)
    spread = float((rows - centre) ** 2 @ weights) ** 0.5 + 0.3
    # The tips of very long ascenders and descenders are not worth shrinking the rest for.
    top, bottom = max(rows[0], int(centre - reach * spread)), min(rows[-1], int(centre + reach * spread)) + 1
    # A dash or a dot must stay small, or it would fill the height as a blot.
    missing = max(0, int(min(5 * _stroke_width(solid), picture_height)) - (bottom - top))
    top, bottom = top - missing // 2, bottom + missing - missing // 2
    return int(top), int(bottom), max(4.0 * spread, 0.62 * (bottom - top))


def _stroke_width(solid: np.ndarray) -> float:
    outline = np.count_nonzero(solid[1:] != solid[:-1]) + np.count_nonzero(solid[:, 1:] != solid[:, :-1])
    return 2.5 * int(np.count_nonzero(solid)) / max(int(outline), 1)


def _aspect(solid: np.ndarray, natural: float, roomy: bool) -> float:
    """The width over the height that gives a character about four frames, in a cramped hand or a wide one."""
    crossings = np.count_nonzero(solid[:, 1:] > solid[:, :-1], axis=1)
    strokes = float(np.sort(crossings)[-max(1, len(crossings) // 8) :].mean())
    fitted = natural * min(max((0.33 * (strokes + 2) / natural) ** 0.6, 0.68), 1.6)
    if roomy:  # joined writing otherwise gets under three frames a character
        fitted *= 1 + 0.25 * min(max((strokes - 6) / 12, 0), 1)
    # A long line wanders, so that no row crosses all of its strokes.
    return fitted * (0.8 + 0.13 * min(max((strokes - 12) / 20, 0), 1))


def _kept_columns(inked: np.ndarray, size: float) -> np.ndarray:
    """The columns from the first ink to the last, with wide gaps narrowed: blank paper costs time."""
    keep = np.ones(len(inked), bool)
    for start, end in runs(~inked):
        if start == 0:
            keep[: max(end - 1, 0)] = end == len(inked)
        elif end == len(inked):
            keep[start + 1 :] = False
        elif (excess := end - start - 0.8 * size) > 0:
            kept = int(0.8 * size + min(excess / 3, size))
            keep[start + kept // 2 : end - kept // 2] = False
    return np.flatnonzero(keep)


def _resize(image: np.ndarray, width: float, height: int) -> np.ndarray:
    # Area averaging keeps thin strokes when shrinking, but turns blocky when enlarging.
    size = (max(1, round(width)), height)
    if size[0] < image.shape[1] and height < image.shape[0]:
        return cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    return cv2.resize(image, size, interpolation=cv2.INTER_LINEAR)
