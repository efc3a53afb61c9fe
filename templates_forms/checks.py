"""The template's checks across fields."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from inkrow_core.flags import Flag, Reason
from templates_forms.places import lie_within
from templates_forms.schema import Check, Field, Template
from templates_forms.values import clean_value
from templates_forms.values.dates import as_gregorian
from templates_forms.values.writing import fold, plain_digits


def broken_checks(template: Template, values: Mapping[str, str]) -> Iterator[tuple[list[str], Reason]]:
    """The fields of each check that fails, with the reason.

    Empty fields are left out of a check, and in a sum count as 0. A check waits while one of its fields is
    missing or invalid, since that is flagged by itself.
    """
    for check in template.checks:
        fields = [template.field(name) for name in check.names]
        if any(field.name not in values for field in fields):
            continue
        cleaned = [(field, clean_value(field, values[field.name], typed=True)) for field in fields]
        if any(result.problem for _, result in cleaned):
            continue
        filled = [(field, result.value) for field, result in cleaned if result.value]
        if len(filled) > 1 and (reason := _fault(check, filled)):
            yield check.names if check.total else [field.name for field, _ in filled], reason


def _fault(check: Check, filled: list[tuple[Field, str]]) -> Reason | None:
    labels = [field.label or field.name for field, _ in filled]
    listed = f"{', '.join(labels[:-1])} and {labels[-1]}"
    meanings = [_meaning(field, value) for field, value in filled]
    match check.type:
        case "same_date" if len(set(meanings)) > 1:
            return Flag.NOT_SAME_DATE.reason(fields=listed)
        case "equal" if len(set(meanings)) > 1:
            return Flag.NOT_EQUAL.reason(fields=listed)
        case "ordered" if meanings != sorted(meanings):
            return Flag.NOT_ORDERED.reason(fields=listed)
        case "sum" if filled[-1][0].name == check.total and sum(meanings[:-1]) != meanings[-1]:
            return Flag.WRONG_SUM.reason(sum=sum(meanings[:-1]), field=labels[-1], total=meanings[-1])
        case "within" if not lie_within({f.choices_list: value for f, value in filled if f.choices_list}):
            return Flag.NOT_WITHIN.reason(fields=listed)
    return None


def _meaning(field: Field, value: str) -> Any:
    if field.type == "date":
        return as_gregorian(field, value)
    if field.type in ("digits", "number"):
        return Decimal(value)
    return fold(plain_digits(value))
