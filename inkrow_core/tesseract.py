"""The one wrapper of Tesseract, which reads the print of forms. Inkrow also works without it."""

import functools
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from inkrow_core.errors import InkrowError

_INSTALL = {"darwin": "brew install tesseract", "win32": "winget install UB-Mannheim.TesseractOCR"}
INSTALL_COMMAND = _INSTALL.get(sys.platform, "sudo apt install tesseract-ocr")

_SECONDS, _PAGE_SECONDS = 30, 120
_ENGINE_LOCK = threading.Lock()


class TesseractError(InkrowError):
    code = "tesseract_failed"


class Word(NamedTuple):
    text: str
    confidence: float
    """From 0 to 100."""
    left: int
    top: int
    width: int
    height: int


def find_program() -> str | None:
    """On PATH, or where the installers of Windows and Homebrew put it: a service's PATH has neither."""
    roots = [os.environ.get(name) for name in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")]
    usual = [
        str(Path(root, folder, "Tesseract-OCR")) for root in roots if root for folder in ("", "Programs")
    ]
    if sys.platform == "darwin":
        usual += ["/opt/homebrew/bin", "/usr/local/bin"]
    return shutil.which("tesseract") or shutil.which("tesseract", path=os.pathsep.join(usual))


def is_installed() -> bool:
    """Whether the program is there, with its English data."""
    program = find_program()
    return program is not None and _english_data(program) is not None


def read_block(image: np.ndarray) -> list[Word]:
    """The words of a few lines of print, dark on white. Raises TesseractError."""
    with _ENGINE_LOCK:
        if (engine := _engine(find_program())) is not None:
            height, width = image.shape
            try:
                engine.SetImageBytes(image.tobytes(), width, height, 1, width)
                return _words(engine.GetTSVText(0))
            except RuntimeError as error:
                raise TesseractError("Tesseract failed.") from error
    return _run(image, ["--psm", "6", "-c", "tessedit_do_invert=0"], _SECONDS)


def read_scattered(image: np.ndarray) -> list[Word]:
    """The words that stand anywhere on a grey page of about 200 dpi. Raises TesseractError."""
    return _run(image, ["--psm", "11", "--dpi", "200"], _PAGE_SECONDS)


def _run(image: np.ndarray, options: list[str], seconds: int) -> list[Word]:
    # The picture goes through a pipe, so that no part of a page is left in a temporary file.
    picture = b"P5 %d %d 255\n" % image.shape[::-1] + image.tobytes()
    command = [
        find_program() or "tesseract",
        "stdin",
        "stdout",
        "-l",
        "eng",
        "-c",
        "tessedit_create_tsv=1",
        *options,
    ]
    try:
        done = subprocess.run(command, input=picture, capture_output=True, timeout=seconds, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise TesseractError("Tesseract failed or ran out of time.") from error
    return _words(done.stdout.decode("utf-8", "replace"))


def _words(table: str) -> list[Word]:
    # Tesseract's columns: level (5 is a word), five of numbering, left, top, width, height, confidence, text.
    rows = [row.split("\t") for row in table.splitlines()]
    return [
        Word(row[11].strip(), float(row[10]), *map(int, row[6:10]))
        for row in rows
        if len(row) == 12 and row[0] == "5" and row[11].strip()
    ]


@functools.cache
def _english_data(program: str) -> str | None:
    """The folder of the English data, "" if the program does not say, or None if there is none."""
    # Its threads only compete with the other workers.
    os.environ.setdefault("OMP_THREAD_LIMIT", "1")
    try:
        listing = subprocess.run(
            [program, "--list-langs"], capture_output=True, text=True, errors="replace", timeout=_SECONDS
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    if "eng" not in listing.split():
        return None
    folder = re.search(r'"(.+)"', listing)
    return folder[1] if folder else ""


@functools.cache
def _engine(program: str | None) -> Any:
    """Tesseract in this process, which spares starting it for each page.

    None where tesserocr is of no use.
    """
    folder = program and _english_data(program)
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
