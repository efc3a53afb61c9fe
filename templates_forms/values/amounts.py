"""Amounts written out in English words, with lakhs and crores as well as millions."""

import re
from decimal import Decimal

_SMALL = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen""".split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()
NUMBERS = (
    {word: number for number, word in enumerate(_SMALL)}
    | {word: 10 * number for number, word in enumerate(_TENS, 2)}
    | {"fourty": 40, "ninty": 90}
)
SCALES = {
    word + plural: 10**power
    for power, words in {
        2: "hundred",
        3: "thousand",
        5: "lakh lac lack",
        6: "million",
        7: "crore karod",
        9: "billion arab",
    }.items()
    for word in words.split()
    for plural in ("", "s")
}
_CURRENCIES = "rupee rupees rs dollar dollars euro euros pound pounds".split()
_HUNDREDTHS = "paisa paise cent cents pence".split()
AMOUNT_WORDS = [*NUMBERS, *SCALES, *_CURRENCIES, *_HUNDREDTHS, "and", "only"]
MISSPELLED = "fourty ninty lac lacs lack lacks karod karods arab arabs".split()
"""Those of them that few people use."""

# Gaps in handwriting are not reliable, so words are found without them. Any other sign becomes a word too.
_WORD = re.compile("|".join([*sorted(AMOUNT_WORDS, key=len, reverse=True), "."]))
_SIGNS = re.compile(r"[\s.,&/=₹$-]")
_LOST_S = re.compile(rf"({'|'.join([*SCALES, *_CURRENCIES, 'cent'])})(?=six|seven)")


def amount_in_words(text: str) -> Decimal | None:
    """The amount that "Rupees one lakh and five only" stands for. None where the words are no amount."""
    letters = _LOST_S.sub(r"\1 ", _SIGNS.sub("", text.lower().replace("&", "and")))
    words = [word for word in _WORD.findall(letters) if word not in (" ", "only")]
    hundredths: list[str] = []
    if marks := [at for at, word in enumerate(words) if word in _HUNDREDTHS]:
        # Either "and fifty paisa" or "and paisa fifty".
        parted = [at for at, word in enumerate(words[: marks[0]]) if word in ("and", *_CURRENCIES)]
        start = marks[0] if marks[0] < len(words) - 1 else max(parted, default=0)
        words, hundredths = words[:start], words[start:]
    whole, part = (
        _whole_number([word for word in each if word not in ("and", *_CURRENCIES, *_HUNDREDTHS)])
        for each in (words, hundredths)
    )
    if whole is None or part is None or part > 99 or not NUMBERS.keys() & {*words, *hundredths}:
        return None
    return whole + Decimal(part) / 100


def _whole_number(words: list[str]) -> int | None:
    """The greatest scale parts the words: what is before it multiplies it, and the rest must be smaller."""
    if scales := [(SCALES[word], at) for at, word in enumerate(words) if word in SCALES]:
        scale, at = max(scales)
        if sum(other == scale for other, _ in scales) > 1:
            return None
        times, rest = _whole_number(words[:at]), _whole_number(words[at + 1 :])
        return times * scale + rest if times and rest is not None and rest < scale else None
    match [NUMBERS.get(word) for word in words]:
        case []:
            return 0
        case [number]:
            return number
        case [int(tens), int(units)] if tens >= 20 and 1 <= units <= 9:
            return tens + units
    return None
