"""A decoded page, with all that its file says about it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Typed:
    """One filled field of a fillable PDF."""

    edges: tuple[float, float, float, float]
    """Left, top, right and bottom, as fractions of the page's width and height."""
    text: str | None
    """None for a ticked box."""


@dataclass(frozen=True)
class Scan:
    grey: np.ndarray
    colour: np.ndarray | None = None
    """(height, width, 3) in RGB, where the page has colour."""
    typed: Sequence[Typed] = ()
