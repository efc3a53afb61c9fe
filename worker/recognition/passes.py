"""Runs the networks over a page's lines and comb cells, in batches."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from inkrow_core.scripts import Script
from model.errors import ModelError
from model.lattice import Lattice
from model.recognizer import Device, Recognizer, load_comb_reader, load_recognizer
from model.views import is_enough, second_views
from worker.extraction.ink import FieldInk
from worker.recognition.combs import cells_agree, comb_lattice
from worker.recognition.expectations import is_free_text
from worker.recognition.lattices import LineLattices
from worker.recognition.line_images import measure_ink, side_by_side


def run_networks(inks: Sequence[FieldInk], script: Script, device: Device) -> list[list[LineLattices]]:
    """Each field's lines, with a second view of those that one view leaves in doubt."""
    recognizer = load_recognizer(script, device)
    images = [line for ink in inks for line in _joined(ink, pictures_for(recognizer, ink))]
    cell_images = [cell for ink in inks for cell in _cells(ink) if cell is not None]
    of_lines = iter(recognizer.run(images))
    of_cells = iter(load_comb_reader(script, device).run(cell_images) if cell_images else ())
    found = []
    for ink in inks:
        cells = [None if cell is None else next(of_cells) for cell in _cells(ink)]
        count = sum(cell is not None for cell in cells) or None
        comb = comb_lattice(cells) if count else None
        lifted = _joined(ink, ink.lines)
        found.append([LineLattices([next(of_lines)], comb, count, measure_ink(line)) for line in lifted])
    unsettled = [
        (line, seen)
        for line, seen in zip(images, chain.from_iterable(found), strict=True)
        if not _is_settled(recognizer, seen)
    ]
    second = second_views([line for line, _ in unsettled], [seen.views[0] for _, seen in unsettled], device)
    for (_, seen), lattice in zip(unsettled, second, strict=True):
        seen.views.append(lattice)
    return found


def _is_settled(recognizer: Recognizer, seen: LineLattices) -> bool:
    view = seen.views[0]
    if seen.comb:
        return cells_agree(seen.comb, view)
    # A model of format 1 was calibrated on both views of every line.
    return recognizer.sees_page and is_enough(view)


def run_first_lines(inks: Sequence[FieldInk], script: Script, device: Device) -> list[Lattice]:
    """One plain pass over each field's first line, as for trying another script on it."""
    recognizer = load_recognizer(script, device)
    return recognizer.run([_joined(ink, pictures_for(recognizer, ink))[0] for ink in inks])


def pictures_for(recognizer: Recognizer, ink: FieldInk) -> list[np.ndarray]:
    """A model of format 1 keeps the lifted lines that it learned on. A line from no form has no crop."""
    return ink.crops if recognizer.sees_page and ink.crops else ink.lines


def model_is_missing(script: Script, device: Device) -> bool:
    try:
        load_recognizer(script, device)
    except ModelError:
        # A device that cannot be used is the user's to mend, and stops the run.
        try:
            load_recognizer(script, "cpu")
        except ModelError:
            return True
        raise
    return False


def _joined(ink: FieldInk, lines: list[np.ndarray]) -> list[np.ndarray]:
    """A value that has rules is judged whole, so its lines are read as one."""
    whole = lines and (ink.cells or not is_free_text(ink.field))
    return [side_by_side(lines)] if whole else lines


def _cells(ink: FieldInk) -> list[np.ndarray | None]:
    # A cell of Devanagari text holds a syllable of several characters.
    return [] if ink.field.script == "devanagari" and ink.field.type == "text" else ink.cells
