"""The template's checks across fields."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from inkrow_core.flags import Flag, Reason
from templates_forms.places import lie_within
from templates_forms.rosters import roster_key
from templates_forms.schema import Check, Field, Template
from templates_forms.values import clean_value
from templates_forms.values.amounts import amount_in_words
from templates_forms.values.check_digits import check_digits_fit
from templates_forms.values.dates import as_gregorian
from templates_forms.values.names import is_same_name
from templates_forms.values.writing import fold, plain_digits

Filled = Sequence[tuple[Field, str]]
"""A check's fields that are not empty, in its order, each with its valid value."""


def broken_checks(template: Template, values: Mapping[str, str]) -> Iterator[tuple[list[str], Reason]]:
    """The fields of each check that fails, with the reason."""
    for check in template.checks:
        if (filled := filled_fields(check, template, values)) and (reason := fault_of(check, filled)):
            yield check.names if check.total else [field.name for field, _ in filled], reason


def filled_fields(check: Check, template: Template, values: Mapping[str, str]) -> Filled:
    """What the check has to judge; nothing where it cannot be made.

    Empty fields are left out of a check, and in a sum count as 0. A check waits while one of its fields is
    missing or invalid, since that is flagged by itself.
    """
    if any(name not in values for name in check.names):
        return []
    cleaned = [
        (field, clean_value(field, values[field.name], typed=True))
        for field in map(template.field, check.names)
    ]
    filled = [(field, result.value) for field, result in cleaned if result.value]
    if any(result.problem for _, result in cleaned) or len(filled) < check.fewest_fields:
        return []
    return filled if check.total in (None, filled[-1][0].name) else []


def fault_of(check: Check, filled: Filled) -> Reason | None:
    if _holds(check, filled):
        return None
    labels = [field.label or field.name for field, _ in filled]
    if check.type == "sum":
        *parts, total = _meanings(filled)
        return Flag.WRONG_SUM.reason(sum=sum(parts), field=labels[-1], total=total)
    flag = {
        "same_date": Flag.NOT_SAME_DATE,
        "equal": Flag.NOT_EQUAL,
        "ordered": Flag.NOT_ORDERED,
        "within": Flag.NOT_WITHIN,
        "in_words": Flag.WORDS_DIFFER,
        "same_name": Flag.NAMES_DIFFER,
        "check_digit": Flag.WRONG_CHECK_DIGIT,
        "roster": Flag.NOT_ON_ROSTER,
    }[check.type]
    return flag.reason(fields=f"{', '.join(labels[:-1])} and {labels[-1]}")


def _holds(check: Check, filled: Filled) -> bool:
    match check.type:
        case "same_date" | "equal":
            return len(set(_meanings(filled))) == 1
        case "ordered":
            return _meanings(filled) == sorted(_meanings(filled))
        case "sum":
            *parts, total = _meanings(filled)
            return sum(parts) == total
        case "within":
            return lie_within({field.choices_list: value for field, value in filled if field.choices_list})
        case "in_words":
            figures, words = sorted(filled, key=lambda pair: pair[0].type == "text")
            return amount_in_words(words[1]) == Decimal(figures[1])
        case "same_name":
            return is_same_name(*(value for _, value in filled))
        case "check_digit":
            return check_digits_fit(
                "".join(value for _, value in filled), check.scheme or "luhn", check.weights
            )
        case "roster":
            keys = {check.fields.index(field.name): roster_key(field, value) for field, value in filled}
            return check.roster is None or bool(check.roster.rows_with(keys))


def _meanings(filled: Filled) -> list[Any]:
    return [_meaning(field, value) for field, value in filled]


def _meaning(field: Field, value: str) -> Any:
    if field.type == "date":
        return as_gregorian(field, value)
    if field.type in ("digits", "number"):
        return Decimal(value)
    return fold(plain_digits(value))
