"""Reads lines of print: with Tesseract as a library or a program, or else with our own recognizer."""

import dataclasses
import functools
import logging
import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from model.recognizer import Device, load_recognizer

logger = logging.getLogger(__name__)

_INSTALL = {"darwin": "brew install tesseract", "win32": "winget install UB-Mannheim.TesseractOCR"}
_SECONDS = 30
_GAP = 24
_ENGINE_LOCK = threading.Lock()


@dataclasses.dataclass(frozen=True)
class Printed:
    text: str
    confidence: float
    """From 0 to 1."""


def read_print(lines: Sequence[np.ndarray], device: Device) -> list[Printed]:
    """The text of each image, which holds one line, dark on white."""
    if _english_data() is not None:
        sheet, bottoms = _stack(lines)
        try:
            words = _words(sheet)
        except (OSError, RuntimeError):
            _warn_once("Tesseract failed, so Inkrow's own recognizer reads the forms' headings.")
        else:
            by_line: list[list[Printed]] = [[] for _ in lines]
            for middle, word in words:
                by_line[min(int(np.searchsorted(bottoms, middle)), len(lines) - 1)].append(word)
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


@functools.cache
def _english_data() -> str | None:
    """The folder of Tesseract's English data, "" if it does not say, or None without Tesseract."""
    # Its threads only compete with the other workers.
    os.environ.setdefault("OMP_THREAD_LIMIT", "1")
    listing = ""
    if program := shutil.which("tesseract"):
        try:
            listing = subprocess.run(
                [program, "--list-langs"], capture_output=True, text=True, errors="replace", timeout=_SECONDS
            ).stdout
        except (OSError, subprocess.TimeoutExpired):
            listing = ""
    if "eng" not in listing.split():
        command = _INSTALL.get(sys.platform, "sudo apt install tesseract-ocr")
        _warn_once(
            "Tesseract is not installed, so Inkrow's own recognizer reads the forms' headings. "
            f"Tesseract reads print better. To install it: {command}"
        )
        return None
    folder = re.search(r'"(.+)"', listing)
    return folder[1] if folder else ""


def _stack(lines: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """One image of all the lines, since starting Tesseract is costly, and where each one ends."""
    width = max(line.shape[1] for line in lines)
    padded = [
        np.pad(line, ((_GAP // 2,) * 2, (_GAP, _GAP + width - line.shape[1])), constant_values=255)
        for line in lines
    ]
    return np.vstack(padded), np.cumsum([len(line) for line in padded])


def _words(sheet: np.ndarray) -> list[tuple[float, Printed]]:
    """Each word, with the height of its middle."""
    with _ENGINE_LOCK:
        engine = _engine()
        if engine is not None:
            engine.SetImageBytes(sheet.tobytes(), sheet.shape[1], sheet.shape[0], 1, sheet.shape[1])
            table = engine.GetTSVText(0)
    if engine is None:
        import pytesseract

        table = pytesseract.image_to_data(sheet, "eng", "--psm 6 -c tessedit_do_invert=0", timeout=_SECONDS)
    # Tesseract's columns: level (5 is a word), five of numbering, left, top, width, height, confidence, text.
    rows = [row.split("\t") for row in table.splitlines()]
    return [
        (int(row[7]) + int(row[9]) / 2, Printed(row[11].strip(), float(row[10]) / 100))
        for row in rows
        if len(row) == 12 and row[0] == "5" and row[11].strip()
    ]


@functools.cache
def _engine() -> Any:
    """Tesseract in this process, which spares starting it for each page.

    None where tesserocr is of no use.
    """
    folder = _english_data()
    if not folder or not (Path(folder) / "eng.traineddata").is_file():
        return None
    try:
        import tesserocr

        return tesserocr.PyTessBaseAPI(
            folder, "eng", psm=tesserocr.PSM.SINGLE_BLOCK, variables={"tessedit_do_invert": "0"}
        )
    except (ImportError, RuntimeError, ValueError):
        # ValueError: its first import sets signal handlers, which only the main thread may do.
        return None
