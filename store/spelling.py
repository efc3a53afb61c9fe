"""Folds away what people spell differently, and finds a word with one wrong letter."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from templates_forms.values.writing import plain_digits

SEPARATOR = "\n"
"""Parts the values of a search key, so that no match runs from one into the next."""
SHORTEST_FORGIVEN = 4
"""A shorter word with one letter changed would be found nearly everywhere."""
LONGEST_FORGIVEN = 40

# A nasal before a stop is written as a half letter, as a dot or not at all: काठमाण्डौ, काठमाडौँ, काठमाडौ.
_HALF_NASAL = re.compile("[ङञणन]्(?=[क-घच-झट-ढत-धशषस])|म्(?=[प-भव])")
_VARIANTS = str.maketrans(
    {"ी": "ि", "ू": "ु", "ई": "इ", "ऊ": "उ", "श": "स", "ष": "स", "व": "ब", "ण": "न", "ङ": "ग"}
    | {"ृ": "रि", "ऋ": "रि"}
    # The two nasal dots, visarga, halant, nukta, and the joiners that only choose a shape.
    | dict.fromkeys("\u0901\u0902\u0903\u094d\u093c\u200c\u200d", "")
)
_DIGITS = re.compile(r"[0-9]+")
_SORTED_DIGITS = 20


def folded(text: str) -> str:
    """Without case, spaces, the script of digits and the common variants of Nepali spelling."""
    if text.isascii():
        return "".join(text.lower().split())
    text = plain_digits(unicodedata.normalize("NFKC", text)).casefold()
    return "".join(_HALF_NASAL.sub("", text).translate(_VARIANTS).replace("ये", "ए").split())


def search_key(texts: Iterable[str]) -> str:
    return SEPARATOR.join(folded(text) for text in texts if text)


def sort_key(value: str) -> str:
    """Brings equal readings together, with 9 before 10. It is short enough for an index."""
    padded = _DIGITS.sub(lambda digits: digits[0].zfill(_SORTED_DIGITS), value[:100].casefold(), count=1)
    return padded[:60]


def near_finder(word: str) -> Callable[[str], bool]:
    """Tells whether a search key holds the folded word with one letter wrong, missing or added."""
    if not SHORTEST_FORGIVEN <= len(word) <= LONGEST_FORGIVEN:
        return lambda key: False
    # One half of the word is whole. Each pattern starts with it, which lets `re` skip to it.
    half = len(word) // 2
    forwards, backwards = (
        _after_whole(word[:half], word[half:]),
        _after_whole(word[half:][::-1], word[:half][::-1]),
    )
    end = word[half:]
    return lambda key: bool(forwards.search(key) or (end in key and backwards.search(key[::-1])))


def _after_whole(whole: str, rest: str) -> re.Pattern[str]:
    variants = []
    for place in range(len(rest)):
        before, here, after = map(re.escape, (rest[:place], rest[place], rest[place + 1 :]))
        # Dropping a letter of the shortest word would leave too little of it.
        changed = "." if len(whole + rest) == SHORTEST_FORGIVEN else ".?"
        variants += [before + changed + after, f"{before}.{here}{after}"]
    return re.compile(f"{re.escape(whole)}(?:{'|'.join(variants)})")
