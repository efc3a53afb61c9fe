"""How many of a template's fields the suggestions find on its blank.

    python benchmarks/suggestions.py [--filled] [TEMPLATE...]

A field is found where a suggestion overlaps it by 0.6 or more (intersection over union); a choice,
where each of its boxes is. The templates mark only some of the places on their blanks, so a
suggestion without a field is not always wrong. Exits with 1 if a target is missed.
With --filled, the pages in each template's folder pages/ are given as examples.
"""

import os
import sys
import time
from pathlib import Path

from app.templating.captions import read_devanagari
from app.templating.copies import load_copies
from app.templating.examples import learn_from_copies
from templates_forms.loading import bundled_names, load_template
from templates_forms.schema import Template
from templates_forms.suggest import suggest_from_files
from templates_forms.suggest.shapes import Rect
from worker.pages import Limits, find_files

TARGET, TYPE_TARGET = 0.9, 0.85
LEAST_OVERLAP = 0.6
FORMS = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data")) / "forms"


def overlap(first: Rect, second: Rect) -> float:
    shared = first.shared_width(second) * first.shared_height(second)
    return shared / (first.width * first.height + second.width * second.height - shared)


def found_types(template: Template, suggested: dict) -> dict[str, str]:
    """For each field that is found, the type suggested for it. One box of a choice counts as a check box."""
    places = [
        (field.page, Rect(*part.box), "checkbox" if field.options else field.type)
        for field in Template.model_validate(suggested).expanded().fields
        for part in field.options or [field]
    ]

    def type_at(page: int, box: Rect) -> str | None:
        best = max((overlap(box, place) * (number == page), kind) for number, place, kind in places)
        return best[1] if best[0] >= LEAST_OVERLAP else None

    types = {
        field.name: [type_at(field.page, Rect(*part.box)) for part in field.options or [field]]
        for field in template.fields
    }
    return {name: kinds[0] for name, kinds in types.items() if kinds[0] and all(kinds)}


def missed_fields(template: Template, suggested: dict) -> list[str]:
    found = found_types(template, suggested)
    return [field.name for field in template.fields if field.name not in found]


def score(source: str | Path, filled: bool) -> tuple[int, int, int]:
    """The fields, those that were found, and those of them with the right type."""
    loaded = load_template(source)
    template, files = loaded.template, {name: loaded.files[name] for name in loaded.template.images}
    started = time.process_time()
    suggested, _, writing = suggest_from_files(files, read_devanagari)
    if filled:
        copies, _ = load_copies(find_files([Path(source, "pages")]), Limits())
        suggested = learn_from_copies(suggested, files, copies).template
    seconds = time.process_time() - started
    found = found_types(template, suggested)
    wanted = {field.name: "checkbox" if field.options else field.type for field in template.fields}
    wrong = [f"{name} ({kind})" for name, kind in found.items() if kind != wanted[name]]
    print(
        f"{template.name:22} found {len(found)} of {len(wanted)}, "
        f"{len(found) - len(wrong)} with the right type, {seconds:.1f} s"
    )
    for title, names in (("missed", [name for name in wanted if name not in found]), ("other type", wrong)):
        if names:
            print(f"    {title}: {', '.join(names[:16])}{', ...' if names[16:] else ''}")
    if any(writing):
        print(f"    taken for writing on the blank: {[tuple(box) for page in writing for box in page]}")
    return len(wanted), len(found), len(found) - len(wrong)


def main() -> int:
    filled = "--filled" in sys.argv
    sources: list[str | Path] = [argument for argument in sys.argv[1:] if argument != "--filled"]
    if not sources and not FORMS.is_dir():
        print(f"Skipping the real forms: there is no {FORMS} (set INKROW_SHARED_DATA).")
    sources = sources or [*([] if filled else bundled_names()), *sorted(FORMS.glob("*/"))]
    if not sources:
        return 0
    fields, found, right = map(sum, zip(*(score(source, filled) for source in sources), strict=True))
    print(
        f"In all: {found / fields:.1%} of {fields} found, {right / found:.1%} of those with the right type."
    )
    return int(found < TARGET * fields or (filled and right < TYPE_TARGET * found))


if __name__ == "__main__":
    sys.exit(main())
