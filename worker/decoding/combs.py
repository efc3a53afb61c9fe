"""A second opinion on a comb, from reading each of its cells alone."""

from collections.abc import Sequence

import numpy as np

from model.lattice import Lattice
from templates_forms.schema import Field
from templates_forms.values.writing import fold
from worker.decoding.expectations import IN_ALPHABET, alphabet_of, shape_bonus

_NO_CHARACTER = 0.002
"""The least chance that a filled cell holds a stray mark, or more than one character."""
_TRIED = 6
_RIVALS = 16
# A cell alone cannot tell these apart.
_ALIKE = str.maketrans("oil|sz", "011152")


def comb_lattice(cells: Sequence[Lattice | None]) -> Lattice:
    """One frame for each cell, where an empty cell is a space, with blank frames between."""
    first = next(cell for cell in cells if cell is not None)
    classes = np.eye(len(first.alphabet) + 1)
    between = classes[0] + _NO_CHARACTER / len(classes)
    frames = [between]
    for cell in cells:
        if cell is None:
            chances = classes[first.alphabet.index(" ") + 1]
        else:
            chances = cell.lone_characters() + 1e-300
            chances = chances / chances.sum() + _NO_CHARACTER * between
        frames += [chances, between]
    probs = np.array(frames) + 1e-12
    log_probs = np.log(probs / probs.sum(axis=1, keepdims=True))
    return Lattice(log_probs, np.arange(len(frames), dtype=float), first.alphabet, first.script)


def cells_agree(comb: Lattice, line: Lattice) -> bool:
    return fold(comb.best_path()).translate(_ALIKE) == fold(line.best_path()).translate(_ALIKE)


def comb_proposals(field: Field, comb: Lattice, line: Lattice) -> list[str]:
    """Texts with one character to a cell, each chosen by both the cell alone and the whole line.

    A beam over a long comb holds too few texts to get every cell right at once.
    """
    alphabet = alphabet_of(field)
    letters = np.array(list(comb.alphabet))
    cells = comb.log_probs[1::2, 1:] - (
        0 if alphabet is None else IN_ALPHABET * ~np.isin(letters, [*alphabet, " "])
    )
    options = [letters[np.argsort(-cell)[:_TRIED]].tolist() for cell in cells]
    options = [[" "] if row[0] == " " else [letter for letter in row if letter != " "] for row in options]
    start = "".join(row[0] for row in options)
    changed = [start[:at] + letter + start[at + 1 :] for at, row in enumerate(options) for letter in row]
    scores = line.log_likelihoods(changed, fold=True) + comb.log_likelihoods(changed, fold=True)
    by_cell = np.split(scores, np.cumsum([len(row) for row in options])[:-1])

    def variants(text: str, at: int) -> list[tuple[float, str]]:
        """The text with each option in one cell, best first, and how far each lies behind the best."""
        texts = [text[:at] + letter + text[at + 1 :] for letter in options[at]]
        totals = by_cell[at] / 2 + [shape_bonus(field, each) for each in texts]
        return sorted(zip((totals - totals.max()).tolist(), texts, strict=True), reverse=True)

    best = "".join(row[int(found.argmax())] for row, found in zip(options, by_cell, strict=True))
    for at in range(len(best)):
        best = variants(best, at)[0][1]
    rivals = sorted((rival for at in range(len(best)) for rival in variants(best, at)[1:]), reverse=True)
    texts = [" ".join(text.split()) for text in (best, *(text for _, text in rivals[:_RIVALS]))]
    # A cell alone does not show the size that tells c from C.
    whole = line.best_path()
    in_capitals = sum(map(str.isupper, whole)) >= sum(map(str.islower, whole))
    return [text.upper() if in_capitals else text.title() for text in texts]
