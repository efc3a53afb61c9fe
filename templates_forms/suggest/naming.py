"""Turns a printed label into a field's name and likely type."""

import re
import unicodedata
from typing import Any

from templates_forms.schema import RESERVED_NAMES, WRITTEN_TYPES
from templates_forms.suggest.glossary import has_devanagari, in_english
from templates_forms.suggest.shapes import Space

LONGEST_NAME = 40
FILLER = {"a", "an", "the", "please", "your", "you", "do", "is", "are", "in", "they", "dd", "mm", "yyyy"}

# The first that matches wins, so "Phone no." is a phone and "Date of signature" a date.
TYPE_WORDS = (
    ("text", r"words|remarks?"),
    ("email", r"e ?mail"),
    ("phone", r"phone|telephone|mobile|tel|fax|contact (no|number)"),
    ("date", r"date|dated|dob|born|birthday|^(bs|ad)$|dd mm|mm dd|d d m m|m m d d"),
    ("signature", r"signature|signed|sign here"),
    ("photo", r"photo(graph)?(?! (no|number|id)\b)"),
    ("barcode", r"bar ?code|qr|sticker"),
    (
        "number",
        r"c?gpa|marks|score|percent(age)?|amount|total|price|quantity|qty|fee|salary|income|out of"
        r"|rate|balance|rs|rupees|theory|practical",
    ),
    ("digits", r"rank|year|ward|zip|pin|(roll|serial|s) ?no?|roll number"),
)
THINGS = (
    "school|college|campus|university|institution|office|bank|course|subject|exam|examination|programme|item"
)
PLACE_LISTS = (
    ("nepal_districts", r"district"),
    ("nepal_provinces", r"province"),
    ("nepal_local_levels", r"municipality|local level"),
)
NEPALI_SIGNS = re.compile(
    r"\b(nepal\w*|devanagari|b\.s|ward|rural municipality|kathmandu|tole|vdc)\b", re.IGNORECASE
)
HINTS = (
    ("text", r"devanagari|(in|name) (nepali|hindi)|nepali name", {"script": "devanagari"}),
    ("text", r"name|surname|examiner|collector|payee|^pay$", {"content": "name"}),
    ("text", rf"({THINGS}) .*name|name .*({THINGS})", {"content": "words"}),
    ("text", r"no|number|code|id", {"content": "code"}),
    ("text", r"(block|capital) letters|capitals", {"case": "upper"}),
    ("date", r"bs|b s|bikram|nepali|miti", {"calendar": "bs"}),
    ("date", r"ad|a d|english", {"calendar": "ad"}),
    ("date", r"dd mm|d d m m|day month", {"date_order": "dmy"}),
    ("date", r"mm dd|m m d d|month day", {"date_order": "mdy"}),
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
    plain = unicodedata.normalize("NFKD", in_english(label)).encode("ascii", "ignore").decode().lower()
    # "A.D." and "don't" are one word each.
    return re.findall(r"[a-z0-9]+", re.sub(r"'|(?<=\b[a-z])\.(?=[a-z]\b)", "", plain))


def likely_options(space: Space, label: str, unit: float) -> dict[str, Any]:
    """The type of a field, with the template keys that go with it."""
    if space.kind == "checkbox":
        return {"type": "checkbox"}
    words = " ".join(_words(label))
    kind = next((kind for kind, pattern in TYPE_WORDS if re.search(rf"\b({pattern})\b", words)), "text")
    if space.kind == "cell" and kind in ("photo", "barcode"):
        kind = "text"
    if space.cells:
        # Two or four cells hold a part of a date, not a date.
        is_count = kind == "text" and (space.cells <= 4 or re.search(r"\b(no|number)\b", words))
        if is_count or (kind == "date" and space.cells < 6):
            kind = "digits"
        kind = kind if kind in WRITTEN_TYPES else "text"
    options: dict[str, Any] = {"type": kind}
    if has_devanagari(label) and not re.search("[a-z]{3}", label, re.IGNORECASE):
        if kind == "date":
            options["calendar"] = "bs"
        if kind == "text" and "english" not in words:
            options["script"] = "devanagari"
    for suited, pattern, hinted in HINTS:
        if kind == suited and re.search(rf"\b({pattern})\b", words):
            options |= hinted
    if options.get("calendar") == "ad":
        del options["calendar"]
    lines = space.lines if space.lines > 1 else int(space.box.height / (2.8 * unit))
    if space.cells:
        options["cells"] = min(space.cells, 200)
    elif kind == "text" and lines > 1 and space.box.width > 2 * space.box.height:
        options["lines"] = min(lines, 50)
    if kind == "number" and (most := re.search(r"\bout of (\d{1,4})\b", words)):
        options |= {"min": 0, "max": int(most[1])}
    return options


def is_of_nepal(texts: list[str]) -> bool:
    """Other countries have districts and provinces too, so Nepal's lists need a sign on the form."""
    whole = " ".join(texts)
    asks_for_both = all(word in whole.lower() for word in ("district", "province"))
    return asks_for_both or has_devanagari(whole) or NEPALI_SIGNS.search(whole) is not None


def place_list(label: str, keys: dict[str, Any]) -> dict[str, str]:
    words = " ".join(_words(label))
    lists = [name for name, pattern in PLACE_LISTS if re.search(rf"\b({pattern})\b", words)]
    is_place = (
        keys["type"] == "text" and len(lists) == 1 and not re.search(r"\b(address|code|office)\b", words)
    )
    return {"choices_list": lists[0]} if is_place else {}
