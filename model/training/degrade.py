"""What hands, forms, paper and cameras do to writing. Ink is uint8 with 0 for paper."""

from random import Random

import cv2
import numpy as np

from model.preprocess import FOREIGN, LIFTED, PAGE

_NOISE = np.random.default_rng(0).standard_normal((512, 2560)).astype(np.float32)


def _noise(random: Random, height: int, width: int) -> np.ndarray:
    """Standard normal noise, cut from a fixed sheet because drawing it afresh is slow."""
    if height > _NOISE.shape[0] or width > _NOISE.shape[1]:
        return np.resize(_NOISE, (height, width))
    y, x = random.randint(0, _NOISE.shape[0] - height), random.randint(0, _NOISE.shape[1] - width)
    return _NOISE[y : y + height, x : x + width]


def waves(random: Random, height: int, width: int, cell: float) -> np.ndarray:
    """Smooth noise that changes over about `cell` pixels."""
    coarse = _noise(random, int(height / cell) + 2, int(width / cell) + 2)
    return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)


def tight(ink: np.ndarray) -> np.ndarray:
    x, y, width, height = cv2.boundingRect((ink > 70).view(np.uint8))
    return ink[max(y - 1, 0) : y + height + 1, max(x - 1, 0) : x + width + 1] if width else ink


def _reshaped(ink: np.ndarray, random: Random, strength: float) -> np.ndarray:
    """Another slant, width, tilt and wobble."""
    height, width = ink.shape[:2]
    slant = random.gauss(0.02, 0.2) * strength
    stretch = float(np.exp(random.gauss(0, 0.14) * strength))
    tilt = random.gauss(0, min(0.05, 0.13 * height / width)) * strength
    rows, columns = int(height * 1.2 + abs(tilt) * width) + 4, int(width * stretch + abs(slant) * height) + 10
    x = np.arange(columns, dtype=np.float32)[None] - columns / 2
    y = np.arange(rows, dtype=np.float32)[:, None] - rows / 2
    wobble, cell = height * random.uniform(0.005, 0.04) * strength, height * random.uniform(0.45, 0.9)
    source_x = (x + slant * y) / stretch + width / 2 + wobble * waves(random, rows, columns, cell)
    source_y = y + tilt * x + height / 2 + wobble * waves(random, rows, columns, cell)
    return cv2.remap(ink, source_x, source_y, cv2.INTER_LINEAR)


def vary_crop(ink: np.ndarray, random: Random, strength: float) -> np.ndarray:
    """Reshapes all planes alike. Some lose some lifted ink, so that the network looks at the page."""
    ink = _reshaped(ink, random, strength) if random.random() < 0.7 else ink.copy()
    rows, columns = ink.shape[:2]
    if random.random() < 0.2:
        ink[waves(random, rows, columns, random.uniform(4, 12)) > random.uniform(0.6, 1.4), LIFTED] = 0
    if random.random() < 0.3:  # a real page fits its blank less well than a synthetic one
        shift = (random.randint(-1, 1), random.randint(-3, 3))
        ink[..., FOREIGN] = np.roll(ink[..., FOREIGN], shift, (0, 1)) * random.uniform(0.55, 1)
    ink[..., PAGE:] = cv2.convertScaleAbs(ink[..., PAGE:], alpha=random.uniform(0.85, 1.25))
    return ink


def vary_lines(ink: np.ndarray, random: Random) -> np.ndarray:
    """A batch (lines, height, width, ...) as the network takes it, with each line bent a little."""
    lines, height, width = ink.shape[:3]
    slant, zoom, lift = (
        np.array([random.gauss(mean, spread) for _ in range(lines)], np.float32)[:, None, None]
        for mean, spread in ((0, 0.1), (1.01, 0.03), (0, 0.5))
    )
    y = np.arange(height, dtype=np.float32)[:, None] - (height - 1) / 2
    across, down = (
        0.55 * waves(random, lines * height, width, 0.45 * height).reshape(lines, height, width) for _ in "xy"
    )
    source_x = np.arange(width, dtype=np.float32) + slant * y + 1.6 * across + random.uniform(-1, 1)
    source_y = np.clip(zoom * y + lift + down + (height - 1) / 2, 0, height - 1)
    source_y += height * np.arange(lines, dtype=np.float32)[:, None, None]
    stacked = ink.reshape(lines * height, *ink.shape[2:])
    # Cubic, because a linear filter would teach the network softer strokes than it meets in reading.
    bent = cv2.remap(stacked, source_x.reshape(-1, width), source_y.reshape(-1, width), cv2.INTER_CUBIC)
    return bent.reshape(ink.shape)


def vary_hand(ink: np.ndarray, random: Random, strength: float = 1.0) -> np.ndarray:
    """Another shape and another pen."""
    ink = tight(_reshaped(ink, random, strength))
    pen = random.random()
    if pen < 0.14:
        return cv2.dilate(ink, np.ones(random.choice(((2, 2), (1, 2), (2, 1), (2, 2))), np.uint8))
    if pen < 0.36:
        thinner = cv2.erode(ink, np.ones((2, 2), np.uint8))
        return thinner if cv2.sumElems(thinner)[0] > 0.5 * cv2.sumElems(ink)[0] else ink
    return ink


def fax(ink: np.ndarray, random: Random) -> np.ndarray:
    """A one-bit scan of a light pen: strokes that run one way turn to hairlines, break up or drop out."""
    ink = cv2.resize(np.pad(ink, 3), None, fx=1.5, fy=1.5).astype(np.float32)
    angle = random.uniform(0, 3.14)
    shift = np.array([[1, 0, 2 * np.cos(angle)], [0, 1, 2 * np.sin(angle)]])
    along = np.minimum(ink, cv2.warpAffine(ink, shift, ink.shape[::-1]))
    pressure = random.uniform(0.45, 0.8)
    dark = pressure * ink + (1 - pressure) * along
    rows, columns = ink.shape
    dark *= 1 + 0.13 * waves(random, rows, columns, random.uniform(5, 14)) + 0.1 * _noise(random, *ink.shape)
    bar = random.uniform(0.5, 0.78) * float(np.percentile(ink[ink > 40], 85)) if ink.max() > 40 else 255
    return np.where(dark > bar, 0, 255).astype(np.uint8)


def put_in_field(ink: np.ndarray, random: Random, neighbour: np.ndarray, pitch: float = 0.0) -> np.ndarray:
    """Sets writing in a field: loose margins, print or its remains, a neighbour's strokes, a cut edge."""
    height, width = ink.shape
    top, bottom = (int(height * random.uniform(0.08, 0.5)) + 2 for _ in range(2))
    left, right = (int(height * random.uniform(0.1, 1.2)) + 2 for _ in range(2))
    field = cv2.copyMakeBorder(ink, top, bottom, left, right, cv2.BORDER_CONSTANT)
    rows, columns = field.shape
    printed = np.zeros_like(field)
    thickness = random.choice((1, 1, 2, 2, 3))

    def rule(x0: float, y0: float, x1: float, y1: float) -> None:
        cv2.line(printed, (int(x0), int(y0)), (int(x1), int(y1)), 255, thickness, cv2.LINE_AA)

    under = top + height * random.uniform(0.68, 1.12)
    over = top - height * random.uniform(-0.08, 0.3)
    slope = random.gauss(0, 1.2)
    boxed = pitch > 0 or random.random() < 0.25
    if boxed or random.random() < 0.75:
        rule(0, under, columns, under + slope)
    if boxed:
        rule(0, over, columns, over + slope)
    if pitch:
        cells = max(1, round(width / pitch + 0.3))
        start = left + (width - cells * pitch) / 2
        reach = over if random.random() < 0.7 else under - height * 0.3
        for x in np.arange(start - pitch, columns, pitch):
            rule(x, reach, x, under)
    elif boxed:
        for x in (random.uniform(0, left - 2), columns - random.uniform(1, right - 2)):
            # Few, and from edge to edge: an upright that has no label teaches the network to drop a 1.
            if random.random() < 0.3:
                rule(x, 0, x, rows)
    if random.random() < 0.2 and not pitch:
        period = random.randint(4, 10)
        printed[:, np.arange(columns) % period >= period * random.uniform(0.3, 0.7)] = 0

    # The pipeline lifts writing off the print, which may leave scraps of it and nicks in the strokes.
    if random.random() < 0.55:
        if random.random() < 0.4:
            field = cv2.subtract(field, cv2.multiply(printed, random.uniform(0.5, 1.0)))
        printed[waves(random, rows, columns, random.uniform(5, 25)) < random.uniform(0.5, 2.0)] = 0
    field = cv2.max(field, cv2.multiply(printed, random.uniform(0.3, 1.0)))

    if random.random() < 0.25:
        shown = min(len(neighbour), int(height * random.uniform(0.1, 0.35)) + 1)
        span = min(neighbour.shape[1], random.randint(columns // 4, columns))
        x = random.randint(0, columns - span)
        edge, part = (
            (field[:shown], neighbour[-shown:])
            if random.random() < 0.5
            else (field[-shown:], neighbour[:shown])
        )
        np.maximum(edge[:, x : x + span], part[:, :span], out=edge[:, x : x + span])
    for _ in range(random.choices((0, 1, 3), (6, 2, 1))[0]):
        y = random.choice((random.randrange(top), rows - 1 - random.randrange(bottom)))
        cv2.circle(field, (random.randrange(columns), y), random.choice((0, 1)), random.randint(90, 255), -1)
    if random.random() < 0.14:
        cut = int(height * random.uniform(0.03, 0.17))
        field = field[top + cut :] if random.random() < 0.35 else field[: top + height - cut]
    return field


def cut_from_table(ink: np.ndarray, random: Random) -> np.ndarray:
    """A cell cut out of a full table with no blank at hand: ruling, and the ends of the rows next to it."""
    height, width = ink.shape
    top, bottom = (int(height * random.uniform(0, 0.4)) + 1 for _ in range(2))
    left, right = (int(height * random.uniform(0.1, 1.1)) + 4 for _ in range(2))
    cell = cv2.copyMakeBorder(ink, top, bottom, left, right, cv2.BORDER_CONSTANT)
    rows, columns = cell.shape
    ruling = np.zeros_like(cell)
    # From edge to edge and straight, which is all that tells them from a 1.
    for x in (random.randint(0, left - 2), columns - 1 - random.randint(0, right - 1)):
        if random.random() < 0.45:
            cv2.line(ruling, (x, 0), (x + random.randint(-1, 1), rows), 255, random.choice((1, 2, 2, 3)))
    for y in (random.randint(0, top), top + round(height * random.uniform(0.75, 1.15))):
        if random.random() < 0.45:
            period = random.choice((1, random.randint(3, 7)))
            dotted = np.arange(columns) % period < period / 2
            ruling[y : y + random.choice((1, 2)), dotted] = 255
    if random.random() < 0.5:
        ruling[waves(random, rows, columns, random.uniform(3, 20)) > random.uniform(0, 1.2)] = 0
    cell = cv2.max(cell, ruling)
    for margin, side in ((top, 1), (bottom, -1)):
        if random.random() < 0.4:
            shown, x = max(1, round(margin * random.uniform(0.4, 1.15))), left + random.randint(-4, 4)
            other = np.roll(ink, random.randrange(width), 1)[::side][-shown:]
            edge = cell[::side][: len(other), x : x + width]
            np.maximum(edge, other, out=edge)
    return cell


def photocopy(ink: np.ndarray, random: Random) -> np.ndarray:
    """A dark one-bit scan: strokes thicken, loops close, and the paper's grain turns into specks."""
    dark = np.minimum(2.2 * ink.astype(np.float32), 255)
    soft = cv2.GaussianBlur(dark, (0, 0), random.uniform(0.6, 1.1))
    soft += random.uniform(4, 25) * waves(random, len(ink), ink.shape[1], random.uniform(1.5, 3))
    return np.where(soft > random.uniform(70, 135), 0, 255).astype(np.uint8)


def leave_in_cell(ink: np.ndarray, random: Random) -> np.ndarray:
    """What lifting leaves of a comb's cell: scraps of its box, a neighbour's tip, and gaps in the strokes."""
    height, width = ink.shape
    margin = max(4, height // 3)
    cell = np.pad(ink, margin)
    rows, columns = cell.shape
    for _ in range(random.choice((1, 1, 2))):
        scrap = np.zeros_like(cell)
        # The box runs just outside the character, or through its edge.
        x, y = (
            round(margin + random.choice((0, side)) + random.gauss(0, 0.1 * height))
            for side in (width, height)
        )
        kind = random.random()
        if kind < 0.6:
            ends = ((x, 0), (x, rows)) if kind < 0.3 else ((0, y), (columns, y))
            cv2.line(scrap, *ends, 255, random.choice((1, 1, 2)))
            if random.random() < 0.4:
                cell = cv2.subtract(cell, scrap)
            scrap[waves(random, rows, columns, random.uniform(3, 10)) < random.uniform(0.5, 1.6)] = 0
        elif kind < 0.85:
            y = random.randrange(rows)
            tip = (x + random.randint(-3, 3), y + random.randint(-3, 3))
            cv2.line(scrap, (x, y), tip, 255, random.choice((1, 2)), cv2.LINE_AA)
        else:
            cell[waves(random, rows, columns, random.uniform(3, 6)) > 1.3] = 0
        cell = cv2.max(cell, cv2.multiply(scrap, random.uniform(0.4, 1.0)))
    return cell


def photograph(ink: np.ndarray, random: Random) -> np.ndarray:
    """A grey picture of the ink: uneven pen, paper, light, blur, low resolution, noise and JPEG."""
    ink = cv2.copyMakeBorder(ink, 3, 3, 3, 3, cv2.BORDER_CONSTANT)
    rows, columns = ink.shape
    dark = ink.astype(np.float32) / 255
    if random.random() < 0.45:
        dark *= np.clip(
            0.85 + random.uniform(0.08, 0.28) * waves(random, rows, columns, random.uniform(3, 16)), 0.25, 1
        )
    contrast = random.uniform(0.3, 1.0)
    picture = 1 - contrast * dark
    ground = random.random()
    if ground < 0.13:
        picture *= 1 - contrast * random.uniform(0.1, 0.55) * security_ground(random, rows, columns)
    elif ground < 0.25:
        picture *= 0.9 + 0.04 * waves(random, rows, columns, random.uniform(20, 90))
    picture *= random.uniform(150, 255)
    if random.random() < 0.3:
        picture = cv2.GaussianBlur(picture, (0, 0), random.uniform(0.5, 1.25))
    if random.random() < 0.3 and rows > 28:
        zoom = random.uniform(max(0.36, 17 / rows), 0.8)
        picture = cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    if random.random() < 0.4:
        picture += contrast * random.uniform(2, 11) * _noise(random, *picture.shape)
    grey = np.clip(picture, 0, 255).astype(np.uint8)
    finish = random.random()
    if finish < 0.07 and ground > 0.25:
        return cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)[1]
    if finish < 0.3:
        encoded = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, random.randint(25, 80)])[1]
        return cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE)
    return grey


def security_ground(random: Random, rows: int, columns: int) -> np.ndarray:
    """A security ground between 0 and 1: wavy hatching, a mesh or a screen of dots."""
    x, y = np.arange(columns, dtype=np.float32)[None], np.arange(rows, dtype=np.float32)[:, None]
    layers = []
    for _ in range(random.choice((1, 2))):
        angle, step = random.uniform(0, 3.14), 6.28 / random.uniform(3, 10)
        sway = random.uniform(0, 5) * waves(random, rows, columns, 40)
        layers.append((0.5 + 0.5 * np.sin(step * (x * np.cos(angle) + y * np.sin(angle)) + sway)) ** 2)
    return (np.max(layers, axis=0) if random.random() < 0.6 else np.prod(layers, axis=0)).astype(np.float32)
