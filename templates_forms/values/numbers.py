"""Digit strings and numbers."""

import re
from decimal import Decimal

from inkrow_core.flags import Flag
from templates_forms.schema import Field
from templates_forms.values.writing import InvalidValue, plain_digits

CURRENCY = r"(?:rs|रु|रू)\.?|[₹$]"
UNITS = "mm cm m km mg g gm kg ml l ltr lb lbs oz ft in h hr hrs min s sec yr yrs pcs ° °c °f".split()
FRACTIONS = {"½": "5", "¼": "25", "¾": "75"}

# A currency's sign, the "/-" that closes an amount, and the percent sign are not part of the value.
_NUMBER = re.compile(rf"(?:(?:{CURRENCY}) ?)?([+-]?) ?([0-9., ']*[0-9][.]?) ?(?:%|(/ ?[-=]))?", re.IGNORECASE)
# Thousands (1,234,567), or lakhs and crores (12,34,567).
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '])(?:(?:[0-9]{3}\1)*|(?:[0-9]{2}\1)*)[0-9]{3}")
# People leave some of the commas out: 1,25000 and 150,00,000.
_PARTLY_GROUPED = re.compile(r"[1-9][0-9]*(?:,[0-9]{2})*,(?:[0-9]{2})?[0-9]{3}")
_WITH_FRACTION = re.compile(r"([+-]?) ?([0-9]*) ?([½¼¾])")
_SPELLED_FRACTION = re.compile(r"(?<=[0-9] )(?:1/2|1/4|3/4)$")
_OTHER_THINGS = {
    Flag.FRACTION: re.compile(r"[0-9 .½¼¾]+/ ?[0-9]+"),
    Flag.TIME_OR_RATIO: re.compile(r"[0-9]+(?: ?: ?[0-9]+)+(?:[.,][0-9]+)?"),
    Flag.HAS_UNIT: re.compile(rf"[+-]?[0-9., ]*[0-9½¼¾] ?(?:{'|'.join(UNITS)})\.?", re.IGNORECASE),
}


def clean_digits(field: Field, text: str) -> str:
    """Leading zeros stay."""
    digits = plain_digits(text).replace(" ", "")
    if not re.fullmatch("[0-9]+", digits):
        raise InvalidValue(Flag.NOT_DIGITS)
    _require_range(field, digits)
    return digits


def clean_number(field: Field, text: str, typed: bool = False) -> str:
    text = plain_digits(text)
    text = _SPELLED_FRACTION.sub(lambda found: {"1/2": "½", "1/4": "¼", "3/4": "¾"}[found[0]], text)
    if found := _WITH_FRACTION.fullmatch(text):
        values = [f"{found[1].replace('+', '')}{found[2].lstrip('0') or '0'}.{FRACTIONS[found[3]]}"]
    else:
        # A person who types follows the point of the values on the screen.
        values = _meanings(text, "." if typed else field.decimal_mark)
    if not values:
        kinds = (flag for flag, pattern in _OTHER_THINGS.items() if pattern.fullmatch(text))
        raise InvalidValue(next(kinds, Flag.NOT_A_NUMBER))
    possible = [value for value in values if _in_range(field, value)] or values[:1]
    if len(possible) > 1:
        raise InvalidValue(Flag.AMBIGUOUS_VALUE, meanings=" or ".join(possible))
    _require_range(field, possible[0])
    return possible[0]


def _meanings(text: str, declared: str | None) -> list[str]:
    """What the text may mean, with a point or a comma as its decimal mark."""
    if not (found := _NUMBER.fullmatch(text)):
        return []
    sign, is_money = found[1].replace("+", ""), bool(found[3])
    body = re.sub(" ?([.,]) ?", r"\1", found[2]).removesuffix(".")
    meanings = {mark: sign + value for mark in ".," if (value := _with_decimal_mark(body, mark))}
    if declared in meanings and not is_money:
        return [meanings[declared]]
    # Money has two decimals at most. And a hand may draw a point as a comma, but with more digits after it
    # than that, the comma more likely parts the thousands of a misread number.
    short = is_money or declared is not None
    return sorted({value for value in meanings.values() if not short or len(value.partition(".")[2]) <= 2})


def _with_decimal_mark(body: str, mark: str) -> str | None:
    whole, has_mark, fraction = body.partition(mark)
    if has_mark and not fraction.isdigit():
        return None
    if whole and not (whole.isdigit() or _GROUPED.fullmatch(whole) or _PARTLY_GROUPED.fullmatch(whole)):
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
