"""How many of a template's fields the suggestions find on its blank.

    python benchmarks/suggestions.py [TEMPLATE...]

A field is found where a suggestion overlaps it by 0.6 or more (intersection over union); a choice,
where each of its boxes is. The templates mark only some of the places on their blanks, so a
suggestion without a field is not always wrong. Exits with 1 if a blank with a target misses it.
"""

import os
import sys
import time
from pathlib import Path

from templates_forms.loading import bundled_names, load_template
from templates_forms.schema import Template
from templates_forms.suggest import suggest_template
from templates_forms.suggest.shapes import Rect

TARGET = 0.85
LEAST_OVERLAP = 0.6
FORMS = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data")) / "forms"


def overlap(first: Rect, second: Rect) -> float:
    shared = first.shared_width(second) * first.shared_height(second)
    return shared / (first.width * first.height + second.width * second.height - shared)


def missed_fields(template: Template, suggested: dict) -> list[str]:
    places = [
        (field.get("page", 1), Rect(*part["box"]))
        for field in suggested["fields"]
        for part in field.get("options", [field])
    ]

    def is_found(page: int, box: Rect) -> bool:
        return any(number == page and overlap(box, place) >= LEAST_OVERLAP for number, place in places)

    return [
        field.name
        for field in template.fields
        if not all(is_found(field.page, Rect(*part.box)) for part in field.options or [field])
    ]


def score(source: str | Path) -> float:
    loaded = load_template(source)
    template, image = loaded.template, loaded.template.images[0]
    started = time.perf_counter()
    suggested = suggest_template(loaded.files[image], image)
    seconds = time.perf_counter() - started
    missed = missed_fields(template, suggested)
    found, count = len(template.fields) - len(missed), len(template.fields)
    print(
        f"{template.name:20} {found:3}/{count:<3} {found / count:4.0%}  {len(suggested['fields']):3} made"
        f"  {seconds:4.1f} s  missed: {', '.join(missed[:8]) or 'none'}{', ...' if missed[8:] else ''}"
    )
    return found / count


def main() -> int:
    targets: list[str | Path] = [*(sys.argv[1:] or bundled_names())]
    others: list[Path] = []
    if not sys.argv[1:] and FORMS.is_dir():
        targets += [FORMS / "ku_bird_specimen", FORMS / "quexf_survey"]
        others = [FORMS / "c1_plano_photo", FORMS / "odk_checkbox"]
    elif not sys.argv[1:]:
        print(f"Skipping the real forms: there is no {FORMS} (set INKROW_SHARED_DATA).")
    shares = [score(source) for source in targets]
    for source in others:
        score(source)
    return int(min(shares) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
