"""Turns a clean grey or RGB page into a synthetic scan or phone photo."""

from random import Random

import cv2
import numpy as np


def captured(page: np.ndarray, random: Random) -> np.ndarray:
    """A grey page as an office may get it: a photo or a scan of any quality, as a JPEG or in one bit."""
    seed, noise = random.getrandbits(32), random.uniform(1, 5)
    if random.random() < 0.45:
        scale = random.uniform(0.45, 1.05)
        size = round(page.shape[1] * scale), round(page.shape[0] * scale)
        dull = cv2.convertScaleAbs(page, alpha=random.uniform(0.65, 0.85), beta=35)
        blur = random.uniform(0.4, 0.3 + 0.9 * scale)
        image = photograph(dull, seed, size=size, curl=0.003, shade=0.4, blur=blur, noise=noise)
    else:
        scale = random.choice((0.75, 1.0, 1.0))
        image = scan(page, seed, scale=scale, blur=random.uniform(0.3, 0.7) / scale, noise=noise)
        if scale == 1 and random.random() < 0.4:
            return cv2.threshold(image, random.randint(160, 200), 255, cv2.THRESH_BINARY)[1]
    encoded = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, random.randint(35, 90)])[1]
    return cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE)


def scan(
    page: np.ndarray, seed: int = 0, *, scale: float = 1, blur: float = 0.6, noise: float = 2
) -> np.ndarray:
    """A little skewed, shifted and stretched along the feed, as a sheet feeder leaves it."""
    rng = np.random.default_rng(seed)
    height, width = page.shape[:2]
    motion = cv2.getRotationMatrix2D((width / 2, height / 2), rng.uniform(-1.2, 1.2), 1)
    motion[1] *= rng.uniform(0.99, 1.01)
    motion[:, 2] += rng.uniform(-12, 12, 2)
    size = round(width * scale), round(height * scale)
    moved = cv2.warpAffine(cv2.GaussianBlur(page, (0, 0), blur), motion * scale, size, borderValue=(255,) * 3)
    return _expose(moved, np.full((2, 2), 0.97, np.float32), noise, rng)


def photograph(
    page: np.ndarray,
    seed: int = 0,
    *,
    size: tuple[int, int] = (1800, 2400),
    tilt: float = 0.04,
    turn: float = 4,
    curl: float = 0.008,
    shade: float = 0.3,
    blur: float = 0.5,
    noise: float = 3,
) -> np.ndarray:
    """The page on a desk: curled, seen at an angle, unevenly lit.

    `tilt` is how far each corner may move and `curl` how far the paper bends, as fractions of the page;
    `turn` is the most degrees of rotation, and `shade` the fraction of light lost in the darkest part.
    `blur` is in pixels of the photo.
    """
    rng = np.random.default_rng(seed)
    height, width = page.shape[:2]
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    scale = 0.86 * min(size[0] / width, size[1] / height)
    angle = np.radians(rng.uniform(-turn, turn))
    rotation = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
    offsets = corners - corners[2] / 2 + rng.uniform(-tilt, tilt, (4, 2)) * corners[2]
    seen = (offsets @ rotation * scale + np.array(size) / 2).astype(np.float32)

    grid = np.dstack(np.meshgrid(*(np.arange(side, dtype=np.float32) for side in size)))
    source = cv2.perspectiveTransform(grid, cv2.getPerspectiveTransform(seen, corners))
    across, down = source[..., 0] / width, source[..., 1] / height
    source[..., 1] += curl * height * np.sin(np.pi * (across + rng.uniform(0, 1))) * (1.3 - down)
    source[..., 0] += curl * width * 0.5 * np.sin(np.pi * (1.5 * down + rng.uniform(0, 1)))
    desk = (112, 88, 66) if page.ndim == 3 else 90
    smooth = cv2.GaussianBlur(page, (0, 0), max(blur, blur / scale))
    photo = cv2.remap(smooth, source, None, cv2.INTER_LINEAR, borderValue=desk)

    light = rng.uniform(0, 1, (4, 3)).astype(np.float32)
    return _expose(photo, 0.92 * (1 - shade * (light - light.min()) / np.ptp(light)), noise, rng)


def _expose(image: np.ndarray, light: np.ndarray, noise: float, rng: np.random.Generator) -> np.ndarray:
    shape = image.shape[:2]
    gain = cv2.resize(light, shape[::-1], interpolation=cv2.INTER_CUBIC)
    grain = rng.standard_normal(shape, np.float32) * noise
    if image.ndim == 3:
        gain, grain = gain[..., None], grain[..., None]
    return (image * gain + grain).clip(0, 255).astype(np.uint8)
