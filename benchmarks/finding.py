"""What it costs to find a page's template among 50, beside finding it among one.

    python -m benchmarks.finding

The pages are synthetic photos. The 49 others are forms of other layouts in the same type, and then twins that
differ only in their title. Exits with 1 on a wrong template, or if 50 cost over twice as much as one.
"""

import sys
import time
from collections.abc import Sequence

import cv2
import numpy as np

from app.training.capture import photograph
from tests.pipeline import drawn
from worker.imaging.filters import Pyramid
from worker.registration import Blank
from worker.registration.identify import identify


def seconds_to_find(pages: Sequence[np.ndarray], wanted: Blank, blanks: Sequence[Blank]) -> float:
    """The second round is timed, when each blank's features and the index are made."""
    for _ in range(2):
        start = time.process_time()
        if any(identify(Pyramid(page), tuple(blanks))[0].blank is not wanted for page in pages):
            sys.exit("A page was given the wrong template.")
    return (time.process_time() - start) / len(pages)


def main() -> int:
    cv2.setNumThreads(1)
    wanted = drawn.library().pages[0].blank
    pages = [photograph(drawn.blank_page(), seed, size=(1350, 1800)) for seed in range(5)]
    alone = seconds_to_find(pages, wanted, [wanted])
    print(f"Among one: {1000 * alone:.0f} ms of CPU a page")
    worst = 0.0
    for kind, images in (
        ("other forms", map(drawn.draw_other_blank, range(49))),
        ("twins", (drawn.draw_blank(f"LIBRARY MEMBERSHIP {1977 + year}") for year in range(49))),
    ):
        others = [Blank(Pyramid(image)) for image in images]
        seconds = seconds_to_find(pages, wanted, [*others, wanted])
        print(f"With 49 {kind}: {1000 * seconds:.0f} ms, {seconds / alone:.2f} times as much")
        worst = max(worst, seconds / alone)
    return 0 if worst <= 2 else 1


if __name__ == "__main__":
    sys.exit(main())
