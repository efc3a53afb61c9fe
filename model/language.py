"""Character n-gram language models, which tip the beam search between readings that look alike."""

import math
import zlib
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

import numpy as np

from inkrow_core.scripts import Script
from model.errors import ModelError
from model.scripts import Language

LANGUAGE_FORMAT = 1
COST_STEP = 0.08  # nats for each step of a stored byte
EDGE = " "
"""A line starts and ends as a word does: fields and cut lines are rarely whole sentences."""
_DIGITS = str.maketrans("123456789०१२३४५६७८९", "0" * 19)
_UNSEEN = 14.0
_COSTLIEST = 9.0


def folded(text: str) -> str:
    """Digits count as one, so that no number is ever preferred to another."""
    return text.translate(_DIGITS)


def key_of(gram: str) -> int:
    return zlib.crc32(gram.encode("utf-16-le"))


@dataclass(frozen=True, eq=False)
class LanguageModel:
    keys: np.ndarray
    """The sorted hashes of all n-grams."""
    costs: np.ndarray
    """For each, -log P(last character | the others), in COST_STEPs."""
    backoffs: np.ndarray
    """For each, the cost of leaving it as a context for a shorter one."""
    order: int
    weight: float
    reward: float
    """Added for each character, so that the model does not simply favour short readings."""

    @cached_property
    def index(self) -> tuple[memoryview, memoryview]:
        """The keys, and where those with each first 16 bits start: a short search misses the cache less."""
        starts = np.searchsorted(self.keys, np.arange(1 << 16, dtype=np.uint32) << 16)
        return self.keys.data, np.append(starts, len(self.keys)).data

    def bonus(self, text: str, character: str) -> float:
        """What to add to a reading's score when `character` follows `text`."""
        return math.log(self.factor(text, character))

    def character_costs(self, text: str) -> list[float]:
        """How unexpected each character is, in nats, and after them the end of the text."""
        line, order = EDGE + text + EDGE, self.order
        return [_last_cost(self, line[max(0, end - order) : end]) for end in range(2, len(line) + 1)]

    def factor(self, text: str, character: str) -> float:
        """What a reading's weight is multiplied by when `character` follows `text`."""
        return _factor(self, _known_context(self, (EDGE + text)[1 - self.order :])[0], character)


@lru_cache(maxsize=25_000)
def _known_context(model: LanguageModel, context: str) -> tuple[str, float]:
    """The longest end of `context` that the model knows, and the cost of leaving it for a shorter one."""
    if not context:
        return "", 0.0
    if (index := _find(model, known := folded(context))) is None:
        return _known_context(model, known[1:])
    return known, COST_STEP * int(model.backoffs[index])


@lru_cache(maxsize=50_000)
def _factor(model: LanguageModel, context: str, character: str) -> float:
    return math.exp(model.reward - model.weight * _capped_cost(model, context, character))


@lru_cache(maxsize=25_000)
def _last_cost(model: LanguageModel, gram: str) -> float:
    return _capped_cost(model, _known_context(model, gram[:-1])[0], gram[-1])


def _capped_cost(model: LanguageModel, context: str, character: str) -> float:
    # The cap lets a clearly written rare name or code win against any common word.
    return min(_cost(model, context, folded(character)), _COSTLIEST)


@lru_cache(maxsize=50_000)
def _cost(model: LanguageModel, context: str, character: str) -> float:
    if (index := _find(model, context + character)) is not None:
        return COST_STEP * int(model.costs[index])
    if not context:
        return _UNSEEN
    return _known_context(model, context)[1] + _cost(model, _known_context(model, context[1:])[0], character)


def _find(model: LanguageModel, gram: str) -> int | None:
    # Through a memory view, since NumPy takes longer to start one search than bisect does to finish it.
    key, (keys, starts) = key_of(gram), model.index
    index = bisect_left(keys, key, starts[key >> 16], starts[(key >> 16) + 1])
    return index if index < len(keys) and keys[index] == key else None


def language_path(folder: Path, script: Script, language: Language) -> Path:
    return folder / f"{script}-{language}.npz"


@cache
def load_language_model(script: Script, language: Language) -> LanguageModel:
    return read_language_model(language_path(Path(__file__).parent / "weights", script, language))


def require_format(path: Path, found: int, known: int) -> None:
    if found > known:
        raise ModelError(f"{path} was made by a newer Inkrow. Upgrade Inkrow to use it.")


def read_language_model(path: Path) -> LanguageModel:
    with np.load(path) as stored:
        require_format(path, int(stored["format"]), LANGUAGE_FORMAT)
        return LanguageModel(
            np.cumsum(stored["key_steps"], dtype=np.uint32),
            stored["costs"],
            stored["backoffs"],
            int(stored["order"]),
            float(stored["weight"]),
            float(stored["reward"]),
        )


def write_language_model(model: LanguageModel, path: Path) -> None:
    np.savez_compressed(
        path,
        format=LANGUAGE_FORMAT,
        key_steps=np.diff(model.keys, prepend=np.uint32(0)),  # small numbers compress; hashes do not
        costs=model.costs,
        backoffs=model.backoffs,
        order=model.order,
        weight=model.weight,
        reward=model.reward,
    )
