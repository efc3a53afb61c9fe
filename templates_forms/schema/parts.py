"""The small values that every part of a template is made of: names, words and boxes."""

import unicodedata
from typing import Annotated, Any

import pydantic
import regex
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict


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


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def first_repeat(names: list[str]) -> str | None:
    # Spreadsheets and databases take names that differ only in case as one.
    seen = set()
    for name in names:
        if name.casefold() in seen:
            return name
        seen.add(name.casefold())
    return None
