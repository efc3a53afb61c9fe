"""Gives one field to check boxes that answer one question and exclude each other."""

import re
from functools import reduce

from templates_forms.suggest.glossary import in_english
from templates_forms.suggest.shapes import Rect, Suggestion

# What to call the question where it is not printed, and its answers.
EXCLUSIVE = (
    ("Gender", {"m", "f", "o", "male", "female", "other", "others", "boy", "girl"}),
    ("Answer", {"y", "n", "yes", "no"}),
    ("Marital status", {"married", "unmarried", "single", "divorced", "widowed"}),
    ("Attendance", {"present", "absent"}),
)


def group_choices(fields: list[Suggestion], unit: float) -> list[Suggestion]:
    """`fields` come in reading order."""
    grouped: list[Suggestion] = []
    start = 0
    while start < len(fields):
        title, run = max(
            ((title, _run(fields[start:], answers, unit)) for title, answers in EXCLUSIVE),
            key=lambda found: len(found[1]),
        )
        if len(run) < 2:
            grouped.append(fields[start])
            start += 1
            continue
        options = [{"value": _parts(field)[1], "box": list(field.box)} for field in run]
        box = reduce(Rect.joined, (field.box for field in run))
        grouped.append(Suggestion(_parts(run[0])[0] or title, box, {"type": "choice", "options": options}))
        start += len(run)
    return grouped


def _run(fields: list[Suggestion], answers: set[str], unit: float) -> list[Suggestion]:
    """The first fields, as far as they are check boxes side by side with different ones of these answers."""
    run: list[Suggestion] = []
    left = set(answers)
    for field in fields:
        answer = in_english(_parts(field)[1]).lower()
        is_beside = not run or (run[-1].box.level_with(field.box) and field.box.x - run[-1].box.x < 15 * unit)
        if field.keys["type"] != "checkbox" or answer not in left or not is_beside:
            break
        left.remove(answer)
        run.append(field)
    return run


def _parts(field: Suggestion) -> tuple[str, str]:
    """The question and the answer in a check box's label."""
    *question, answer = re.split(r"(?<=\?) |: ", field.label)
    return " ".join(question).strip(" :"), answer.strip(" .,()/")
