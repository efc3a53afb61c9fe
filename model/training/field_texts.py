"""Made-up entries of the kinds that forms ask for."""

import calendar
import string
import unicodedata
from collections.abc import Callable
from random import Random

from inkrow_core.scripts import Script
from model.scripts import ALPHABETS, ARROW, CELL_ALPHABET, DEVANAGARI_DIGITS, STRUCK_OUT
from model.training.lexicon import Lexicon

_MONTHS = [*calendar.month_name[1:], *calendar.month_abbr[1:], "Sept"]
_NEPALI_MONTHS = (
    "Baisakh Jestha Ashadh Shrawan Bhadra Ashwin Kartik Mangsir Poush Magh Falgun Chaitra".split()
)
_MAIL_HOSTS = "gmail.com gmail.com yahoo.com hotmail.com outlook.com".split()
_DOMAINS = "com org net edu edu.np com.np gov.np co.uk in".split()
_TO_DEVANAGARI = str.maketrans(string.digits, DEVANAGARI_DIGITS)
_UNITS = "kg g cm mm m km yrs % % /- Rs".split()
_ONES = """one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
    seventeen eighteen nineteen""".split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()


def digits(random: Random, shortest: int, longest: int) -> str:
    return "".join(random.choices(string.digits, k=random.randint(shortest, longest)))


def number(random: Random) -> str:
    kind = random.random()
    if kind < 0.45:
        return "-" * (random.random() < 0.06) + digits(random, 1, random.choice((2, 3, 4, 6, 10)))
    if kind < 0.75:
        sign = random.choices(("", "-", "+", "$"), (20, 4, 0.5, 1))[0]
        return f"{sign}{digits(random, 1, 4)}{random.choice('...,')}{digits(random, 1, 2)}"
    if kind < 0.88:
        ending = random.choice(("", "", "", ".-", ".", "-", "/-"))
        return f"{digits(random, 1, 3)}{random.choice('.,')}{digits(random, 3, 3)}{ending}"
    return digits(random, 1, 3) + random.choice(
        ("%", "%", "/" + digits(random, 1, 3), ":" + digits(random, 2, 2))
    )


def quantity(random: Random) -> str:
    """Marks, money, times and measures, as people write them in a number's box."""
    kind = random.random()
    if kind < 0.33:
        return str(random.randint(0, random.choice((9, 9, 9, 99, 99, 150))))
    if kind < 0.52:
        whole = str(random.randint(1, random.choice((9, 9, 60)))) * (random.random() < 0.9)
        return whole + random.choices("½¼¾", (8, 1, 1))[0]
    if kind < 0.7:
        return _money(random)
    if kind < 0.76:
        return f"{random.choice(('.', '.', '0.', '-.'))}{digits(random, 1, 3)}"
    if kind < 0.88:
        lead = f"{random.randint(1, 12)}:{random.randrange(60):02}", str(random.randrange(60))
        return f"{random.choice(lead)}.{digits(random, 2, 2)}" if random.random() < 0.8 else lead[0]
    if kind < 0.91:
        return f"{random.randint(0, 20)}/{random.choice((2, 4, 5, 10, 20, 25, 50, 100))}"
    if kind < 0.98:
        before, after = digits(random, 0, 2), digits(random, 0, 2)
        return f"{before}{STRUCK_OUT}{after}"
    return random.choice((ARROW, ARROW, "/", '"'))


def _money(random: Random) -> str:
    """In thousands, or in lakhs and crores. Most amounts are round."""
    figures = str(random.randint(1, random.choice((99, 999, 9999)))) + "0" * random.randint(0, 4)
    groups, size = [figures[-3:]], random.choice((2, 2, 3, 9))
    for end in range(len(figures) - 3, 0, -size):
        groups.insert(0, figures[max(end - size, 0) : end])
    sign = random.choices(("", "Rs.", "Rs ", "₹", "$"), (20, 1, 1, 1.5, 1))[0]
    return sign + ",".join(groups) + random.choices(("", "/-", "/=", ".00", "/"), (5, 6, 0.4, 1.5, 0.3))[0]


def _amount_in_words(random: Random, lexicon: Lexicon) -> str:
    words = []
    for unit in random.sample(("crore", "lakh", "lakhs", "million", "thousand", "hundred", "only"), 2):
        words += random.choice(([random.choice(_ONES)], [random.choice(_TENS), random.choice(_ONES[:9])]))
        words += [unit, *random.choices(("&", "and"), k=random.random() < 0.15)]
    return random.choice((str.title, str.capitalize, str.capitalize, str.lower))(" ".join(words))


def _title(random: Random, lexicon: Lexicon) -> str:
    """The name of a subject, a school or a post, perhaps with its ordinal."""
    words = [word for word in random.choice(lexicon.prose).split() if word.isalpha() and len(word) > 3]
    words = [word.title() for word in words[: random.randint(1, 3)]] or ["Class"]
    if random.random() < 0.3:
        ordinal = random.choice("1st 2nd 3rd 4th 5th 10th 12th I II III IV Ist IInd".split())
        words.insert(random.choice((0, len(words))), ordinal)
    return " ".join(words)


def numeric_date(random: Random) -> str:
    pad = random.choice((1, 2, 2))
    year = str(random.randint(1930, 2099))
    parts = [
        f"{random.randint(1, 32):0{pad}}",
        f"{random.randint(1, 12):0{pad}}",
        year[random.choice((0, 2)) :],
    ]
    parts = parts[: random.choices((3, 2), (9, 1))[0]]
    return random.choice("///--.").join(parts[:: random.choice((1, 1, 1, -1))])


def phone(random: Random) -> str:
    shape = random.choice(
        (
            "98########",
            "97########",
            "+977-98########",
            "0#-#######",
            "(###) ###-####",
            "+## ### ####",
            "###-####",
        )
    )
    return "".join(random.choice(string.digits) if mark == "#" else mark for mark in shape)


def person(random: Random, lexicon: Lexicon) -> str:
    given, surname = random.choice(lexicon.given_names), random.choice(lexicon.surnames)
    middle = random.choice(lexicon.given_names)
    forms = (given, surname, f"{given} {surname}", f"{given} {middle} {surname}", f"{surname}, {given}")
    initials = (f"{given} {middle[0]}. {surname}", f"{given[0]}.{middle[0]}. {surname}")
    return random.choices(forms + initials, (3, 3, 8, 1, 0.5, 1, 1))[0]


def place(random: Random, lexicon: Lexicon) -> str:
    first, second = random.choices(lexicon.places, k=2)
    second = second.split()[0]
    joined = f"{first.split()[0]}{random.choice((', ', ', ', ': ', '; ', ' - ', ' : ', '/'))}{second}"
    ward = f"{second}-{random.randint(1, 33)}"
    return random.choices((first, joined, ward, f"{second} ({digits(random, 1, 2)})"), (5, 4, 2, 0.4))[0]


def _worded_date(random: Random, lexicon: Lexicon) -> str:
    day, year = random.randint(1, 31), random.randint(1930, 2099)
    month = random.choice(_MONTHS if random.random() < 0.85 else _NEPALI_MONTHS)
    suffix = "th" if 10 < day < 14 else {1: "st", 2: "nd", 3: "rd"}.get(day % 10, "th")
    return random.choice(
        (
            f"{day} {month} {year}",
            f"{day:02} {month} {year}",
            f"{month} {day}, {year}",
            f"{day}{suffix} {month} {year}",
            f"{month} {day}{suffix}, {year}",
            f"{year} {month} {day}",
            f"{day}-{month[:3]}-{year}",
        )
    )


def _email(random: Random, lexicon: Lexicon) -> str:
    given, surname, host = random.choice(lexicon.given_names), *random.choices(lexicon.surnames, k=2)
    user = given + random.choice(("", ".", "_", ".", "-")) + surname[: random.choice((1, 4, 9))]
    host = random.choice(_MAIL_HOSTS) if random.random() < 0.6 else f"{host[:6]}.{random.choice(_DOMAINS)}"
    address = f"{user}{digits(random, 0, 3)}@{host}".lower().replace(" ", "")
    return unicodedata.normalize("NFD", address).encode("ascii", "ignore").decode()


def _code(random: Random, lexicon: Lexicon) -> str:
    def part() -> str:
        if random.random() < 0.55:
            return digits(random, 1, 4)
        return "".join(random.choices(string.ascii_uppercase, k=random.randint(1, 3)))

    return random.choice(("-", "-", "/", " ", " ", "", ".")).join(part() for _ in range(random.randint(1, 3)))


def _phrase(random: Random, lexicon: Lexicon) -> str:
    words = random.choice(lexicon.prose).split()
    start = random.randrange(len(words))
    text = " ".join(words[start : start + random.randint(1, 4)])
    if random.random() < 0.25:
        text = text[0].upper() + text[1:]
    if random.random() < 0.08:
        text = random.choice(('"{}"', "'{}'", "({})", "[{}]")).format(text)
    return (
        text + random.choices(("", ".", ",", ":", " :", "?", "!", ";"), (20, 3, 3, 1, 0.5, 0.5, 0.3, 0.5))[0]
    )


def _oddity(random: Random, lexicon: Lexicon) -> str:
    """Ditto marks, dashes, units, and runs of any character, so that none is too rare to learn."""
    kind = random.random()
    if kind < 0.2:
        return random.choice(('"', '"', '" "', "-", "-", "N/A", "X", "?", "/", "A+", "B-", "O+"))
    if kind < 0.4:
        return f"{number(random)}{random.choice(('', ' '))}{random.choice(_UNITS)}"
    if kind < 0.55:
        return f"{number(random)}{random.choice('++-x')}{digits(random, 1, 2)}={number(random)}"
    pool = random.choice((CELL_ALPHABET[1:], CELL_ALPHABET[1:95], string.ascii_letters))
    return "".join(random.choices(pool, k=random.randint(1, 7)))


_LATIN_KINDS: dict[Callable[[Random, Lexicon], str], float] = {
    person: 19,
    place: 12,
    _phrase: 12,
    _title: 9,
    _amount_in_words: 2.5,
    _worded_date: 6,
    _email: 4,
    _code: 16,
    _oddity: 6,
    lambda random, _: number(random): 22,
    lambda random, _: quantity(random): 46,
    lambda random, _: numeric_date(random): 17,
    lambda random, _: phone(random): 3,
}


def _latin_entry(random: Random, lexicon: Lexicon) -> str:
    kind = random.choices(list(_LATIN_KINDS), list(_LATIN_KINDS.values()))[0]
    text = kind(random, lexicon)
    capitals = 0.35 if kind in (person, place, _title) else 0.1
    if kind is not _oddity and random.random() < capitals and set(text.upper()) <= set(ALPHABETS["latin"]):
        text = text.upper()
    return text[:36].strip()


def _devanagari_entry(random: Random, lexicon: Lexicon) -> str:
    kind = random.random()
    if kind < 0.62:
        text = " ".join(random.choices(lexicon.prose, k=random.choice((1, 1, 1, 2, 2, 3))))
        text += random.choices(("", " ।", "।", ",", "?", "!", ":", "."), (40, 2, 2, 2, 0.5, 0.4, 0.5, 0.7))[0]
        text = random.choices(("{}", "({})", "'{}'", '"{}"', "{} ॐ"), (100, 1.5, 0.7, 0.7, 0.2))[0].format(
            text
        )
    elif kind < 0.78:
        given, middle = random.choices(lexicon.given_names, k=2)
        middle = random.choice((middle, "बहादुर", "प्रसाद", "कुमार", "कुमारी", "देवी", "लाल", "राज", "माया"))
        text = " ".join([given, *[middle] * (random.random() < 0.3), random.choice(lexicon.surnames)])
    elif kind < 0.88:
        text = place(random, lexicon).replace(";", ",")
    else:
        text = random.choices((number, numeric_date, phone), (5, 3, 1))[0](random).replace("$", "रु. ")
    return text.translate(_TO_DEVANAGARI) if random.random() < 0.75 else text


def entry(random: Random, lexicon: Lexicon, script: Script) -> str:
    return _latin_entry(random, lexicon) if script == "latin" else _devanagari_entry(random, lexicon)
