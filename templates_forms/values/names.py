"""Whether a name in Latin letters and one in Devanagari are the same name."""

import heapq
from collections.abc import Iterator
from functools import lru_cache

import regex

from inkrow_core.romanization import VIRAMA, Step, ending_cost, steps
from inkrow_core.scripts import has_devanagari
from templates_forms.values.writing import fold

MOST_COST_A_WORD = 4.5
"""In nats. One rare spelling in a word is a way of writing it, and several make another word."""
_LONGEST = 120
_LETTER_NAMES = dict(
    zip(
        "abcdefghijklmnopqrstuvwxyz",
        "ए बी सी डी ई एफ जी एच आई जे के एल एम एन ओ पी क्यू आर एस टी यू भी डब्लू एक्स वाई जेड".split(),
        strict=True,
    )
)
_SHORT_FORMS = {
    "bdr": "bahadur", "pd": "prasad", "prd": "prasad", "psd": "prasad", "kr": "kumar", "md": "mohammad",
    "ब.": "बहादुर", "प्र.": "प्रसाद", "कु.": "कुमार", "मो.": "मोहम्मद",
}  # fmt: skip
_TITLE = regex.compile(r"^(?:mrs?|ms|miss|dr|shree|shri|श्री|श्रीमती|सुश्री|डा)[. ]+")
_SPELLED = regex.compile(r"[a-zA-Z .,'()-]+\|[\p{Devanagari}\u200c\u200d .,।'()-]+")
_WORD = regex.compile(r"[a-z]+|\p{Devanagari}+\.?")


def is_same_name(first: str, second: str) -> bool:
    """In either order. Two in one script must be spelled alike."""
    latin, devanagari = sorted((first, second), key=has_devanagari)
    return fold(first) == fold(second) or spelling_cost(latin, devanagari) is not None


def spelling_cost(latin: str, devanagari: str) -> float | None:
    """How unusual it is to spell the one as the other, in nats. None where they are different names.

    Spaces, points, titles and the usual short forms do not count, and K.C. is के.सी.
    """
    if max(len(latin), len(devanagari)) > _LONGEST or not _SPELLED.fullmatch(f"{latin}|{devanagari}"):
        return None
    # Shree may also be the first part of a name.
    costs = (
        _cost(_words(first), "".join(_words(second)))
        for first in {latin.lower(), _TITLE.sub("", latin.lower())}
        for second in {devanagari, _TITLE.sub("", devanagari)}
    )
    return min((cost for cost in costs if cost is not None), default=None)


def _words(name: str) -> tuple[str, ...]:
    plain = regex.sub("[\u093c\u200c\u200d।]", "", name)
    return tuple(_SHORT_FORMS.get(word, word).rstrip(".") for word in _WORD.findall(plain))


@lru_cache(maxsize=4096)
def _cost(words: tuple[str, ...], devanagari: str) -> float | None:
    reached = {0: 0.0}
    for word in words:
        ends = [
            (end, so_far + cost)
            for start, so_far in reached.items()
            for end, cost in _ends(word, devanagari, start)
        ]
        reached = dict(sorted(ends, key=lambda pair: -pair[1]))
    return reached.get(len(devanagari)) if words else None


def _ends(word: str, devanagari: str, start: int) -> Iterator[tuple[int, float]]:
    """Each place where the word may end, and at what cost: a search for the cheapest paths."""
    if len(word) <= 3:
        initials = "".join(_LETTER_NAMES[letter] for letter in word)
        if devanagari[start:].replace("ि", "ी").startswith(initials):
            yield start + len(initials), 0.0
    frontier, seen = [(0.0, 0, start, "")], set()
    while frontier:
        cost, at, place, after = heapq.heappop(frontier)
        if cost > MOST_COST_A_WORD or (at, place, after) in seen:
            continue
        seen.add((at, place, after))
        if at == len(word):
            yield (
                place + devanagari.startswith(VIRAMA, place),
                cost + ending_cost(devanagari[start:place], after),
            )
            continue
        for step in _steps(word, at, after):
            if devanagari.startswith(step.letters, place):
                heapq.heappush(
                    frontier, (cost + step.cost, at + step.length, place + len(step.letters), step.kind)
                )


@lru_cache(maxsize=4096)
def _steps(word: str, at: int, after: str) -> tuple[Step, ...]:
    return tuple(steps(word, at, after))
