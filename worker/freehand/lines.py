"""Reads pictures of single lines, each in the script that it is written in."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from inkrow_core.scripts import Script
from model.lattice import Lattice
from model.preprocess import ink_levels
from model.recognizer import Device, load_recognizer
from model.scripts import syllable_count
from model.views import Views, read_together, with_second_views
from worker.freehand.records import Candidate, ScriptChoice
from worker.freehand.settings import SETTINGS
from worker.freehand.syllables import likeliest_syllables
from worker.recognition.headline import headline_fraction


@dataclass(frozen=True)
class LineText:
    text: str
    script: Script
    confidence: float
    candidates: list[Candidate]


def read_lines(images: Sequence[np.ndarray], script: ScriptChoice, device: Device) -> list[LineText]:
    views = with_second_views(images, look_at_lines(images, script, device), device)
    return [_decode(*seen) for seen in zip(images, views, strict=True)]


def look_at_lines(images: Sequence[np.ndarray], script: ScriptChoice, device: Device) -> list[Lattice]:
    """With "auto", the headline picks a recognizer, and the other gets a try where that one is unsure."""
    if script != "auto":
        return _run(images, [script] * len(images), device)
    leanings = _leanings(images)
    lattices = _run(images, ["devanagari" if leaning > 0 else "latin" for leaning in leanings], device)
    unsure = [
        number
        for number, lattice in enumerate(lattices)
        if _claim(lattice) < SETTINGS.sure_script - abs(leanings[number])
        or len(lattice.best_path()) < SETTINGS.short_reading
    ]
    others: list[Script] = ["latin" if leanings[number] > 0 else "devanagari" for number in unsure]
    for number, other in zip(
        unsure, _run([images[number] for number in unsure], others, device), strict=True
    ):
        if _claim(other) > _claim(lattices[number]) + abs(leanings[number]):
            lattices[number] = other
    return lattices


def _claim(lattice: Lattice) -> float:
    """The Devanagari recognizer reads Latin letters as Latin digits and slashes, and fairly surely."""
    path = lattice.best_path().replace(" ", "")
    is_foreign = lattice.script == "devanagari" and 2 * sum(map(str.isascii, path)) > len(path)
    return sureness(lattice) * (SETTINGS.foreign_sureness if is_foreign else 1)


def _leanings(images: Sequence[np.ndarray]) -> list[float]:
    """Above 0 for Devanagari, in units of sureness. A long line's shape says more, and its page has a say."""
    shapes = [headline_fraction(image) - SETTINGS.even_headline for image in images]
    leanings = []
    for image, shape in zip(images, shapes, strict=True):
        length = image.shape[1] / len(image)
        # A digit or a short word often has no headline to speak of, so only a long line's lack of one counts.
        weight = np.clip(0.2 * length, 0.7, 1.5) if shape > 0 else np.clip(0.25 * (length - 1.5), 0.02, 1.5)
        others = (sum(shapes) - shape) / max(len(shapes) - 1, 1)
        leanings.append(float(weight * shape + SETTINGS.page_leaning * others))
    return leanings


def sureness(lattice: Lattice) -> float:
    """The best path's probability for each character in it: high where the network knows the shapes."""
    return (
        float(np.exp(lattice.log_probs.max(axis=1).sum() / length))
        if (length := len(lattice.best_path()))
        else 0
    )


def _run(images: Sequence[np.ndarray], scripts: Sequence[Script], device: Device) -> list[Lattice]:
    lattices: dict[int, Lattice] = {}
    for script in set(scripts):
        chosen = [number for number, each in enumerate(scripts) if each == script]
        lattices.update(
            zip(chosen, load_recognizer(script, device).run([images[n] for n in chosen]), strict=True)
        )
    return [lattices[number] for number in range(len(images))]


def _decode(image: np.ndarray, views: Views) -> LineText:
    lattice = views[0]
    if lattice.script == "devanagari" and _is_one_syllable(image, lattice.best_path()):
        plain = read_together(views)
        candidates = likeliest_syllables(views, [plain.text, *(text for text, _ in plain.alternatives)])
        if syllable_count(plain.text) < 2:
            return LineText(candidates[0].text, "devanagari", round(candidates[0].probability, 4), candidates)
    else:
        candidates = []
    reading = read_together(views, "text")
    confidences = [character.confidence for character in reading.characters if character.text != " "]
    return LineText(reading.text, lattice.script, round(float(np.mean(confidences or 0)), 4), candidates)


def _is_one_syllable(image: np.ndarray, text: str) -> bool:
    """By the reading, or by the shape where a broad letter was read as two."""
    count = syllable_count(text)
    if count > 2 or (count == 0 and text):
        return False
    _, _, width, height = cv2.boundingRect((ink_levels(image) > 128).view(np.uint8))
    return height > 0 and (count == 1 or width < SETTINGS.broad_syllable * height)
