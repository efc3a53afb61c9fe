"""A second opinion on a comb, from reading each of its cells alone."""

from collections.abc import Sequence

import numpy as np

from model.language import load_language_model
from model.lattice import Lattice
from templates_forms.schema import Field
from templates_forms.values.writing import fold
from worker.recognition.expectations import alphabet_of, kind_bonus, language_of
from worker.recognition.settings import SETTINGS

# A cell alone cannot tell these apart.
_ALIKE = str.maketrans("oil|sz", "011152")


def comb_lattice(cells: Sequence[Lattice | None]) -> Lattice:
    """One frame for each cell, where an empty cell is a space, with blank frames between."""
    first = next(cell for cell in cells if cell is not None)
    classes = np.eye(len(first.alphabet) + 1)
    space = first.alphabet.index(" ") + 1
    between = classes[0] + SETTINGS.no_character / len(classes)
    frames = [between]
    for cell in cells:
        if cell is None:
            probabilities = classes[space]
        else:
            probabilities = cell.lone_characters() + 1e-300
            # A space is how a network says that the ink is no character.
            probabilities[0], probabilities[space] = probabilities[0] + probabilities[space], 0
            probabilities = probabilities / probabilities.sum() + SETTINGS.no_character * between
        frames += [probabilities, between]
    probs = np.array(frames) + 1e-12
    log_probs = np.log(probs / probs.sum(axis=1, keepdims=True))
    return Lattice(log_probs, np.arange(len(frames), dtype=float), first.alphabet, first.script)


def cells_agree(comb: Lattice, line: Lattice) -> bool:
    return fold(comb.best_path()).translate(_ALIKE) == fold(line.best_path()).translate(_ALIKE)


def spaced_as(comb: Lattice, text: str) -> str:
    """A text that has one character to each filled cell gets its spaces from the empty cells."""
    empty = comb.log_probs[1::2].argmax(axis=1) == comb.alphabet.index(" ") + 1
    letters = "".join(text.split())
    if len(letters) != np.count_nonzero(~empty):
        return text
    remaining = iter(letters)
    return " ".join("".join(" " if gap else next(remaining) for gap in empty).split())


def comb_proposals(field: Field, comb: Lattice, line: Lattice) -> list[str]:
    """Texts with one character to a cell, each chosen by both the cell alone and the whole line.

    A beam over the line holds too few texts to get every cell of a long comb right at once.
    """
    # A cell alone does not show the size that tells c from C.
    whole = line.best_path()
    in_capitals = sum(map(str.isupper, whole)) >= sum(map(str.islower, whole))
    language = language_of(field)
    model = load_language_model(line.script, language) if language else None
    beam = [(0.0, "")]
    for options in _weighed_options(field, comb, line):
        grown = []
        for score, text in beam:
            for option, likelihood in options.items():
                letter = option.upper() if in_capitals or not text[-1:].isalpha() else option
                letter = letter if len(letter) == 1 else option
                gain = model.bonus(text, letter) if model else kind_bonus(field, text[-1:], letter)
                grown.append((score + likelihood + gain, text + letter))
        beam = sorted(grown, reverse=True)[: SETTINGS.comb_beam]
    return [" ".join(text.split()) for _, text in beam]


def _weighed_options(field: Field, comb: Lattice, line: Lattice) -> list[dict[str, float]]:
    """For each cell, the small letters and other characters that it may hold, and the log odds of each."""
    letters = np.array([" ", *comb.alphabet])
    cells = np.log(comb.folded_probs[1::2, :-1] + 1e-30)
    if alphabet := alphabet_of(field):
        cells -= SETTINGS.in_alphabet * ~np.isin(letters, [*alphabet, " "])
    options = []
    for cell in cells:
        tried = [
            label
            for label in np.argsort(-cell)[: SETTINGS.cell_options]
            if cell[label] > cell.max() - SETTINGS.cell_lead
        ]
        options.append(
            {str(letters[label]): cell[label] for label in tried if label} if tried[0] else {" ": 0.0}
        )
    start = "".join(next(iter(row)) for row in options)
    changed = [start[:at] + letter + start[at + 1 :] for at, row in enumerate(options) for letter in row]
    in_line = iter(line.log_likelihoods(changed, fold=True).tolist())
    return [{letter: (alone + next(in_line)) / 2 for letter, alone in row.items()} for row in options]
