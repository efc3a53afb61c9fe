"""Reads lines of print: with Tesseract, or else with our own recognizer."""

import dataclasses
import functools
import logging
from collections.abc import Sequence

import numpy as np

from inkrow_core import tesseract
from model.errors import ModelError
from model.recognizer import Device, load_recognizer, shipped_recognizer
from worker.registration.settings import SETTINGS

logger = logging.getLogger(__name__)

_GAP = 24


@dataclasses.dataclass(frozen=True)
class Printed:
    text: str
    confidence: float
    """From 0 to 1."""


def glance_at_print(lines: Sequence[np.ndarray], device: Device) -> list[str]:
    """By our own recognizer, which is ten times quicker than starting Tesseract. Empty where it is unsure.

    It errs more, so it may show that print says what it should, but never that it does not.
    """
    try:
        lattices = shipped_recognizer("latin", device).run(lines) if lines else []
    except ModelError:  # Reading the fields will report it.
        return [""] * len(lines)
    readings = [lattice.unsearched() for lattice in lattices]
    return [
        reading.text
        if all(each.confidence > SETTINGS.sure_glance for each in reading.characters if each.text.isalnum())
        else ""
        for reading in readings
    ]


def read_print(lines: Sequence[np.ndarray], device: Device) -> list[Printed]:
    """The text of each image, which holds one line, dark on white."""
    if not tesseract.is_installed():
        _warn_once(
            "Tesseract is not installed, so Inkrow's own recognizer reads the forms' headings. "
            f"Tesseract reads print better. To install it: {tesseract.INSTALL_COMMAND}"
        )
    else:
        sheet, bottoms = _stack(lines)
        try:
            words = tesseract.read_block(sheet)
        except tesseract.TesseractError:
            _warn_once("Tesseract failed, so Inkrow's own recognizer reads the forms' headings.")
        else:
            by_line: list[list[Printed]] = [[] for _ in lines]
            for word in words:
                row = int(np.searchsorted(bottoms, word.top + word.height / 2))
                by_line[min(row, len(lines) - 1)].append(Printed(word.text, word.confidence / 100))
            return [
                Printed(
                    " ".join(word.text for word in line), min((word.confidence for word in line), default=0)
                )
                for line in by_line
            ]
    readings = [lattice.read() for lattice in load_recognizer("latin", device).run(lines)]
    return [Printed(reading.text, reading.probability) for reading in readings]


@functools.cache
def _warn_once(message: str) -> None:
    logger.warning(message)


def _stack(lines: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """One image of all the lines, since starting Tesseract is costly, and where each one ends."""
    width = max(line.shape[1] for line in lines)
    padded = [
        np.pad(line, ((_GAP // 2,) * 2, (_GAP, _GAP + width - line.shape[1])), constant_values=255)
        for line in lines
    ]
    return np.vstack(padded), np.cumsum([len(line) for line in padded])
