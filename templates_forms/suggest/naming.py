"""Turns a printed label into a field's name and likely type."""

import re
import unicodedata
from typing import Any

from templates_forms.schema import RESERVED_NAMES, WRITTEN_TYPES
from templates_forms.suggest.shapes import Space

LONGEST_NAME = 40
FILLER = {"a", "an", "the", "please", "your", "you", "do", "is", "are", "in", "they", "dd", "mm", "yyyy"}

# The first that matches wins, so "Phone no." is a phone and "Date of signature" a date.
TYPE_WORDS = (
    ("email", r"e ?mail"),
    ("phone", r"phone|telephone|mobile|tel|fax|contact (no|number)"),
    ("date", r"date|dated|dob|born|birthday"),
    ("signature", r"signature|signed|sign here"),
    ("photo", r"photo(graph)?"),
    ("barcode", r"bar ?code|qr|sticker"),
    ("number", r"c?gpa|marks|score|percent(age)?|amount|total|price|quantity|qty|fee|salary|income|out of"),
    ("digits", r"rank|year|ward|zip|pin"),
)
HINTS = (
    ("text", r"devanagari|(in|name) (nepali|hindi)", {"script": "devanagari"}),
    ("text", r"name|surname", {"content": "name"}),
    ("text", r"no|number|code|id", {"content": "code"}),
    ("text", r"(block|capital) letters|capitals", {"case": "upper"}),
    ("date", r"bs|bikram", {"calendar": "bs"}),
    ("date", r"dd mm|day month", {"date_order": "dmy"}),
    ("date", r"mm dd|month day", {"date_order": "mdy"}),
    ("date", r"yy(yy)? mm|year month", {"date_order": "ymd"}),
)


def unique_name(label: str, fallback: str, taken: set[str]) -> str:
    """A name in lower case with underscores. It is added to `taken`."""
    words = _words(label.replace("#", " no "))
    meaningful = [word for word in words if word not in FILLER] or words
    # A long label keeps its start and its end: in a grid the end is what tells neighbours apart.
    while len(stem := "_".join(meaningful)) > LONGEST_NAME and len(meaningful) > 1:
        del meaningful[len(meaningful) // 2]
    stem = stem[:LONGEST_NAME] or fallback
    if stem[0].isdigit():
        stem = f"{fallback}_{stem}"
    name, count = stem, 1
    while name in taken or name in RESERVED_NAMES:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name)
    return name


def _words(label: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode().lower()
    # "A.D." and "don't" are one word each.
    return re.findall(r"[a-z0-9]+", re.sub(r"'|(?<=\b[a-z])\.(?=[a-z]\b)", "", plain))


def likely_options(space: Space, label: str, unit: float) -> dict[str, Any]:
    """The type of a field, with the template keys that go with it."""
    if space.kind == "checkbox":
        return {"type": "checkbox"}
    words = " ".join(_words(label))
    kind = next((kind for kind, pattern in TYPE_WORDS if re.search(rf"\b({pattern})\b", words)), "text")
    if space.cells:
        # Two or four cells hold a part of a date, not a date.
        is_count = kind == "text" and (space.cells <= 4 or re.search(r"\b(no|number)\b", words))
        if is_count or (kind == "date" and space.cells < 6):
            kind = "digits"
        kind = kind if kind in WRITTEN_TYPES else "text"
    options: dict[str, Any] = {"type": kind}
    for suited, pattern, hinted in HINTS:
        if kind == suited and re.search(rf"\b({pattern})\b", words):
            options |= hinted
    lines = space.lines if space.lines > 1 else int(space.box.height / (2.8 * unit))
    if space.cells:
        options["cells"] = min(space.cells, 200)
    elif kind == "text" and lines > 1:
        options["lines"] = min(lines, 50)
    return options
