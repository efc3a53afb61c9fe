"""Suggests a template for a blank form: its fields and tables, named and typed, and its anchors."""

import json
import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from templates_forms.blanks import decode_blank
from templates_forms.errors import TemplateError
from templates_forms.limits import PREFIX, template_limits
from templates_forms.schema.tables import ROW_COLUMNS
from templates_forms.suggest.devanagari import DevanagariReader
from templates_forms.suggest.fillable import declared_fields
from templates_forms.suggest.naming import unique_name
from templates_forms.suggest.printed import study_page
from templates_forms.suggest.shapes import Rect, Suggestion
from templates_forms.suggest.tables import FoundTable


class Suggested(NamedTuple):
    template: dict[str, Any]
    """A template.json as plain data. It has neither fields nor tables where nothing was found."""
    blanks: list[np.ndarray]
    writing: list[list[Rect]]
    """For each page, the places that seem to be filled in already."""


def suggest_template(content: bytes, file_name: str) -> dict[str, Any]:
    return suggest_from_files({file_name: content}).template


def suggest_from_files(files: Mapping[str, bytes], devanagari: DevanagariReader | None = None) -> Suggested:
    """For a blank whose pages lie in one file or several. Nepali captions are read if there is a reader."""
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
    tables: list[dict[str, Any]] = []
    anchors: list[dict[str, Any]] = []
    writing = []
    names: set[str] = set()
    table_names: set[str] = set()
    room = limits.cells
    for number, (blank, own_fields) in enumerate(zip(blanks, declared, strict=True), 1):
        printed = study_page(blank, devanagari)
        page = {"page": number} if number > 1 else {}
        anchors += [{"text": anchor.text, "box": list(anchor.box), **page} for anchor in printed.anchors]
        fields += [_field(found, names) | page for found in own_fields or printed.fields]
        for table in [] if own_fields else printed.tables:
            if (room := room - len(table.rows) * len(table.columns)) >= 0:
                tables.append({"name": unique_name("", "table", table_names), **page, **table_keys(table)})
        writing.append(printed.writing)
    first, *others = files
    template = {
        "name": _template_name(first, [anchor["text"] for anchor in anchors]),
        "image": list(files) if others else first,
        "anchors": anchors,
        "fields": fields[: limits.fields],
    }
    return Suggested(template | ({"tables": tables} if tables else {}), blanks, writing)


def table_keys(table: FoundTable) -> dict[str, Any]:
    """All the keys of a template's table but its name and page."""
    names = set(ROW_COLUMNS)
    columns = []
    for number, column in enumerate(table.columns, 1):
        name = unique_name(column.label, "column" if column.label.isdecimal() else f"column_{number}", names)
        label = {"label": column.label[:200]} if column.label else {}
        place: dict[str, Any] = {"x": column.cell.x, "width": column.cell.width}
        if column.boxes:
            first = column.boxes[0]
            place |= {"top": max(0, first.y - column.cell.y), "height": first.height}
            spans = [{"x": box.x, "width": box.width} for box in column.boxes]
            options = [{"value": str(value), **span} for value, span in enumerate(spans, 1)]
            place |= {"options": options} if spans[1:] else spans[0]
        columns.append({"name": name, **label, **column.keys, **place})
    return {
        "rows": [[row.y, row.height] for row in table.rows],
        **({"row_labels": [label[:200] for label in table.row_labels]} if table.row_labels else {}),
        **({"tilt": table.tilt} if table.tilt else {}),
        "columns": columns,
    }


def _template_name(file_name: str, headings: list[str]) -> str:
    stem = PurePath(file_name).stem
    says_nothing = re.fullmatch(r"(blank|empty|form|scan|page|img|image|document)?[\d _-]*", stem.lower())
    return unique_name(headings[0] if says_nothing and headings else stem, "form", set())


def _field(found: Suggestion, names: set[str]) -> dict[str, Any]:
    name = unique_name(found.name or found.label, found.keys["type"], names)
    label = {"label": found.label[:200]} if found.label else {}
    return {"name": name, **label, **found.keys, "box": list(found.box)}


def format_template(template: dict[str, Any], indent: str = "") -> str:
    """JSON with one field or column a line, which is how people like to edit it."""
    inner = indent + "  "

    def show(value: Any) -> str:
        if not (isinstance(value, list) and value and isinstance(value[0], dict)):
            return json.dumps(value, ensure_ascii=False)
        items = (
            format_template(item, inner + "  ").rstrip() if "columns" in item else show(item)
            for item in value
        )
        return "[\n" + ",\n".join(f"{inner}  {item}" for item in items) + f"\n{inner}]"

    lines = ",\n".join(f'{inner}"{key}": {show(value)}' for key, value in template.items())
    return f"{{\n{lines}\n{indent}}}\n"
