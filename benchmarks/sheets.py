"""How many of a filled collection sheet's crops come back under the right label.

    python -m benchmarks.sheets [--rounds N]

The three Barakhari sheets are filled with real handwritten syllables, a tenth of the cells left empty, and
warped like a phone photo, in each of four turns. A crop is right if, of all the glyphs on its sheet, the
one that it looks most like has its label. Exits with 1 if fewer than 99% of the filled cells come back right.
"""

import argparse
import os
import sys
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import cv2
import numpy as np

from app.training.capture import photograph
from app.training.sheets.crops import read_sheet
from app.training.sheets.lettering import Lettering
from app.training.sheets.printing import draw_sheet, plan_sheets, write_sheet
from app.training.sheets.prompts import SETS
from model.linesets import read_line_set
from templates_forms.loading import LoadedTemplate, load_template

DATA = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data"))
SYLLABLES = DATA / "handwriting/eval/barakhari-syllables.parquet"
TARGET = 0.99


def fill_sheet(
    sheet: LoadedTemplate, glyphs: Mapping[str, list[np.ndarray]], seed: int
) -> tuple[np.ndarray, list[tuple[str, np.ndarray]]]:
    """The filled page, and each glyph on it with its label."""
    rng = np.random.default_rng(seed)
    page, written = sheet.blanks[0].copy(), []
    for field in sheet.template.fields:
        if not glyphs.get(field.prompt or "") or rng.random() < 0.1:
            continue
        glyph = glyphs[field.prompt][rng.integers(len(glyphs[field.prompt]))]
        x, y, width, height = field.box
        scale = rng.uniform(0.65, 0.9) * min(width / glyph.shape[1], height / glyph.shape[0])
        glyph = cv2.normalize(cv2.resize(glyph, None, fx=scale, fy=scale), None, 30, 255, cv2.NORM_MINMAX)
        left, top = x + rng.integers(width - glyph.shape[1]), y + rng.integers(height - glyph.shape[0])
        area = page[top : top + glyph.shape[0], left : left + glyph.shape[1]]
        np.minimum(area, glyph, out=area)
        written.append((field.prompt, glyph))
    return page, written


def outline(image: np.ndarray) -> np.ndarray:
    """A glyph's shape as a unit vector, whatever its size and margins."""
    ink = cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    moments = cv2.moments(ink)
    steps = [5 * (moments[key] / moments["m00"] + 1) ** 0.5 / 64 for key in ("mu20", "mu02")]
    middle = [moments[key] / moments["m00"] for key in ("m10", "m01")]
    motion = np.array([(steps[0], 0, middle[0] - 32 * steps[0]), (0, steps[1], middle[1] - 32 * steps[1])])
    shape = cv2.warpAffine(
        ink.astype(np.float32), motion, (64, 64), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    )
    shape = cv2.GaussianBlur(shape, (0, 0), 1.2).ravel()
    return (shape - shape.mean()) / np.linalg.norm(shape - shape.mean())


def count_right(crops: list[tuple[str, np.ndarray]], written: list[tuple[str, np.ndarray]]) -> int:
    known = np.array([outline(glyph) for _, glyph in written])
    return sum(written[int(np.argmax(known @ outline(crop)))][0] == label for label, crop in crops)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=4)
    rounds = parser.parse_args().rounds
    if not SYLLABLES.is_file():
        print(f"Skipped: there is no {SYLLABLES}; set INKROW_SHARED_DATA.")
        return 0
    cv2.setNumThreads(1)
    glyphs = defaultdict(list)
    for line in read_line_set(SYLLABLES):
        glyphs[line.text].append(line.pixels())
    prompts = list(SETS["barakhari"])
    lettering = Lettering(prompts, None)
    columns, plans = plan_sheets(prompts, lettering)
    filled = returned = right = doubtful = 0
    with tempfile.TemporaryDirectory() as scratch:
        for number, plan in enumerate(plans):
            sheet = draw_sheet(plan, columns, str(number), lettering)
            write_sheet(sheet, Path(scratch), 1, 1)
            template = load_template(Path(scratch, sheet.template["name"]))
            for turn in range(rounds):
                seed = 10 * number + turn
                page, written = fill_sheet(template, glyphs, seed)
                photo = np.ascontiguousarray(np.rot90(photograph(page, seed, turn=8, shade=0.45), turn))
                result = read_sheet(photo, Path(scratch), file="", page=1)
                crops = [
                    (crop.text, cv2.imdecode(np.frombuffer(crop.png, np.uint8), 0)) for crop in result.crops
                ]
                filled, returned = filled + len(written), returned + len(crops)
                right, doubtful = right + count_right(crops, written), doubtful + result.doubtful
    print(f"{filled} filled cells, {returned} crops, {doubtful} doubtful, {right} under the right label")
    print(f"{right / max(returned, 1):.1%} of the crops, {right / filled:.1%} of the filled cells")
    return int(right < TARGET * max(filled, returned))


if __name__ == "__main__":
    sys.exit(main())
