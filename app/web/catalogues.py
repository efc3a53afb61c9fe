"""The Nepali for the interface: one file for each folder of the JavaScript, keyed by the English text."""

import json
from pathlib import Path

STATIC_FILES = Path(__file__).parent / "static"
CATALOGUES = STATIC_FILES / "locales" / "ne"
COMMON = "common"
"""Holds what the folders with no file of their own say, and what several folders say."""


def read_catalogue(name: str) -> dict[str, str | None]:
    """None stands for a literal that looks like text but must stay, such as the name of a key."""
    path = CATALOGUES / f"{name}.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def catalogue_for(file: Path) -> dict[str, str | None]:
    """A folder's own entry wins, since "Duplicate" is a verb in the designer and a noun in the register."""
    return read_catalogue(COMMON) | read_catalogue(file.parent.name)
