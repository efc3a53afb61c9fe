"""Knowledge from outside a field's own keys, which offers readings and weighs them."""

from collections.abc import Callable, Sequence

import numpy as np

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
