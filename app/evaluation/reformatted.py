"""Notices labels that a spreadsheet has rewritten, since they would be scored as misreadings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from app.evaluation.scoring import Item

_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E[+-]\d+")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)")
_IN_THOUSANDS = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.\d+)?")
_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[ T]0?0:00(?::00)?)?")
_DIGITS_KEPT = 15
"""A spreadsheet's numbers hold this many digits, and the rest become zeros."""


def reformatted_labels(items: Sequence[Item]) -> list[str]:
    """A warning for each column that looks rewritten."""
    columns: dict[str, list[Item]] = defaultdict(list)
    for item in items:
        if item.truth and not item.is_mark:
            columns[item.field].append(item)
    return [
        f'The column "{name}" looks reformatted by a spreadsheet: {suspects[0].source} has '
        f'"{suspects[0].truth}" where "{suspects[0].text}" was read. {len(suspects)} of its labels are like '
        "that, and count as misreadings. Import the column as text, or write the labels as on the paper."
        for name, column in columns.items()
        if (suspects := _suspects(column))
    ]


def _suspects(column: Sequence[Item]) -> list[Item]:
    wrong = [item for item in column if item.errors]
    # A spreadsheet treats a whole column alike, so one "007" or "2.50" that survived clears it.
    numbers = [item.truth for item in column if _NUMBER.fullmatch(item.truth)]
    tidied = all(label == _tidy(label) for label in numbers)
    decimals = {len(label.partition(".")[2]) for label in numbers}
    padded = len(numbers) > 1 and len(decimals) == 1 and decimals != {0}
    dates = [item for item in wrong if (parts := _date_parts(item.truth)) and parts == _date_parts(item.text)]
    return [
        item
        for item in wrong
        if _SCIENTIFIC.fullmatch(item.truth)
        or (
            (tidied or (padded and len(item.text.partition(".")[2]) not in decimals))
            and _same_number(item.truth, item.text.replace(" ", ""))
        )
        or (2 * len(dates) > len(column) and item in dates)
    ]


def _tidy(number: str) -> str:
    return f"{Decimal(number).normalize():f}"


def _same_number(label: str, reading: str) -> bool:
    if _IN_THOUSANDS.fullmatch(label):
        label = label.replace(",", "")
    if not (_NUMBER.fullmatch(label) and _NUMBER.fullmatch(reading)):
        return False
    rounded_off = reading.isdecimal() and label == reading[:_DIGITS_KEPT].ljust(len(reading), "0")
    return rounded_off or Decimal(label) == Decimal(reading)


def _date_parts(text: str) -> list[int] | None:
    """The same for one day in any order, with any separator, and with or without its century."""
    found = _DATE.fullmatch(text.strip())
    return sorted(int(part) % 100 for part in found.groups()) if found else None
