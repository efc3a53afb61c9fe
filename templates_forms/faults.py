"""Words a template's validation errors so that its author can find and mend each."""

import difflib
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from templates_forms.errors import TemplateError
from templates_forms.schema import Anchor, Check, Column, Field, Option, Table, Template

_PARTS: dict[str, type[BaseModel]] = {
    "fields": Field,
    "anchors": Anchor,
    "checks": Check,
    "options": Option,
    "tables": Table,
    "columns": Column,
}
_SHOWN = 10


def refusal(faults: list[str]) -> TemplateError:
    faults = list(dict.fromkeys(faults))
    more = [f"and {len(faults) - _SHOWN} more"] if len(faults) > _SHOWN else []
    return TemplateError(f"The template is not valid: {'; '.join(faults[:_SHOWN] + more)}.")


def describe(error: ValidationError, document: Any) -> list[str]:
    return [_describe(fault, document) for fault in error.errors(include_url=False)]


def _describe(fault: Mapping[str, Any], document: Any) -> str:
    path = list(fault["loc"])
    places = []
    part: type[BaseModel] = Template
    while len(path) > 1 and path[0] in _PARTS and isinstance(path[1], int):
        group, index, *path = path
        part, document = _PARTS[group], document[group][index]
        name = document.get("name") if isinstance(document, dict) else None
        places.append(f"{group[:-1]} {_quoted(name) if name and isinstance(name, str) else index + 1}")
    cause = _cause(fault, str(path[0]) if path else "", part)
    return f"{', '.join(places)}: {cause}" if places else cause


def _cause(fault: Mapping[str, Any], key: str, part: type[BaseModel]) -> str:
    if fault["type"] == "extra_forbidden" and part is Column and key == "box":
        return 'a column has "x" and "width" in place of "box"'
    if fault["type"] == "extra_forbidden":
        close = difflib.get_close_matches(key.lower()[:80], part.model_fields, n=1)
        return f"unknown key {_quoted(key)}" + (f' (did you mean "{close[0]}"?)' if close else "")
    if fault["type"] == "missing":
        return f'"{key}" is missing'
    if fault["type"] == "model_type":
        return "must be an object, in { }"
    if fault["type"] == "too_short":
        return f'"{key}" cannot be empty'
    if part is Template and key == "format":
        return '"format" must be 1; a later format needs a newer Inkrow'
    if part is Template and key == "image":
        return '"image" must be a file name, or a list of them'
    if key in ("min", "max"):
        return f'"{key}" must be a number, or a day written as "YYYY-MM-DD"'
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if fault["type"] == "literal_error":
        message += f", not {_quoted(str(fault['input']))}"
    return f'"{key}" {message}' if key else message


def _quoted(text: str) -> str:
    return '"' + "".join(letter if letter.isprintable() else "?" for letter in text[:80]) + '"'
