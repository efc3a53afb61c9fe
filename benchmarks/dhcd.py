"""Inkrow's Devanagari recognizer beside three classic classifiers, on the test split of DHCD.

    python -m benchmarks.dhcd [--limit N] [--plot confusion.png]

The classifiers need the `bench` extra. They train on the DHCD characters under train/, as principal
components of the 32x32 pixels, except the MLP, which takes the pixels. Each model chooses among the 46
classes. Exits with 1 if Inkrow gets fewer than 98% right.
"""

import argparse
import os
import sys
import time
import warnings
from collections import Counter
from pathlib import Path
from random import Random

import cv2
import numpy as np
from matplotlib import font_manager
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import confusion_matrix
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline

from model.linesets import Line, read_line_set
from model.recognizer import load_recognizer
from model.views import joint_likelihoods, look_at, read_together

DATA = Path(os.environ.get("INKROW_SHARED_DATA", Path(__file__).parents[2] / "shared/data"))
TARGET = 0.98
BATCH = 256
CLASSIFIERS = {
    "Logistic regression": make_pipeline(
        PCA(150, whiten=True, random_state=0), LogisticRegression(max_iter=150)
    ),
    "KNN": make_pipeline(PCA(60, random_state=0), KNeighborsClassifier(3, weights="distance")),
    "MLP": MLPClassifier((256,), max_iter=20, random_state=0),
}


def characters(part: str, limit: int | None) -> list[Line]:
    lines = read_line_set(DATA / f"handwriting/{part}/dhcd-chars.parquet")
    return Random(0).sample(lines, min(limit or len(lines), len(lines)))


def pixels(lines: list[Line]) -> np.ndarray:
    return 1 - np.stack([cv2.resize(line.pixels(), (32, 32)).ravel() for line in lines]) / np.float32(255)


def read(lines: list[Line], classes: list[str]) -> tuple[list[str], list[str]]:
    """The likeliest of the classes, and the reading with no list to choose from."""
    chosen, free = [], []
    for start in range(0, len(lines), BATCH):
        for views in look_at([line.pixels() for line in lines[start:][:BATCH]], "devanagari"):
            chosen.append(classes[int(joint_likelihoods(views, classes).argmax())])
            free.append(read_together(views).text)
    return chosen, free


def plot(truths: list[str], answers: dict[str, list[str]], classes: list[str], path: Path) -> None:
    """Only the errors are drawn, on one scale: the diagonal would outshine them."""
    matrices = {name: confusion_matrix(truths, given, labels=classes) for name, given in answers.items()}
    errors = {name: matrix * (1 - np.eye(len(classes))) for name, matrix in matrices.items()}
    scale = PowerNorm(0.5, 0, max(2, *(matrix.max() for matrix in errors.values())))
    fonts = sorted(font for font in font_manager.findSystemFonts() if "Devanagari-Regular" in font)
    if not fonts:
        print("The plot numbers its classes, since there is no Devanagari font: apt install fonts-noto-core")
    names = classes if fonts else [str(number) for number in range(1, len(classes) + 1)]
    font = font_manager.FontProperties(fname=fonts[0] if fonts else None, size=8)
    figure = Figure((15, 14), layout="constrained")
    for axes, (name, matrix) in zip(figure.subplots(2, 2).flat, errors.items(), strict=True):
        image = axes.imshow(matrix, cmap="Reds", norm=scale)
        axes.set(title=f"{name}: {int(matrix.sum()):,} errors", xlabel="Read as", ylabel="Written")
        axes.set_xticks(range(len(classes)), names, fontproperties=font)
        axes.set_yticks(range(len(classes)), names, fontproperties=font)
    figure.colorbar(image, ax=figure.axes, shrink=0.4, label="Characters")
    figure.savefig(path, dpi=90)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--limit", type=int, help="a trial: test on this many, and train on four times as many"
    )
    parser.add_argument("--plot", type=Path, default=Path("dhcd-confusion.png"))
    options = parser.parse_args()
    if not DATA.is_dir():
        print(f"Skipped: the real handwriting is not in {DATA}; set INKROW_SHARED_DATA.")
        return 0
    train, test = characters("train", options.limit and 4 * options.limit), characters("eval", options.limit)
    labels, truths = [line.text for line in train], [line.text for line in test]
    classes, inputs, questions = sorted({*labels, *truths}), pixels(train), pixels(test)
    print(f"{len(test):,} characters of {len(classes)} classes; the classifiers train on {len(train):,}.")
    print(f"{'':<34}{'All':>8}{'Consonants':>12}{'CPU seconds':>13}")
    consonants = np.array([not truth.isdigit() for truth in truths])

    def row(name: str, given: list[str], seconds: float) -> float:
        right = np.array(given) == np.array(truths)
        print(f"{name:<34}{right.mean():>8.2%}{right[consonants].mean():>12.2%}{seconds:>13.0f}", flush=True)
        return float(right.mean())

    warnings.simplefilter("ignore", ConvergenceWarning)  # The passes are capped to keep the run short.
    answers = {}
    for name, classifier in CLASSIFIERS.items():
        started = time.process_time()
        answers[name] = classifier.fit(inputs, labels).predict(questions).tolist()
        row(name, answers[name], time.process_time() - started)
    started = time.process_time()
    answers["Inkrow"], free = read(test, classes)
    seconds = time.process_time() - started
    accuracy = row(f"Inkrow ({load_recognizer('devanagari').version})", answers["Inkrow"], seconds)
    row("Inkrow, with no list of classes", free, seconds)

    mistakes = Counter(pair for pair in zip(truths, answers["Inkrow"], strict=True) if pair[0] != pair[1])
    print(
        "Inkrow's commonest errors:", ", ".join(f"{a} as {b} ({n})" for (a, b), n in mistakes.most_common(6))
    )
    plot(truths, answers, classes, options.plot)
    print(f"The confusion plot is {options.plot}.")
    return int(accuracy < TARGET)


if __name__ == "__main__":
    sys.exit(main())
