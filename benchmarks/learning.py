"""How far tuning on 300 corrected fields cuts the errors on other samples of the same kind.

    python -m benchmarks.learning [--set hindi-words] [--minutes 15] [--threads N] [--steps N] [--limit N]

The 300 go through what `inkrow train --lines` does, so a quarter of them are held back for its verdict. The
rest of the set, by other writers where the set names them, is then read by both models as `inkrow evaluate`
reads it. The model is thrown away. Exits with 1 unless it was promoted and makes a quarter fewer errors.
"""

import argparse
import os
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from random import Random

from app.evaluation.line_sets import LineRules
from app.training.tuning.examples import line_examples
from app.training.tuning.learn import Effort, learn, reading_with
from app.training.tuning.terminal import verdict_lines
from model.linesets import Line, read_line_set
from model.scripts import plain_text
from model.training.validation import error_rate
from model.views import look_at, read_together

DATA = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data"))
SETS = {
    "hindi-words": LineRules("devanagari", "text"),
    "barakhari-syllables": LineRules("devanagari", None),
    "cheque-amounts": LineRules("latin", None, digits_only=True),
    "iam-words": LineRules("latin", "text"),
}
# Real handwriting of another kind, to see what tuning forgets.
OTHER_KIND = {"devanagari": ("dhcd-chars", None), "latin": ("iam-lines", "text")}
FIELDS, TARGET = 300, 0.25


def lines_of(name: str) -> list[Line]:
    lines = read_line_set(DATA / f"handwriting/eval/{name}.parquet")
    return [replace(line, text=plain_text(line.text)) for line in lines]


def split(lines: list[Line], seed: int) -> tuple[list[Line], list[Line]]:
    """The 300, and the lines of the writers that have no part in them."""
    by_writer = defaultdict(list)
    for index, line in enumerate(lines):
        by_writer[line.writer or index].append(line)
    corrected, others = [], []
    for own in Random(seed).sample(list(by_writer.values()), len(by_writer)):
        (corrected if len(corrected) < FIELDS else others).extend(own)
    return corrected[:FIELDS], others


def read(lines: list[Line], rules: LineRules) -> list[str]:
    seen = look_at([line.pixels() for line in lines], rules.script)
    return [rules.scored(read_together(views, rules.language).text) for views in seen]


def compare(title: str, lines: list[Line], rules: LineRules, model) -> float:
    """Prints both models' errors, and gives the share of the wrong characters that is gone."""
    truths, old = [rules.scored(line.text) for line in lines], read(lines, rules)
    with reading_with(model):
        new = read(lines, rules)
    before, after = error_rate(old, truths), error_rate(new, truths)
    wrong = [sum(map(str.__ne__, readings, truths)) / len(lines) for readings in (old, new)]
    print(
        f"{title}, {len(lines)} lines: CER {before:.1%} -> {after:.1%} ({after / before - 1:+.0%}), "
        f"wrong lines {wrong[0]:.1%} -> {wrong[1]:.1%}"
    )
    return 1 - after / before


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--set", choices=SETS, default="hindi-words")
    parser.add_argument("--minutes", type=float, default=15)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--steps", type=int, help="a fixed schedule, which makes a run repeatable")
    parser.add_argument("--limit", type=int, default=1000, help="lines to score in each set")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not DATA.is_dir():
        print(f"Skipped: the real handwriting is not in {DATA}; set INKROW_SHARED_DATA.")
        return 0
    rules, random = SETS[options.set], Random(options.seed)
    corrected, others = split(lines_of(options.set), options.seed)

    started = time.monotonic()
    effort = Effort(options.minutes, options.steps, options.threads, options.seed)
    with tempfile.TemporaryDirectory() as scratch:
        examples = line_examples(corrected, rules.script)
        verdict, model = learn(rules.script, examples, effort, Path(scratch), lambda *_: None)
    print("\n".join(verdict_lines(verdict)))
    print(
        f"Tuning took {(time.monotonic() - started) / 60:.1f} minutes, {time.process_time() / 60:.1f} of CPU."
    )
    if model is None:
        return 1

    def some(lines: list[Line], most: int) -> list[Line]:
        return random.sample(lines, min(len(lines), most))

    others, known = some(others, options.limit), {line.text for line in corrected}
    cut = compare(f"The rest of {options.set}", others, rules, model)
    compare("Those whose text is not among the 300", [o for o in others if o.text not in known], rules, model)
    name, language = OTHER_KIND[rules.script]
    compare(name, some(lines_of(name), options.limit), LineRules(rules.script, language), model)
    return int(cut < TARGET)


if __name__ == "__main__":
    sys.exit(main())
