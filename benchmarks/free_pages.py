"""Whole pages of free handwriting against the same lines read one by one.

    python -m benchmarks.free_pages [--pages N] [--script latin|devanagari]

The handwriting is real; the pages are synthetic, composed from it and then tilted, ruled and shaded. A page's
text is scored whole, so a lost, doubled or misplaced line counts. Exits with 1 if the pages are more than
2 points of CER worse than the lines.
"""

import argparse
import os
import random
import sys
import time
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np
from rapidfuzz.distance import Levenshtein

from app.training.capture import photograph, scan
from model.linesets import read_line_set
from model.scripts import plain_text
from tools.free_pages import compose_page, join_words
from worker.freehand.lines import read_lines
from worker.freehand.page import read_free_page

SETS = (
    Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data")) / "handwriting/eval"
)
MOST_LOSS = 2.0
LINES_A_PAGE, WORDS_A_LINE = 20, 5
CONDITIONS = {
    "plain, scanned": ({"paper": "plain"}, scan),
    "ruled, photographed": ({"paper": "ruled"}, photograph),
    "dark close rules, photographed": ({"paper": "ruled", "pitch": 64, "rule": 90}, photograph),
    "squared, photographed": ({"paper": "squared", "rule": 190}, photograph),
}


def labelled_lines(script: str) -> list[tuple[np.ndarray, str]]:
    if script == "latin":
        lines = [(line.pixels(), line.text) for line in read_line_set(SETS / "iam-lines.parquet")]
    else:
        words = read_line_set(SETS / "hindi-words.parquet")
        groups = [words[start : start + WORDS_A_LINE] for start in range(0, len(words), WORDS_A_LINE)]
        lines = [
            (join_words([w.pixels() for w in group]), " ".join(w.text for w in group)) for group in groups
        ]
    random.Random(0).shuffle(lines)
    return lines


def measure(script: str, page_count: int) -> float:
    """Prints the figures, and gives the pages' loss in points of CER."""
    lines = labelled_lines(script)
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(7))
    for number in range(min(page_count, len(lines) // LINES_A_PAGE)):
        images, labels = zip(*lines[number * LINES_A_PAGE : (number + 1) * LINES_A_PAGE], strict=True)
        condition = list(CONDITIONS)[number % len(CONDITIONS)]
        paper, capture = CONDITIONS[condition]
        options = {"turn": 8, "shade": 0.45, "size": (1950, 2600)} if capture is photograph else {}
        picture = capture(compose_page(images, seed=number, **paper), number, **options)
        started = time.process_time()
        page = read_free_page(picture, file="", page=1, script="auto", one_line=False, device="cpu")
        seconds = time.process_time() - started
        truth = plain_text(" ".join(labels))
        alone = " ".join(line.text for line in read_lines(images, script, "cpu"))
        errors = [Levenshtein.distance(truth, plain_text(text)) for text in (alone, page.text)]
        right_script = sum(line.script == script for line in page.lines)
        for key in (condition, "all"):
            totals[key] += (1, len(truth), *errors, len(page.lines), right_script, seconds)
    for key in sorted(totals, key=lambda key: key == "all"):
        pages, length, alone, whole, found, right_script, seconds = totals[key]
        print(
            f"{script}, {key}: CER {alone / length:.1%} one by one, {whole / length:.1%} as pages; "
            f"{found:.0f} lines found of {pages * LINES_A_PAGE:.0f}, {right_script:.0f} in the right script; "
            f"{seconds / pages:.1f} CPU seconds a page"
        )
    return 100 * (whole - alone) / length


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--pages", type=int, default=sys.maxsize, help="of each script; by default all the lines"
    )
    parser.add_argument("--script", choices=["latin", "devanagari"])
    options = parser.parse_args()
    if not SETS.is_dir():
        print(f"Skipped: the handwriting is not in {SETS}; set INKROW_SHARED_DATA.")
        return 0
    cv2.setNumThreads(1)
    scripts = [options.script] if options.script else ["latin", "devanagari"]
    return int(max(measure(script, options.pages) for script in scripts) > MOST_LOSS)


if __name__ == "__main__":
    sys.exit(main())
