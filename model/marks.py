"""Two small classifiers that say whether ink looks like a mark in a check box, or like a signature.

Each is one hidden layer over a coarse map of the strokes' directions. `model.training.marks` fits them.
"""

import dataclasses
import functools
from pathlib import Path
from typing import Literal

import cv2
import numpy as np

from model.errors import ModelError

FORMAT = 1
Kind = Literal["box", "signature"]
BOX_SIDE, BOX_MARGIN = 24, 16
"""Pixels of a box's picture: the box itself, and the paper all round it."""
EMPTY, MARK, OTHER = range(3)
"""The classes. A signature is a `MARK`, and its classifier never says `EMPTY`."""
_SIGNATURE_SIZE = (128, 48)


@dataclasses.dataclass(frozen=True)
class Classifier:
    hidden: np.ndarray
    hidden_bias: np.ndarray
    output: np.ndarray
    output_bias: np.ndarray

    def logits(self, features: np.ndarray) -> np.ndarray:
        return np.maximum(features @ self.hidden + self.hidden_bias, 0) @ self.output + self.output_bias

    def probabilities(self, features: np.ndarray) -> np.ndarray:
        """Of `EMPTY`, `MARK` and `OTHER`, along the last axis."""
        return softmax(self.logits(features))


def softmax(logits: np.ndarray) -> np.ndarray:
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def classifier_path(kind: Kind) -> Path:
    return Path(__file__).parent / "weights" / f"marks-{kind}.npz"


@functools.cache
def load_classifier(kind: Kind) -> Classifier:
    with np.load(path := classifier_path(kind)) as stored:
        if stored["format"] != FORMAT:
            raise ModelError(f"{path} is of another version of Inkrow. Install Inkrow again.")
        return Classifier(
            *(stored[field.name].astype(np.float32) for field in dataclasses.fields(Classifier))
        )


def box_features(ink: np.ndarray) -> np.ndarray:
    """`ink` is a mask of a box with `BOX_MARGIN` all round it. A box of any shape is made square."""
    for _ in range(2):
        if ink.shape[1] != BOX_SIDE + 2 * BOX_MARGIN:
            middle = cv2.resize(
                ink[:, BOX_MARGIN:-BOX_MARGIN], (BOX_SIDE, len(ink)), interpolation=cv2.INTER_AREA
            )
            ink = np.hstack([ink[:, :BOX_MARGIN], middle, ink[:, -BOX_MARGIN:]])
        ink = np.ascontiguousarray(ink.T)
    return _directions(ink, 4)


def signature_features(ink: np.ndarray) -> np.ndarray:
    """`ink` is a mask of all the writing, of any size and not empty."""
    left, top, width, height = cv2.boundingRect(ink)
    ink = ink[top : top + height, left : left + width]
    outlines = cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    length, area = sum(cv2.arcLength(each, True) for each in outlines) / 2 + 1, cv2.countNonZero(ink)
    size = float(np.hypot(width, height))
    sizes = np.log(
        [width / height, length / size, 30 * area / length / size, len(outlines)], dtype=np.float32
    )
    picture = cv2.resize(ink, _SIGNATURE_SIZE, interpolation=cv2.INTER_AREA)
    return np.concatenate([_directions(picture, 8), 2 * sizes])


def _directions(ink: np.ndarray, cell: int) -> np.ndarray:
    """For each square cell, how much ink it has, and how much edge in each of four directions."""
    soft = cv2.GaussianBlur(ink.astype(np.float32) / 255, (3, 3), 0)
    across, down = (cv2.Sobel(soft, cv2.CV_32F, *order, scale=0.5) for order in ((1, 0), (0, 1)))
    level, slanted = np.abs(across) - np.abs(down), 0.7 * (np.abs(across + down) - np.abs(across - down))
    edges = np.maximum(cv2.merge([level, -level, slanted, -slanted]), 0)
    size = (ink.shape[1] // cell, ink.shape[0] // cell)
    pooled = [cv2.resize(image, size, interpolation=cv2.INTER_AREA).ravel() for image in (edges, soft)]
    return np.sqrt(np.concatenate(pooled))
