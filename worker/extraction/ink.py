"""The record between lifting and recognizing: one field's writing, free of the form's print."""

import dataclasses

import numpy as np

from inkrow_core.flags import Flag
from templates_forms.schema import Field
from worker.imaging.geometry import Box


@dataclasses.dataclass
class FieldInk:
    field: Field
    box: Box[int]
    """The field's box, grown to hold all its writing, in pixels of the blank."""
    lines: list[np.ndarray] = dataclasses.field(default_factory=list)
    """The writing, dark on white, one image a line from the top; none when the field is empty.

    A comb's cells are closed up, and a run of empty cells becomes a word gap.
    """
    crops: list[np.ndarray] = dataclasses.field(default_factory=list)
    """Each of `lines` as it stands on the page, in the planes of `crop_line`."""
    scale: float = 1.0
    """Pixels of these images for each pixel of the blank."""
    cells: list[np.ndarray | None] = dataclasses.field(default_factory=list)
    """A comb's cells in reading order, None where nothing is written."""
    doubts: list[Flag] = dataclasses.field(default_factory=list)
    """Such as cut off, hidden, struck out or faint. Any one flags the field, even an empty one."""
    mark: str | None = None
    """Set where the writing is only a dash ("-") or ditto marks ('"'), which are told by size and shape.

    A recognizer scales writing to a fixed height, and so cannot tell ditto marks from "11".
    """
    height: float = 0.0
    """The height of a line of the writing in pixels of the page as it came: little means little detail."""
    contrast: float = 1.0
    """How much darker than the paper the strokes were, from 0 to 1."""
    on_print: float = 0.0
    """The fraction of the writing that lay on the form's print, where it had to be restored."""
    extent: Box[int] | None = None
    """The box of the writing alone, in pixels of the blank."""
    whole: np.ndarray | None = None
    """A mask of all the writing as it stands."""
