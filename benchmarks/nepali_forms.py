"""How many Devanagari words pass unflagged, and how many of those are wrong.

    python -m benchmarks.nepali_forms [--crowded]

The real words of `eval/nhd-words` are put into nine boxes of the bundled admission form, or with --crowded
onto worn forms that hold over 200 each. The synthetic scans and photos are read by the whole pipeline.
Exits with 1 if under half of the fields pass, or over 2% of those are wrong.
"""

import argparse
import os
import sys
from pathlib import Path
from random import Random

from app.training.capture import captured
from app.training.synthetic.filling import Entry
from benchmarks.real_hands import on_admission_forms, on_crowded_forms
from model.linesets import Line, read_line_set
from model.training.samples import scanned_ink
from templates_forms.values.writing import comparable
from worker.results import FieldResult

DATA = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data"))
LEAST_PASSED, MOST_WRONG = 0.5, 0.02
KEYS = {"script": "devanagari", "content": "words"}
PLAIN_TEXT = {"type": "text"} | dict.fromkeys(("case", "pattern", "choices_list"))
BOXES = """see_school grade_12_school full_name name_ne email citizenship_number municipality district
    province""".split()


def read_words(words: list[Line], crowded: bool, random: Random) -> list[FieldResult]:
    inks = [scanned_ink(word.pixels()) for word in words]
    if crowded:
        entries = [Entry(word.text, KEYS, [ink]) for word, ink in zip(words, inks, strict=True)]
        return on_crowded_forms(entries, lambda page: captured(page, random), random)
    forms = [
        {name: [ink] for name, ink in zip(BOXES, inks[start:], strict=False)}
        for start in range(0, len(inks), len(BOXES))
    ]
    keys = dict.fromkeys(BOXES, KEYS | PLAIN_TEXT)
    return [result for form in on_admission_forms(keys, forms, random) for result in form.values()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--crowded", action="store_true")
    random, words = Random(1), read_line_set(DATA / "handwriting/eval/nhd-words.parquet")
    random.shuffle(words)
    fields = [
        (comparable(result.text) == comparable(word.text), not result.needs_review)
        for word, result in zip(words, read_words(words, parser.parse_args().crowded, random), strict=True)
    ]
    passed = [is_right for is_right, has_passed in fields if has_passed]
    print(f"{len(fields)} fields, {sum(is_right for is_right, _ in fields)} read exactly")
    print(
        f"{len(passed)} pass ({len(passed) / len(fields):.1%}), and {passed.count(False)} of those are wrong"
    )
    return int(len(passed) < LEAST_PASSED * len(fields) or passed.count(False) > MOST_WRONG * len(passed))


if __name__ == "__main__":
    sys.exit(main())
