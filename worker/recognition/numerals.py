"""Notices Devanagari digits in a field that expects Latin ones.

The Latin recognizer has never seen them, and would read १ as 9 and ४ as 8 with confidence. The Devanagari
recognizer knows both sets.
"""

import re

from model.lattice import Lattice
from templates_forms.schema import NUMERIC_TYPES, Field, Template
from templates_forms.values.dates import MONTHS
from templates_forms.values.writing import comparable, plain_digits
from worker.recognition.expectations import alphabet_of
from worker.recognition.settings import SETTINGS


def may_hold_devanagari(field: Field, template: Template) -> bool:
    """Only on a form that shows itself to be Nepali: elsewhere the second look would only cost time."""
    return (
        field.script == "latin"
        and field.type in NUMERIC_TYPES
        and any(
            each.script == "devanagari" or each.calendar == "bs" or each.choices_list
            for each in template.fields
        )
    )


def devanagari_reading(field: Field, lattice: Lattice, latin_text: str) -> str | None:
    """The field in Devanagari digits, where that fits the image clearly better and means something else."""
    if plain_digits(path := lattice.best_path()) == path:
        return None
    # A Latin month name is strange to this recognizer, and shows the script by itself.
    if any(word.lower() in MONTHS[field.calendar] for word in re.findall("[A-Za-z]+", latin_text)):
        return None
    alphabet = alphabet_of(field) or ""
    both = [
        lattice.best_path("".join(mark for mark in alphabet if not mark.isdigit() or mark.isascii() == latin))
        for latin in (False, True)
    ]
    devanagari, *latin = lattice.log_likelihoods([*both, latin_text], fold=True)
    differs = comparable(plain_digits(both[0])) != comparable(latin_text)
    return both[0] if both[0] and differs and devanagari > max(latin) + SETTINGS.devanagari_lead else None
