"""Pictures of lines and hand-made network outputs."""

import cv2
import numpy as np

from model.lattice import Lattice
from model.scripts import ALPHABETS


def picture(text, scale=1.2, ink=20, paper=245, margins=(12, 12)):
    thickness = max(1, round(1.6 * scale))
    (width, height), below = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, scale, thickness)
    across, down = margins
    image = np.full((height + below + 2 * down, width + 2 * across), paper, np.uint8)
    cv2.putText(
        image, text, (across, down + height), cv2.FONT_HERSHEY_SIMPLEX, scale, ink, thickness, cv2.LINE_AA
    )
    return image


def lattice(*frames, script="latin"):
    """Each frame maps characters ("" is the blank) to probabilities, or is one certain character."""
    alphabet = ALPHABETS[script]
    probs = np.full((len(frames), len(alphabet) + 1), 1e-9)
    for row, frame in zip(probs, frames, strict=True):
        for character, chance in ({frame: 1} if isinstance(frame, str) else frame).items():
            row[alphabet.index(character) + 1 if character else 0] = chance
    return Lattice(np.log(probs).astype(np.float32), 10.0 * np.arange(len(frames)), alphabet, script)
