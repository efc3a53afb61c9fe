"""Synthetic lines that stand for handwriting in general, so that tuning needs no data set and no fonts.

`python -m tools.general_lines` makes them.
"""

from collections.abc import Sequence
from pathlib import Path
from random import Random
from statistics import fmean
from typing import Literal

from inkrow_core.scripts import Script
from model.linesets import read_line_set
from model.recognizer import Recognizer
from model.training.samples import Writing, field_picture, scanned_ink
from model.training.validation import Labelled, lines_error_rate

FOLDER = Path(__file__).parent / "general_lines"
Part = Literal["rehearsal", "check"]
_PICTURES_A_LINE = 2


def general_writing(script: Script, part: Part) -> list[Writing]:
    lines = read_line_set(FOLDER / f"{script}.parquet")
    return [
        Writing(scanned_ink(line.pixels()), line.text, variation=0.7, wear=0.5)
        for line in lines
        if line.writer == part
    ]


def general_check(script: Script) -> list[Labelled]:
    """The part that tuning never sees, as it might come off forms. The same pictures every time."""
    random = Random(0)
    writings = general_writing(script, "check") * _PICTURES_A_LINE
    return [(field_picture(writing, random), writing.text) for writing in writings]


def general_error_rate(recognizer: Recognizer, check: Sequence[Labelled]) -> float:
    """The mean of the CER on single characters and on longer texts, which would otherwise hide their loss."""
    parts = ([line for line in check if (len(line[1]) == 1) == single] for single in (True, False))
    return fmean(lines_error_rate(recognizer, part) for part in parts)
