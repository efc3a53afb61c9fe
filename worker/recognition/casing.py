"""Settles the case of the letters that a hand writes alike in both."""

import regex

from model.lattice import Lattice
from worker.recognition.settings import SETTINGS

SAME_IN_BOTH_CASES = "ckmopsuvwxyz"
_WORD = regex.compile(r"(?<![\p{L}\p{N}'@./-])\p{Latin}{2,}")


def settle_case(text: str, line: Lattice) -> str:
    """Gives such letters the case of the rest, as in `Sample City` and `SITA`, unless the picture objects."""
    if "@" in text:
        return text
    settled = _in_capitals(text) or _with_capital_initials(text)
    if settled == text:
        return text
    before, after = line.log_likelihoods([text, settled])
    return settled if before - after < SETTINGS.clearly_small else text


def _in_capitals(text: str) -> str | None:
    small = [letter for letter in text if letter.islower()]
    mostly_capitals = sum(map(str.isupper, text)) >= max(3, 2 * len(small))
    if (
        not mostly_capitals
        or not set(small) <= set(SAME_IN_BOTH_CASES)
        or regex.search(r"\bMc|\d ?[a-z]", text)
    ):
        return None
    return text.upper()


def _with_capital_initials(text: str) -> str:
    """Only where most words have one: in `Kansas city` or `small Bird`, either may be meant."""
    words = _WORD.findall(text)
    small = [word for word in words if word[0].islower()]
    titled = len(words) - len(small)
    if titled < 2 * len(small) or any(word[0] not in SAME_IN_BOTH_CASES or len(word) < 4 for word in small):
        return text
    return _WORD.sub(lambda word: word[0][0].upper() + word[0][1:], text)
