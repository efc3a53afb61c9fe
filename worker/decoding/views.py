"""The images of a field that the recognizer is shown."""

import cv2
import numpy as np

# Width and slant. A reading that is right survives such small changes more often than one that is wrong.
_VIEWS = ((1.25, 0.12), (0.9, -0.15))


def views_of(line: np.ndarray) -> list[np.ndarray]:
    """The line itself first."""
    height, width = line.shape
    paper = int(line.max())
    found = [line]
    for stretch, slant in _VIEWS:
        lean = abs(slant) * height
        matrix = np.array([[stretch, slant, lean if slant < 0 else 0], [0, 1, 0]])
        found.append(
            cv2.warpAffine(line, matrix, (int(width * stretch + lean) + 1, height), borderValue=paper)
        )
    return found


def side_by_side(lines: list[np.ndarray]) -> np.ndarray:
    """Several lines as one, a word gap apart and level at the middle of their ink."""
    height = max(line.shape[0] for line in lines)
    joined = np.full((2 * height, sum(line.shape[1] + height // 2 for line in lines)), 255, np.uint8)
    left = 0
    for line in lines:
        ink = (255.0 - line).sum(axis=1) + 1e-6
        top = height - int(np.average(np.arange(len(ink)), weights=ink))
        joined[top : top + line.shape[0], left : left + line.shape[1]] = line
        left += line.shape[1] + height // 2
    return joined
