"""What all types of value share."""

import re
import unicodedata

from inkrow_core.flags import Flag

_NOT_PLAIN = re.compile(r"[^\D0-9]|[−–—‐]")


class InvalidValue(Exception):
    """The writing is not a value of its field. The message is the reason, for a clerk."""

    def __init__(self, flag: Flag, value: str | None = None, **parameters: object) -> None:
        self.value = value
        """What the writing most likely means, where that is known."""
        self.reason = flag.reason(**parameters)
        super().__init__(self.reason)


def tidy(text: str) -> str:
    """NFC on one line, with single spaces."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def plain_digits(text: str) -> str:
    """With the digits of every script as 0 to 9, and every dash as a hyphen."""
    return _NOT_PLAIN.sub(lambda found: str(unicodedata.decimal(found[0], "-")), text)


def fold(text: str) -> str:
    """Without case and spaces, which handwriting does not show reliably."""
    return "".join(text.casefold().split())


def comparable(text: str) -> str:
    """Two readings are the same where this is: case and spaces do not count, and a comma equals a point."""
    return fold(tidy(text)).replace(",", ".")
