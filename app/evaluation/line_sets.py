"""Scores a recognizer on a line set. Case and spaces count, but for the exceptions that the user names."""

import itertools
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from rapidfuzz.distance import Levenshtein

from app.evaluation.report import as_picture
from app.evaluation.scoring import Evaluation, EvaluationError, Item
from app.terminal import progress
from inkrow_core.scripts import Script
from model.linesets import read_line_set
from model.recognizer import Device, load_recognizer
from model.views import Views, joint_likelihoods, look_at, read_together

_BATCH = 64


@dataclass(frozen=True)
class LineRules:
    script: Script | None = None
    """None takes the script that most of the labels are in."""
    language: Literal["text", "name"] | None = "text"
    charset: str | None = None
    closed_set: bool = False
    captions: tuple[str, ...] = ()
    digits_only: bool = False
    limit: int | None = None

    def scored(self, text: str) -> str:
        text = unicodedata.normalize("NFC", text).strip()
        for caption in sorted(self.captions, key=len, reverse=True):
            if found := re.match(" *".join(map(re.escape, caption.replace(" ", ""))), text, re.IGNORECASE):
                text = text[found.end() :].lstrip()
                break
        return "".join(filter(str.isdecimal, text)) if self.digits_only else text


def evaluate_lines(path: Path, rules: LineRules, device: Device, with_crops: bool) -> Evaluation:
    everything = read_line_set(path)
    if not everything:
        raise EvaluationError(f"{path} holds no lines.")
    labels = [unicodedata.normalize("NFC", line.text) for line in everything]
    if not any(map(rules.scored, labels)):
        cause = "no label holds a digit" if rules.digits_only and any(labels) else "every label is empty"
        raise EvaluationError(f"{path} has nothing to score: {cause}.")
    recognizer = load_recognizer(rules.script or _script_of(labels), device)
    classes = sorted(set(labels)) if rules.closed_set else None
    # Sets are often sorted by writer or class, so a sample is spread over the whole.
    count = min(rules.limit or len(everything), len(everything))
    chosen = (index * len(everything) // count for index in range(count))
    evaluation = Evaluation(path.name, recognizer.version, [], [], [])
    with progress("Reading", count) as advance:
        while batch := list(itertools.islice(chosen, _BATCH)):
            images = [everything[index].pixels() for index in batch]
            for index, image, views in zip(
                batch, images, look_at(images, recognizer.script, device), strict=True
            ):
                text, probability = _read(views, rules, classes)
                truth = rules.scored(labels[index])
                errors = Levenshtein.distance(truth, rules.scored(text))
                evaluation.items.append(
                    Item(
                        source=f"line {index + 1}",
                        truth=labels[index],
                        text=text,
                        confidence=probability,
                        characters=len(truth),
                        errors=errors,
                    )
                )
                evaluation.crops.append(as_picture(image) if with_crops and errors else None)
            advance(len(batch))
    return evaluation


def _script_of(labels: list[str]) -> Script:
    devanagari = sum(bool(re.search("[\u0900-\u097f]", label)) for label in labels)
    return "devanagari" if 2 * devanagari > len(labels) else "latin"


def _read(views: Views, rules: LineRules, classes: list[str] | None) -> tuple[str, float]:
    if classes is None:
        reading = read_together(views, rules.language, rules.charset)
        return reading.text, reading.probability
    likelihoods = joint_likelihoods(views, classes).clip(-1e4, 0)
    return classes[int(likelihoods.argmax())], float(1 / np.exp(likelihoods - likelihoods.max()).sum())
