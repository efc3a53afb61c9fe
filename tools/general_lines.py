"""Makes the synthetic line sets that tuning rehearses, and checks for forgetting on.

    python -m tools.general_lines [--corpus ../shared/data] [--cache ~/.cache/inkrow]

Every line is set in a font or put together from redrawn glyphs. None is a copy of a real sample.
"""

import argparse
import string
from functools import partial
from pathlib import Path
from random import Random

import cv2
import numpy as np
import pyarrow
import pyarrow.parquet

from inkrow_core.scripts import Script
from model.scripts import DEVANAGARI_CONSONANTS, DEVANAGARI_DIGITS
from model.training.corpus import training_lines, validation_lines
from model.training.degrade import tight, vary_hand
from model.training.devanagari import DevanagariWriting, load_devanagari_fonts
from model.training.devanagari_cuts import Cuts
from model.training.devanagari_glyphs import SyllableWriter
from model.training.field_texts import entry
from model.training.fonts import load_fonts
from model.training.general import FOLDER, Part
from model.training.latin import LatinWriting
from model.training.latin_glyphs import GlyphWriter
from model.training.lexicon import load_lexicon
from model.training.samples import Source, Writing

BYTES: dict[Part, int] = {"rehearsal": 490_000, "check": 170_000}
HEIGHTS: dict[Script, int] = {"latin": 32, "devanagari": 40}
WEBP_QUALITY = 30


def single_character(writer: SyllableWriter, random: Random) -> Writing:
    """One letter or digit that fills a small square, in a broad pen. Tuning on words soon unlearns these."""
    text = random.choice([*DEVANAGARI_CONSONANTS.replace("ळ", ""), "क्ष", "त्र", "ज्ञ", *DEVANAGARI_DIGITS])
    ink = np.pad(cv2.resize(tight(writer.write(text, random)), (56, 56)), 3)
    ink = cv2.dilate(ink, np.ones((random.randint(1, 4),) * 2, np.uint8))
    return Writing(cv2.resize(ink, (28, 28), interpolation=cv2.INTER_AREA), text)


def source_of(script: Script, part: Part, corpus: Path, cache: Path) -> Source:
    """The two parts draw on different writers' glyphs."""
    lines = training_lines if part == "rehearsal" else validation_lines
    lexicon = load_lexicon(corpus, cache, script)
    if script == "devanagari":
        characters, latin = lines(corpus, script)["dhcd-chars"], GlyphWriter(lines(corpus, "latin"))
        fonts = load_devanagari_fonts(cache)
        # These lines ship, so they hold no cut of a real word.
        cuts = Cuts({}, {})
        hand = DevanagariWriting(lines(corpus, script), cuts, latin, fonts, lexicon)
        single = partial(single_character, SyllableWriter(characters, cuts, fonts, latin))
        sources = {hand.entry: 4, hand.syllable: 3, single: 7}
        return lambda random: random.choices(list(sources), list(sources.values()))[0](random)

    glyphs, fonts = LatinWriting(lines(corpus, script), lexicon, cache), load_fonts(cache, "hand", "H", 28)

    def write(random: Random) -> Writing:
        if random.random() < 0.25:
            text = random.choice(string.ascii_uppercase + string.digits)
            return Writing(vary_hand(random.choice(fonts).ink(text)[0], random, 1.3), text)
        if random.random() < 0.55:
            # One glyph alone would be little more than its sample.
            while len((writing := glyphs.composed(random)).text) < 2:
                pass
            return writing
        text = entry(random, lexicon, script)
        font = random.choice([font for font in fonts if font.characters.issuperset(text)])
        return Writing(font.ink(text)[0], text)

    return write


def encoded(writing: Writing, height: int) -> bytes:
    ink = tight(writing.ink)
    if len(ink) > height:
        size = max(1, round(ink.shape[1] * height / len(ink))), height
        ink = cv2.resize(ink, size, interpolation=cv2.INTER_AREA)
    picture = cv2.copyMakeBorder(255 - ink, 2, 2, 2, 2, cv2.BORDER_CONSTANT, value=255)
    return cv2.imencode(".webp", picture, [cv2.IMWRITE_WEBP_QUALITY, WEBP_QUALITY])[1].tobytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--corpus", type=Path, default=Path("../shared/data"))
    parser.add_argument("--cache", type=Path, default=Path("~/.cache/inkrow"))
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for script, height in HEIGHTS.items():
        rows = []
        for part, room in BYTES.items():
            source = source_of(script, part, options.corpus, options.cache.expanduser())
            random = Random(f"{options.seed}/{part}")
            while room > 0:
                writing = source(random)
                rows.append({"image": encoded(writing, height), "text": writing.text, "writer": part})
                room -= len(rows[-1]["image"])
        path = FOLDER / f"{script}.parquet"
        pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), path, compression="zstd")
        checks = sum(row["writer"] == "check" for row in rows)
        print(f"{path.name}: {len(rows) - checks} lines to rehearse, {checks} to check")


if __name__ == "__main__":
    main()
