"""Completes labels that say too little alone: an era after a date's line, "in Nepali", a bare "Name"."""

import re

from templates_forms.suggest.glossary import in_english
from templates_forms.suggest.shapes import Phrase, Space

ERA = r"\(?(?:in )?\b(?:B\.? ?S|A\.? ?D)\b\.?\)?|\(?[वबईइ]ि?\.? ?सं\.?\)?"
_LEADING_ERA = re.compile(rf"^\W*?({ERA})", re.IGNORECASE)
_QUALIFIER = re.compile(
    rf"{ERA}|\(?(?:in )?\b(?:nepali|devanagari|english|(?:block|capital) letters|words|figures)\b\)?",
    re.IGNORECASE,
)
_INSTITUTION = re.compile(r"\b(school|college|campus|university|institut\w+|employer|bank)\b", re.IGNORECASE)


def qualified(spaces: list[Space], labels: list[str], phrases: list[Phrase], unit: float) -> list[str]:
    """`spaces` come in reading order, each with its label."""
    following = [_era_after(space, phrases, unit) for space in spaces]
    completed: list[str] = []
    for index, (space, label) in enumerate(zip(spaces, labels, strict=True)):
        if space.kind != "checkbox":
            row = [other for other, each in enumerate(spaces) if each.box.level_with(space.box)]
            # In "____ B.S. ____ A.D." an era closes its line; in "B.S. ____ A.D. ____" it opens the next.
            closes = all(
                following[other] for other in row if other > index and _LEADING_ERA.match(labels[other])
            )
            if index - 1 in row and following[index - 1] and completed[-1].endswith(following[index - 1]):
                label = _LEADING_ERA.sub("", label).strip(" ,/")
            if following[index] and closes:
                label = f"{label} {following[index]}".strip()
            if completed and _only_qualifies(label) and space.box.y - spaces[index - 1].box.bottom < 3 * unit:
                label = f"{_without_qualifiers(completed[-1])} {label}".strip()
            elif in_english(label).lower() == "name":
                label = f"{_institution_before(space, phrases, unit)} {label}".strip()
        completed.append(label)
    return completed


def _era_after(space: Space, phrases: list[Phrase], unit: float) -> str:
    box = space.box
    near = (p for p in phrases if p.box.level_with(box) and -unit < p.box.x - box.right < 2 * unit)
    return next((found[1] for phrase in near if (found := _LEADING_ERA.match(phrase.text))), "")


def _only_qualifies(label: str) -> bool:
    english = in_english(label)
    return _QUALIFIER.search(english) is not None and not re.search(r"\w", _QUALIFIER.sub("", english))


def _without_qualifiers(label: str) -> str:
    return " ".join(word for word in _QUALIFIER.sub("", label).split() if not _only_qualifies(word)).strip(
        " :,"
    )


def _institution_before(space: Space, phrases: list[Phrase], unit: float) -> str:
    """A short caption such as "Previous college:" just before a bare "Name" says whose name it is."""
    for phrase in reversed(phrases):
        box = phrase.box
        is_near = -unit < space.box.bottom - box.bottom < 4.5 * unit and box.x < space.box.x
        # The letterhead names an institution too, in larger type and with no colon.
        is_caption = phrase.text.endswith(":") or box.level_with(space.box) or box.y > 20 * unit
        if is_near and is_caption and (found := _INSTITUTION.search(in_english(phrase.text))):
            return found[1].capitalize()
    return ""
