"""How many Devanagari words pass unflagged, and how many of those are wrong.

    python -m benchmarks.nepali_forms

Synthetic forms are filled with the real words of `eval/nhd-words`, degraded as scans and photos, and read
by the whole pipeline. Exits with 1 if under half of the fields pass, or over 2% of those are wrong.
"""

import itertools
import os
import sys
from pathlib import Path
from random import Random

from app.training.capture import captured
from app.training.synthetic.filling import Entry, filled_form
from model.linesets import read_line_set
from model.training.samples import scanned_ink
from templates_forms.values.writing import comparable
from worker.pipeline import prepare_template, read_page

DATA = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data"))
LEAST_PASSED, MOST_WRONG = 0.5, 0.02


def main() -> int:
    random, words = Random(1), read_line_set(DATA / "handwriting/eval/nhd-words.parquet")
    random.shuffle(words)
    keys = {"script": "devanagari", "content": "words"}
    entries = itertools.cycle(Entry(word.text, keys, [scanned_ink(word.pixels())]) for word in words)
    fields: list[tuple[bool, bool]] = []
    while len(fields) < len(words):
        form = filled_form(lambda _: next(entries), random)
        page = captured(form.page, random)
        results = read_page(page, [prepare_template(form.template)], file="", page=1).result.fields
        for name in filter(form.truth.get, form.truth):
            result = results.get(name)  # a refused page is all wrong, and all flagged
            is_right = result is not None and comparable(result.text) == comparable(form.truth[name])
            fields.append((is_right, result is not None and not result.needs_review))
    passed = [is_right for is_right, has_passed in fields if has_passed]
    print(f"{len(fields)} fields, {sum(is_right for is_right, _ in fields)} read exactly")
    print(
        f"{len(passed)} pass ({len(passed) / len(fields):.1%}), and {passed.count(False)} of those are wrong"
    )
    return int(len(passed) < LEAST_PASSED * len(fields) or passed.count(False) > MOST_WRONG * len(passed))


if __name__ == "__main__":
    sys.exit(main())
