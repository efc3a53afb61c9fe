"""What a field's keys lead the reader to expect: a language, an alphabet, and texts worth trying."""

import itertools
import math
import string
from collections.abc import Iterator
from typing import Literal

import regex
from rapidfuzz import fuzz, process

from templates_forms.schema import Field
from templates_forms.values.choices import choice_list
from templates_forms.values.dates import MONTHS
from templates_forms.values.writing import fold
from worker.recognition.casing import SAME_IN_BOTH_CASES
from worker.recognition.grammars import form_cost
from worker.recognition.settings import SETTINGS

_DIGITS = string.digits + "०१२३४५६७८९"
_ALPHABETS = {
    "digits": _DIGITS,
    "number": _DIGITS + ".,-+%½¼¾",
    "phone": _DIGITS + "+-()",
    "date": _DIGITS + "/-.,",
    "email": string.ascii_letters + string.digits + "@._-+",
}
# Pairs that a hand writes alike, so that only the field can tell them apart.
_TWINS = ("0Oo", "1Il|")
_AS_DIGITS = str.maketrans({letter: group[0] for group in _TWINS for letter in group[1:]})
_MAIL_HOSTS = ("gmail.com", "yahoo.com", "hotmail.com", "outlook.com", "icloud.com")
# A slash that closes a cell, a dash, ditto marks or an arrow: people write these in fields of every type.
_STANDS_FOR_NO_VALUE = regex.compile('[/"→-]')
_SMALL_SIGN = regex.compile("[.,½]")
_WORD = regex.compile(r"[\p{L}\p{M}]{2,}")


def is_free_text(field: Field) -> bool:
    return field.type == "text" and not (field.pattern or field.choices or field.choices_list)


def language_of(field: Field) -> Literal["text", "name"] | None:
    """Only free text gets a language model: it would bend a code or a number into something common."""
    if not is_free_text(field) or field.content == "code":
        return None
    if field.content is None and field.cells:
        # A long comb is mostly for a name, and a short one for a code.
        return "name" if field.cells >= SETTINGS.long_comb else None
    return "name" if field.content == "name" else "text"


def alphabet_of(field: Field) -> str | None:
    return _ALPHABETS.get(field.type)


def shape_bonus(field: Field, text: str) -> float:
    """For looking like the field's type, whether or not the value is possible."""
    alphabet = alphabet_of(field)
    if alphabet is None:
        is_code = is_free_text(field) and not language_of(field)
        changes = SETTINGS.change_of_kind * _changes_of_kind(text) if is_code else 0.0
        return -changes - SETTINGS.lone_bracket * (_without_lone_brackets(text) != text)
    if field.type == "date" and (
        months := [w for w in _WORD.findall(text) if w.lower() in MONTHS[field.calendar]]
    ):
        rest = regex.sub(r"(?i)(?<=\d ?)(st|nd|rd|th)\b|गते|साल", "", text.replace(months[0], "", 1))
        return SETTINGS.known_word + SETTINGS.in_alphabet if set(rest) <= set(alphabet + " ") else 0.0
    if _STANDS_FOR_NO_VALUE.fullmatch(text):
        return SETTINGS.in_alphabet
    if (cost := form_cost(field, text)) is None:
        if not (strays := sum(each not in alphabet + " " for each in text)):
            return SETTINGS.in_alphabet - SETTINGS.formless
        # People write a short word in a number's place, but seldom letters among its digits.
        return -SETTINGS.stray_letter * max(strays - (1 if any(map(str.isdigit, text)) else 5), 0)
    known = field.type == "email" and fold(text).partition("@")[2] in _MAIL_HOSTS
    small = SETTINGS.small_sign * len(_SMALL_SIGN.findall(text)) * (field.type == "number")
    return SETTINGS.in_alphabet - cost + SETTINGS.known_word * known + small


def _without_lone_brackets(text: str) -> str:
    """At either end, one that has no partner is more often the edge of a box."""
    for opening, closing in ("[]", "{}", "()"):
        if text.count(opening) != text.count(closing) and len(text) > 1:
            text = text.strip(f"{opening}{closing} ")
    return text


def _changes_of_kind(text: str) -> int:
    """Even in a code, letters mostly stand with letters and digits with digits."""
    # Digits after the opening letters are how most codes are made, and so count as no change.
    runs = regex.findall(r"^[\p{L}\p{M}]+\p{N}*|[\p{L}\p{M}]+|\p{N}+|\S", text)
    return max(0, len(runs) - len(text.split()))


def kind_bonus(field: Field, previous: str, character: str) -> float:
    """What `shape_bonus` gives a code, one character at a time."""
    return -SETTINGS.change_of_kind * _changes_of_kind(previous + character) if is_free_text(field) else 0.0


def valid_bonus(field: Field, text: str) -> float:
    """For being a valid value. A long word rarely comes near a listed one by chance; a digit often does."""
    if (choices := choice_list(field)) and field.type == "text":
        letters = sum(not letter.isdigit() for letter in fold(text))
        return max(
            SETTINGS.least_listed,
            min(SETTINGS.listed + SETTINGS.listed_letter * letters, SETTINGS.most_listed)
            - SETTINGS.list_size_cost * math.log(len(choices.values)),
        )
    if is_free_text(field):
        return 0.0
    return SETTINGS.valid_pattern if field.pattern or field.type == "email" else SETTINGS.valid_value


def twin_spellings(field: Field, text: str) -> Iterator[str]:
    """The same strokes under other names: O for 0, l for 1."""
    if field.type in ("digits", "number", "phone"):
        yield text.translate(_AS_DIGITS)
    elif field.type == "date":
        # Not inside a word, where "Oct" and "Jul" need their letters.
        yield regex.sub(r"(?<!\p{L})[OoIl|]+(?!\p{L})", lambda run: run[0].translate(_AS_DIGITS), text)
    elif field.type == "text" and not is_free_text(field):
        options = [
            next((letter + g.replace(letter, "") for g in _TWINS if letter in g), letter) for letter in text
        ]
        yield text.translate(_AS_DIGITS)
        yield regex.sub(f"[{SAME_IN_BOTH_CASES}]", lambda found: found[0].upper(), text)
        # Changing one place at a time comes first, since the cap may cut the rest short.
        for place, letters in enumerate(options[: SETTINGS.most_respellings]):
            yield from (text[:place] + letter + text[place + 1 :] for letter in letters[1:])
        yield from map("".join, itertools.islice(itertools.product(*options), 1, SETTINGS.most_respellings))


def proposals(field: Field, readings: list[str]) -> list[str]:
    """Expected texts near the readings, which the beam may have missed. The image decides among them."""
    if choices := choice_list(field):
        spellings = list(choices.spellings)
        if len(spellings) <= SETTINGS.most_choices:
            return spellings
        return [
            spellings[index]
            for text in readings[:2]
            for _, _, index in process.extract(
                fold(text), choices.folded, scorer=fuzz.ratio, limit=SETTINGS.most_choices // 2
            )
        ]
    if field.type == "date":
        return [found for text in readings[:4] for found in _with_month_names(field, text)]
    if field.type == "number" and (number := fold(readings[0]))[:1].isdigit():
        places = range(max(1, len(number) - 3), len(number)) if number.isdigit() else ()
        return [f"-{number}", *(f"{number[:at]}.{number[at:]}" for at in places)]
    if field.type == "email":
        return [found for text in readings[:3] for found in _with_mail_hosts(text)]
    return [_without_lone_brackets(readings[0])]


def _with_month_names(field: Field, text: str) -> Iterator[str]:
    # A month may have been read with a digit or a gap in it, so wider spans are tried too.
    spans = {word.span() for word in _WORD.finditer(text)}
    spans |= {word.span() for word in regex.finditer(r"[^\s,./-]*\p{L}[^\s,./-]*", text)}
    spans |= {word.span() for word in regex.finditer(r"\p{L}.*[\p{L}\p{M}]", text)}
    for start, end in sorted(spans):
        word = text[start:end]
        for name, _, _ in process.extract(
            fold(word),
            list(MONTHS[field.calendar]),
            scorer=fuzz.ratio,
            limit=3,
            score_cutoff=SETTINGS.month_likeness,
        ):
            yield text[:start] + (name.upper() if word.isupper() else name.capitalize()) + text[end:]


def _with_mail_hosts(text: str) -> Iterator[str]:
    text = text.replace(" ", "")
    for host in _MAIL_HOSTS:
        # The "@" itself is often the misread character, so the host is also tried by its length alone.
        for user in {text.partition("@")[0], text[: -len(host) - 1]}:
            if user and fuzz.ratio(text[len(user) :].lower(), "@" + host) >= SETTINGS.host_likeness:
                yield f"{user}@{host}"
