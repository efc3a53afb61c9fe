from random import Random

from app.training.tuning.examples import line_examples
from app.training.tuning.learn import Effort, learn
from model.tuned import models_in_use
from tests.learning.tallies import line, numbers
from tests.model.lines import picture

NUMBERS = numbers(60, seed=1)


def learn_from(labels, scratch, written=NUMBERS):
    lines = [line(picture(number), label) for number, label in zip(written, labels, strict=True)]
    return learn("latin", line_examples(lines, None), Effort(minutes=30), scratch, lambda *_: None)


def test_the_labels_of_other_pictures_are_refused_before_training(tmp_path):
    verdict, model = learn_from(NUMBERS[1:] + NUMBERS[:1], tmp_path)
    assert (verdict.outcome, verdict.steps, model) == ("bad_labels", 0, None)


def test_mistyped_labels_are_trained_on_but_not_promoted(tmp_path, monkeypatch):
    # Two runs of six steps, whose mean is judged.
    for name, value in {"_PASSES": 0, "_FEWEST_STEPS": 6, "_MOST_RUNS": 2}.items():
        monkeypatch.setattr(f"model.training.tuning.{name}", value)
    dice = Random(1)

    def mistyped(number):
        at = dice.randrange(len(number))
        return number[:at] + dice.choice("0123456789".replace(number[at], "")) + number[at + 1 :]

    # One wrong digit in a long number gets past the check of the labels.
    written = [number + other for number, other in zip(NUMBERS, reversed(NUMBERS), strict=True)]
    verdict, model = learn_from(map(mistyped, written), tmp_path, written)
    assert (verdict.steps, verdict.version, model) == (12, None, None)
    assert verdict.outcome in ("not_better", "forgot")
    assert models_in_use() == {}
    assert list(tmp_path.iterdir()) == []
