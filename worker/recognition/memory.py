"""What people confirmed for a template's fields, as a prior for the next page.

It sees every digit as a 0 when it weighs a reading, so no number or identifier is pulled toward an earlier
one. The digits count only afterwards, as evidence for the confidence.
"""

import math
import string
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import regex
from rapidfuzz import fuzz, process

from inkrow_core.flags import Flag
from model.language import folded
from model.words import WORD, character_costs, word_cost
from templates_forms.cells import cell_place
from templates_forms.schema import NUMERIC_TYPES, WRITTEN_TYPES, Field, Template
from templates_forms.values import clean_value
from templates_forms.values.writing import comparable, fold, tidy
from worker.recognition.expectations import language_of
from worker.recognition.priors import Likelihoods, Prior

REMEMBERED = 2000
"""The latest values of each column."""

_LONGEST = 200
_ORDER = 5
_TRUST_IN_SHORTER = 3.0
_WEIGHT = 0.8
"""More than the language models have: a column knows its values better than they know a language."""
_MOST_BONUS = 50.0
_CODE_CHARACTER, _CODE_DIGIT = math.log(50), math.log(4)
_NEW_SHAPE = 0.15
"""The probability of one given shape, among those that a column has not had."""
_OFFERED, _WITH_NEW_DIGITS, _MOST_DIGITS = 12, 2, 10
_NEAR_WORDS = 6
_ENOUGH_TO_JUDGE = 12
_ALMOST_NEVER = 0.02
_SETTLED = 0.15
"""A column is settled in its shapes when fewer of its values than this bring a new one."""
_FAR_OFF = 2.0


class _Tally:
    """Counts, with the probability that the next thing is a new one (Good-Turing)."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.total = self._once = 0

    def count(self, key: str, step: int) -> None:
        before = self.counts[key]
        self.counts[key] += step
        self.total += step
        self._once += (before + step == 1) - (before == 1)
        if before + step == 0:
            del self.counts[key]

    @property
    def novelty(self) -> float:
        return (self._once + 0.5) / (self.total + 1)

    def probability(self, key: str, if_new: float) -> float:
        return (1 - self.novelty) * self.counts[key] / max(self.total, 1) + self.novelty * if_new


class Recall(NamedTuple):
    """How a reading stands to the confirmed values, digits and all."""

    recalled: float = 0.0
    """Grows with how often it was confirmed, in a column whose values repeat."""
    unheard_of: float = 0.0
    """For a value that was never confirmed: how seldom the column brings a new one."""
    odd_shape: float = 0.0


class Column(Prior):
    """The confirmed values of one field, or of one column of a table."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._texts: deque[str] = deque()
        self._values, self._shapes, self._patterns = _Tally(), _Tally(), _Tally()
        self._spellings: dict[str, str] = {}
        self._words = _Tally()
        self._followers: dict[str, Counter[str]] = {}

    def __len__(self) -> int:
        return len(self._texts)

    def add(self, text: str) -> None:
        self._texts.append(text)
        self._count(text, 1)
        if len(self._texts) > REMEMBERED:
            self._count(self._texts.popleft(), -1)
        self.__dict__.pop("_usual_range", None)

    def _count(self, text: str, step: int) -> None:
        self._values.count(comparable(value := self._value(text)), step)
        self._shapes.count(self._shape(value), step)
        if self._field.type in NUMERIC_TYPES:
            return
        pattern = _pattern(text)
        self._patterns.count(pattern, step)
        if self._patterns.counts[pattern] == (step > 0):
            # The spelling of a value counts once, however often the value comes.
            spelling = self._spellings.setdefault(pattern, text) if step > 0 else self._spellings.pop(pattern)
            self._count_spelling(spelling, step)

    def _count_spelling(self, text: str, step: int) -> None:
        for word in WORD.findall(text.lower()):
            self._words.count(word, step)
        line = _as_line(text)
        for at in range(1, len(line)):
            for start in range(max(0, at - _ORDER + 1), at + 1):
                followers = self._followers.setdefault(context := line[start:at], Counter())
                followers[line[at]] += step
                if not followers[line[at]]:
                    del followers[line[at]]
                if not followers:
                    del self._followers[context]

    def offers(self, text: str, likelihoods: Likelihoods) -> list[str]:
        nearest = process.extract(_pattern(text), list(self._spellings), scorer=fuzz.ratio, limit=_OFFERED)
        patterns = [each for each, _, _ in nearest] + [
            each for each, _ in self._patterns.counts.most_common(4)
        ]
        texts = [self._spellings[pattern] for pattern in dict.fromkeys(patterns)]
        plain = [each for each in texts if folded(each).count("0") == 0]
        numbered = [each for each in texts if 0 < folded(each).count("0") <= _MOST_DIGITS]
        ranked = sorted(zip(likelihoods(numbered).tolist(), numbered, strict=True), reverse=True)
        return plain + [new for _, old in ranked[:_WITH_NEW_DIGITS] for new in _digits_anew(old, likelihoods)]

    def near(self, word: str) -> list[str]:
        found = process.extract(word.lower(), list(self._words.counts), scorer=fuzz.ratio, limit=_NEAR_WORDS)
        return [each for each, _, _ in found]

    def bonus(self, text: str) -> float:
        if not text or len(text) > _LONGEST:
            return 0.0
        if self._field.type in NUMERIC_TYPES:
            value = self._value(text)
            return -_WEIGHT * (self._oddness(value) + _FAR_OFF * self._is_far_off(value))
        shipped, own = self._costs(text)
        novelty, count = self._patterns.novelty, self._patterns.counts[_pattern(text)]
        cost = own - math.log(novelty)
        if count:
            cost = -_log_sum(-cost, math.log((1 - novelty) * count / len(self)))
        return min(_WEIGHT * (shipped - cost), _MOST_BONUS)

    def _costs(self, text: str) -> tuple[float, float]:
        """-log P(text) by the shipped models, and as a new value made of the column's words and spellings."""
        line, script = _as_line(text), self._field.as_written(text).main_script
        if not (language := language_of(self._field)) or len(line) != len(text) + 2:
            usual = [_CODE_DIGIT if each == "0" else _CODE_CHARACTER for each in line[1:]]
            return sum(usual), sum(self._spelling_costs(line, usual))
        usual = character_costs(script, language, text)
        adapted = self._spelling_costs(line, usual)
        shipped, own, novelty = sum(usual), sum(adapted), self._words.novelty
        for found in WORD.finditer(text):
            letters = slice(found.start(), found.end() + 1)
            shipped += word_cost(script, language, found[0], sum(usual[letters])) - sum(usual[letters])
            likelihood = math.log(novelty) - word_cost(script, language, found[0], sum(adapted[letters]))
            if count := self._words.counts[found[0].lower()]:
                likelihood = _log_sum(likelihood, math.log((1 - novelty) * count / self._words.total))
            own -= likelihood + sum(adapted[letters])
        return shipped, own

    def _spelling_costs(self, line: str, usual: list[float]) -> list[float]:
        """By a character model of the column (Witten-Bell), which falls back on the usual costs."""
        costs = []
        for at, cost in enumerate(usual, 1):
            probability = math.exp(-cost)
            for start in range(at - 1, max(-1, at - _ORDER), -1):
                if not (followers := self._followers.get(line[start:at])):
                    break
                held_back = _TRUST_IN_SHORTER * len(followers)
                probability = (followers[line[at]] + held_back * probability) / (
                    followers.total() + held_back
                )
            costs.append(-math.log(probability))
        return costs

    def recall(self, value: str) -> Recall:
        count, novelty = self._values.counts[comparable(value)], self._values.novelty
        return Recall(
            recalled=min(math.log1p(count), 3.0) * (1 - novelty),
            unheard_of=0.0 if count else min(-math.log(novelty), 4.0),
            odd_shape=min(self._oddness(value), 5.0),
        )

    def frequency(self, value: str) -> float:
        """The probability of just this value, where all new ones are taken to share twenty places."""
        return self._values.probability(comparable(value), 0.05)

    def doubt(self, value: str) -> Flag | None:
        if len(self) < _ENOUGH_TO_JUDGE or not value:
            return None
        seldom = self._shapes.counts[self._shape(value)] <= _ALMOST_NEVER * len(self)
        if seldom and self._shapes.novelty < _SETTLED and self._has_a_usual_shape():
            return Flag.UNUSUAL_SHAPE
        return Flag.UNUSUAL_SIZE if self._is_far_off(value) else None

    def _has_a_usual_shape(self) -> bool:
        """Not where the values are spread over many shapes, each of them rare."""
        common = (count for count in self._shapes.counts.values() if count > _ALMOST_NEVER * len(self))
        return sum(common) >= (1 - _SETTLED) * len(self)

    def _oddness(self, value: str) -> float:
        """In nats, against the usual shape."""
        usual = self._shapes.counts.most_common(1)[0][0]
        return math.log(
            self._shapes.probability(usual, _NEW_SHAPE)
            / self._shapes.probability(self._shape(value), _NEW_SHAPE)
        )

    def _is_far_off(self, value: str) -> bool:
        low, high = self._usual_range
        return (number := _as_number(value)) is not None and not low <= number <= high

    @cached_property
    def _usual_range(self) -> tuple[float, float]:
        """Wide, and without the outermost values, which may be wrong confirmations."""
        numbers = sorted(_numbers(self._values.counts.elements())) if self._field.type == "number" else []
        if len(numbers) < _ENOUGH_TO_JUDGE:
            return -math.inf, math.inf
        skipped = 1 + int(_ALMOST_NEVER * len(numbers))
        low, high = numbers[skipped], numbers[-1 - skipped]
        margin = max(2 * (high - low), abs(high), abs(low), 1.0)
        return low - margin, high + margin

    def _value(self, text: str) -> str:
        return clean_value(self._field, text).value

    def _shape(self, value: str) -> str:
        """0.0 for 7.3, a000 for CST 203, and a for any words."""
        if language_of(self._field):
            return "".join(sorted(set(regex.sub(r"[\p{L}\p{M}]", "a", folded(value))) & {"a", "0"}))
        return regex.sub(r"[\p{L}\p{M}]+", "a", _pattern(value))


def _log_sum(first: float, second: float) -> float:
    return max(first, second) + math.log1p(math.exp(-abs(first - second)))


def _pattern(text: str) -> str:
    return folded(fold(text))


def _as_line(text: str) -> str:
    return f" {folded(text.lower())} "


def _as_number(value: str) -> float | None:
    return float(value) if regex.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value) else None


def _numbers(values: Iterable[str]) -> list[float]:
    return [number for number in map(_as_number, values) if number is not None]


def _digits_anew(text: str, likelihoods: Likelihoods) -> list[str]:
    """An earlier text with the digits that the image favours, and then with each digit's runner-up."""
    places = [at for at, each in enumerate(folded(text)) if each == "0"]
    runners_up = []
    for at in places:
        digits = string.digits if text[at].isascii() else "०१२३४५६७८९"
        variants = [text[:at] + digit + text[at + 1 :] for digit in digits]
        *_, second, best = likelihoods(variants).argsort()
        text = variants[best]
        runners_up.append(digits[second])
    return [text, *(text[:at] + digit + text[at + 1 :] for at, digit in zip(places, runners_up, strict=True))]


class Memory:
    """Holds only what it is given, so give it only what a person confirmed, oldest first."""

    def __init__(self, template: Template) -> None:
        self._fields = {field.name: field for field in template.fields if field.type in WRITTEN_TYPES}
        self._columns: dict[Sequence[str], Column] = {}

    def add(self, name: str, text: str) -> None:
        """Empty texts, and fields that are unknown or hold no writing, are passed over."""
        text = tidy(text)
        if name in self._fields and 0 < len(text) <= _LONGEST:
            if (key := _column_key(name)) not in self._columns:
                self._columns[key] = Column(self._fields[name])
            self._columns[key].add(text)

    def column(self, name: str) -> Column | None:
        return self._columns.get(_column_key(name))


def _column_key(name: str) -> Sequence[str]:
    return (place.table, place.column) if (place := cell_place(name)) else (name,)


def same_column(old: Field, new: Field) -> bool:
    """Whether what was confirmed for a field of an earlier version of a template holds for this one."""
    keys = ("name", "type", "script", "calendar", "content")
    return all(getattr(old, key) == getattr(new, key) for key in keys)
