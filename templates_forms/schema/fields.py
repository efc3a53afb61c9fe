"""The keys of a field."""
# ruff: noqa: RUF012 (pydantic copies a default list)

from datetime import date
from typing import Annotated, Any, Literal, Self

import pydantic
import regex
from pydantic import AfterValidator, model_validator

from inkrow_core.scripts import Script, has_devanagari
from templates_forms.patterns import check_pattern
from templates_forms.schema.parts import Box, Name, Page, Part, Share, Words, first_repeat

FieldType = Literal[
    "text", "digits", "number", "date", "email", "phone",
    "checkbox", "choice", "signature", "photo", "barcode",
]  # fmt: skip
DateOrder = Literal["dmy", "mdy", "ymd"]
Calendar = Literal["ad", "bs"]
ReviewPolicy = Literal["doubtful", "always", "twice"]
ListName = Literal["nepal_provinces", "nepal_districts", "nepal_local_levels"]

WRITTEN_TYPES = frozenset({"text", "digits", "number", "date", "email", "phone"})
"""The types whose content is handwriting for a recognizer."""
NUMERIC_TYPES = frozenset({"digits", "number", "date", "phone"})
RESERVED_NAMES = frozenset({"file", "page", "status", "reason", "review"})
"""The columns that every export starts with."""
MAX_CHOICES = 20_000

KEY_TYPES: dict[str, frozenset[str]] = {
    "cells": WRITTEN_TYPES,
    "lines": WRITTEN_TYPES,
    "script": WRITTEN_TYPES,
    "options": frozenset({"choice"}),
    "multiple": frozenset({"choice"}),
    "choices": frozenset({"text", "digits"}),
    "choices_file": frozenset({"text", "digits"}),
    "choices_column": frozenset({"text", "digits"}),
    "choices_list": frozenset({"text"}),
    "pattern": frozenset({"text", "digits", "number", "email", "phone", "barcode"}),
    "min": frozenset({"digits", "number", "date"}),
    "max": frozenset({"digits", "number", "date"}),
    "decimal_mark": frozenset({"number"}),
    "date_order": frozenset({"date"}),
    "calendar": frozenset({"date"}),
    "case": frozenset({"text"}),
    "content": frozenset({"text"}),
    "prompt": frozenset({"text"}),
}
"""The keys of a field that suit only some types."""


class Option(Part):
    """One box of a `choice` field."""

    value: Words
    box: Box


class _Named(Part):
    name: Name
    """The column's name in exports."""
    type: FieldType = "text"
    """What the field holds."""


class _Boxed(_Named):
    box: Box
    """[x, y, width, height] in pixels of the blank. A choice may leave it out."""


class FieldKeys(_Named):
    """The keys that a field and a table's column share."""

    label: Words | None = None
    """The caption that clerks see."""
    page: Page = 1
    """The page of the form, from 1."""
    script: Literal[Script, "auto"] = "latin"
    """The script that people write here, or "auto" for either."""
    cells: Annotated[int, pydantic.Field(ge=1, le=200)] | None = None
    """For a comb: the number of boxes in one line, each for one character."""
    lines: Annotated[int, pydantic.Field(ge=1, le=50)] = 1
    """The number of lines of writing."""
    options: Annotated[list[Option], pydantic.Field(max_length=200)] = []
    """The boxes of a choice, each with its value."""
    multiple: bool = False
    """Whether several boxes may be marked."""
    choices: Annotated[list[Words], pydantic.Field(max_length=MAX_CHOICES)] = []
    """The values that are allowed."""
    choices_file: Words | None = None
    """A text or CSV file of the allowed values, beside the template."""
    choices_column: Words | None = None
    """The heading of the column to use in that file."""
    choices_list: ListName | None = None
    """A list of allowed values that comes with Inkrow."""
    pattern: Annotated[str, AfterValidator(check_pattern)] | None = None
    """A regular expression that the whole value must fit."""
    min: int | float | str | None = None
    """The least value: a number, or for a date YYYY-MM-DD in the field's calendar."""
    max: int | float | str | None = None
    """The greatest value."""
    decimal_mark: Literal[".", ","] | None = None
    """Settles whether 1.234 is about one or over a thousand."""
    date_order: DateOrder | None = None
    """The order of day, month and year in a date written in digits."""
    calendar: Calendar = "ad"
    """Gregorian (ad) or Bikram Sambat (bs)."""
    case: Literal["upper", "lower", "title"] | None = None
    """The letter case that the value is given."""
    content: Literal["words", "name", "code"] | None = None
    """Ordinary words, a name, or a code. It chooses the language model; a code gets none."""
    prompt: Words | None = None
    """On a sheet that collects handwriting: what the writer was asked to copy here."""
    required: bool = False
    """Whether to flag the field when it is empty."""
    review: ReviewPolicy | None = None
    """Whether a person checks the field when it is doubtful or always, or two people each type it."""
    threshold: Share | None = None
    """The confidence below which the field is flagged."""
    id: Words | None = None
    """Stays when the field is renamed, so that corrections follow it. By default it is the name."""

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        for key, types in KEY_TYPES.items():
            if self.type not in types and getattr(self, key) != FieldKeys.model_fields[key].default:
                raise ValueError(f'"{key}" is for the types {", ".join(sorted(types))}, not {self.type}')
        if self.name.lower() in RESERVED_NAMES:
            raise ValueError(f'the name is reserved, since every export has a column "{self.name.lower()}"')
        if self.type == "choice" and not self.options:
            raise ValueError('a choice needs "options", each with a "value" and a "box"')
        if repeated := first_repeat([option.value for option in self.options]):
            raise ValueError(f'two options have the value "{repeated}"')
        if self.multiple and any(";" in option.value for option in self.options):
            raise ValueError(
                'an option\'s value cannot hold ";", which parts the values of a multiple choice'
            )
        if sum(map(bool, (self.choices, self.choices_file, self.choices_list))) > 1:
            raise ValueError('give only one of "choices", "choices_file" and "choices_list"')
        if self.choices_column and not self.choices_file:
            raise ValueError('"choices_column" needs "choices_file"')
        self._check_range()
        return self

    def check_room(self, width: int, height: int) -> None:
        if self.cells and width < 4 * self.cells:
            raise ValueError(f"{self.cells} cells do not fit in a box {width} pixels wide")
        if self.lines > 1 and height < 4 * self.lines:
            raise ValueError(f"{self.lines} lines do not fit in a box {height} pixels high")

    def _check_range(self) -> None:
        bounds: list[Any] = [bound for bound in (self.min, self.max) if bound is not None]
        for bound in bounds:
            if self.type == "date" and not _is_day(bound, self.calendar):
                raise ValueError('"min" and "max" of a date must be days written as "YYYY-MM-DD"')
            if self.type != "date" and isinstance(bound, str):
                raise ValueError('"min" and "max" must be numbers, without quotes')
        if bounds != sorted(bounds):
            raise ValueError('"min" is greater than "max"')


class Field(FieldKeys, _Boxed):
    # The bases put `box` third among the keys. The digests of stored templates depend on that order.

    @property
    def main_script(self) -> Script:
        """Latin for a field that takes either, until `in_script` or `as_written` has settled it."""
        return "latin" if self.script == "auto" else self.script

    def in_script(self, script: Script) -> Self:
        """With that script in place of "auto". A script that is set stays."""
        return self.model_copy(update={"script": script}) if self.script == "auto" else self

    def as_written(self, text: str) -> Self:
        return self.in_script("devanagari" if has_devanagari(text) else "latin")

    @property
    def plain_name(self) -> str:
        """The name that heads it in a list or roster. For a table's cell, that is its column's."""
        return self.name

    @property
    def plain_label(self) -> str | None:
        return self.label

    @model_validator(mode="before")
    @classmethod
    def _box_around_options(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("type") != "choice" or given.get("box") is not None:
            return given
        try:
            boxes = [Option.model_validate(option).box for option in given["options"]]
            left, top = min(box[0] for box in boxes), min(box[1] for box in boxes)
        except (KeyError, TypeError, ValueError):
            # The fault lies in the options, and is reported there.
            return {**given, "box": (0, 0, 2, 2)}
        right, bottom = max(box[0] + box[2] for box in boxes), max(box[1] + box[3] for box in boxes)
        return {**given, "box": (left, top, right - left, bottom - top)}

    @model_validator(mode="after")
    def _writing_fits(self) -> Self:
        self.check_room(*self.box[2:])
        return self


def _is_day(bound: object, calendar: Calendar) -> bool:
    if not isinstance(bound, str) or not regex.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", bound):
        return False
    year, month, day = map(int, bound.split("-"))
    if calendar == "bs":
        return 1 <= month <= 12 and 1 <= day <= 32
    try:
        date(year, month, day)
    except ValueError:
        return False
    return True
