"""How many fields a roster lets pass, whether a stranger passes as someone else, and what a long list costs.

    python -m benchmarks.rosters [--people N] [--crowded]

N people on a list, and N who are not, write a roll number and a name on the bundled admission form,
or with --crowded on worn forms that hold a hundred entries each. The digits and the block-letter names are
real, and from `eval/`; the pages are synthetic.
Every stranger is a near miss: the roll number
is that of a listed person or follows the last one, and half of them share a name with that person.
Exits with 1 if under 95% of the listed people's fields pass, or a stranger passes.
"""

import argparse
import os
import sys
import time
from collections import defaultdict
from pathlib import Path
from random import Random
from typing import NamedTuple

import cv2
import numpy as np

from app.training.capture import scan
from app.training.synthetic.filling import Entry
from benchmarks.real_hands import on_admission_forms, on_crowded_forms
from model.linesets import Line, read_line_set
from model.training.samples import scanned_ink
from templates_forms.rosters import with_rosters
from templates_forms.schema import Check, Field, Template
from templates_forms.values.writing import fold
from worker.assembly.weighing import weigh_fields
from worker.results import FieldResult

DATA = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data"))
FIRST_ROLL, TARGET, LONG_LIST = 794_101, 0.95, 100_000
ROLL, NAME = "roll_number", "full_name"
KEYS = {ROLL: {"type": "digits"}, NAME: {"content": "name"}}


class Person(NamedTuple):
    roll: str
    names: tuple[Line, Line]

    @property
    def student(self) -> str:
        return " ".join(line.text for line in self.names)


def block_names() -> list[Line]:
    """Those that stand alone in their pictures. Labels leave out a caption and bits of other lines."""
    return [line for line in read_line_set(DATA / "handwriting/eval/school-names.parquet") if is_alone(line)]


def is_alone(line: Line) -> bool:
    ink = line.pixels() < 150
    rows, columns = np.flatnonzero(ink.any(axis=1)), np.flatnonzero(ink.any(axis=0))
    if not len(rows) or np.diff(rows).max(initial=1) > 1:
        return False
    # A printed caption adds shapes that no letter of the label accounts for.
    heights = cv2.connectedComponentsWithStats(ink.view(np.uint8))[2][1:, cv2.CC_STAT_HEIGHT]
    return bool(np.count_nonzero(heights > 4) <= len(line.text) + 1 and len(columns) > 4 * len(line.text))


def people(count: int, random: Random) -> tuple[list[Person], list[Person]]:
    names = block_names()
    listed = [
        Person(str(FIRST_ROLL + at), (random.choice(names), random.choice(names))) for at in range(count)
    ]
    known = {person.student for person in listed}
    strangers: list[Person] = []
    while len(strangers) < count:
        other = random.choice(listed)
        roll = random.choice((other.roll, str(FIRST_ROLL + count + len(strangers))))
        stranger = Person(roll, (random.choice(names), random.choice((other.names[1], random.choice(names)))))
        strangers += [stranger] * (stranger.student not in known)
    return listed, strangers


def cropped(image: np.ndarray) -> np.ndarray:
    """To the dark ink, without the pale remains of print around it."""
    x, y, width, height = cv2.boundingRect((image < (int(image.min()) + 510) // 3).view(np.uint8))
    return np.pad(image[y : y + height, x : x + width], 3, constant_values=255)


def without_box(image: np.ndarray) -> np.ndarray:
    """Many digits have the edges of their printed box in the picture."""
    rim = round(0.09 * len(image))
    return image[rim:-rim, rim:-rim]


def inks_of(images: list[np.ndarray]) -> list[np.ndarray]:
    return [scanned_ink(cropped(image)) for image in images]


def in_a_row(images: list[np.ndarray], gap: int) -> np.ndarray:
    sized = [cv2.resize(ink, (max(2, ink.shape[1] * 40 // len(ink)), 40)) for ink in inks_of(images)]
    return np.hstack([np.pad(ink, ((0, 0), (0, gap))) for ink in sized])[:, :-gap]


def written_by(everyone: list[Person], crowded: bool, random: Random) -> list[dict[str, FieldResult]]:
    digits = defaultdict(list)
    for line in read_line_set(DATA / "handwriting/eval/european-comb-digits.parquet"):
        digits[line.text].append(line)
    rolls = [[without_box(random.choice(digits[each]).pixels()) for each in one.roll] for one in everyone]
    names = [in_a_row([line.pixels() for line in person.names], 30) for person in everyone]
    if not crowded:
        forms = [{ROLL: inks_of(roll), NAME: [name]} for roll, name in zip(rolls, names, strict=True)]
        return list(on_admission_forms({ROLL: {}, NAME: {}}, forms, random))
    entries = []
    for person, roll, name in zip(everyone, rolls, names, strict=True):
        entries += [
            Entry(person.roll, KEYS[ROLL], [in_a_row(roll, 7)]),
            Entry(person.student, KEYS[NAME], [name]),
        ]
    results = iter(on_crowded_forms(entries, lambda page: scan(page, random.getrandbits(32)), random))
    return [{name: next(results) for name in KEYS} for _ in everyone]


def template_with(rows: list[tuple[str, str]]) -> Template:
    fields = [
        Field.model_validate({"name": name, "box": (0, 0, 9, 9), **keys}) for name, keys in KEYS.items()
    ]
    check = Check(type="roster", file="list.csv", fields=list(KEYS))
    content = "\n".join(map(",".join, [tuple(KEYS), *rows])).encode()
    template = Template(name="admission", image="blank.png", fields=fields, checks=[check])
    return with_rosters(template, {"list.csv": content})


def report(listed: list[Person], forms: list[dict[str, FieldResult]], random: Random) -> bool:
    """`forms` are those of the listed people, and then those of as many strangers."""
    rows, count = [(person.roll, person.student) for person in listed], len(listed)
    template = template_with(rows)
    weighed = [weigh_fields(template, form) for form in forms]
    passed = [
        fold(result.value) == fold(person.roll if name == ROLL else person.student)
        for person, form in zip(listed, weighed, strict=False)
        for name, result in form.items()
        if not result.needs_review
    ]
    alone = sum(not result.needs_review for form in forms[:count] for result in form.values())
    strangers = sum(
        any(each.text and not each.needs_review for each in form.values()) for form in weighed[count:]
    )
    print(f"Without the roster, {alone} of {2 * count} fields of listed people pass")
    print(
        f"With it, {len(passed)} pass ({len(passed) / (2 * count):.1%}), and {passed.count(False)} are wrong"
    )
    print(f"{strangers} of {count} strangers pass")

    names = [line.text for person in listed for line in person.names]
    rows += [(str(10_000 + at), " ".join(random.sample(names, 2))) for at in range(LONG_LIST - count)]
    template = template_with(rows)
    weigh_fields(template, forms[0])
    start = time.process_time()
    for form in forms[:50]:
        weigh_fields(template, form)
    print(
        f"{LONG_LIST:,} rows cost {(time.process_time() - start) / len(forms[:50]) * 1000:.0f} CPU ms a form"
    )
    return len(passed) >= TARGET * 2 * count and not strangers


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=200)
    parser.add_argument("--crowded", action="store_true")
    options, random = parser.parse_args(), Random(1)
    listed, strangers = people(options.people, random)
    return int(not report(listed, written_by(listed + strangers, options.crowded, random), random))


if __name__ == "__main__":
    sys.exit(main())
