"""Improves a suggested template from a few filled copies of its form."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import ValidationError

from app.templating.copies import Copy
from app.templating.entries import read_entries
from app.templating.kinds import Entry, proposed_keys
from templates_forms.cells import cell_place
from templates_forms.errors import TemplateError
from templates_forms.loading import parse_template
from templates_forms.schema import WRITTEN_TYPES, Template
from templates_forms.suggest.shapes import Rect
from worker.extraction import FieldInk, extract_fields
from worker.imaging.filters import Pyramid
from worker.prepared import prepare_template
from worker.registration import find_form

MOST_ENTRIES = 30
"""Read for one field or column. More would only take time."""
OVERRUN_BY = 0.4
"""The share of the writers who must leave a box for it to grow."""
LEAST_OVERRUN, MOST_GROWTH = 0.2, (2.0, 0.35)
"""In heights of the box. The second is sideways, and up or down."""

Part = dict[str, Any]
"""A field or a column, as plain data."""
Key = tuple[str | None, str]
"""The table, if any, and the name of a field or column."""


@dataclass
class Lessons:
    template: dict[str, Any]
    pages: int = 0
    """The copies that were of this form."""
    notes: list[str] = field(default_factory=list)
    """One for each copy that was not."""
    unused: list[Key] = field(default_factory=list)
    """The fields and columns in which nobody wrote."""
    grown: list[str] = field(default_factory=list)


def learn_from_copies(
    suggested: dict[str, Any], files: Mapping[str, bytes], copies: Sequence[Copy]
) -> Lessons:
    """`files` are the blank's. The suggested template is left as it is."""
    lessons = Lessons(json.loads(json.dumps(suggested)))
    lessons.template.setdefault("fields", [])
    loaded = parse_template(json.dumps({**suggested, "anchors": []}).encode(), files)
    known = {page.blank: page for page in prepare_template(loaded).pages}
    inks: dict[Key, list[FieldInk]] = defaultdict(list)
    used: set[Key] = set()
    seen: set[Key] = set()
    for copy in copies:
        found = find_form(Pyramid(copy.image), tuple(known), "cpu")
        if found is None:
            lessons.notes.append(f"{copy.name} was left out, since it is not a copy of this form.")
            continue
        lessons.pages += 1
        layout = known[found.blank].layout
        extracted = extract_fields(found.page, layout)
        seen |= {_key(each.name) for each in layout.fields}
        used |= {_key(name) for name, result in extracted.settled.items() if result.value not in ("", "0")}
        for ink in extracted.writing:
            used |= {_key(ink.field.name)} if ink.lines or ink.mark else set()
            inks[_key(ink.field.name)] += [ink] if ink.lines and not ink.mark else []
    if not lessons.pages:
        raise TemplateError("None of the filled pages is a copy of this blank, so they teach nothing.")
    parts = _parts(lessons.template)
    lessons.unused = [key for key in parts if key in seen - used]
    for keys in _alike(parts):
        entries = _entries([ink for key in keys for ink in inks[key]])
        for key in keys:
            _retype(parts[key], entries, lessons.template)
    boxes = {(each.page, each.name): Rect(*each.box) for each in loaded.template.fields}
    for own in lessons.template["fields"]:
        page, name = own.get("page", 1), own["name"]
        others = [box for place, box in boxes.items() if place[0] == page and place[1] != name]
        box = boxes[page, name]
        if "cells" not in own and (grown := _grown(box, inks[None, name], others)) != box:
            boxes[page, name] = grown.within(loaded.blanks[page - 1])
            own["box"] = list(boxes[page, name])
            lessons.grown.append(name)
    return lessons


def _key(name: str) -> Key:
    place = cell_place(name)
    return (place.table, place.column) if place else (None, name)


def _parts(template: dict[str, Any]) -> dict[Key, Part]:
    parts: dict[Key, Part] = {(None, own["name"]): own for own in template["fields"]}
    for table in template.get("tables", []):
        parts |= {(table["name"], column["name"]): column for column in table["columns"]}
    return parts


def _alike(parts: Mapping[Key, Part]) -> list[list[Key]]:
    """Columns that are headed 1, 2, 3 hold one kind of entry, and so do fields with one caption."""
    groups: dict[object, list[Key]] = defaultdict(list)
    for (table, name), part in parts.items():
        label = part.get("label", "")
        if part.setdefault("type", "text") in WRITTEN_TYPES:
            series = re.sub(r"\d+$", "#", label) if table else label
            groups[table, series or name, part["type"], part.get("cells")].append((table, name))
    return list(groups.values())


def _entries(inks: list[FieldInk]) -> list[Entry]:
    """From all through the copies, and without the doubtful ones if there are enough others."""
    clear = [ink for ink in inks if not ink.doubts]
    chosen = clear if len(clear) >= max(3, len(inks) / 3) else inks
    spread = np.linspace(0, len(chosen) - 1, min(len(chosen), MOST_ENTRIES)).round().astype(int)
    return [entry for entry in read_entries([chosen[index] for index in spread]) if entry.text]


def _retype(part: Part, entries: list[Entry], template: dict[str, Any]) -> None:
    """What an admin has settled stays: a list, a pattern, or a type that a check depends on."""
    if part.keys() & {"choices", "choices_file", "pattern", "prompt"}:
        return
    before = dict(part)
    keys = proposed_keys(before, entries)
    place = {key: keys[key] for key in ("x", "width", "box") if key in keys}
    part.clear()
    part.update({key: value for key, value in keys.items() if key not in place} | place)
    try:
        if part != before:
            Template.model_validate(template)
    except ValidationError:
        part.clear()
        part.update(before)


def _grown(box: Rect, inks: list[FieldInk], others: list[Rect]) -> Rect:
    """Widened on each side that many writers cross, as far as no other field lies there."""
    if len(inks) < 2:
        return box
    edges = [box.x, box.y, box.right, box.bottom]
    written = np.array([ink.box.edges for ink in inks])
    for side, outward in enumerate((-1, -1, 1, 1)):
        overruns = (written[:, side] - edges[side]) * outward
        if np.count_nonzero(overruns > LEAST_OVERRUN * box.height) < max(2, OVERRUN_BY * len(inks)):
            continue
        wanted = min(np.quantile(overruns, 0.75), MOST_GROWTH[side % 2] * box.height)
        for step in range(int(wanted), 2, -2):
            left, top, right, bottom = (
                edge + outward * step * (index == side) for index, edge in enumerate(edges)
            )
            grown = Rect(left, top, right - left, bottom - top)
            if all(_shared_area(grown, other) <= _shared_area(box, other) + step for other in others):
                edges[side] += outward * step
                break
    return Rect(edges[0], edges[1], edges[2] - edges[0], edges[3] - edges[1])


def _shared_area(first: Rect, second: Rect) -> int:
    return first.shared_width(second) * first.shared_height(second)
