"""What a scanner or a phone's camera does to a page."""

from random import Random

import cv2
import numpy as np


def captured(page: np.ndarray, random: Random) -> np.ndarray:
    noise = np.random.default_rng(random.getrandbits(32))
    photo = random.random() < 0.45
    scale = random.uniform(0.42, 1.0) if photo else random.choice((0.75, 1.0, 1.0))
    image = _placed(page, noise, tilt=0.045 if photo else 0.006, curl=5 if photo else 1)
    image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA).astype(np.float32)
    image = cv2.GaussianBlur(image, (0, 0), random.uniform(0.3, 0.3 + scale * (0.9 if photo else 0.4)))
    if photo:
        light = _smooth(noise.uniform(0.55, 1.0, (4, 3)), image.shape)
        image = (image * random.uniform(0.65, 0.85) + 35) * light
    image += noise.standard_normal(image.shape, np.float32) * random.uniform(1, 5)
    grey = image.clip(0, 255).astype(np.uint8)
    if not photo and scale == 1 and random.random() < 0.4:
        return cv2.threshold(grey, random.randint(160, 200), 255, cv2.THRESH_BINARY)[1]
    encoded = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, random.randint(35, 90)])[1]
    return cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE)


def _smooth(knots: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return cv2.resize(knots.astype(np.float32), (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)


def _placed(page: np.ndarray, noise: np.random.Generator, tilt: float, curl: float) -> np.ndarray:
    """Bent by up to `curl` pixels, and with each corner moved by up to `tilt` of the page."""
    height, width = page.shape
    x = np.arange(width, dtype=np.float32)[None] + _smooth(noise.uniform(-curl, curl, (3, 3)), page.shape)
    y = np.arange(height, dtype=np.float32)[:, None] + _smooth(noise.uniform(-curl, curl, (3, 3)), page.shape)
    bent = cv2.remap(page, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    inward = (
        np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * noise.uniform(0, 2 * tilt, (4, 2)) * (width, height)
    )
    matrix = cv2.getPerspectiveTransform(corners, (corners + inward).astype(np.float32))
    return cv2.warpPerspective(bent, matrix, (width, height), borderValue=255 if tilt < 0.01 else 110)
