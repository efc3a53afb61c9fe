"""Puts forms through the real pipeline, and notes which readings were right."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random

from app.evaluation.form_sets import FormFolder
from app.evaluation.in_order import shows_one_sheet, with_memory_so_far
from app.training.capture import captured
from app.training.synthetic.filling import Entry, filled_form
from inkrow_core.scripts import Script
from templates_forms.schema import WRITTEN_TYPES
from templates_forms.values import clean_value
from templates_forms.values.writing import comparable
from worker.extraction import FieldInk
from worker.pipeline import lift_page, prepare_template
from worker.recognition.judging import judge_field, other_flags, read_lines
from worker.recognition.lattices import FieldLattices
from worker.recognition.priors import Prior
from worker.recognition.stored import stored_readings
from worker.recognition.written_fields import field_lattices

SYNTHETIC = "synthetic"


@dataclass(frozen=True)
class Sample:
    evidence: dict[str, float] | None
    """None where the field was taken to be empty."""
    right: bool
    may_pass: bool
    """False where a rule flags the field whatever its confidence."""
    family: str = SYNTHETIC
    """The folder of real forms that it comes from."""
    with_memory: bool = False
    """A real field is read twice: alone, and with the truth of the forms before it."""
    weight: float = 1.0


def lifted_page(source: Callable[[Random], Entry], random: Random) -> list[tuple[FieldInk, str]]:
    """The fields of one new form with their true texts; none where the page is refused."""
    form = filled_form(source, random)
    inks = lift_page(captured(form.page, random), prepare_template(form.template)) or []
    return [(ink, form.truth[ink.field.name]) for ink in inks]


def page_samples(fields: list[tuple[FieldInk, str]], script: Script) -> list[Sample]:
    """A reading is right where it gives the true value."""
    # The model is asked only about ink that is not in doubt.
    fields = [(ink, truth) for ink, truth in fields if not ink.doubts and not ink.mark]
    samples = [Sample(None, not truth, True) for ink, truth in fields if not ink.lines]
    written = [(ink, truth) for ink, truth in fields if ink.lines]
    lattices = field_lattices([ink for ink, _ in written], script, "auto")
    for (ink, truth), seen in zip(written, lattices, strict=True):
        evidence, text, may_pass = _read(seen, [])
        right = comparable(clean_value(ink.field, text).value) == comparable(
            clean_value(ink.field, truth).value
        )
        samples.append(Sample(evidence, right, may_pass))
    return samples


def folder_samples(folder: FormFolder, script: Script) -> list[Sample]:
    """Of a folder of real forms. A reading is right where its text is, as in `inkrow evaluate`."""
    is_one_sheet = shows_one_sheet(folder)
    samples = []
    for form, memory in with_memory_so_far(folder):
        for name, result in (pair for page in form.pages for pair in page.fields.items()):
            field, truth = folder.template.field(name), form.truth.labels.get(name)
            if truth is None or field.type not in WRITTEN_TYPES or field.script != script:
                continue
            if not (stored := stored_readings(field, result)):
                samples += [] if result.needs_review else [Sample(None, not truth, True, folder.name)]
                continue
            column = None if is_one_sheet else memory.column(name)
            for priors in ([], [column]) if column else ([],):
                evidence, text, may_pass = _read(stored.lattices, priors)
                right = comparable(text) == comparable(truth)
                sample = Sample(evidence, right, may_pass, folder.name, bool(priors))
                # The model is asked only about ink that is not in doubt.
                doubted = other_flags(result, stored).needs_review
                samples.append(replace(sample, may_pass=False, weight=0) if doubted else sample)
    # Photos of one sheet tell little more than one of them does.
    weight = len(folder.forms) ** -0.5 if is_one_sheet else 1.0
    return [replace(sample, weight=weight * sample.weight) for sample in samples]


def _read(seen: FieldLattices, priors: Sequence[Prior]) -> tuple[dict[str, float], str, bool]:
    """The evidence of the weakest line, the text, and whether no rule flags it."""
    lines = read_lines(seen, priors)
    result = judge_field(seen, lines)
    weakest = min(lines, key=lambda line: line.evidence["mean_view"])
    return weakest.evidence, result.text, bool(result.text) and not result.needs_review
