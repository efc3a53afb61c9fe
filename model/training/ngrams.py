"""Builds the character language models: interpolated Kneser-Ney, pruned, one byte a probability."""

import math
import string
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from random import Random

import numpy as np

from inkrow_core.scripts import Script
from model.language import COST_STEP, EDGE, LanguageModel, folded, key_of, language_path, write_language_model
from model.scripts import Language
from model.training.corpus import training_lines
from model.training.field_texts import entry, person, place
from model.training.lexicon import load_lexicon
from model.training.word_lists import build_word_list, south_asian_names

_DISCOUNT = 0.85
# Order, weight and reward. Names get a shorter memory and less say, so that a rare one is left as written.
_SETTINGS: dict[tuple[Script, Language], tuple[int, float, float]] = {
    ("latin", "text"): (7, 0.6, 2.2),
    ("latin", "name"): (5, 0.55, 1.4),
    ("devanagari", "text"): (6, 0.6, 1.2),
    ("devanagari", "name"): (5, 0.4, 0.8),
}


def build_language_models(script: Script, data_dir: Path, cache: Path, folder: Path) -> None:
    lexicon = load_lexicon(data_dir, cache, script)
    random = Random(0)
    names = [random.choice((person, person, place))(random, lexicon) for _ in range(60_000)]
    entries = [entry(random, lexicon, script) for _ in range(60_000)]
    prose = lexicon.prose
    if script == "latin":
        lines = training_lines(data_dir, script)
        written = sorted({line.text for name in ("unipen-lines", "unipen-words") for line in lines[name]})
        prose = [_as_written(text, random) for text in prose] + 2 * written
        build_word_list(cache / "words", folder)
        names += [
            name.title() for name in south_asian_names(cache / "words") if name.isascii() and name.isalpha()
        ]
        random.shuffle(names)
        names += [name.upper() for name in names[:55_000]] + [name.lower() for name in names[:3_000]]
    corpora: dict[Language, list[str]] = {"text": prose + entries, "name": names + entries[:6_000]}
    for language, texts in corpora.items():
        model = estimate(texts, *_SETTINGS[script, language])
        write_language_model(model, language_path(folder, script, language))


def _as_written(sentence: str, random: Random) -> str:
    """WordNet has no capital and no full stop. People write sentences, Titles and BLOCK LETTERS too."""
    forms = sentence, f"{sentence[0].upper()}{sentence[1:]}.", string.capwords(sentence), sentence.upper()
    return random.choices(forms, (60, 32, 5, 3))[0]


def estimate(texts: Iterable[str], order: int, weight: float, reward: float) -> LanguageModel:
    seen: list[Counter[str]] = [Counter() for _ in range(order + 1)]
    for text in texts:
        line = folded(EDGE + text + EDGE)
        for n in range(1, order + 1):
            seen[n].update([line[start : start + n] for start in range(len(line) - n + 1)])

    chances: dict[str, float] = {}
    leftovers: dict[str, float] = {}
    for n in range(1, order + 1):
        counts = seen[n]
        if n < order:
            # Kneser-Ney counts the different characters that come before an n-gram. A word's start is
            # also a line's, where nothing comes before, so those n-grams keep their plain counts.
            before = Counter(gram[1:] for gram in seen[n + 1])
            counts = Counter(
                {gram: c if gram[0] == EDGE else max(before[gram], 1) for gram, c in counts.items()}
            )
        totals: dict[str, int] = defaultdict(int)
        for gram, count in counts.items():
            totals[gram[:-1]] += count
        rarest = max(1, n - 3)
        kept = {
            gram: (c - _DISCOUNT) / totals[gram[:-1]] for gram, c in counts.items() if seen[n][gram] >= rarest
        }
        for gram, share in kept.items():
            leftovers[gram[:-1]] = leftovers.get(gram[:-1], 1.0) - share
        for gram, share in kept.items():
            shorter = chances[gram[1:]] if n > 1 else 1 / len(counts)
            chances[gram] = share + leftovers[gram[:-1]] * shorter

    def byte(chance: float) -> int:
        return min(255, round(-math.log(chance) / COST_STEP))

    # Of two n-grams with one hash the shorter wins, which is the commoner.
    rows = {key_of(gram): (byte(chances[gram]), byte(leftovers.get(gram, 1.0))) for gram in reversed(chances)}
    keys = sorted(rows)
    costs, backoffs = np.array([rows[key] for key in keys], np.uint8).T
    return LanguageModel(np.array(keys, np.uint32), costs, backoffs, order, weight, reward)
