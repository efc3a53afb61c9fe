"""From a reviewed value back to what stands on the paper.

A value is clean: an ISO date, a name in capitals, a list's spelling. A network that learned those would
learn to misread. So the rules offer the spellings that give the value, and the picture chooses among them.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from app.training.tuning.examples import Example
from model.lattice import Lattice
from model.recognizer import Recognizer
from model.scripts import ALPHABETS, DEVANAGARI_DIGITS, plain_text
from templates_forms.schema import NUMERIC_TYPES, Field
from templates_forms.values import clean_value
from templates_forms.values.choices import choice_list
from templates_forms.values.writing import plain_digits

# How much less likely than the network's own reading a label may be, in natural-log units. On the training
# sets true labels mostly cost under 1 a character, and those of other pictures about 8.
_COST_A_CHARACTER = 3.0
# A list's spelling stands for the writing only if the picture all but shows it.
_COST_OF_A_LISTED = 6.0
_FOR_THE_FIRST = 1.0
_BATCH = 64
_TO_DEVANAGARI = str.maketrans("0123456789", DEVANAGARI_DIGITS)


def possible_spellings(field: Field, read: str, value: str, typed: str | None) -> tuple[str, ...]:
    """`read` is the machine's text, and `typed` the correction before it was cleaned."""
    if not value:
        return ()
    if clean_value(field, read).value == value:
        found = [read]
    elif field.type in NUMERIC_TYPES:
        found = list(_with_right_digits(field, read, value, typed or value))
    else:
        found = [typed or value]
    if field.type in NUMERIC_TYPES:
        if field.script == "devanagari":
            found = [*found, *map(plain_digits, found), *(text.translate(_TO_DEVANAGARI) for text in found)]
    elif choices := choice_list(field):
        found += [spelling for spelling, meant in choices.spellings.items() if meant == value]
    # Neither clerks nor the decoder keep to the paper's letter case.
    found += [change(text) for text in found for change in (str.upper, str.lower, str.title)]
    alphabet = set(ALPHABETS[field.main_script])
    return tuple(text for text in dict.fromkeys(map(plain_text, found)) if alphabet.issuperset(text))


def _with_right_digits(field: Field, read: str, value: str, typed: str) -> Iterator[str]:
    """The machine's text shows how the value was laid out, and the correction which digits it has."""
    layout = re.sub(r"\d", "{}", read.replace("{", "(").replace("}", ")"))
    for digits in _digit_strings(field, value):
        if len(digits) == layout.count("{}"):
            text = layout.format(*digits)
            if clean_value(field, text).value == value:
                yield text

    # A correction may be the writing itself, unless the paper has signs or words that it lacks.
    for text in (typed, typed.replace(".", ",")) if field.type == "number" else (typed,):
        signs, seen = (re.sub(r"[\d\s]", "", each) for each in (text, read))
        if field.type == "date":
            # What is typed over an ISO date is an ISO date, however the paper has it.
            fits = (
                signs.lower() == seen.lower() and re.sub(r"\d", "0", text)[:5] == re.sub(r"\d", "0", read)[:5]
            )
        else:
            letters = sum(map(str.isalpha, seen))
            fits = letters < 2 and all(sign.isalpha() or sign in signs for sign in seen)
        if fits or field.type == "digits":
            yield text


def _digit_strings(field: Field, value: str) -> list[str]:
    date = re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", value) if field.type == "date" else None
    if date is None:
        return [re.sub(r"\D", "", value)]
    year, month, day = date.groups()
    # A month in words has no digits.
    ways = itertools.product(
        (year, year[1:], year[2:]), (month, month.lstrip("0"), ""), (day, day.lstrip("0"))
    )
    return list(dict.fromkeys(text for y, m, d in ways for text in (d + m + y, m + d + y, y + m + d)))


def choose_labels(examples: Sequence[Example], recognizer: Recognizer) -> dict[Example, str]:
    """The label of each example that has one which its picture bears out."""
    spelled = [example for example in examples if example.spellings]
    labels = {}
    for start in range(0, len(spelled), _BATCH):
        batch = spelled[start : start + _BATCH]
        lattices = recognizer.run([each.picture_for(recognizer) for each in batch])
        for example, lattice in zip(batch, lattices, strict=True):
            if label := _label(example, lattice):
                labels[example] = label
    return labels


def _label(example: Example, lattice: Lattice) -> str | None:
    own, *likelihoods = lattice.log_likelihoods([lattice.best_path(), *example.spellings])
    best = int(np.argmax(np.array(likelihoods) + _FOR_THE_FIRST * (np.arange(len(likelihoods)) == 0)))
    label = example.spellings[best]
    listed = example.ink.field.type == "text" and choice_list(example.ink.field)
    allowed = _COST_OF_A_LISTED if listed else _COST_A_CHARACTER * (len(label) + 2)
    return label if own - likelihoods[best] <= allowed else None
