"""How people write Nepali in Latin letters: what each letter or group of letters may stand for."""

from collections.abc import Iterator
from typing import NamedTuple

VIRAMA = "्"

# For each Latin spelling, what it may stand for. A number is the cost in nats where that is unusual.
_CONSONANTS = """
    k क; kh ख; g ग; gh घ; ch च छ:2.5; c च:2 क:2; chh छ क्ष:1.5; cch च्छ; chch च्छ:1; j ज; jh झ; z ज:1;
    t त ट:0.3; th थ ठ:0.3 त:4 ट:4; d द ड:0.3; dh ध ढ:0.3; n न ण:0.2 ञ:3; p प; ph फ; f फ; b ब व:0.7;
    bh भ व:3; m म; y य; r र ड:4; l ल; v व ब:1.5 भ:1.5; w व; s स श:1.2 ष:1.2; sh श ष स:1.5; h ह; q क;
    x क्ष; ksh क्ष; kchh क्ष; kch क्ष:1; gy ज्ञ; gn ज्ञ:2; ng ङ; tt त्त ट्ट त:3 ट:3; ddh द्ध; nn न:3;
    ll ल:3; ss स:3"""
# A vowel as the sign after a consonant, with "-" for the inherent one.
_VOWELS = """
    a - ा; aa ा; i ि ी:0.5; ee ी ि:1.2; ii ी; u ु ू:0.6 -:4.8; oo ू ु:1; uu ू; e े ै:3.5; ey े:0.5;
    ay े:3; ai ै; ei ै:1.5; o ो ौ:4 -:4.8; au ौ; ou ौ:0.3; ow ौ:2 ो:2; ri ृ; ree ृ:2; ru ृ:3;
    y ी:2 ि:3; ya िया:2.5 िय:2.5; ia िया:1; eu ्यौ:1 ्यू:2"""
_ALONE = dict(zip(["", *"ािीुूृेैोौ"], "अआइईउऊऋएऐओऔ", strict=True))
# A nasal before a consonant, or at the end.
_NASALS = "n ं:0.7 ँ:1.5 ङ्:0.3 ञ्; m ं:1.5; ng ं:1.5; ngh ंह"
_UNSPOKEN_A = 1.0
"""For a short `a` that is left out between consonants, as in Sapkota."""
_SPELLED_FINAL_A = 3.5
"""A last short `a` is written after a conjunct (Krishna). After one consonant it is a long one (Kamala)."""
_PARTED_H = 3.0
"""For an `h` after a consonant that is not its breath."""
_UNSPELLED_NASAL = 2.5


class Step(NamedTuple):
    length: int
    """How many Latin letters it takes."""
    letters: str
    cost: float
    kind: str
    """What it ends in: "consonant", "vowel" or "nasal"."""


def _table(text: str) -> dict[str, list[tuple[str, float]]]:
    return {
        latin: [
            (letters.strip("-"), float(cost or 0))
            for letters, _, cost in (one.partition(":") for one in rest)
        ]
        for latin, *rest in map(str.split, text.split(";"))
    }


_TABLES = {"consonant": _table(_CONSONANTS), "vowel": _table(_VOWELS), "nasal": _table(_NASALS)}


def steps(word: str, at: int, after: str) -> Iterator[Step]:
    """Each way on from this letter of a word in lower case. `after` is the kind of the step before, or ""."""
    for latin in dict.fromkeys(word[at : at + length] for length in range(1, 5)):
        for letters, cost in _TABLES["consonant"].get(latin, ()):
            cost += _PARTED_H * (after == "consonant" and latin == "h")
            if after == "consonant":
                yield Step(len(latin), VIRAMA + letters, cost, "consonant")
            yield Step(len(latin), letters, cost + _UNSPOKEN_A * (after == "consonant"), "consonant")
        for sign, cost in _TABLES["vowel"].get(latin, ()):
            if after != "consonant" and (latin[0] == "y" or (latin[0] == "r" and after) or latin == "eu"):
                continue
            letters = sign if after == "consonant" else _ALONE[sign[:1]] + sign[1:]
            yield Step(len(latin), letters, cost, "vowel")
            for nasal in "ँं":
                yield Step(len(latin), letters + nasal, cost + _UNSPELLED_NASAL, "nasal")
        for letters, cost in _TABLES["nasal"].get(latin, ()) if after == "vowel" else ():
            if word[at + len(latin) : at + len(latin) + 1] not in tuple("aeiou") or latin == "ngh":
                yield Step(len(latin), letters, cost, "consonant" if latin == "ngh" else "nasal")


def ending_cost(word: str, kind: str) -> float:
    """For a whole Devanagari word, given the kind of its last step."""
    is_spelled_a = kind == "vowel" and len(word) > 1 and "क" <= word[-1] <= "ह" and word[-2] != VIRAMA
    return _SPELLED_FINAL_A * is_spelled_a
