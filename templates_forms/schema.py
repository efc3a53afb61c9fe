"""What a template.json may say. Its keys are public: docs/templates.md describes each."""

import unicodedata
from datetime import date
from typing import Annotated, Any, Literal, Self

import pydantic
import regex
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

from inkrow_core.scripts import Script
from templates_forms.patterns import check_pattern

FieldType = Literal[
    "text", "digits", "number", "date", "email", "phone",
    "checkbox", "choice", "signature", "photo", "barcode",
]  # fmt: skip
DateOrder = Literal["dmy", "mdy", "ymd"]
Calendar = Literal["ad", "bs"]
ReviewPolicy = Literal["doubtful", "always"]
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


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _check_name(name: str) -> str:
    name = _tidy(name)
    if not regex.fullmatch(r"[\p{L}\p{N}_][\p{L}\p{M}\p{N}_. -]{0,79}", name):
        raise ValueError(
            "must be 1 to 80 letters, digits, spaces, '_', '-' or '.', and start with a letter, digit or '_'"
        )
    return name


def _check_words(text: str) -> str:
    text = _tidy(text)
    if not 1 <= len(text) <= 500 or regex.search(r"[\p{Cc}\p{Cs}]", text):
        raise ValueError("must be 1 to 500 printable characters")
    return text


def _whole_pixels(box: Any) -> Any:
    numbers = isinstance(box, list | tuple) and all(type(side) in (int, float) for side in box)
    if not numbers or len(box) != 4 or not all(abs(side) < 1e6 for side in box):
        raise ValueError("must be four numbers of pixels: [x, y, width, height]")
    x, y, width, height = (round(side) for side in box)
    if x < 0 or y < 0:
        raise ValueError("starts off the page: x and y must be 0 or more")
    if width < 2 or height < 2:
        raise ValueError("must be at least 2 pixels wide and high: [x, y, width, height]")
    return x, y, width, height


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


Name = Annotated[str, AfterValidator(_check_name)]
Words = Annotated[str, BeforeValidator(_number_as_text), AfterValidator(_check_words)]
Box = Annotated[tuple[int, int, int, int], BeforeValidator(_whole_pixels)]
Page = Annotated[int, pydantic.Field(ge=1)]
Share = Annotated[float, pydantic.Field(ge=0, le=1)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Anchor(_Part):
    """Printed words that tell this form from others."""

    text: Words
    box: Box
    page: Page = 1


class Option(_Part):
    """One box of a `choice` field."""

    value: Words
    box: Box


class Field(_Part):
    name: Name
    """The column's name in exports."""
    type: FieldType = "text"
    """What the field holds."""
    box: Box
    """[x, y, width, height] in pixels of the blank. A choice may leave it out."""
    label: Words | None = None
    """The caption that clerks see."""
    page: Page = 1
    """The page of the form, from 1."""
    script: Script = "latin"
    """The script that people write here."""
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
    """Whether a person checks the field only when it is doubtful, or always."""
    threshold: Share | None = None
    """The confidence below which the field is flagged."""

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
    def _keys_agree(self) -> Self:
        for key, types in KEY_TYPES.items():
            if self.type not in types and getattr(self, key) != Field.model_fields[key].default:
                raise ValueError(f'"{key}" is for the types {", ".join(sorted(types))}, not {self.type}')
        if self.name.lower() in RESERVED_NAMES:
            raise ValueError(f'the name is reserved, since every export has a column "{self.name.lower()}"')
        if self.type == "choice" and not self.options:
            raise ValueError('a choice needs "options", each with a "value" and a "box"')
        if repeated := _first_repeat([option.value for option in self.options]):
            raise ValueError(f'two options have the value "{repeated}"')
        if self.multiple and any(";" in option.value for option in self.options):
            raise ValueError(
                'an option\'s value cannot hold ";", which parts the values of a multiple choice'
            )
        if sum(map(bool, (self.choices, self.choices_file, self.choices_list))) > 1:
            raise ValueError('give only one of "choices", "choices_file" and "choices_list"')
        if self.choices_column and not self.choices_file:
            raise ValueError('"choices_column" needs "choices_file"')
        if self.cells and self.box[2] < 4 * self.cells:
            raise ValueError(f"{self.cells} cells do not fit in a box {self.box[2]} pixels wide")
        if self.lines > 1 and self.box[3] < 4 * self.lines:
            raise ValueError(f"{self.lines} lines do not fit in a box {self.box[3]} pixels high")
        self._check_range()
        return self

    def _check_range(self) -> None:
        bounds: list[Any] = [bound for bound in (self.min, self.max) if bound is not None]
        for bound in bounds:
            if self.type == "date" and not _is_day(bound, self.calendar):
                raise ValueError('"min" and "max" of a date must be days written as "YYYY-MM-DD"')
            if self.type != "date" and isinstance(bound, str):
                raise ValueError('"min" and "max" must be numbers, without quotes')
        if bounds != sorted(bounds):
            raise ValueError('"min" is greater than "max"')


class Check(_Part):
    """A rule across fields. Where it fails, all its fields are flagged."""

    type: Literal["same_date", "within", "sum", "equal", "ordered"]
    fields: Annotated[list[Name], pydantic.Field(min_length=1, max_length=200)]
    total: Name | None = None
    """For `sum`: the field that holds the sum of `fields`."""

    @property
    def names(self) -> list[str]:
        return [*self.fields, self.total] if self.total else self.fields


class Template(_Part):
    format: Literal[1] = 1
    name: Name
    title: Words | None = None
    image: Words | Annotated[list[Words], pydantic.Field(min_length=1)]
    """The blank form: one file, or one for each page. A PDF or TIFF may hold several pages."""
    anchors: Annotated[list[Anchor], pydantic.Field(max_length=200)] = []
    fields: Annotated[list[Field], pydantic.Field(min_length=1)]
    checks: Annotated[list[Check], pydantic.Field(max_length=500)] = []
    page_key: list[Name] = []
    """One field on each page, all with the same value (a roll number), to tie a person's pages together."""
    review: ReviewPolicy = "doubtful"
    threshold: Share | None = None

    @property
    def images(self) -> list[str]:
        return [self.image] if isinstance(self.image, str) else self.image

    def field(self, name: str) -> Field:
        """The field of that name; KeyError where there is none."""
        for field in self.fields:
            if field.name == name:
                return field
        raise KeyError(name)

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if repeated := _first_repeat([field.name for field in self.fields]):
            raise ValueError(f'field "{repeated}": two fields have this name')
        fields = {field.name: field for field in self.fields}
        for number, check in enumerate(self.checks, 1):
            if fault := _unknown(check.names, fields) or _check_fault(check, fields):
                raise ValueError(f"check {number}: {fault}")
        if fault := _unknown(self.page_key, fields) or _page_key_fault(self.page_key, fields):
            raise ValueError(f'"page_key": {fault}')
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


def _first_repeat(names: list[str]) -> str | None:
    # Spreadsheets and databases take names that differ only in case as one.
    seen = set()
    for name in names:
        if name.casefold() in seen:
            return name
        seen.add(name.casefold())
    return None


def _unknown(names: list[str], fields: dict[str, Field]) -> str | None:
    if repeated := _first_repeat(names):
        return f'"{repeated}" is named twice'
    return next((f'there is no field "{name}"' for name in names if name not in fields), None)


def _check_fault(check: Check, fields: dict[str, Field]) -> str | None:
    types = {fields[name].type for name in check.names}
    if (check.type == "sum") != (check.total is not None):
        return '"total" is needed by a sum, and by no other check'
    if len(check.names) < 2:
        return "it needs two fields or more"
    if check.type == "sum" and not types <= {"digits", "number"}:
        return "a sum takes fields of the types digits and number"
    if check.type == "same_date" and types != {"date"}:
        return "same_date takes date fields"
    if check.type == "ordered" and types != {"date"} and not types <= {"digits", "number"}:
        return "ordered takes either dates or numbers"
    lists = {fields[name].choices_list for name in check.names}
    if check.type == "within" and (None in lists or len(lists) < len(check.names)):
        return 'within takes fields that each have a different "choices_list"'
    return None


def _page_key_fault(names: list[str], fields: dict[str, Field]) -> str | None:
    if len(names) == 1 or len({fields[name].page for name in names}) < len(names):
        return "name one field on each page, for two pages or more"
    if any(fields[name].type not in WRITTEN_TYPES | {"barcode"} for name in names):
        return "its fields must hold writing or a barcode"
    return None
