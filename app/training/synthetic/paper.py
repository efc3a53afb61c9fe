"""A filled sheet as it differs from its blank: another print run, paper, pens and dirt."""

from random import Random

import cv2
import numpy as np

from model.training.degrade import security_ground, waves


def on_paper(blank: np.ndarray, ink: np.ndarray, random: Random) -> np.ndarray:
    """`ink` is the writing, with 0 for none. Gives the grey sheet."""
    rows, columns = blank.shape
    printed = cv2.bitwise_not(blank)
    run = random.random()
    if run < 0.25:
        printed = cv2.dilate(printed, np.ones((2, 2), np.uint8))
    elif run < 0.35:  # thin lines come out ragged, or not at all
        printed = cv2.multiply(
            printed, _levels(random, rows, columns, random.uniform(3, 30), 0.55, 0.3), scale=1 / 255
        )
    printed = cv2.convertScaleAbs(printed, alpha=random.uniform(0.6, 1))
    # A ballpoint skips from stroke to stroke, and a pencil within each.
    pressure = _levels(
        random, rows, columns, random.choice((1.5, 5, 12, 30)), 0.85, random.uniform(0.03, 0.2)
    )
    layers = [printed, cv2.multiply(ink, pressure, scale=1 / 255)]
    if random.random() < 0.15:
        back = cv2.blur(np.roll(cv2.max(ink, printed)[:, ::-1], random.randrange(80), axis=0), (5, 5))
        layers.append(cv2.convertScaleAbs(back, alpha=random.uniform(0.08, 0.25)))
    if random.random() < 0.15:
        ground = np.tile(security_ground(random, 400, 600), (rows // 400 + 1, columns // 600 + 1))
        layers.append(cv2.convertScaleAbs(ground[:rows, :columns], alpha=random.uniform(15, 55)))
    if random.random() < 0.3:
        layers.append(
            _levels(random, rows, columns, random.uniform(1.5, 4), 0.02, random.uniform(0.02, 0.06))
        )
    if random.random() < 0.3:
        layers.append(_dirt(random, rows, columns))
    sheet = np.full_like(blank, 255)
    for layer in layers:
        sheet = cv2.multiply(sheet, cv2.bitwise_not(layer), scale=1 / 255)
    return sheet


def _levels(random: Random, rows: int, columns: int, cell: float, mean: float, spread: float) -> np.ndarray:
    """Smooth noise around `mean`, with 255 for 1. One tile is repeated, since a page of it is slow."""
    tile = (255 * (mean + spread * waves(random, 400, 600, cell))).clip(0, 255).astype(np.uint8)
    return np.tile(tile, (rows // 400 + 1, columns // 600 + 1))[:rows, :columns]


def _dirt(random: Random, rows: int, columns: int) -> np.ndarray:
    """Specks, paler than a point that somebody meant, and a few long stray strokes."""
    dirt = np.zeros((rows, columns), np.uint8)
    for _ in range(random.randint(100, 1200)):
        centre = random.randrange(columns), random.randrange(rows)
        cv2.circle(dirt, centre, random.choice((0, 0, 1)), random.randint(40, 170), -1)
    for _ in range(random.randint(0, 5)):
        ends = [(random.randrange(columns), random.randrange(rows)) for _ in range(2)]
        cv2.line(dirt, ends[0], ends[1], random.randint(30, 110), random.choice((1, 2)), cv2.LINE_AA)
    return dirt
