"""Tells which script a line is in, from its shape and from what both recognizers make of it.

Each recognizer reads the other script as something: the Latin one reads १ as 9 and ४ as 8 with confidence.
"""

import re
from typing import NamedTuple

import numpy as np

from inkrow_core.scripts import Script, has_devanagari
from model.lattice import Lattice
from templates_forms.schema import NUMERIC_TYPES, Field
from templates_forms.values.dates import MONTHS
from templates_forms.values.writing import comparable, plain_digits
from worker.recognition.expectations import alphabet_of, language_of
from worker.recognition.headline import headline_fraction
from worker.recognition.settings import SETTINGS


class ScriptChoice(NamedTuple):
    script: Script
    is_clear: bool
    """Also where the script makes no difference to the value."""


def sureness(lattice: Lattice) -> float:
    """For each character of the best path, its probability: high where the network knows the shapes."""
    path = lattice.best_path().replace(" ", "")
    return float(np.exp(lattice.log_likelihoods([path], fold=True)[0] / len(path))) if path else 0.0


def choose_script(field: Field, line: np.ndarray, latin: Lattice, devanagari: Lattice) -> ScriptChoice:
    latin_path, path = latin.best_path(), devanagari.best_path()
    # A Latin month name is strange to the Devanagari recognizer, and shows the script by itself.
    names_month = any(word.lower() in MONTHS[field.calendar] for word in re.findall("[A-Za-z]+", latin_path))
    if field.type == "email" or (field.type == "date" and names_month):
        return ScriptChoice("latin", is_clear=True)
    gain = sureness(devanagari) - sureness(latin)
    letters = sum(map(str.isalpha, path))
    if field.type in NUMERIC_TYPES:
        is_number = 2 * letters <= sum(map(str.isdigit, path))
    else:
        # The Devanagari recognizer reads many an English word as digits, but not surely.
        is_sure = gain > 0 and sureness(devanagari) > SETTINGS.sure_of_script
        is_number = not letters and (is_sure or not any(map(str.isalpha, latin_path)))
    if is_number:
        return _choose_digits(field, latin_path, devanagari, gain)
    leaning = gain + SETTINGS.headline_weight * (headline_fraction(line) - SETTINGS.even_headline)
    script: Script = "devanagari" if leaning > 0 and letters else "latin"
    return ScriptChoice(script, abs(leaning) > SETTINGS.clear_leaning or not letters)


def _choose_digits(field: Field, latin_path: str, devanagari: Lattice, gain: float) -> ScriptChoice:
    """The Devanagari recognizer knows both sets of digits, so it can weigh one against the other."""
    digits, lead = devanagari_digits(field, devanagari, latin_path)
    lead += SETTINGS.weight_of_sureness * gain
    if not has_devanagari(digits):
        return ScriptChoice("latin", is_clear=True)
    is_same = comparable(plain_digits(digits)) == comparable(latin_path)
    if lead > SETTINGS.devanagari_lead:
        return ScriptChoice("devanagari", is_same or lead > SETTINGS.clear_devanagari_lead)
    return ScriptChoice("latin", is_same or lead < -SETTINGS.clear_latin_lead)


def is_plainly_devanagari(lattice: Lattice) -> bool:
    """Long enough, and read surely enough, to be no accident of a Latin scrawl."""
    own = "".join(filter(has_devanagari, lattice.best_path()))
    needed = SETTINGS.sure_of_digits if own.isdigit() else SETTINGS.sure_of_a_word
    return len(own) >= SETTINGS.plain_length and sureness(lattice) > needed


def devanagari_digits(field: Field, lattice: Lattice, *latin_texts: str) -> tuple[str, float]:
    """The line with Devanagari digits, and its lead in nats over the best reading with Latin ones."""
    alphabet = alphabet_of(field) or lattice.alphabet
    both = [
        lattice.best_path("".join(mark for mark in alphabet if not mark.isdigit() or mark.isascii() == latin))
        for latin in (False, True)
    ]
    devanagari, *latin = lattice.log_likelihoods([*both, *latin_texts], fold=True)
    return both[0], float(devanagari - max(latin))


def plain_reading(field: Field, lattice: Lattice) -> str:
    """A reading to offer the clerk, in the lattice's own script."""
    if lattice.script == "devanagari" and field.type in NUMERIC_TYPES - {"date"}:
        return devanagari_digits(field, lattice)[0]
    return lattice.read(language_of(field), words=False).text
