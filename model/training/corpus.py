"""The real handwriting under `handwriting/train`, split into training and validation writers."""

import zlib
from functools import cache
from pathlib import Path

from inkrow_core.scripts import Script
from model.errors import ModelError
from model.linesets import Line, read_line_set
from model.scripts import ALPHABETS, plain_text

SETS: dict[Script, tuple[str, ...]] = {
    "latin": (
        "unipen-words",
        "unipen-lines",
        "unipen-chars",
        "copiste-lines",
        "school-names",
        "dhsd-words",
        "poilus-lines",
        "lectaurep-lines",
        "lyon-tables-lines",
        "csafe-lines",
        "csafe-words",
        "gnhk-words",
        "emnist-chars",
        "bhmsds-symbols",
    ),
    "devanagari": ("dhcd-chars", "nhd-words"),
}
_ONE_IN = 16
_ONE_IN_FEW = {"nhd-words": 4}
"""Sets of so few writers that more of them must be held out to measure anything."""


def training_lines(data_dir: Path, script: Script) -> dict[str, list[Line]]:
    return {name: _split(data_dir, name, script)[0] for name in SETS[script]}


def validation_lines(data_dir: Path, script: Script) -> dict[str, list[Line]]:
    """The held-out part of each set: whole writers where the set names them, else single images."""
    held_out = {name: _split(data_dir, name, script)[1] for name in SETS[script]}
    return {name: lines for name, lines in held_out.items() if lines}


@cache
def _split(data_dir: Path, name: str, script: Script) -> tuple[list[Line], list[Line]]:
    path = data_dir / "handwriting" / "train" / f"{name}.parquet"
    if not path.is_file():
        raise ModelError(f"The training set {path} is missing. Name the data folder with --corpus.")
    alphabet = set(ALPHABETS[script])
    training: list[Line] = []
    validation: list[Line] = []
    for line in read_line_set(path):
        text = plain_text(line.text)
        if text and alphabet.issuperset(text):
            # The writer's name alone decides, so a writer found in two sets is held out of both.
            held_out = zlib.crc32(line.writer.encode() or line.image) % _ONE_IN_FEW.get(name, _ONE_IN) == 0
            (validation if held_out else training).append(Line(line.image, text, line.writer))
    return training, validation
