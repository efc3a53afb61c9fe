"""The sheet of paper in a picture, whatever is printed on it."""

import cv2
import numpy as np

from worker.imaging.filters import Pyramid, kernel, paper_level

_SIDE = 320


def find_sheet(page: Pyramid) -> np.ndarray | None:
    """The four corners, clockwise, of a light sheet on a darker ground. None where it fills the picture."""
    scale = _SIDE / page.long_side
    paper = paper_level(page.scaled(scale), 7)
    if min(paper.shape) < 16:
        return None
    # A cluttered room has more than two brightnesses, so a second, higher cut is tried among the light parts.
    level = cv2.threshold(paper, 0, 255, cv2.THRESH_OTSU)[0]
    light = paper[paper > level]
    if not light.size:
        return None
    for cut in (level, cv2.threshold(light, 0, 255, cv2.THRESH_OTSU)[0]):
        mask = cv2.morphologyEx((paper > cut).view(np.uint8), cv2.MORPH_OPEN, kernel(7))
        outlines = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
        for outline in sorted(outlines, key=cv2.contourArea, reverse=True)[:2]:
            area = cv2.contourArea(outline)
            if area > 0.93 * paper.size:
                return None
            hull = cv2.convexHull(outline)
            quad = cv2.approxPolyDP(hull, 0.03 * cv2.arcLength(hull, True), True).reshape(-1, 2)
            if len(quad) == 4 and area > max(0.06 * paper.size, 0.85 * cv2.contourArea(hull)):
                clockwise = quad if cv2.contourArea(quad, oriented=True) > 0 else quad[::-1]
                return ((clockwise + 0.5) / scale).astype(np.float32)
    return None
