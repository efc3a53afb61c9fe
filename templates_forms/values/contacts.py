"""Phone numbers and e-mail addresses."""

import re

from inkrow_core.flags import Flag
from templates_forms.values.writing import InvalidValue, plain_digits

_EMAIL = re.compile(r"[a-z0-9_%+'-]+(\.[a-z0-9_%+'-]+)*@([a-z0-9]+(-+[a-z0-9]+)*\.)+[a-z]{2,24}")


def clean_phone(text: str) -> str:
    """The digits, after a "+" where one is written."""
    number = re.sub(r"[ ().-]", "", plain_digits(text))
    if not re.fullmatch(r"\+?[0-9]+", number):
        raise InvalidValue(Flag.NOT_A_PHONE_NUMBER)
    # Six digits is a landline without its area code; fifteen is the most that E.164 allows.
    if not 6 <= len(number.lstrip("+")) <= 15:
        raise InvalidValue(Flag.PHONE_LENGTH)
    return number


def clean_email(text: str) -> str:
    address = text.replace(" ", "").lower()
    if len(address) > 254 or not _EMAIL.fullmatch(address):
        raise InvalidValue(Flag.NOT_AN_EMAIL)
    return address
