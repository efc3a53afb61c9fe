"""Digit strings and numbers."""

import re
from decimal import Decimal

from inkrow_core.flags import Flag
from templates_forms.schema import Field
from templates_forms.values.writing import InvalidValue, plain_digits

# Rupee signs and the "/-" that closes an amount, and the percent sign, are not part of the value.
_NUMBER = re.compile(r"(?:(?:rs|रु|रू)\.? ?)?([+-]?) ?([0-9., ']*[0-9][.]?) ?(?:%|/[-=])?", re.IGNORECASE)
# Thousands (1,234,567), or lakhs and crores (12,34,567).
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '])(?:(?:[0-9]{3}\1)*|(?:[0-9]{2}\1)*)[0-9]{3}")


def clean_digits(field: Field, text: str) -> str:
    """Leading zeros stay."""
    digits = plain_digits(text).replace(" ", "")
    if not re.fullmatch("[0-9]+", digits):
        raise InvalidValue(Flag.NOT_DIGITS)
    _require_range(field, digits)
    return digits


def clean_number(field: Field, text: str, typed: bool = False) -> str:
    found = _NUMBER.fullmatch(plain_digits(text))
    if not found:
        raise InvalidValue(Flag.NOT_A_NUMBER)
    sign = found[1].replace("+", "")
    body = re.sub(" ?([.,]) ?", r"\1", found[2]).removesuffix(".")
    meanings = {mark: sign + value for mark in ".," if (value := _with_decimal_mark(body, mark))}
    if not meanings:
        raise InvalidValue(Flag.NOT_A_NUMBER)
    # A person who types follows the point of the values on the screen.
    declared = "." if typed else field.decimal_mark
    values = [meanings[declared]] if declared in meanings else sorted(set(meanings.values()))
    possible = [value for value in values if _in_range(field, value)] or values[:1]
    if len(possible) > 1:
        raise InvalidValue(Flag.AMBIGUOUS_VALUE, meanings=" or ".join(possible))
    _require_range(field, possible[0])
    return possible[0]


def _with_decimal_mark(body: str, mark: str) -> str | None:
    whole, has_mark, fraction = body.partition(mark)
    if has_mark and not fraction.isdigit():
        return None
    if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
        return None
    whole = re.sub("[^0-9]", "", whole).lstrip("0") or "0"
    return f"{whole}.{fraction}" if fraction else whole


def _in_range(field: Field, value: str) -> bool:
    number = Decimal(value)
    above = field.min is None or number >= Decimal(str(field.min))
    return above and (field.max is None or number <= Decimal(str(field.max)))


def _require_range(field: Field, value: str) -> None:
    if not _in_range(field, value):
        raise out_of_range(field)


def out_of_range(field: Field) -> InvalidValue:
    low, high = (Flag.TOO_EARLY, Flag.TOO_LATE) if field.type == "date" else (Flag.TOO_LOW, Flag.TOO_HIGH)
    if field.max is None:
        return InvalidValue(low, min=field.min)
    if field.min is None:
        return InvalidValue(high, max=field.max)
    return InvalidValue(Flag.OUT_OF_RANGE, min=field.min, max=field.max)
