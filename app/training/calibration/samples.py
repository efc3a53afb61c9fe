"""Puts synthetic forms through the real pipeline, and notes which readings were right."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from app.training.calibration.entries import Entry
from app.training.calibration.synthetic_forms import filled_form
from app.training.capture import captured
from inkrow_core.scripts import Script
from templates_forms.values import clean_value
from templates_forms.values.writing import comparable
from worker.extraction.ink import FieldInk
from worker.pipeline import lift_page, prepare_template
from worker.recognition.written_fields import read_lines


@dataclass(frozen=True)
class Sample:
    evidence: dict[str, float] | None
    """None where the field was taken to be empty."""
    right: bool
    may_pass: bool
    """False where a rule flags the field whatever its confidence."""


def lifted_page(source: Callable[[Random], Entry], random: Random) -> list[tuple[FieldInk, str]]:
    """The fields of one new form with their true texts; none where the page is refused."""
    form = filled_form(source, random)
    inks = lift_page(captured(form.page, random), prepare_template(form.template)) or []
    return [(ink, form.truth[ink.field.name]) for ink in inks]


def page_samples(fields: list[tuple[FieldInk, str]], script: Script) -> list[Sample]:
    # The model is asked only about ink that is not in doubt.
    fields = [(ink, truth) for ink, truth in fields if not ink.doubts and not ink.mark]
    samples = [Sample(None, not truth, True) for ink, truth in fields if not ink.lines]
    written = [(ink, truth) for ink, truth in fields if ink.lines]
    for (ink, truth), lines in zip(
        written, read_lines([ink for ink, _ in written], script, "auto"), strict=True
    ):
        line = min(lines, key=lambda line: line.evidence["mean_view"])
        text = " ".join(line.text for line in lines)
        value, problem = clean_value(ink.field, text)
        right = comparable(value) == comparable(clean_value(ink.field, truth).value)
        samples.append(Sample(line.evidence, right, bool(text) and not problem and not line.doubt))
    return samples
