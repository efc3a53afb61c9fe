"""Gregorian (A.D.) and Bikram Sambat (B.S.) dates. A value is YYYY-MM-DD in its own calendar."""

import datetime

import nepali_datetime
import regex

from inkrow_core.flags import Flag
from templates_forms.schema import Calendar, Field
from templates_forms.values.numbers import out_of_range
from templates_forms.values.writing import InvalidValue, plain_digits

_MONTH_NAMES: dict[Calendar, tuple[str, ...]] = {
    "ad": (
        "January Jan जनवरी",
        "February Feb फेब्रुअरी फरवरी",
        "March Mar मार्च",
        "April Apr अप्रिल अप्रैल",
        "May मे मई",
        "June Jun जुन जून",
        "July Jul जुलाई",
        "August Aug अगस्ट अगस्त",
        "September Sept Sep सेप्टेम्बर सितंबर",
        "October Oct अक्टोबर अक्टूबर",
        "November Nov नोभेम्बर नवंबर",
        "December Dec डिसेम्बर दिसंबर",
    ),
    "bs": (
        "Baishakh Baisakh Vaishakh बैशाख वैशाख बैसाख",
        "Jestha Jeth Jeshtha Jyeshtha जेठ जेष्ठ ज्येष्ठ",
        "Asar Ashar Asadh Ashadh Ashad असार आषाढ अषाढ",
        "Shrawan Srawan Shravan Saun Sawan साउन श्रावण",
        "Bhadra Bhadau भदौ भाद्र",
        "Ashwin Aswin Asoj Ashoj असोज आश्विन",
        "Kartik Kattik कार्तिक कात्तिक",
        "Mangsir Mansir Marga मंसिर मङ्सिर मार्ग",
        "Poush Paush Push Pus पुस पुष पौष",
        "Magh माघ",
        "Falgun Phalgun Fagun Phagun फागुन फाल्गुन फाल्गुण",
        "Chaitra Chait चैत चैत्र",
    ),
}
MONTHS: dict[Calendar, dict[str, int]] = {
    calendar: {name: number for number, names in enumerate(months, 1) for name in names.lower().split()}
    for calendar, months in _MONTH_NAMES.items()
}
"""Each calendar's month names, in lower case."""

_ERAS: dict[Calendar, regex.Pattern[str]] = {
    "ad": regex.compile(r"\ba\.? ?d\b|[ईइ]\.? ?सं|सन्"),
    "bs": regex.compile(r"\bb\.? ?s\b|(?:वि|बि)\.? ?सं"),
}
_CALENDAR_NAMES = {"ad": "A.D.", "bs": "B.S."}
_FILLERS = regex.compile(
    r"(?<=[0-9] ?)(?:st|nd|rd|th)(?!\p{L})|\b(?:of|गते|साल)\b"
    r"|\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b"
)
_TOKEN = regex.compile(r"[0-9]+|[\p{L}\p{M}]+")
_STRAY_SIGN = regex.compile(r"[^0-9\p{L}\p{M} ./,'’|।\\-]")
_USUAL_YEARS = range(1800, 2101)
_DISPUTED_YEAR, _FIRST_FORECAST_YEAR = 2062, 2084

Parts = dict[str, str]
"""The digits written for "y", "m" and "d"."""


def clean_date(field: Field, text: str, typed: bool = False) -> str:
    value = _clean_day(field, text)
    if not typed and field.calendar == "bs" and _is_disputed(*map(int, value.split("-"))):
        raise InvalidValue(Flag.DISPUTED_DAY, value)
    return value


def _clean_day(field: Field, text: str) -> str:
    orders = _possible_parts(field, _tokens(field, text))
    days = {
        f"{year:04}-{int(parts['m']):02}-{int(parts['d']):02}": parts
        for parts in orders
        for year in _years(field, parts["y"])
        if _gregorian(field.calendar, year, int(parts["m"]), int(parts["d"]))
    }
    if not days:
        raise InvalidValue(Flag.NO_SUCH_DAY, calendar=_CALENDAR_NAMES[field.calendar])
    possible = sorted(day for day in days if str(field.min or "0") <= day <= str(field.max or "9999-99"))
    if not possible:
        raise out_of_range(field)
    if len(possible) == 1 and (len(days[possible[0]]["y"]) > 2 or (field.min and field.max)):
        return possible[0]
    if any(len(days[day]["y"]) == 2 for day in possible):
        raise InvalidValue(Flag.CENTURY_UNKNOWN)
    raise InvalidValue(Flag.DATE_ORDER_UNKNOWN, first=possible[0], second=possible[1])


def as_gregorian(field: Field, value: str) -> datetime.date | None:
    """The day that a clean value stands for."""
    year, month, day = map(int, value.split("-"))
    return _gregorian(field.calendar, year, month, day)


def _gregorian(calendar: Calendar, year: int, month: int, day: int) -> datetime.date | None:
    if calendar == "bs" and _is_disputed(year, month, day):
        # A table that gives this month a day more mostly starts it a day earlier.
        day -= 1
    return _in_table(calendar, year, month, day)


def _is_disputed(year: int, month: int, day: int) -> bool:
    """One day past the end of a B.S. month, in a year for which published tables differ."""
    return (
        (year == _DISPUTED_YEAR or year >= _FIRST_FORECAST_YEAR)
        and day <= 32
        and _in_table("bs", year, month, day) is None
        and _in_table("bs", year, month, day - 1) is not None
    )


def _in_table(calendar: Calendar, year: int, month: int, day: int) -> datetime.date | None:
    try:
        if calendar == "bs":
            return nepali_datetime.date(year, month, day).to_datetime_date()
        return datetime.date(year, month, day)
    except (ValueError, OverflowError):
        return None


def _tokens(field: Field, text: str) -> list[str]:
    text = plain_digits(text).lower()
    other: Calendar = "ad" if field.calendar == "bs" else "bs"
    text = _FILLERS.sub(" ", _ERAS[field.calendar].sub(" ", text))
    tokens = _TOKEN.findall(text)
    if _ERAS[other].search(text) or any(token in MONTHS[other] for token in tokens):
        wanted = _CALENDAR_NAMES[field.calendar]
        raise InvalidValue(Flag.OTHER_CALENDAR, written=_CALENDAR_NAMES[other], wanted=wanted)
    if _STRAY_SIGN.search(text):
        raise InvalidValue(Flag.NOT_A_DATE)
    return tokens


def _possible_parts(field: Field, tokens: list[str]) -> list[Parts]:
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [token for token in tokens if token not in numbers]
    if len(words) == 1 and words[0] in MONTHS[field.calendar] and len(numbers) == 2:
        month = str(MONTHS[field.calendar][words[0]])
        # "May 24, 25" ends in its year; only a month in the middle leaves the order open.
        orders = ["dy", "yd"] if tokens[1] == words[0] or max(map(len, numbers)) > 2 else ["dy"]
        if field.date_order and max(map(len, numbers)) <= 2:
            orders = [field.date_order.replace("m", "")]
        found = [{"m": month, **dict(zip(order, numbers, strict=True))} for order in orders]
    elif words:
        found = []
    else:
        found = _numeric_parts(field, numbers)
    found = [parts for parts in found if _well_formed(field, parts)]
    if not found:
        raise InvalidValue(Flag.NOT_A_DATE)
    return found


def _numeric_parts(field: Field, numbers: list[str]) -> list[Parts]:
    orders = [field.date_order] if field.date_order else ["dmy", "mdy", "ymd"]
    if len(numbers) == 3:
        # A full year shows where it stands, whatever the form asked for.
        if len(numbers[0]) == 4:
            orders = ["ymd"]
        elif len(numbers[2]) == 4 and field.date_order == "ymd":
            orders = ["dmy", "mdy"]
        found = [dict(zip(order, numbers, strict=True)) for order in orders]
        if not field.cells or any(_well_formed(field, parts) for parts in found):
            return found
    digits = "".join(numbers)
    if len(digits) not in (6, 8) or (len(numbers) > 1 and not field.cells):
        return []
    return [_cut(digits, order) for order in orders]


def _cut(digits: str, order: str) -> Parts:
    parts = {}
    widths = {"y": len(digits) - 4, "m": 2, "d": 2}
    for part in order:
        parts[part], digits = digits[: widths[part]], digits[widths[part] :]
    return parts


def _well_formed(field: Field, parts: Parts) -> bool:
    # B.S. years are often written without their thousand, as in 079.
    short_bs = field.calendar == "bs" and len(parts["y"]) == 3 and parts["y"][0] == "0"
    return len(parts["d"]) <= 2 and len(parts["m"]) <= 2 and (len(parts["y"]) in (2, 4) or short_bs)


def _years(field: Field, written: str) -> list[int]:
    if len(written) == 4:
        return [int(written)] if field.min or int(written) in _USUAL_YEARS else []
    if len(written) == 3:
        return [2000 + int(written)]
    first = int(str(field.min)[:2]) if field.min else 18
    return [century * 100 + int(written) for century in range(first, 22)]
