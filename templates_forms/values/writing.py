"""What all types of value share."""

import unicodedata


class InvalidValue(Exception):
    """The writing is not a value of its field. The message is the reason, for a clerk."""


def tidy(text: str) -> str:
    """NFC on one line, with single spaces."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def plain_digits(text: str) -> str:
    """With the digits of every script as 0 to 9, and every dash as a hyphen."""
    text = "".join(str(unicodedata.decimal(letter)) if letter.isdecimal() else letter for letter in text)
    return text.translate(str.maketrans("−–—‐", "----"))


def fold(text: str) -> str:
    """Without case and spaces, which handwriting does not show reliably."""
    return "".join(text.casefold().split())


def comparable(text: str) -> str:
    """Two readings are the same where this is: case and spaces do not count, and a comma equals a point."""
    return fold(tidy(text)).replace(",", ".")
