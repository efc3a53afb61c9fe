"""Plays a clerk who confirms each form before the next is read, with and without each help."""

from collections.abc import Iterator
from typing import NamedTuple

from app.evaluation.form_sets import FormFolder, ReadForm, evaluate_forms, score_form
from app.evaluation.scoring import Evaluation, Item
from model.second_reader_files import second_reader_path
from templates_forms.schema import WRITTEN_TYPES, Template
from templates_forms.values.writing import comparable
from worker.assembly import Knowledge, assemble_forms
from worker.recognition import Memory, without_second_reader
from worker.results import PageResult

_ENOUGH_TO_TELL = 3
"""Written labels that two rows must share to be taken for one sheet."""


class Helps(NamedTuple):
    memory: bool
    second_reader: bool

    def __str__(self) -> str:
        names = ["memory"] * self.memory + ["second reader"] * self.second_reader
        return " and ".join(names).capitalize() or "No help"


def shows_one_sheet(folder: FormFolder) -> bool:
    """Whether half its forms or more repeat an earlier one, whose truth would give theirs away."""
    rows = [
        {
            (name, comparable(label))
            for name, label in form.truth.labels.items()
            if label and folder.template.field(name).type in WRITTEN_TYPES
        }
        for form in folder.forms
    ]
    repeats = sum(
        any(
            len(row & earlier) >= _ENOUGH_TO_TELL and (row <= earlier or earlier <= row)
            for earlier in rows[:at]
        )
        for at, row in enumerate(rows)
    )
    return repeats > 0 and 2 * repeats >= len(rows)


def with_memory_so_far(folder: FormFolder) -> Iterator[tuple[ReadForm, Memory]]:
    """Each form in the order of the truth, with the truth of the forms before it."""
    memory = Memory(folder.template)
    for form in folder.forms:
        yield form, memory
        for name, label in form.truth.labels.items():
            memory.add(name, label)


def evaluate_in_order(folder: FormFolder) -> Evaluation:
    """Its items are those with every help."""
    evaluation = evaluate_forms(folder)
    if shows_one_sheet(folder):
        evaluation.note = "Its pages show the same sheets, so it is read with no memory, and is not compared."
        return evaluation
    for second_reader in (False, True) if second_reader_path() else (False,):
        for memory in (False, True):
            helps = Helps(memory, second_reader)
            evaluation.items = evaluation.by_help[str(helps)] = _play_clerk(folder, helps)
    return evaluation


def _play_clerk(folder: FormFolder, helps: Helps) -> list[Item]:
    template, items = folder.template, []
    for form, memory in with_memory_so_far(folder):
        pages = [page if helps.second_reader else _by_our_own(template, page) for page in form.pages]
        knowledge = {template.name: Knowledge(memory if helps.memory else None)}
        result = next(assemble_forms(pages, {template.name: template}, knowledge))
        items += score_form(template, form.truth, result)
    return items


def _by_our_own(template: Template, page: PageResult) -> PageResult:
    fields = {name: without_second_reader(template.field(name), each) for name, each in page.fields.items()}
    return page.model_copy(update={"fields": fields})
