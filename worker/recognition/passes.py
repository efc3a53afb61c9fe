"""Runs the networks over a page's lines and comb cells, in batches."""

from collections.abc import Sequence
from itertools import chain, islice

import numpy as np

from inkrow_core.scripts import Script
from model.errors import ModelError
from model.lattice import Lattice
from model.recognizer import Device, load_cell_reader, load_recognizer
from worker.extraction.ink import FieldInk
from worker.recognition.augmentation import augmented, measure_ink, side_by_side
from worker.recognition.candidates import LineLattices
from worker.recognition.combs import cells_agree, comb_lattice
from worker.recognition.expectations import is_free_text


def run_networks(inks: Sequence[FieldInk], script: Script, device: Device) -> list[list[LineLattices]]:
    """Each field's lines, with test-time augmentation of all but those that a comb's cells bear out."""
    images = [line for ink in inks for line in _lines(ink)]
    cell_images = [cell for ink in inks for cell in _cells(ink) if cell is not None]
    recognizer = load_recognizer(script, device)
    of_lines = zip(images, recognizer.run(images), strict=True)
    of_cells = iter(load_cell_reader(script, device).run(cell_images) if cell_images else ())
    found = []
    for ink in inks:
        cells = [None if cell is None else next(of_cells) for cell in _cells(ink)]
        count = sum(cell is not None for cell in cells) or None
        comb = comb_lattice(cells) if count else None
        own = islice(of_lines, len(_lines(ink)))
        found.append([LineLattices([lattice], comb, count, measure_ink(line)) for line, lattice in own])
    unsettled = [
        (line, seen)
        for line, seen in zip(images, chain.from_iterable(found), strict=True)
        if not (seen.comb and cells_agree(seen.comb, seen.views[0]))
    ]
    second = recognizer.run([augmented(line) for line, _ in unsettled])
    for (_, seen), lattice in zip(unsettled, second, strict=True):
        seen.views.append(lattice)
    return found


def run_first_lines(inks: Sequence[FieldInk], script: Script, device: Device) -> list[Lattice]:
    """One plain pass over each field's first line, as for trying another script on it."""
    return load_recognizer(script, device).run([_lines(ink)[0] for ink in inks])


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


def _lines(ink: FieldInk) -> list[np.ndarray]:
    """A value that has rules is judged whole, so its lines are read as one."""
    whole = len(ink.lines) > 1 and (ink.cells or not is_free_text(ink.field))
    return [side_by_side(ink.lines)] if whole else ink.lines


def _cells(ink: FieldInk) -> list[np.ndarray | None]:
    # A cell of Devanagari text holds a syllable of several characters.
    return [] if ink.field.script == "devanagari" and ink.field.type == "text" else ink.cells
