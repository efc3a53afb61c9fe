"""Suggests a template for a blank form: its fields with names and likely types, and its anchors."""

import json
from pathlib import PurePath
from typing import Any

import numpy as np

from templates_forms.blanks import decode_blank
from templates_forms.limits import template_limits
from templates_forms.suggest.fillable import declared_fields
from templates_forms.suggest.naming import unique_name
from templates_forms.suggest.printed import study_page
from templates_forms.suggest.shapes import Suggestion


def suggest_template(content: bytes, file_name: str) -> dict[str, Any]:
    """A template.json as plain data. Its `fields` are empty where nothing was found."""
    return suggest_for_pages(content, file_name, decode_blank(content, file_name))


def suggest_for_pages(content: bytes, file_name: str, blanks: list[np.ndarray]) -> dict[str, Any]:
    is_pdf = b"%PDF-" in content[:1024]
    declared = declared_fields(content, blanks) if is_pdf else [[] for _ in blanks]
    fields, anchors = [], []
    names: set[str] = set()
    for number, blank in enumerate(blanks, 1):
        printed = study_page(blank)
        page = {"page": number} if number > 1 else {}
        anchors += [{"text": anchor.text, "box": list(anchor.box), **page} for anchor in printed.anchors]
        fields += [_field(found, names) | page for found in declared[number - 1] or printed.fields]
    return {
        "name": unique_name(PurePath(file_name).stem, "form", set()),
        "image": file_name,
        "anchors": anchors,
        "fields": fields[: template_limits().fields],
    }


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
