"""The writing systems that Inkrow reads."""

from typing import Literal

Script = Literal["latin", "devanagari"]


def has_devanagari(text: str) -> bool:
    return any("\u0900" <= letter <= "\u097f" for letter in text)
