"""How well forms are read with a blank that was made from their own filled pages.

    python benchmarks/blanks.py [--keep DIR] [FOLDER...]

Each form folder is evaluated twice: as it is, and with the made blank in place of its own. The made blank
is used as it comes, with nothing wiped by hand. The template's boxes are carried over to it by registering
it against the given blank. By default, the shared families with five or more pages are taken.
Exits with 1 if one reads more than 2 points of CER worse, or has more unflagged errors.
"""

import argparse
import json
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from app.evaluation.form_sets import evaluate_forms, read_folder
from app.evaluation.scoring import Summary, summarize
from app.templating.blank import make_blank
from app.templating.copies import load_copies
from benchmarks.suggestions import FORMS
from templates_forms.loading import load_template
from templates_forms.suggest.shapes import Rect
from worker.imaging.filters import Pyramid
from worker.pages import Limits, find_files
from worker.registration import Blank
from worker.registration.identify import identify

FEWEST_PAGES = 5
MOST_LOSS = 0.02


def with_made_blank(folder: Path, target: Path) -> None:
    """Writes a copy of the form folder that has a made blank."""
    made = make_blank(load_copies(find_files([folder / "pages"]), Limits())[0]).image
    target.mkdir(parents=True, exist_ok=True)
    cv2.imwrite(str(target / "blank.png"), made)
    warp = identify(Pyramid(made), (Blank(Pyramid(load_template(folder).blanks[0])),))[0].fit.warp

    def carried(part: dict[str, Any]) -> dict[str, Any]:
        if "box" not in part:
            return part
        box = Rect(*part["box"])
        middles = [(x, box.centre_y) for x in (box.x, box.right)]
        middles += [(box.centre_x, y) for y in (box.y, box.bottom)]
        (left, _), (right, _), (_, top), (_, bottom) = np.rint(warp.to_page(np.array(middles))).astype(int)
        return part | {"box": [*map(int, Rect(left, top, right - left, bottom - top).within(made))]}

    template = json.loads((folder / "template.json").read_bytes(), object_hook=carried)
    (target / "template.json").write_text(json.dumps(template | {"image": "blank.png"}))
    shutil.copy(folder / "truth.csv", target)
    shutil.copytree(folder / "pages", target / "pages", dirs_exist_ok=True)


def _figures(summary: Summary) -> str:
    cer = "no text" if summary.cer is None else f"CER {summary.cer:5.1%}"
    boxes = f", {summary.boxes_right} of {summary.boxes} boxes right" if summary.boxes else ""
    return f"{cer}, {summary.unflagged_wrong} wrong of {summary.unflagged} unflagged{boxes}"


def meets_target(folder: Path, target: Path) -> bool:
    started = time.process_time()
    with_made_blank(folder, target)
    seconds = time.process_time() - started
    given, made = (
        summarize(evaluate_forms(read_folder(each, "cpu", False)).items) for each in (folder, target)
    )
    print(f"{folder.name} ({seconds:.0f} s)\n    given: {_figures(given)}\n    made:  {_figures(made)}")
    return (made.cer or 0) <= (given.cer or 0) + MOST_LOSS and made.unflagged_wrong <= given.unflagged_wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--keep", type=Path, help="Leave the folders with the made blanks here.")
    options = parser.parse_args()
    if not options.folders and not FORMS.is_dir():
        print(f"Skipping the real forms: there is no {FORMS} (set INKROW_SHARED_DATA).")
    families = [each for each in sorted(FORMS.glob("*/")) if len([*each.glob("pages/*")]) >= FEWEST_PAGES]
    with tempfile.TemporaryDirectory() as scratch:
        place = options.keep or Path(scratch)
        met = [meets_target(each, place / each.name) for each in options.folders or families]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
