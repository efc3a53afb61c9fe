"""Chooses the printed phrases by which a page is known to be this form."""

from collections import Counter

from templates_forms.suggest.shapes import Phrase

BANDS = 3


def choose_anchors(phrases: list[Phrase], page_height: int) -> list[Phrase]:
    """The largest clear phrase in each third of the page, so that a partial photo still shows one."""
    counts = Counter(phrase.text for phrase in phrases)
    clear = [
        phrase
        for phrase in phrases
        if phrase.confidence >= 85
        and 10 <= sum(character.isalpha() for character in phrase.text) <= 70
        and phrase.text.isascii()
    ]
    bands: dict[int, list[Phrase]] = {}
    for phrase in clear:
        bands.setdefault(int(BANDS * phrase.box.centre_y / page_height), []).append(phrase)

    def merit(phrase: Phrase) -> tuple[bool, float]:
        # Width per character tells the size of the type; the height changes with its letters' tails.
        size = phrase.box.width / len(phrase.text)
        return counts[phrase.text] == 1, size * min(len(phrase.text), 25) ** 0.5

    return [max(band, key=merit) for _, band in sorted(bands.items())]
