"""How well `"script": "auto"` chooses, and how often writing in the other script is flagged.

    python -m benchmarks.mixed_scripts [--pages N] [--forms]

The forms are synthetic. Their entries are real words and digits from `handwriting/eval`, in a new mix of
scripts for each field. `--forms` also counts the false flags on the real Latin forms, which takes minutes.
"""

import argparse
from collections import Counter, defaultdict
from dataclasses import replace
from random import Random

from app.evaluation.form_sets import read_folder
from app.training.calibration.samples import lifted_page
from app.training.synthetic.filling import Entry
from benchmarks.made_up_entries import DATA, Hand, both, digits, scoring_lines, words
from inkrow_core.flags import Flag
from inkrow_core.scripts import has_devanagari
from templates_forms.schema import Template
from templates_forms.values import clean_value
from templates_forms.values.writing import comparable
from worker.extraction import FieldInk
from worker.recognition import read_written_fields
from worker.results import FieldResult

CODES = {Flag.OTHER_SCRIPT.code, Flag.OTHER_NUMERALS.code}
COUNTS = (1, 2, 2, 3, 4, 4, 6, 8, 10)
COLUMNS = ("latin", "latin, English form", "devanagari", "auto")


def hands() -> dict[str, Hand]:
    english = words(scoring_lines("iam-words", "iam-lines"), 2)
    nepali = words(scoring_lines("nhd-words", "hindi-words"), 3)
    latin_digits = scoring_lines("european-comb-digits")
    return {
        "English words": english,
        "Devanagari words": nepali,
        "Latin digits": digits(latin_digits, COUNTS),
        "Devanagari digits": digits(scoring_lines("nhcd-chars"), COUNTS),
        "Devanagari words, Latin digits": both(nepali, digits(latin_digits, (1, 2))),
        "Words of both scripts": both(nepali, english),
    }


def read_as(inks: list[FieldInk], script: str, is_nepali: bool = True) -> dict[str, FieldResult]:
    label = "नाम" if is_nepali else "Name"
    inks = [
        replace(ink, field=ink.field.model_copy(update={"script": script, "label": label})) for ink in inks
    ]
    return read_written_fields(
        inks, Template(name="mixed", image="blank.png", fields=[ink.field for ink in inks])
    )


def tally(row: Counter[str], column: str, ink: FieldInk, truth: str, result: FieldResult) -> None:
    is_right = comparable(result.value) == comparable(clean_value(ink.field, truth).value)
    row[f"{column} flagged"] += not CODES.isdisjoint(result.reason_codes)
    row[f"{column} right"] += is_right
    row[f"{column} wrong and passed"] += not is_right and not result.needs_review
    row[f"{column} script"] += has_devanagari(result.text) == has_devanagari(truth)


def synthetic(pages: int) -> None:
    kinds, kind_of, random = hands(), {}, Random(0)

    def source(random: Random) -> Entry:
        kind = random.choice(list(kinds))
        text, ink = kinds[kind](random)
        kind_of[text] = kind
        return Entry(text, {"type": "digits" if text.isdigit() else "text", "script": "auto"}, [ink])

    rows: dict[str, Counter[str]] = defaultdict(Counter)
    for _ in range(pages):
        written = [(ink, truth) for ink, truth in lifted_page(source, random) if truth and ink.lines]
        inks = [ink for ink, _ in written]
        if not inks:
            continue
        read = {script: read_as(inks, script) for script in ("latin", "devanagari", "auto")}
        for ink, truth in written:
            # Alone on its page, so that no other field gives the form away.
            alone = {"latin, English form": read_as([ink], "latin", is_nepali=False)}
            rows[kind_of[truth]]["fields"] += 1
            for column, results in (read | alone).items():
                tally(rows[kind_of[truth]], column, ink, truth, results[ink.field.name])
    for kind in kinds:
        print(f"{kind}: {rows[kind]['fields']} fields")
        for column in COLUMNS:
            figures = ("flagged", "script", "right", "wrong and passed")
            shares = (
                f"{name} {rows[kind][f'{column} {name}'] / rows[kind]['fields']:.1%}" for name in figures
            )
            print(f"  {column:20}", ", ".join(shares))


def real_forms() -> None:
    folders = (read_folder(path.parent, "cpu", False) for path in sorted(DATA.glob("forms/*/template.json")))
    pages = [page for folder in folders for form in folder.forms for page in form.pages]
    read = [result for page in pages for result in page.fields.values() if result.readings]
    print(
        f"Real Latin forms: {sum(not CODES.isdisjoint(r.reason_codes) for r in read)} of {len(read)} flagged"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pages", type=int, default=16)
    parser.add_argument("--forms", action="store_true")
    options = parser.parse_args()
    synthetic(options.pages)
    if options.forms:
        real_forms()
