"""Suggests a template for a blank form: its fields with names and likely types, and its anchors."""

import json
import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from templates_forms.blanks import decode_blank
from templates_forms.errors import TemplateError
from templates_forms.limits import PREFIX, template_limits
from templates_forms.suggest.fillable import declared_fields
from templates_forms.suggest.naming import unique_name
from templates_forms.suggest.printed import study_page
from templates_forms.suggest.shapes import Suggestion


def suggest_template(content: bytes, file_name: str) -> dict[str, Any]:
    """A template.json as plain data. Its `fields` are empty where nothing was found."""
    return suggest_from_files({file_name: content})[0]


def suggest_from_files(files: Mapping[str, bytes]) -> tuple[dict[str, Any], list[np.ndarray]]:
    """The same for a blank whose pages lie in several files, together with those pages."""
    limits = template_limits()
    blanks: list[np.ndarray] = []
    declared: list[list[Suggestion]] = []
    for name, content in files.items():
        pages = decode_blank(content, name, limits)
        blanks += pages
        if len(blanks) > limits.pages:
            raise TemplateError(f"The blank is over the limit of {limits.pages} pages ({PREFIX}PAGES).")
        declared += declared_fields(content, pages) if b"%PDF-" in content[:1024] else [[] for _ in pages]
    fields: list[dict[str, Any]] = []
    anchors: list[dict[str, Any]] = []
    names: set[str] = set()
    for number, (blank, own_fields) in enumerate(zip(blanks, declared, strict=True), 1):
        printed = study_page(blank)
        page = {"page": number} if number > 1 else {}
        anchors += [{"text": anchor.text, "box": list(anchor.box), **page} for anchor in printed.anchors]
        fields += [_field(found, names) | page for found in own_fields or printed.fields]
    first, *others = files
    template = {
        "name": _template_name(first, [anchor["text"] for anchor in anchors]),
        "image": list(files) if others else first,
        "anchors": anchors,
        "fields": fields[: limits.fields],
    }
    return template, blanks


def _template_name(file_name: str, headings: list[str]) -> str:
    stem = PurePath(file_name).stem
    says_nothing = re.fullmatch(r"(blank|empty|form|scan|page|img|image|document)?[\d _-]*", stem.lower())
    return unique_name(headings[0] if says_nothing and headings else stem, "form", set())


def _field(found: Suggestion, names: set[str]) -> dict[str, Any]:
    name = unique_name(found.name or found.label, found.keys["type"], names)
    label = {"label": found.label[:200]} if found.label else {}
    return {"name": name, **label, **found.keys, "box": list(found.box)}


def format_template(template: dict[str, Any]) -> str:
    """JSON with one field a line, which is how people like to edit it."""

    def show(value: Any) -> str:
        if isinstance(value, list) and value:
            return (
                "[\n" + ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in value) + "\n  ]"
            )
        return json.dumps(value, ensure_ascii=False)

    return "{\n" + ",\n".join(f'  "{key}": {show(value)}' for key, value in template.items()) + "\n}\n"
