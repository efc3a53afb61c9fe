"""How each type of value is written on paper, and which characters a hand makes alike."""

import string
import time
from functools import cache, lru_cache
from typing import NamedTuple

import regex

from model.grammar import Grammar
from model.lattice import LookAlikes
from templates_forms.patterns import MATCH_SECONDS
from templates_forms.schema import Field
from templates_forms.values.numbers import CURRENCY, UNITS
from worker.recognition.casing import SAME_IN_BOTH_CASES

_DIGITS = string.digits + "०१२३४५६७८९"
_AS_ZERO = str.maketrans(_DIGITS, "0" * len(_DIGITS))
_PATTERN_SECONDS = 0.2

_ALIKE = 0.05
_TWINS = (("Oo", "0", 1.0), ("Il|", "1", 1.0))
_LETTERS_FOR_DIGITS = {
    "0": "DQU", "1": "it", "2": "ZzQad", "4": "Ay", "5": "Ss$", "6": "Gb", "7": "T", "8": "B&", "9": "gq",
}  # fmt: skip
_CROSSED_SEVENS = (("Ff", "7", 0.5), ("IYy", "7", 0.15))
_TO_DIGITS = (
    *_TWINS,
    *_CROSSED_SEVENS,
    *((seen, digit, _ALIKE) for digit, seen in _LETTERS_FOR_DIGITS.items()),
)
_UPRIGHTS = (("/\\()", "1", _ALIKE), ("1Il|\\(", "/", _ALIKE))
_TO_SIGNS = (
    ("1/", ",", _ALIKE),
    (".", ",", 0.3),
    (",", ".", 0.3),
    ("-", ".", 0.02),
    (":", ".", 0.2),
    ("hkKLXx%", "½", 0.2),
)
_TO_LETTERS = tuple((digit, letter, _ALIKE) for digit, letter in zip("25678(", "ZSGTBC", strict=True))
_TO_CAPITALS = tuple((letter, letter.upper(), 1.0) for letter in SAME_IN_BOTH_CASES)
_MOSTLY_CAPITALS = (
    *((letter, letter, 0.2) for letter in string.ascii_lowercase if letter not in SAME_IN_BOTH_CASES),
    ("5$", "S", _ALIKE),
)


class _Type(NamedTuple):
    characters: str
    look_alikes: LookAlikes
    forms: dict[str, float]
    """Patterns for the text without spaces, each with how much less usual it is, in nats. The first holds."""


_SIGN = rf"(?:{CURRENCY})?[+-]?"
_CLOSE = r"(?:%|/[-=])?"
_RUPEES_BY_THOUSANDS = rf"{_SIGN}(?:\d{{3}}|\d{{1,3}},\d{{3}}),\d{{3}}(?:,\d{{3}})*/[-=]"
_WHOLE = r"(?:\d+|\d{1,3}(?:,\d{3})+|\d{1,2}(?:,\d\d)+,\d{3})"
_DAY, _YEAR = r"\d\d?", r"\d{2,4}"
_TYPES = {
    "digits": _Type(_DIGITS, (*_TO_DIGITS, _UPRIGHTS[0]), {r"\d+": 0, r"\d+/\d+": 0}),
    "phone": _Type(
        _DIGITS + "+-()./", (*_TO_DIGITS, _UPRIGHTS[0]), {r"\+?\d*(?:\(\+?\d+\))?\d+(?:[.-]\d+)*": 0}
    ),
    "number": _Type(
        _DIGITS + ".,-+%/=:½¼¾₹",
        (*_TO_DIGITS, *_UPRIGHTS, *_TO_SIGNS),
        {
            # Who closes an amount with /- mostly groups it by lakhs.
            _RUPEES_BY_THOUSANDS: 2,
            rf"{_SIGN}(?:{_WHOLE}(?:\.\d+)?|\.\d+){_CLOSE}": 0,
            r"[+-]?\d*[½¼¾]": 0,
            rf"{_SIGN}(?:\d+|\d{{1,3}}(?:\.\d{{3}})+),\d\d?{_CLOSE}": 0.3,
            r"\d\d?(?::\d\d){1,2}(?:\.\d{1,3})?": -1,
            r"\d{1,3}/\d{1,3}": 0.5,
            rf"{_SIGN}\d{{1,2}}(?:,\d\d)*,(?:\d\d)?\d{{3}}(?:\.\d\d)?{_CLOSE}": 1.5,
            rf"{_SIGN}\d+(?:,\d\d)*,(?:\d\d)?\d{{3}}(?:\.\d\d)?{_CLOSE}": 3,
            rf"{_SIGN}\d{{1,3}}(?:[.']\d{{3}})+{_CLOSE}": 2,
            rf"[+-]?\d+(?:[.,]\d+)?(?:{'|'.join(UNITS)})": 1,
            rf"{_SIGN}\d+,\d+|\d+\.": 3,
        },
    ),
    "date": _Type(
        _DIGITS + "/-.",
        (*_TO_DIGITS, *_UPRIGHTS, (",", ".", 0.3)),
        {
            "|".join(
                rf"{_DAY}{s}{_DAY}{s}{_YEAR}\.?|{_YEAR}{s}{_DAY}{s}{_DAY}" for s in ("/", "-", r"\.")
            ): 0,
            r"\d{1,4}[/.-]\d\d?[/.-]\d{1,4}": 2,
            r"\d{6}|\d{8}": 2,
        },
    ),
    "email": _Type(
        string.ascii_letters + string.digits + "@._-+",
        ((",", ".", 0.3), ("a&Q", "@", 0.01)),
        {r"[\w+-]+(?:\.[\w+-]+)*@(?:[a-z\d-]+\.)+[a-z]{2,}": 0},
    ),
}
_DATE_IN_CELLS = _TYPES["date"]._replace(
    forms={r"\d{6}|\d{8}": 0} | dict(list(_TYPES["date"].forms.items())[:2])
)
# A long run of digits is seldom written without marks, and a comma or a closing slash is easily read as a 1.
_PAST_THE_USUAL = regex.compile(r"(?<=\d{3}|\.\d\d)\d")
_COST_OF_A_DIGIT, _MOST_FOR_DIGITS = 0.9, 4.5


def _type_of(field: Field) -> str | None:
    if field.type == "date" and field.cells:
        return "date in cells"
    return field.type if field.type in _TYPES else None


def _described(kind: str) -> _Type:
    return _TYPES.get(kind, _DATE_IN_CELLS)


def look_alikes_of(field: Field, has_memory: bool) -> LookAlikes:
    """Only where the field's keys, or the codes confirmed for it, can tell which of two is meant."""
    if kind := _type_of(field):
        return _described(kind).look_alikes
    if field.pattern or (has_memory and field.content == "code"):
        return (*_TO_DIGITS, *_TO_LETTERS, ("0", "O", 1.0), ("1", "I", 1.0), *_TO_CAPITALS)
    return _MOSTLY_CAPITALS if field.content == "code" else ()


def grammar_of(field: Field) -> Grammar | None:
    if field.pattern and field.type in ("text", "digits"):
        return _pattern_grammar(field)
    kind = _type_of(field)
    return _type_grammar(kind) if kind else None


def form_cost(field: Field, text: str) -> float | None:
    """How unusual a way to write a value of the field's type this is, in nats. None where it is no way."""
    kind = _type_of(field)
    return _form_cost(kind, text.translate(_AS_ZERO).lower()) if kind else None


@lru_cache(maxsize=4096)
def _form_cost(kind: str, shape: str) -> float | None:
    closed = shape.replace(" ", "")
    if kind == "date" and len(shape.split()) == 3 and closed.isdigit():
        return 1.0
    cost = next((cost for form, cost in _forms(kind) if form.fullmatch(closed)), None)
    if cost is not None and kind == "number":
        cost += min(_COST_OF_A_DIGIT * len(_PAST_THE_USUAL.findall(shape)), _MOST_FOR_DIGITS)
    return cost


@cache
def _forms(kind: str) -> list[tuple[regex.Pattern[str], float]]:
    # Forms see every digit as a 0, which lets all numbers of one shape share an answer.
    return [(regex.compile(form), cost) for form, cost in _described(kind).forms.items()]


@cache
def _type_grammar(kind: str) -> Grammar:
    any_form = regex.compile("|".join(_described(kind).forms), regex.IGNORECASE)

    @lru_cache(maxsize=20_000)
    def fits(shape: str, partly: bool) -> bool:
        return any_form.fullmatch(shape, partial=partly) is not None

    return Grammar(
        begins=lambda text: fits(text.translate(_AS_ZERO), True),
        allows=lambda text: fits(text.translate(_AS_ZERO), False),
        characters=_described(kind).characters,
    )


def _pattern_grammar(field: Field) -> Grammar:
    """For one search. It allows nothing more once the template's pattern has proved slow."""
    pattern = regex.compile(field.pattern or "", regex.IGNORECASE if field.case else 0)
    deadline = time.thread_time() + _PATTERN_SECONDS

    def fits(text: str, partly: bool) -> bool:
        try:
            in_time = time.thread_time() < deadline
            return in_time and pattern.fullmatch(text, partial=partly, timeout=MATCH_SECONDS) is not None
        except TimeoutError:
            return False

    characters = _DIGITS if field.type == "digits" else None
    return Grammar(lambda text: fits(text, True), lambda text: fits(text, False), characters)
