"""Writing that must be one of a list."""

import re
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache

from inkrow_core.flags import Flag
from inkrow_core.scripts import Script
from templates_forms.places import places
from templates_forms.schema import Field, ListName
from templates_forms.values.writing import InvalidValue, fold, plain_digits

# Nepali spelling varies in vowel length, nasal signs and व/ब without changing the name.
_SAME_SOUND = str.maketrans("ीूईऊँव", "िुइउंब", "\u093c\u200c\u200d")
# Marks between digits, and signs as in "B-", carry meaning and stay.
_PUNCTUATION = re.compile(r"(?<=[^0-9])(?:[.,']+|-(?=[^0-9]))")


class ChoiceList:
    def __init__(self, spellings: Iterable[tuple[str, str]]) -> None:
        """From pairs of a way to write a value, and that value. The first pair of a spelling holds."""
        self.spellings: dict[str, str] = {}
        for spelling, value in spellings:
            self.spellings.setdefault(spelling, value)
        self.values = list(dict.fromkeys(self.spellings.values()))
        self.folded = [fold(spelling) for spelling in self.spellings]
        self._by_fold = self._index(self.folded)

    @cached_property
    def _by_sound(self) -> dict[str, set[str]]:
        return self._index(map(_loosely, self.folded))

    def _index(self, keys: Iterable[str]) -> dict[str, set[str]]:
        index: dict[str, set[str]] = {}
        for key, value in zip(keys, self.spellings.values(), strict=True):
            index.setdefault(key, set()).add(value)
        return index

    def find(self, text: str) -> str:
        if text in self.spellings:
            return self.spellings[text]
        values = self._by_fold.get(fold(text)) or self._by_sound.get(_loosely(fold(text)))
        if not values:
            raise InvalidValue(Flag.NOT_A_CHOICE)
        if len(values) > 1:
            raise InvalidValue(Flag.AMBIGUOUS_VALUE, meanings=" or ".join(sorted(values)))
        return next(iter(values))


def _loosely(folded: str) -> str:
    return _PUNCTUATION.sub("", plain_digits(folded)).translate(_SAME_SOUND)


def choice_list(field: Field) -> ChoiceList | None:
    if field.choices_list:
        return _named(field.choices_list, field.script)
    values = field.choices or [option.value for option in field.options]
    return _given(tuple(values)) if values else None


def field_choices(field: Field) -> list[str]:
    """The values that the field allows; none where it is free."""
    choices = choice_list(field)
    return choices.values if choices else []


@lru_cache(maxsize=64)
def _given(values: tuple[str, ...]) -> ChoiceList:
    return ChoiceList((value, value) for value in values)


@cache
def _named(name: ListName, script: Script) -> ChoiceList:
    """Either script is understood; the value is in the field's own."""
    found = places(name).values()
    usual = [(place.names[script][0], place.names[script][0]) for place in found]
    scripts: tuple[Script, ...] = ("latin", "devanagari")
    others = [
        (text, place.names[script][0]) for place in found for s in scripts for text in place.spellings(s)
    ]
    return ChoiceList(usual + others)
