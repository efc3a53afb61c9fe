"""Loads the filled copies that an admin gives, from pictures, PDFs, ZIPs and folders."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from worker.pages import Limits, UnreadableFile, list_pages, load_page

MOST_COPIES = 15
"""More cost time and memory, and add little."""
LONGEST_SIDE = 3600


class Copy(NamedTuple):
    name: str
    image: np.ndarray


def load_copies(files: Sequence[tuple[Path, str]], limits: Limits) -> tuple[list[Copy], list[str]]:
    """Pages from all through the stack, so that they are of many hands, and a note on each unreadable one."""
    refs = [(path, ref) for path, name in files for ref in list_pages(path, name, limits)]
    notes = [f"{ref.file} was left out. {ref.error}" for _, ref in refs if ref.error]
    refs = [(path, ref) for path, ref in refs if not ref.error]
    # An odd step takes fronts and backs alike from a stack that was scanned on both sides.
    step = (len(refs) // MOST_COPIES - 1) | 1 if len(refs) > MOST_COPIES else 1
    copies = []
    for path, ref in refs[::step][:MOST_COPIES]:
        name = ref.file if ref.page == 1 else f"{ref.file}, page {ref.page}"
        try:
            image = load_page(path, ref, limits)
        except UnreadableFile as error:
            notes.append(f"{name} was left out. {error}")
            continue
        if (scale := LONGEST_SIDE / max(image.shape)) < 1:
            image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        copies.append(Copy(name, image))
    return copies, notes
