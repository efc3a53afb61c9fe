"""Names, places and running text, for synthesis and for the language models."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from inkrow_core.scripts import Script
from model.errors import ModelError
from model.scripts import ALPHABETS, may_follow, plain_text
from model.training.corpus import training_lines
from model.training.resources import resource_files


@dataclass(frozen=True)
class Lexicon:
    given_names: list[str]
    surnames: list[str]
    places: list[str]
    prose: list[str]
    """Sentences in Latin script. In Devanagari single words, the commoner ones many times."""


def load_lexicon(data_dir: Path, cache: Path, script: Script) -> Lexicon:
    def column(table: str, name: str) -> list[str]:
        path = data_dir / "lexicons" / f"{table}.tsv"
        if not path.is_file():
            raise ModelError(f"The word list {path} is missing. Name the data folder with --corpus.")
        with path.open(encoding="utf-8", newline="") as file:
            cells = [row[name] for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)]
        return _writable(cells, script)

    language = "en" if script == "latin" else "ne"
    given_names, surnames = column(f"given_names_{language}", "name"), column(f"surnames_{language}", "name")
    places = column("local_levels", language) + column("local_levels_alt_spellings", language)
    places += 8 * column("districts", f"{language}_alt") + 12 * column("provinces", language)
    if script == "devanagari":
        words = _by_frequency(column("words_ne", "word")) + _by_frequency(column("words_hi", "word"))
        return Lexicon(given_names, surnames, places, words)

    lines = training_lines(data_dir, script)
    # People and places from elsewhere, so that names are not taken to be Nepali only.
    others = sorted({line.text.title() for line in lines["school-names"]})
    capitalized = {
        word
        for name in ("unipen-lines", "unipen-words", "copiste-lines")
        for line in lines[name]
        for word in re.findall(r"\b[A-Z][a-z]{3,}\b", line.text)
    }
    sentences, proper_nouns = _wordnet(cache)
    return Lexicon(
        given_names + others[::2],
        2 * surnames + others[1::2] + proper_nouns[::4],
        places + sorted(capitalized) + proper_nouns[1::4],
        _writable(sentences, script),
    )


def _writable(texts: list[str], script: Script) -> list[str]:
    alphabet = set(ALPHABETS[script])
    plain = (plain_text(text) for text in texts)
    return [
        text
        for text in plain
        if text and alphabet.issuperset(text) and all(map(may_follow, ["", *text], text))
    ]


def _by_frequency(words: list[str]) -> list[str]:
    """Repeats words by rank, more evenly than real text does, so that rare shapes are seen too."""
    return [word for rank, word in enumerate(words) for _ in range(max(1, int(400 / (rank + 3) ** 0.62)))]


def _wordnet(cache: Path) -> tuple[list[str], list[str]]:
    """WordNet's example sentences and definitions, and its proper nouns."""
    sentences: list[str] = []
    proper_nouns: set[str] = set()
    for path in resource_files(cache, "english"):
        for row in path.read_text(encoding="latin-1").splitlines():
            head, _, gloss = row.partition(" | ")
            if not gloss:
                continue
            sentences += [example for example in re.findall(r'"([^"]+)"', gloss) if "`" not in example]
            definition = gloss.partition('"')[0].strip("; ")
            if definition and "`" not in definition:
                sentences.append(definition)
            # Lexicographer files 15 and 18 hold places and people.
            if head.split()[1] in ("15", "18"):
                proper_nouns.update(re.findall(r"(?<![A-Za-z])[A-Z][a-z]{3,}", head))
    return sentences, sorted(proper_nouns)
