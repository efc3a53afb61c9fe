"""What each script's model is trained and validated on."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from inkrow_core.scripts import Script
from model.linesets import Line
from model.training.cells import CellWriting
from model.training.corpus import training_lines, validation_lines
from model.training.devanagari import DevanagariWriting, load_devanagari_fonts
from model.training.devanagari_cuts import cut_syllables
from model.training.latin import LatinWriting
from model.training.latin_glyphs import GlyphWriter
from model.training.lexicon import load_lexicon
from model.training.plan import Plan
from model.training.samples import Source, Writing, cell_picture, field_picture, scanned_ink
from model.training.validation import Labelled

PLANS: dict[Script, Plan] = {
    "latin": Plan("latin", steps=15_000, rate=0.0012, validate_every=1000),
    "devanagari": Plan("devanagari", steps=12_000, rate=0.0018, columns=4096, validate_every=1000),
}
CELL_PLANS: dict[Script, Plan] = {
    "latin": Plan("latin", steps=8000, rate=0.002, columns=4096, validate_every=1000, cells=True),
    "devanagari": Plan("devanagari", steps=25_000, rate=0.002, columns=3072, validate_every=2000, cells=True),
}
_SHORT_FIRST_STEPS = 500
_LATIN_VALIDATION = {
    "unipen-words": 400,
    "unipen-lines": 120,
    "copiste-lines": 100,
    "dhsd-words": 150,
    "csafe-words": 150,
}


@dataclass(frozen=True)
class Recipe:
    source: Source
    validation: dict[str, list[Labelled]]

    def short_first(self, step: int) -> Source:
        """A new network finds the alignment of short texts much sooner."""
        if step >= _SHORT_FIRST_STEPS:
            return self.source

        def short(random: Random) -> Writing:
            while len((writing := self.source(random)).text) > 6 + step / 30:
                pass
            return writing

        return short


def load_recipe(script: Script, data_dir: Path, cache: Path) -> Recipe:
    return _RECIPES[script](data_dir, cache)


def load_cell_recipe(script: Script, data_dir: Path, cache: Path) -> Recipe:
    return _latin_cells(data_dir, cache) if script == "latin" else _syllables(data_dir, cache)


def _latin_cells(data_dir: Path, cache: Path) -> Recipe:
    strangers, random = CellWriting(validation_lines(data_dir, "latin"), cache), Random(0)
    validation = {}
    for name, write in (("cells", strangers), ("school-capitals", strangers.school_capital)):
        writings = [write(random) for _ in range(1500)]
        validation[name] = [(cell_picture(writing, random), writing.text.strip()) for writing in writings]
    return Recipe(CellWriting(training_lines(data_dir, "latin"), cache), validation)


def _latin(data_dir: Path, cache: Path) -> Recipe:
    lexicon = load_lexicon(data_dir, cache, "latin")
    held_out = validation_lines(data_dir, "latin")
    random = Random(0)
    validation = {
        name: [
            (line.pixels(), line.text)
            for line in random.sample(held_out[name], min(count, len(held_out[name])))
        ]
        for name, count in _LATIN_VALIDATION.items()
    }
    words = [
        Writing(scanned_ink(image), text)
        for name in ("unipen-words", "dhsd-words")
        for image, text in validation[name][:150]
    ]
    strangers = LatinWriting(held_out, lexicon, cache)
    entries = [strangers.composed(random) for _ in range(300)]
    for name, writings in (("words-in-fields", words), ("entries-in-fields", entries)):
        validation[name] = [(field_picture(writing, random), writing.text) for writing in writings]
    return Recipe(LatinWriting(training_lines(data_dir, "latin"), lexicon, cache), validation)


def _devanagari_writers(
    held_out: dict[str, list[Line]], data_dir: Path, cache: Path
) -> list[DevanagariWriting]:
    """Those that are held out, and those that are trained on."""
    lexicon, fonts = load_lexicon(data_dir, cache, "devanagari"), load_devanagari_fonts(cache)
    latin = GlyphWriter(training_lines(data_dir, "latin"))
    return [
        DevanagariWriting(sets, cut_syllables(sets["nhd-words"], cache), latin, fonts, lexicon)
        for sets in (held_out, training_lines(data_dir, "devanagari"))
    ]


def _syllables(data_dir: Path, cache: Path) -> Recipe:
    held_out, random = validation_lines(data_dir, "devanagari"), Random(0)
    strangers, writers = _devanagari_writers(held_out, data_dir, cache)
    writings = [strangers.syllable(random) for _ in range(1000)]
    validation = {
        "dhcd-chars": [(line.pixels(), line.text) for line in held_out["dhcd-chars"]],
        "syllables": [(cell_picture(writing, random), writing.text) for writing in writings],
    }
    return Recipe(writers.cell, validation)


def _devanagari(data_dir: Path, cache: Path) -> Recipe:
    held_out, random = validation_lines(data_dir, "devanagari"), Random(0)
    strangers, writers = _devanagari_writers(held_out, data_dir, cache)
    validation = {
        name: [(line.pixels(), line.text) for line in random.sample(lines, min(800, len(lines)))]
        for name, lines in held_out.items()
    }
    for name, write in (("entries-in-fields", strangers.entry), ("syllables-in-fields", strangers.syllable)):
        writings = [write(random) for _ in range(300)]
        validation[name] = [(field_picture(writing, random), writing.text) for writing in writings]
    return Recipe(writers, validation)


_RECIPES: dict[Script, Callable[[Path, Path], Recipe]] = {"latin": _latin, "devanagari": _devanagari}
