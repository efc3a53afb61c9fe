"""How many written fields change when a real scan is moved, turned upside down or saved as HEIC.

    python -m benchmarks.stability [--pages N]

It takes N pages of each family of scans. Exits with 1 if any change alters more than 1 written field in 30.
"""

import argparse
import io
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pillow_heif
from PIL import Image, ImageOps

from templates_forms.loading import load_template
from templates_forms.schema import WRITTEN_TYPES
from templates_forms.values.writing import comparable
from worker.pages import Limits, list_pages, load_scan
from worker.pipeline import PreparedTemplate, prepare_template, read_page
from worker.results import FieldResult

DATA = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data"))
SCANS = ("exam_cover", "forest_site_analysis", "idrbt_cheque", "ku_bird_specimen", "quexf_survey")
TARGET = 1 / 30


def as_file(image: Image.Image, format: str = "BMP", **options: object) -> bytes:
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()


def moved(image: Image.Image, right: int, down: int) -> bytes:
    pixels = np.pad(np.asarray(image), ((down, 0), (right, 0), (0, 0)), "edge")
    return as_file(Image.fromarray(pixels[: image.height, : image.width]))


CHANGES: dict[str, Callable[[Image.Image], bytes]] = {
    "Moved by 1 pixel": lambda image: moved(image, 1, 0),
    "Moved by 2 pixels": lambda image: moved(image, 2, 2),
    "Upside down": lambda image: as_file(image.rotate(180)),
    "As HEIC": lambda image: as_file(image, "HEIF", quality=80, enc_params={"preset": "ultrafast"}),
}


def read(content: bytes, template: PreparedTemplate) -> dict[str, FieldResult]:
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "page")).write_bytes(content)
        scan = load_scan(path, list_pages(path, path.name, Limits())[0], Limits())
    fields = read_page(scan, [template], file="", page=1).result.fields
    return {
        name: each for name, each in fields.items() if template.template.field(name).type in WRITTEN_TYPES
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=3)
    count = parser.parse_args().pages
    pillow_heif.register_heif_opener()
    written, changed, unflagged = 0, Counter[str](), Counter[str]()
    for family in SCANS:
        template = prepare_template(load_template(DATA / "forms" / family))
        paths = sorted((DATA / "forms" / family / "pages").iterdir())
        for path in paths[:: max(len(paths) // count, 1)][:count]:
            image = ImageOps.exif_transpose(Image.open(path)).convert("RGB")
            first = {name: each for name, each in read(as_file(image), template).items() if each.text}
            written += len(first)
            for change, make in CHANGES.items():
                again = read(make(image), template)
                for name, old in first.items():
                    if (new := again.get(name)) is None or comparable(new.text) != comparable(old.text):
                        changed[change] += 1
                        unflagged[change] += bool(new and not (old.needs_review or new.needs_review))
    for change in CHANGES:
        print(
            f"{change:<20}{changed[change]} of {written} written fields change "
            f"({changed[change] / written:.1%}), {unflagged[change]} of them unflagged both times"
        )
    return int(max(changed.values(), default=0) > TARGET * written)


if __name__ == "__main__":
    sys.exit(main())
