"""Turns what stands on the paper into a field's clean value, or says why it is none."""

from typing import NamedTuple

import regex

from inkrow_core.flags import Flag, Reason
from templates_forms.patterns import matches
from templates_forms.schema import WRITTEN_TYPES, Field
from templates_forms.values.choices import ChoiceList, choice_list, field_choices
from templates_forms.values.contacts import clean_email, clean_phone
from templates_forms.values.dates import clean_date
from templates_forms.values.numbers import clean_digits, clean_number
from templates_forms.values.writing import InvalidValue, plain_digits, tidy

__all__ = ["SLOW_PATTERN", "Cleaned", "clean_value", "field_choices"]

MAX_LENGTH = 5000
SLOW_PATTERN = Flag.SLOW_PATTERN.reason()

_DITTO = regex.compile(r"""["“”„〃]|''|,,|^\W*ditto\W*$|^- ?do ?-$|^ऐ(?:जन|\.)$""", regex.IGNORECASE)
_MARKS = dict.fromkeys(("1", "yes", "y", "true", "x"), "1") | dict.fromkeys(
    ("0", "no", "n", "false", ""), "0"
)


class Cleaned(NamedTuple):
    value: str
    """Where the writing is no value, this is the writing itself, so that nothing is lost."""
    problem: Reason | None = None


def clean_value(field: Field, text: str, *, typed: bool = False) -> Cleaned:
    """`typed` is for a person's correction, in which a point is always the decimal mark."""
    text = text if field.type == "barcode" else tidy(text)
    try:
        return Cleaned(_clean(field, text, typed))
    except InvalidValue as problem:
        return Cleaned(problem.value or text, problem.reason)
    except TimeoutError:
        return Cleaned(text, SLOW_PATTERN)


def _clean(field: Field, text: str, typed: bool) -> str:
    if field.type in ("checkbox", "signature", "photo"):
        return _clean_mark(text)
    if not text:
        return ""
    if len(text) > MAX_LENGTH:
        raise InvalidValue(Flag.TOO_LONG, limit=MAX_LENGTH)
    if field.type in WRITTEN_TYPES and _is_ditto(text):
        raise InvalidValue(Flag.DITTO)
    choices = choice_list(field.as_written(text))
    if field.type in WRITTEN_TYPES and not typed and not (choices and text in choices.spellings):
        if "→" in text:
            raise InvalidValue(Flag.ARROW)
        if not text.strip("/\\ "):
            raise InvalidValue(Flag.ONLY_A_STROKE)
    if choices and field.type == "choice":
        return _clean_options(field, choices, text)
    value = _clean_by_type(field, text, typed)
    if choices:
        value = choices.find(value)
    return _fitting_pattern(field.pattern, value) if field.pattern else value


def _clean_by_type(field: Field, text: str, typed: bool) -> str:
    match field.type:
        case "digits":
            return clean_digits(field, text)
        case "number":
            return clean_number(field, text, typed)
        case "date":
            return clean_date(field, text, typed)
        case "phone":
            return clean_phone(text)
        case "email":
            return clean_email(text)
    match field.case:
        case "upper":
            return text.upper()
        case "lower":
            return text.lower()
        case "title":
            return regex.sub(r"[\p{L}\p{M}]+(?:'[sS]\b)?", _title_word, text)
    return text


def _title_word(word: regex.Match[str]) -> str:
    """A word in mixed case (McLeod) is meant as it stands."""
    return word[0] if word[0][0].isupper() and not word[0].isupper() else word[0].capitalize()


def _is_ditto(text: str) -> bool:
    """Ditto marks alone, or standing as a word among others. Quotes and inch marks touch their word."""
    if not _DITTO.search(text):
        return False
    words = regex.split(r"[ :;/-]+", text)
    return any(_DITTO.search(word) and not regex.search(r"\w", word) for word in words) or bool(
        _DITTO.fullmatch(text)
    )


def _clean_mark(text: str) -> str:
    if (mark := _MARKS.get(plain_digits(text).lower())) is None:
        raise InvalidValue(Flag.NOT_A_MARK)
    return mark


def _clean_options(field: Field, choices: ChoiceList, text: str) -> str:
    parts = [text] if text in choices.spellings else text.split(";")
    marked = {choices.find(part.strip()) for part in parts if part.strip()}
    if len(marked) > 1 and not field.multiple:
        raise InvalidValue(Flag.SEVERAL_OPTIONS)
    return "; ".join(value for value in choices.values if value in marked)


def _fitting_pattern(pattern: str, value: str) -> str:
    """Gaps in a handwritten code mean nothing, so the pattern may also fit once they are closed."""
    for candidate in (value, value.replace(" ", ""), plain_digits(value).replace(" ", "")):
        if matches(pattern, candidate):
            return candidate
    raise InvalidValue(Flag.PATTERN_MISMATCH)
