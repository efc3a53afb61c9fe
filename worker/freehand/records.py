"""The result of reading a page with no template. As JSON it is the public format."""

from typing import Literal

from pydantic import BaseModel

from inkrow_core.scripts import Script

ScriptChoice = Literal["auto", "latin", "devanagari"]


class Candidate(BaseModel):
    text: str
    probability: float


class FreeLine(BaseModel):
    text: str
    script: Script
    confidence: float
    """The recognizer's mean confidence in the line's characters. It is not calibrated."""
    box: tuple[int, int, int, int]
    """In the picture: x, y, width, height."""
    corners: list[tuple[int, int]]
    """The line's own outline, which follows the page's tilt: clockwise from where its text starts."""
    starts_paragraph: bool = False
    candidates: list[Candidate] = []
    """The five likeliest readings, where the line is one Devanagari character or syllable."""


class FreePage(BaseModel):
    file: str
    page: int
    status: Literal["ok", "blank", "failed"]
    reason: str | None = None
    text: str = ""
    """The lines in reading order, with an empty line between paragraphs."""
    confidence: float = 0
    width: int = 0
    height: int = 0
    """With `width`, the size of the picture in which the boxes count. A large one is shrunk for reading."""
    lines: list[FreeLine] = []
    model: str | None = None
    """The versions of the recognizers that read it."""
