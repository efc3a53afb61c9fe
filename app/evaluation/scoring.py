"""Compares readings with their labels, and sums up."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pydantic import BaseModel

from inkrow_core.errors import InkrowError


class EvaluationError(InkrowError):
    code = "invalid_labels"


class Item(BaseModel):
    """One field of one form, or one line of a line set."""

    source: str
    field: str = ""
    is_mark: bool = False
    """A check box, choice, signature or photo: right or wrong, with no characters to count."""
    truth: str
    text: str
    characters: int
    errors: int
    confidence: float
    flagged: bool | None = None
    """None in a line set, which has no template to set a threshold."""
    reason: str | None = None


@dataclass
class Evaluation:
    name: str
    model: str
    items: list[Item]
    crops: list[bytes | None]
    """The picture of each item, where a report wants it."""
    refused: list[str]
    """The pages that gave no fields, each with its reason."""
    by_help: dict[str, list[Item]] = field(default_factory=dict)
    """With `--in-order`: the items with and without each help."""
    note: str | None = None


class Summary(BaseModel):
    characters: int
    character_errors: int
    cer: float | None
    written: int
    """Text fields whose label is not empty, or lines."""
    exact: int
    passed: int
    """Of the written ones, those that were not flagged."""
    passed_wrong: int
    empty: int
    empty_right: int
    boxes: int
    boxes_right: int
    boxes_flagged: int
    unflagged: int
    """Fields of every kind, empty ones and boxes too."""
    unflagged_wrong: int


def summarize(items: Sequence[Item]) -> Summary:
    texts = [item for item in items if not item.is_mark]
    written = [item for item in texts if item.characters]
    empty = [item for item in texts if not item.characters]
    passed = [item for item in written if item.flagged is False]
    boxes = [item for item in items if item.is_mark]
    unflagged = [item for item in items if item.flagged is False]
    characters, errors = sum(item.characters for item in texts), sum(item.errors for item in texts)
    return Summary(
        characters=characters,
        character_errors=errors,
        cer=errors / characters if characters else None,
        written=len(written),
        exact=_right(written),
        passed=len(passed),
        passed_wrong=len(passed) - _right(passed),
        empty=len(empty),
        empty_right=_right(empty),
        boxes=len(boxes),
        boxes_right=_right(boxes),
        boxes_flagged=sum(bool(item.flagged) for item in boxes),
        unflagged=len(unflagged),
        unflagged_wrong=len(unflagged) - _right(unflagged),
    )


def _right(items: Sequence[Item]) -> int:
    return sum(not item.errors for item in items)


def figures(items: Sequence[Item]) -> list[tuple[str, str]]:
    """The summary in words, with only the lines that apply."""
    total = summarize(items)
    lines = []
    if total.cer is not None:
        lines.append(
            ("CER", f"{total.cer:.1%} ({total.character_errors:,} in {total.characters:,} characters)")
        )
        lines.append(("Exact", _share(total.exact, total.written)))
    if all(item.flagged is None for item in items):
        return lines
    if total.written:
        lines.append(("Passed unflagged", _share(total.passed, total.written)))
        lines.append(("Wrong among those", _share(total.passed_wrong, total.passed)))
    if total.empty:
        lines.append(("Empty fields right", _share(total.empty_right, total.empty)))
    if total.boxes:
        lines.append(
            ("Boxes right", f"{_share(total.boxes_right, total.boxes)}, {total.boxes_flagged:,} flagged")
        )
    return [*lines, ("Wrong among all unflagged", _share(total.unflagged_wrong, total.unflagged))]


def _share(part: int, whole: int) -> str:
    return f"{part / whole:.1%} ({part:,} of {whole:,})" if whole else "none"


def error_curve(items: Sequence[Item]) -> list[tuple[float, float]]:
    """The share of written fields that each threshold on confidence would pass, and the error among them."""
    ranked = sorted((i for i in items if i.characters and not i.is_mark), key=lambda item: -item.confidence)
    points = []
    wrong = 0
    for count, item in enumerate(ranked, 1):
        wrong += item.errors > 0
        if count == len(ranked) or ranked[count].confidence < item.confidence:
            points.append((count / len(ranked), wrong / count))
    return points


def pooled(evaluations: Sequence[Evaluation]) -> dict[str, list[Item]]:
    by_help: dict[str, list[Item]] = {}
    for evaluation in evaluations:
        for name, items in evaluation.by_help.items():
            by_help.setdefault(name, []).extend(items)
    return by_help


def comparison(by_help: dict[str, list[Item]]) -> list[str]:
    """A table with one row for each choice of helps; no lines where there are none."""
    lines = [f"{'':<27}{'CER':>6}{'Wrong':>7}{'Passed':>15}{'Wrong among those':>20}"]
    for name, items in by_help.items():
        total = summarize(items)
        passed = f"{total.passed:,} ({total.passed / max(total.written, 1):.1%})"
        wrong = f"{total.passed_wrong:,} ({total.passed_wrong / max(total.passed, 1):.1%})"
        lines.append(
            f"{name:<27}{total.cer or 0:>6.1%}{total.written - total.exact:>7,}{passed:>15}{wrong:>20}"
        )
    return lines if by_help else []
