"""What the networks gave for a field: all that is needed to read it, now or again later."""

from dataclasses import dataclass
from typing import NamedTuple

from model.lattice import Lattice
from templates_forms.schema import Field


class InkMeasures(NamedTuple):
    shapes: int = 0
    """How many separate shapes are as tall as a character."""
    marks: int = 0
    """How many are as low as a point or a dash."""
    length: float = 0.0
    """The inked width, in units of the tallest shape's height."""


NO_INK = InkMeasures()


@dataclass(frozen=True)
class LineLattices:
    """What the networks gave for one line."""

    views: list[Lattice]
    """Of the line itself, and then of any augmented copies."""
    comb: Lattice | None = None
    cell_count: int | None = None
    """How many of a comb's cells are filled."""
    ink: InkMeasures = NO_INK
    second: Lattice | None = None
    """The second reader's, where it was asked."""


class InkQuality(NamedTuple):
    """As in `FieldInk`."""

    height: float = 0.0
    contrast: float = 1.0
    on_print: float = 0.0


@dataclass(frozen=True)
class FieldLattices:
    field: Field
    lines: list[LineLattices]
    quality: InkQuality
