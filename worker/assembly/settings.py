"""The thresholds of assembly.

They count pages of the input.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Joining pages
    keyless_reach: int = 2
    """How far a page with no key may lie behind the page before it: a blank back may be between."""


SETTINGS = Settings()
