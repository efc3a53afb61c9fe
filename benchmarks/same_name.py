"""What the `same_name` check gains, and whether it notices two different names.

    python -m benchmarks.same_name [--pages N] [--seed N]

The forms are synthetic. The Devanagari is pieced together from the real syllables of Barakhari, so only
names with no half letter occur, and the block letters from held-out EMNIST characters. The names are the
model-labelled ones of the tests. In one pair of five, one word of the Latin name is another name.
"""

import argparse
import itertools
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

import regex

from app.training.calibration.samples import lifted_page
from app.training.synthetic.filling import Entry
from benchmarks.made_up_entries import DATA, by_text, joined, scoring_lines, written
from model.training.corpus import validation_lines
from templates_forms.schema import Check, Template
from templates_forms.values.writing import comparable
from worker.assembly.weighing import weigh_fields
from worker.recognition import read_written_fields, threshold_of, without_threshold_flags
from worker.results import FieldResult

NAME_LISTS = sorted((Path(__file__).parents[1] / "tests" / "model").glob("nepali_names*.tsv"))
DIFFERING = 0.2


class ReadPair(NamedTuple):
    template: Template
    results: dict[str, FieldResult]
    truths: list[str]
    differs: bool


def syllables(word: str) -> list[str]:
    return regex.findall(r"\X", word)


def read_pairs(pages: int, random: Random) -> Iterator[ReadPair]:
    glyphs = by_text(scoring_lines("barakhari-syllables") + validation_lines(DATA, "latin")["emnist-chars"])
    rows = (row.split("\t") for path in NAME_LISTS for row in path.read_text("utf-8").splitlines()[1:])
    names = {
        latin.upper(): usual
        for latin, accepted in rows
        if glyphs.keys() >= set(syllables(usual := accepted.split("/")[0]))
    }

    def entry(words: list[str], script: str, height: int, gap: int) -> Entry:
        parts = [
            joined([written(random.choice(glyphs[each]), height, 0.9) for each in syllables(word)], gap)
            for word in words
        ]
        text, ink = joined(parts, 26, " ")
        return Entry(text, {"script": script, "content": "name"}, [ink])

    def entries() -> Iterator[Entry]:
        while True:
            *own, stranger = random.sample(sorted(names), 3)
            yield entry([stranger, own[1]] if random.random() < DIFFERING else own, "latin", 44, 5)
            yield entry([names[word] for word in own], "devanagari", 56, 0)

    for _ in range(pages):
        source = entries()
        lifted = lifted_page(lambda _, source=source: next(source), random)
        for (first, latin), (second, devanagari) in zip(lifted[::2], lifted[1::2], strict=False):
            if latin and devanagari:
                template = Template(name="names", image="blank.png", fields=[first.field, second.field])
                differs = " ".join(names[word] for word in latin.split()) != devanagari
                results = read_written_fields([first, second], template)
                yield ReadPair(template, results, [latin, devanagari], differs)


def report(pairs: list[ReadPair]) -> None:
    """A field counts as passed by its confidence, whether or not Devanagari words may pass yet."""
    for with_check, differs in itertools.product((False, True), repeat=2):
        counts: Counter[str] = Counter()
        chosen = [pair for pair in pairs if pair.differs == differs]
        for template, results, truths, _ in chosen:
            checks = [Check(type="same_name", fields=list(results))] if with_check else []
            weighed = weigh_fields(template.model_copy(update={"checks": checks}), results)
            passes = []
            for field, truth in zip(template.fields, truths, strict=True):
                result = without_threshold_flags(weighed[field.name])
                is_right = comparable(result.value) == comparable(truth)
                passes.append(not result.needs_review and result.confidence >= threshold_of(field, template))
                counts[f"{field.script} right"] += is_right
                counts[f"{field.script} passed"] += passes[-1]
                counts[f"{field.script} passed wrong"] += passes[-1] and not is_right
            counts["names_differ"] += "names_differ" in result.reason_codes
            counts["both passed"] += all(passes)
        title = f"{len(chosen)} pairs of {'two names' if differs else 'one name'}, check {with_check}:"
        print(title, ", ".join(f"{name} {count}" for name, count in counts.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pages", type=int, default=16)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    report(list(read_pairs(options.pages, Random(options.seed))))
