"""Knowledge from outside a field's own keys, which offers readings and weighs them."""

from collections.abc import Callable, Sequence

import numpy as np

from templates_forms.values.amounts import AMOUNT_WORDS, amount_in_words
from templates_forms.values.writing import fold

Likelihoods = Callable[[Sequence[str]], np.ndarray]
"""The log of P(text | image) for each text."""


class Prior:
    """Knows nothing. Every bonus of a subclass is finite, so that clear writing wins."""

    def offers(self, text: str, likelihoods: Likelihoods) -> list[str]:
        """Whole texts that may have been misread as `text`."""
        return []

    def near(self, word: str) -> list[str]:
        """Words, in small letters, that may have been misread as `word`."""
        return []

    def bonus(self, text: str) -> float:
        """In nats."""
        return 0.0


class AmountInWords(Prior):
    """For a field that a check declares to hold an amount in words. It knows nothing of the figures."""

    _WORDS = frozenset(AMOUNT_WORDS)
    _FOR_A_WORD, _FOR_AN_AMOUNT = 6.0, 3.0

    def near(self, word: str) -> list[str]:
        return [each for each in AMOUNT_WORDS if abs(len(each) - len(word)) <= 3]

    def bonus(self, text: str) -> float:
        if amount_in_words(text) is not None:
            return self._FOR_AN_AMOUNT
        return -self._FOR_A_WORD * sum(fold(word).strip(".,") not in self._WORDS for word in text.split())
