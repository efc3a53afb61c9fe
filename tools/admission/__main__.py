"""Writes the bundled admission form: its blank, template, samples and their truth.

Usage: python -m tools.admission FONT_CACHE [OUTPUT]. Handwriting fonts are fetched into FONT_CACHE.
"""

import csv
import io
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from app.training.capture import photograph, scan
from model.training.resources import resource_files
from templates_forms.loading import BUNDLED
from templates_forms.pictures.pdf import DPI, open_pdf
from templates_forms.schema import Field
from tools.admission.applicants import APPLICANTS
from tools.admission.design import admission_form, library_slip
from tools.filling import Hand, fill_page

SAMPLES = ("1-scan.jpg", "2-scan.png", "3-scan.pdf", "4-photo.jpg")
OTHER_FORM = "5-other-form.png"


def main(font_cache: Path, folder: Path) -> None:
    samples = folder / "samples"
    samples.mkdir(parents=True, exist_ok=True)
    pdf, template = admission_form()
    blank = _render(pdf)
    (folder / "blank.pdf").write_bytes(pdf)
    _save_in_few_greys(blank, folder / "blank.png")
    (folder / "template.json").write_text(_one_line_an_entry(template), encoding="utf-8")

    hands = _hands(font_cache)
    fields = [Field.model_validate(field) for field in template["fields"]]
    pages = [fill_page(blank, fields, APPLICANTS[number], hand, number) for number, hand in enumerate(hands)]
    Image.fromarray(scan(pages[0], 1, noise=1)).save(
        samples / SAMPLES[0], quality=55, optimize=True, dpi=(DPI, DPI)
    )
    _save_in_few_greys(scan(pages[1], 2, noise=0), samples / SAMPLES[1])
    Image.fromarray(scan(pages[2], 3, noise=1)).convert("L").save(
        samples / SAMPLES[2], resolution=DPI, quality=50, creationDate=None, modDate=None
    )
    Image.fromarray(photograph(pages[3], 4, noise=2)).save(samples / SAMPLES[3], quality=60, optimize=True)

    slip, slip_fields = library_slip()
    entries = {"reader": "Asha Namuna", "year": "1", "books": "Engineering Drawing\nApplied Mechanics"}
    other = fill_page(
        _render(slip), [Field.model_validate(field) for field in slip_fields], entries, hands[0]
    )
    _save_in_few_greys(scan(other, 5, noise=0), samples / OTHER_FORM)

    with (folder / "truth.csv").open("w", encoding="utf-8", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["file", *(field.name for field in fields)])
        for name, applicant in zip(SAMPLES, APPLICANTS, strict=True):
            rows.writerow([name, *(applicant[field.name].replace("\n", " ") for field in fields)])


def _hands(cache: Path) -> list[Hand]:
    def font(kind: str, name: str) -> Path:
        return next(path for path in resource_files(cache, kind) if path.name.startswith(name))

    return [
        Hand(font("hand", "kalam"), font("devanagari", "kalam")),
        Hand(font("hand", "architects-daughter"), font("devanagari", "dekko"), (25, 25, 30), "cross"),
        Hand(font("hand", "handlee"), font("devanagari", "playpen"), (20, 30, 80)),
        Hand(font("hand", "shantell-sans"), font("devanagari", "kalam"), (30, 45, 140)),
    ]


def _render(pdf: bytes) -> np.ndarray:
    with open_pdf(io.BytesIO(pdf)) as document:
        return np.array(document[0].render(scale=DPI / 72 - 1e-6).to_pil().convert("RGB"))


def _save_in_few_greys(page: np.ndarray, path: Path) -> None:
    """Sixteen greys look the same as 256, in half the bytes."""
    grey = Image.fromarray(page).convert("L").point(lambda level: round(level / 17) * 17)
    grey.save(path, optimize=True, dpi=(DPI, DPI))


def _one_line_an_entry(template: dict[str, Any]) -> str:
    def dump(value: object) -> str:
        if not isinstance(value, list):
            return json.dumps(value, ensure_ascii=False)
        return "[\n" + ",\n".join(f"    {dump(entry)}" for entry in value) + "\n  ]"

    return "{\n" + ",\n".join(f'  "{key}": {dump(value)}' for key, value in template.items()) + "\n}\n"


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) > 2 else BUNDLED / "admission")
