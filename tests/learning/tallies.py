"""Synthetic numbers in a hand that no shipped model knows: its 4 is a triangle with a stem on top."""

import json
from random import Random

import cv2
import numpy as np

from model.linesets import Line
from tests.model.lines import picture
from tests.service import ballots

NAMES = [f"count{index}" for index in range(16)]


def numbers(count, seed):
    """Different from each other, and each with a 4."""
    return Random(seed).sample([str(n) for n in range(1000, 10_000) if "4" in str(n)], count)


def written(number):
    digits = [picture(digit, margins=(2, 4)) for digit in number]
    height = min(map(len, digits))
    four = np.full((height, 28), 245, np.uint8)
    cv2.polylines(four, [np.array([(14, 4), (14, 14), (3, 29), (25, 29), (14, 14)])], False, 20, 2)
    return np.hstack([four if d == "4" else p[:height] for d, p in zip(number, digits, strict=True)])


def line(image, label):
    return Line(cv2.imencode(".png", image)[1].tobytes(), label)


def _box(index):
    return [40 + index % 4 * 185, 370 + index // 4 * 78, 170, 60]


def _blank():
    page = np.array(ballots.page(0))
    page[350:695] = 255
    for index in range(len(NAMES)):
        x, y, width, height = _box(index)
        cv2.rectangle(page, (x, y), (x + width, y + height), 0, 2)
    return page


def write_template(folder):
    fields = [{"name": name, "type": "digits", "box": _box(index)} for index, name in enumerate(NAMES)]
    folder.mkdir()
    cv2.imwrite(str(folder / "blank.png"), _blank())
    (folder / "template.json").write_text(
        json.dumps({"name": "tally", "image": "blank.png", "fields": fields})
    )
    return folder


def scan(seed):
    """A file's name and bytes. Its fields hold `numbers(16, seed)`."""
    page = _blank()
    for index, number in enumerate(numbers(len(NAMES), seed)):
        (x, y, *_), ink = _box(index), written(number)
        page[y + 10 : y + 10 + len(ink), x + 20 : x + 20 + ink.shape[1]] = cv2.add(ink, 10)
    return f"{seed}.png", cv2.imencode(".png", page)[1].tobytes()
