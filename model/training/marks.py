"""Fits the classifiers of `model.marks` on synthetic samples, in about a minute:

python -m model.training.marks FOLDER_OF_LINE_SETS [box] [signature]
"""

import dataclasses
import sys
from pathlib import Path
from random import Random
from typing import get_args

import numpy as np

from model import marks
from model.marks import Classifier, Kind, softmax
from model.training.mark_samples import Hands, box_sample, signature_sample

_SAMPLES = {"box": 32_000, "signature": 14_000}
_HELD_OUT = 3000
_HIDDEN, _EPOCHS, _BATCH = 80, 14, 128
_RATE, _DECAY, _DROPOUT = 2e-3, 0.05, 0.15


def make_samples(kind: Kind, hands: Hands, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    draw, features = (
        (box_sample, marks.box_features) if kind == "box" else (signature_sample, marks.signature_features)
    )
    random = Random(seed)
    samples = [
        (features(ink).astype(np.float16), label)
        for ink, label in (draw(hands, random) for _ in range(count))
    ]
    return np.stack([each for each, _ in samples]), np.array([label for _, label in samples])


def fit(features: np.ndarray, labels: np.ndarray) -> Classifier:
    """Minimises the cross-entropy by AdamW."""
    rng, inputs = np.random.default_rng(0), features.shape[1]
    first, second = rng.normal(0, inputs**-0.5, (inputs, _HIDDEN)), rng.normal(0, 0.1, (_HIDDEN, 3))
    weights = [each.astype(np.float32) for each in (first, np.zeros(_HIDDEN), second, np.zeros(3))]
    means, squares = ([np.zeros_like(each) for each in weights] for _ in range(2))
    steps = _EPOCHS * len(labels) // _BATCH
    for step in range(1, steps + 1):
        batch = rng.integers(len(labels), size=_BATCH)
        seen = features[batch].astype(np.float32)
        seen *= (rng.random(inputs) > _DROPOUT) / np.float32(1 - _DROPOUT)
        hidden = np.maximum(seen @ weights[0] + weights[1], 0)
        error = (
            softmax(hidden @ weights[2] + weights[3]) - np.eye(3, dtype=np.float32)[labels[batch]]
        ) / _BATCH
        back = error @ weights[2].T * (hidden > 0)
        gradients = (seen.T @ back, back.sum(axis=0), hidden.T @ error, error.sum(axis=0))
        rate = _RATE * min(step / 100, 1 - step / steps)
        for weight, mean, square, gradient in zip(weights, means, squares, gradients, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 + 1e-20 - square)
            weight -= rate * (mean / (np.sqrt(square) + 1e-6) + _DECAY * weight)
    return Classifier(*weights)


def calibrated(classifier: Classifier, features: np.ndarray, labels: np.ndarray) -> Classifier:
    """Scales the logits by the temperature that fits these samples best."""
    logits = classifier.logits(features.astype(np.float32))

    def loss(factor: float) -> float:
        return float(-np.log(softmax(factor * logits)[np.arange(len(labels)), labels] + 1e-9).mean())

    factor = min(np.geomspace(0.3, 3, 41).tolist(), key=loss)
    return dataclasses.replace(
        classifier, output=factor * classifier.output, output_bias=factor * classifier.output_bias
    )


def main(folder: Path, kinds: list[str]) -> None:
    training, others = Hands(folder, held_out=False), Hands(folder, held_out=True)
    for kind in get_args(Kind):
        if kinds and kind not in kinds:
            continue
        classifier = fit(*make_samples(kind, training, _SAMPLES[kind], seed=0))
        classifier = calibrated(classifier, *make_samples(kind, others, _HELD_OUT, seed=1))
        arrays = {name: array.astype(np.float16) for name, array in vars(classifier).items()}
        np.savez_compressed(marks.classifier_path(kind), format=marks.FORMAT, **arrays)
        features, labels = make_samples(kind, others, _HELD_OUT, seed=2)
        taken = classifier.probabilities(features.astype(np.float32))[:, marks.MARK] > 0.5
        print(
            f"{kind}: of held-out synthetic samples, {taken[labels == marks.MARK].mean():.1%} of the marks "
            f"and {taken[labels == marks.OTHER].mean():.1%} of the other ink are taken for marks."
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
