"""Whether an identifier's check digits fit the rest of it."""

import re
from collections.abc import Sequence
from itertools import count, cycle

from templates_forms.schema.checks import Scheme
from templates_forms.values.writing import plain_digits


def check_digits_fit(value: str, scheme: Scheme, weights: Sequence[int] = ()) -> bool:
    """`weights` are those of mod 11, from the digit before the check digit leftwards. They repeat."""
    code = re.sub(r"[ ./-]", "", plain_digits(value)).upper()
    if scheme == "luhn" and re.fullmatch("[0-9]{2,}", code):
        doubled = (sum(divmod(2 * int(digit), 10)) for digit in code[-2::-2])
        return (sum(map(int, code[::-2])) + sum(doubled)) % 10 == 0
    if scheme == "mod11" and re.fullmatch("[0-9]+[0-9X]", code):
        weighed = zip(code[-2::-1], cycle(weights) if weights else count(2), strict=False)
        return (
            sum(int(digit) * weight for digit, weight in weighed) + "0123456789X".index(code[-1])
        ) % 11 == 0
    if scheme == "mod97" and re.fullmatch("[0-9A-Z]{3,100}", code):
        if re.match("[A-Z]{2}[0-9]{2}", code):  # an IBAN has its country and its check digits in front
            code = code[4:] + code[:4]
        return int("".join(str(int(character, 36)) for character in code)) % 97 == 1
    return False
