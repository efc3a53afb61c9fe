"""Proposes a field's type and keys from what people wrote in it."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from templates_forms.schema import KEY_TYPES

MOST = 0.6
"""The share of the entries that must agree. The rest allows for misreadings and odd entries."""
FEWEST_TO_OVERRULE, FEWEST_FOR_RANGE, FEWEST_FOR_WHOLE = 3, 5, 20
MIXED = 0.3
"""The share that each script must have for a field to take either. Scrawls pass for Devanagari at times."""
MOST_LETTERED, SAME_PREFIX = 0.45, 0.15
"""Entries are no numbers if such a share is read with a letter, or starts with one and the same letter."""
YEARS_AHEAD = 15
"""A year further ahead than this is one of Bikram Sambat, which runs 56 or 57 years before."""

_DATE = re.compile(r"(\d{1,4}) ?[/.|-] ?(\d{1,2}) ?[/.|-] ?(\d{2,4})")
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z.]*\W*\d", re.IGNORECASE)
_DECIMAL = re.compile(r"[.,:]\d")
_FRACTION = re.compile(r"[½¼¾]|\d(%|1/2|/-)$")
_TICK = re.compile(r"[vVxX✓✔/\\]")


class Entry(NamedTuple):
    """What one person wrote in the field."""

    text: str
    figures: str | None
    """The same read as digits and their punctuation, if it looks like nothing else."""
    is_devanagari: bool


def proposed_keys(keys: dict[str, Any], entries: Sequence[Entry]) -> dict[str, Any]:
    """`keys` are the field's as its caption and shape suggest. The entries overrule them only when sure."""
    if not entries:
        return keys
    kind = _kind(keys, entries)
    kept = {key: value for key, value in keys.items() if kind in KEY_TYPES.get(key, [kind])}
    if kind != keys["type"]:
        kept = {key: value for key, value in kept.items() if key not in ("min", "max")}
    kept["type"] = kind
    if kind == "checkbox":
        return kept
    script = _script(kept.pop("script", None), entries)
    kept |= {"script": script} if script else {}
    figures = [entry.figures for entry in entries if entry.figures]
    if kind == "date":
        return kept | _date_keys(kept, figures)
    if kind in ("number", "digits"):
        return kept | _number_keys(kept, figures)
    return {**kept, **_text_keys(entries), **kept} if kind == "text" and "script" not in kept else kept


def _share(entries: Sequence[Entry], holds: Callable[[Entry], object]) -> float:
    return sum(bool(holds(entry)) for entry in entries) / len(entries)


def _script(captioned: str | None, entries: Sequence[Entry]) -> str | None:
    """None for Latin, the default."""
    nepali = _share(entries, lambda entry: entry.is_devanagari)
    if captioned == "auto" or (len(entries) >= FEWEST_FOR_RANGE and MIXED <= nepali <= 1 - MIXED):
        return "auto"
    if nepali >= MOST:
        return "devanagari"
    return None if len(entries) >= FEWEST_TO_OVERRULE and nepali < 0.2 else captioned


def _kind(keys: dict[str, Any], entries: Sequence[Entry]) -> str:
    captioned: str = keys["type"]
    enough = len(entries) >= FEWEST_TO_OVERRULE
    numeric = _share(entries, lambda entry: entry.figures)
    if _share(entries, lambda entry: _date_parts(entry.figures or "") or _MONTH.search(entry.text)) >= 0.5:
        return "date"
    if _share(entries, lambda entry: re.search(r"\w@\w", entry.text)) >= 0.5:
        return "email"
    if captioned in ("date", "email") or (captioned != "text" and (not enough or numeric > 0.3)):
        if captioned == "number" and len(entries) >= FEWEST_FOR_WHOLE and _are_whole(entries):
            return "digits"
        return "number" if captioned == "digits" and _has_fractions(entries) else captioned
    if enough and "cells" not in keys and _share(entries, lambda entry: _TICK.fullmatch(entry.text)) > 0.8:
        return "checkbox"
    if numeric < (MOST if enough else 1) or keys.get("content") == "name" or "choices_list" in keys:
        return "text"
    if _are_codes(entries):
        return "text"
    if (
        _share(
            entries,
            lambda entry: re.fullmatch(r"(\+\d{1,3})?9\d{9}", re.sub("[ -]", "", entry.figures or "")),
        )
        >= 0.5
    ):
        return "phone"
    # Figures that are parted by dashes or strokes are a code.
    if _share(entries, lambda entry: re.search(r"\d ?[-/] ?\d\d", entry.figures or "")) >= 0.3:
        return "text"
    return "number" if _has_fractions(entries) else "digits"


def _are_codes(entries: Sequence[Entry]) -> bool:
    """As a number, S3 would be read as 53 with no doubt left. A code's letter recurs."""
    prefixes = Counter(entry.text[0] for entry in entries if re.match(r"[A-Za-z].", entry.text))
    recurs = max(prefixes.values(), default=0) >= max(2, SAME_PREFIX * len(entries))
    return recurs or _share(entries, lambda entry: re.search("[A-Za-z]", entry.text)) > MOST_LETTERED


def _has_fractions(entries: Sequence[Entry]) -> bool:
    """A point needs a second entry to confirm it, since a speck looks like one."""
    figures = [entry.figures or "" for entry in entries]
    points = sum(_DECIMAL.search(text) is not None for text in figures)
    return points >= min(2, len(entries) / 2) or any(_FRACTION.search(text) for text in figures)


def _are_whole(entries: Sequence[Entry]) -> bool:
    return not _has_fractions(entries) and _share(entries, lambda entry: entry.text.isdecimal()) > MOST


def _text_keys(entries: Sequence[Entry]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if len(entries) < FEWEST_TO_OVERRULE:
        return keys
    # Capitals of these shapes are told from small letters only by their size.
    letters = re.sub(r"[^A-Za-z]|[cCkKlIoOpPsSuUvVwWxXzZ]", "", "".join(entry.text for entry in entries))
    if len(letters) >= 8 and sum(map(str.isupper, letters)) > 0.85 * len(letters):
        keys["case"] = "upper"
    if (
        _share(
            entries,
            lambda entry: len(entry.text) <= 3 or (re.search(r"\d", entry.text) and len(entry.text) < 12),
        )
        > MOST
    ):
        keys["content"] = "code"
    return keys


def _number_keys(keys: dict[str, Any], figures: list[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    plain = [text.replace(" ", "") for text in figures]
    marks = Counter(mark[1] for text in plain if (mark := re.fullmatch(r"\d*([.,])\d{1,2}", text)))
    if keys["type"] == "number" and len(marks) == 1 and marks.total() >= 2:
        found["decimal_mark"] = next(iter(marks))
    amounts = [float(text) for text in plain if re.fullmatch(r"\d{1,3}(\.\d{1,2})?", text)]
    # Longer numbers are as often a code as an amount, and a comb limits its digits by itself.
    if len(amounts) >= max(FEWEST_FOR_RANGE, 0.8 * len(plain)) and not {"min", "max", "cells"} & set(keys):
        found |= {"min": 0, "max": 10 ** math.ceil(math.log10(max(1.25 * np.quantile(amounts, 0.9), 10)))}
    return found


def _date_keys(keys: dict[str, Any], figures: list[str]) -> dict[str, Any]:
    dates = [parts for text in figures if (parts := _date_parts(text))]
    if not dates:
        return {}
    orders = Counter(order for parts in dates if (order := _only_order(parts)))
    order, votes = orders.most_common(1)[0] if orders else (keys.get("date_order"), 0)
    found: dict[str, Any] = {"date_order": order} if order and votes > 0.7 * orders.total() else {}
    years = [parts[0] if len(parts[0]) > 2 else parts[2] for parts in dates]
    full = [int(year) for year in years if len(year) == 4]
    last_year = date.today().year + YEARS_AHEAD
    calendar = keys.get("calendar", "ad")
    if sum(last_year < year <= 2100 for year in full) > len(years) / 2:
        calendar = found["calendar"] = "bs"
    # A year of two digits needs a range to settle its century: here, the one that ends soon after today.
    if len(full) < len(years) and not {"min", "max"} & set(keys):
        last = min(last_year + (57 if calendar == "bs" else 0), 2099)
        found |= {"min": f"{last - 98}-01-01", "max": f"{last}-12-29"}
    return found


def _date_parts(text: str) -> tuple[str, ...] | None:
    if parted := _DATE.fullmatch(text):
        return parted.groups()
    digits = text.replace(" ", "")
    year_first = re.fullmatch(r"((?:19|20)\d\d)(0\d|1[0-2])([0-3]\d)", digits)
    found = year_first or re.fullmatch(r"([0-3]\d)([0-3]\d)((?:19|20)\d\d)", digits)
    return found.groups() if found else None


def _only_order(parts: tuple[str, ...]) -> str | None:
    first, second, _ = map(int, parts)
    if len(parts[0]) > 2 or first > 32:
        return "ymd"
    if (first > 12) == (second > 12):
        return None
    return "dmy" if first > 12 else "mdy"
