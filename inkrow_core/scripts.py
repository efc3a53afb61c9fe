"""The writing systems that Inkrow reads."""

from typing import Literal

Script = Literal["latin", "devanagari"]
